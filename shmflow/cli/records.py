"""``ingest`` and ``run``."""

from collections.abc import Sequence
from datetime import UTC
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shmflow.cli.calibration import warn_of_unused_baseline
from shmflow.cli.console import counted, note, progress_bar, say
from shmflow.cli.options import DEFAULT_STORE, BridgePath, Dask, StoreLocation, Workers
from shmflow.cli.reprocessing import spreading
from shmflow.cli.results import require_bridge
from shmflow.clock import WINDOW, format_time, parse_time, parse_timezone

if TYPE_CHECKING:
    from shmflow.bridge import Bridge
    from shmflow.pipeline import FileReport
    from shmflow.pipeline.analysis import Spread
    from shmflow.readers import ReadOptions
    from shmflow.store import Store

_PATHS = typer.Argument(
    metavar="PATH...", help="Logger files, folders or archives.", show_default=False
)
Start = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="When a file without dates begins: 2025-09-20T00:00:00Z."),
]
Rate = Annotated[
    float | None, typer.Option(metavar="HZ", help="Rows a second, for a file without times.")
]
Timezone = Annotated[
    str | None,
    typer.Option(metavar="ZONE", help="Of times without an offset: Asia/Hong_Kong or +08:00."),
]


class Order(StrEnum):
    dmy = "dmy"
    mdy = "mdy"
    ymd = "ymd"


DateOrder = Annotated[
    Order | None,
    typer.Option(case_sensitive=False, help="Of day, month and year in dates such as 01/02/2025."),
]


def ingest(
    bridge_path: BridgePath,
    paths: Annotated[list[Path], _PATHS],
    location: StoreLocation = DEFAULT_STORE,
    start: Start = None,
    rate: Rate = None,
    timezone: Timezone = None,
    date_order: DateOrder = None,
) -> None:
    """Store the samples of logger files."""
    from shmflow.bridge import load_bridge
    from shmflow.store import open_store

    bridge, options = load_bridge(bridge_path), read_options(start, rate, timezone, date_order)
    with open_store(location, create=True, bridge=bridge) as store:
        complete = ingest_files(store, bridge, paths, options)
    raise typer.Exit(0 if complete else 1)


def run(
    bridge_path: BridgePath,
    paths: Annotated[list[Path] | None, _PATHS] = None,
    location: StoreLocation = DEFAULT_STORE,
    start: Start = None,
    rate: Rate = None,
    timezone: Timezone = None,
    date_order: DateOrder = None,
    workers: Workers = 1,
    dask: Dask = None,
) -> None:
    """Ingest any files, then analyse every window that is pending."""
    from shmflow.bridge import load_bridge
    from shmflow.pipeline import Site
    from shmflow.store import open_store

    bridge, options = load_bridge(bridge_path), read_options(start, rate, timezone, date_order)
    with open_store(location, create=bool(paths), bridge=bridge) as store:
        complete = ingest_files(store, bridge, paths, options) if paths else True
        analyse(store, bridge, spreading(Site.of(bridge_path, location), workers, dask))
    raise typer.Exit(0 if complete else 1)


def read_options(
    start: str | None, rate: float | None, timezone: str | None, date_order: Order | None = None
) -> "ReadOptions":
    from shmflow.readers import ReadOptions

    zone = None if timezone is None else parse_timezone(timezone)
    first = None if start is None else parse_time(start, zone or UTC)
    return ReadOptions(first, rate, zone, None if date_order is None else date_order.value)


def ingest_files(
    store: "Store", bridge: "Bridge", paths: Sequence[Path], options: "ReadOptions"
) -> bool:
    """Ingest and say what happened. True if no file was refused."""
    from shmflow import pipeline

    with progress_bar("Reading") as progress:
        summary = pipeline.ingest(
            store, bridge.name, bridge.channels, paths, options, progress, bridge.channel_units
        )
    for report in summary.files:
        _describe(report)
    for failure in summary.failures:
        note(f"error: {failure}")
    found = {channel for report in summary.files for channel in report.channels}
    absent = [name for name in bridge.channels if name not in found]
    if absent and not summary.failures:
        listed = ", ".join(absent[:8]) + (", ..." if len(absent) > 8 else "")
        note(f"These files have no column for {counted(len(absent), 'channel')}: {listed}.")
    return not summary.failures


def _describe(report: "FileReport") -> None:
    if report.first is not None and report.last is not None:
        note(
            f"{report.path}: {counted(len(report.channels), 'channel')}, "
            f"{format_time(report.first)} to {format_time(report.last)}, "
            f"{counted(report.written.new, 'new sample')}"
        )
    for remark in report.notes:
        note(f"{report.path}: {remark}")


def analyse(store: "Store", bridge: "Bridge", spread: "Spread | None" = None) -> None:
    """Analyse what is pending, and say what was found in it."""
    from shmflow.pipeline import analyse_pending
    from shmflow.views import findings, load_results

    require_bridge(store, bridge)
    warn_of_unused_baseline(store, bridge)
    with progress_bar("Analysing") as progress:
        done = analyse_pending(store, bridge, progress, spread=spread)
    if not done:
        note("Every window is up to date.")
        return
    note(f"Analysed {counted(len(done), 'window')} with model {bridge.fingerprint}.")
    for finding in findings(load_results(store, bridge, done[0], done[-1] + WINDOW)):
        say(finding.text)
