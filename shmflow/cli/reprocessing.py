"""``reprocess``."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shmflow.cli.console import counted, note, progress_bar, say
from shmflow.cli.options import (
    DEFAULT_REPORTS,
    DEFAULT_STORE,
    BridgePath,
    Dask,
    Reports,
    Since,
    StoreLocation,
    Until,
    Workers,
    period,
)
from shmflow.cli.results import require_bridge
from shmflow.clock import format_time, window_start
from shmflow.errors import ShmflowError

if TYPE_CHECKING:
    from shmflow.monitor.events import WindEvent
    from shmflow.pipeline import Reprocessing, Site
    from shmflow.pipeline.analysis import Spread


def reprocess(
    bridge_path: BridgePath,
    location: StoreLocation = DEFAULT_STORE,
    event: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Only this event; or a name for --from and --to."),
    ] = None,
    since: Since = None,
    until: Until = None,
    reports: Reports = DEFAULT_REPORTS,
    workers: Workers = 1,
    dask: Dask = None,
) -> None:
    """Find wind events, bring them up to the current model and write their reports."""
    from shmflow.bridge import load_bridge
    from shmflow.pipeline import Reprocessing, Site
    from shmflow.store import open_store
    from shmflow.views.events import describe_event, event_reporter

    bridge, (start, end) = load_bridge(bridge_path), period(since, until)
    if (start is None) != (end is None):
        raise ShmflowError("give both --from and --to, or neither.")
    with open_store(location, bridge=bridge) as store, progress_bar("Analysing") as progress:
        require_bridge(store, bridge)
        spread = spreading(Site.of(bridge_path, location), workers, dask)
        job = Reprocessing(store, bridge, event_reporter(Path(reports)), spread, progress)
        results = [job.redo(one) for one in _chosen(job, event, start, end)]
    for result in results:
        if result.summary:
            say(describe_event(result.summary, result.earlier))
        else:
            note(f"warning: {result.event.name} has no samples to redo, or has lost some of them.")
    note(f"Reprocessed {counted(len(results), 'event')}." if results else "No event is outdated.")


def spreading(site: "Site", workers: int, dask: str | None) -> "Spread | None":
    from shmflow.pipeline import over_processes

    if not dask:
        return over_processes(site, workers)
    from shmflow.flows.backfill import over_dask

    return over_dask(site, dask)


def _chosen(
    job: "Reprocessing", name: str | None, start: int | None, end: int | None
) -> list["WindEvent"]:
    from shmflow.bridge.document import suggestion
    from shmflow.monitor.events import WindEvent

    if start is not None and end is not None:
        name = name or f"period-{format_time(start)[:16]}"
        return [WindEvent(name, window_start(start), -window_start(-end), named=True)]
    if name is None:
        return list(job.outdated(job.sweep(time.time_ns())))
    events = {one.name: one for one in job.events(time.time_ns())}
    if name not in events:
        remedy = suggestion(name, events) if events else "Give its period with --from and --to"
        raise ShmflowError(f"there is no event {name!r} that is over. {remedy}")
    return [events[name]]
