"""``serve`` and ``replay``."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from shmflow.cli import records
from shmflow.cli.console import note, progress_bar
from shmflow.cli.options import (
    DEFAULT_REPORTS,
    DEFAULT_STORE,
    BridgePath,
    Dask,
    Reports,
    StoreLocation,
    Workers,
    positive,
)
from shmflow.clock import SECOND
from shmflow.errors import ShmflowError

Bridges = Annotated[
    list[Path], typer.Argument(metavar="BRIDGE...", help="Bridge files.", show_default=False)
]


def serve(
    bridge_paths: Bridges,
    location: StoreLocation = DEFAULT_STORE,
    prefect_url: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            envvar="PREFECT_API_URL",
            help="A Prefect server's API, in place of a local one.",
        ),
    ] = None,
    prefect_port: Annotated[
        int, typer.Option(min=1, max=65535, help="Of the local one, on loopback.")
    ] = 4200,
    report_port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="Of the live report. For a folder, by default 4300."),
    ] = None,
    reports: Reports = DEFAULT_REPORTS,
    monitor_every: Annotated[int, typer.Option(metavar="SECONDS", min=5, max=900)] = 600,
    watch_every: Annotated[int, typer.Option(metavar="SECONDS", min=5, max=240)] = 60,
    reprocess_cron: Annotated[str, typer.Option(metavar="CRON", help="In UTC.")] = "15 2 * * *",
    workers: Workers = 1,
    dask: Dask = None,
) -> None:
    """Run the live service until it is stopped: monitor, watch, reprocess and notify."""
    from shmflow.bridge import load_bridge
    from shmflow.cli.live_reports import live_reports
    from shmflow.flows.server import prefect_server
    from shmflow.notify import channels_from_environment
    from shmflow.notify.channels import heartbeat_is_shared
    from shmflow.pipeline import Site
    from shmflow.store import StoreUnavailableError, open_store

    sites = {}
    for path in bridge_paths:
        bridge = load_bridge(path)
        if bridge.name in sites:
            raise ShmflowError(f"two bridge files have the name {bridge.name!r}. Rename one.")
        try:
            open_store(location, create=True, bridge=bridge).close()
        except StoreUnavailableError as error:  # after a power cut it may come up later
            note(f"warning: {error}")
        sites[bridge.name] = Site.of(path, location)
    if not channels_from_environment():
        note("warning: nobody will be notified. Set SHMFLOW_WEBHOOK_URL or SHMFLOW_APPRISE_URLS.")
    if len(sites) > 1 and heartbeat_is_shared():
        note(
            "warning: one bridge's heartbeat would hide the loss of another's. "
            "Put {bridge} in SHMFLOW_HEARTBEAT_URL."
        )
    with live_reports(sites, report_port), prefect_server(prefect_url, prefect_port) as address:
        from shmflow.flows.service import Schedule, run_service

        schedule = Schedule(
            monitor_every, watch_every, reprocess_cron, str(Path(reports).resolve()), workers, dask
        )
        run_service(
            sites, schedule, lambda: note(f"Serving {', '.join(sites)}. Prefect is at {address}")
        )
    note("Stopped.")


def replay(
    bridge_path: BridgePath,
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[PATH...]", help="Logger files; by default a simulated typhoon."),
    ] = None,
    location: StoreLocation = DEFAULT_STORE,
    speed: Annotated[
        float, typer.Option(min=0.01, callback=positive, help="Times as fast as it was recorded.")
    ] = 60.0,
    live: Annotated[
        bool, typer.Option("--live", help="Move its times so that it ends in the present.")
    ] = False,
    start: records.Start = None,
    rate: records.Rate = None,
    timezone: records.Timezone = None,
    date_order: records.DateOrder = None,
) -> None:
    """Feed recorded or simulated data into a store, as loggers would."""
    from shmflow import pipeline, simulation
    from shmflow.bridge import load_bridge
    from shmflow.store import open_store

    bridge = load_bridge(bridge_path)
    options = records.read_options(start, rate, timezone, date_order)
    with (
        open_store(location, create=True, bridge=bridge) as target,
        tempfile.TemporaryDirectory() as folder,
        open_store(Path(folder) / "store", create=True) as source,
    ):
        if (live or not paths) and target.sample_stamps(bridge.name):
            raise ShmflowError(
                f"the store already has samples of {bridge.name}, and these would pass for real "
                "ones. Give the replay a store of its own."
            )
        if paths and not records.ingest_files(source, bridge, paths, options):
            raise typer.Exit(1)
        if not paths:
            storm = simulation.Storm.typhoon(6, 30, bridge.bearing + 75)
            for block in simulation.simulate(bridge, storm, 0).values():
                source.write_samples(bridge.name, block)
        with progress_bar("Replaying") as progress:
            shift = pipeline.replay(
                source, target, bridge, speed, live=live or not paths, progress=progress
            )
    note(f"Replayed, with times moved by {shift // SECOND:,} s." if live else "Replayed.")
