"""The pages that ``serve`` keeps current."""

import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager

from shmflow.bridge import Bridge
from shmflow.cli.console import note
from shmflow.errors import ShmflowError
from shmflow.pipeline import Site
from shmflow.pipeline.status import current_status
from shmflow.store import Store
from shmflow.store.status import Level
from shmflow.views.live_page import LivePage, serving_pages

_USUAL_PORT = 4300
_SHOWN_AS = {
    Level.OK: ("info", "OK"),
    Level.NOT_ASSESSED: ("notice", "Not assessed"),
    Level.UNUSUAL: ("warning", "Unusual"),
    Level.WARNING: ("warning", "Warning"),
    Level.NOT_WATCHED: ("unwatched", "Not watched"),
    Level.ALARM: ("alarm", "Alarm"),
}


@contextmanager
def live_reports(sites: Mapping[str, Site], port: int | None) -> Iterator[str | None]:
    """Gives their address. InfluxDB has Grafana, so there they are served only on request."""
    if port is None and any("://" in site.store for site in sites.values()):
        yield None
        return
    pages = {name: LivePage(site.opened, _now) for name, site in sites.items()}
    with ExitStack() as stack:
        try:
            address = stack.enter_context(
                serving_pages(pages, _USUAL_PORT if port is None else port)
            )
        except ShmflowError:
            if port is not None:
                raise
            # A page that nobody asked for must not keep the bridge from being watched.
            address = stack.enter_context(serving_pages(pages, 0))
        note(f"The report is at {address}")
        yield address


def _now(store: Store, bridge: Bridge) -> tuple[str, str]:
    status = current_status(store, bridge, time.time_ns())
    level, word = _SHOWN_AS[status.level]
    return level, f"{word}. {status.reason}"
