"""The reprocess flow."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from prefect import flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact

from shmflow.errors import ShmflowError
from shmflow.monitor.events import WindEvent
from shmflow.pipeline import Reprocessing, Site, over_processes
from shmflow.views.events import describe_event, event_reporter

from .backfill import over_dask
from .steps import as_text, retried

__all__ = ["reprocess"]

_Settings = tuple[str, int, str | None]


@contextmanager
def _job(site: Site, settings: _Settings) -> Iterator[Reprocessing]:
    reports, workers, dask = settings
    spread = over_dask(site, dask) if dask else over_processes(site, workers)
    with site.opened() as (store, bridge):
        yield Reprocessing(store, bridge, event_reporter(Path(reports)), spread)


@task(**retried(60, 600))
def find_events(site: Site, settings: _Settings, name: str | None) -> list[WindEvent]:
    with _job(site, settings) as job:
        events = job.sweep(time.time_ns())
        if name is None:
            return list(job.outdated(events))
    if chosen := [event for event in events if event.name == name]:
        return chosen
    raise ShmflowError(f"there is no event {name!r} that is over. Name it in the bridge file.")


@task(**retried(60, 600))
def redo_event(site: Site, settings: _Settings, event: WindEvent) -> None:
    with _job(site, settings) as job:
        result = job.redo(event)
    if result.summary is None:
        get_run_logger().warning("%s has no samples to redo, or has lost some of them.", event.name)
        return
    text = describe_event(result.summary, result.earlier)
    get_run_logger().info("%s", text)
    create_markdown_artifact(as_text(text), description="Wind event")


@flow(name="shmflow-reprocess")
def reprocess(
    bridge: str,
    store: str,
    reports: str,
    event: str | None = None,
    workers: int = 1,
    dask: str | None = None,
) -> None:
    """Bring every outdated wind event, or the one named, up to the current model."""
    site, settings = Site(bridge, store), (reports, workers, dask)
    for one in find_events(site, settings, event):
        redo_event(site, settings, one)
