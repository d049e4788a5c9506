"""An event's report, and its revisions side by side."""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path

from shmflow.bridge import Bridge
from shmflow.monitor.events import WindEvent
from shmflow.store import Store
from shmflow.tables import Row
from shmflow.views.report import write_report
from shmflow.views.results import load_results


def event_reporter(folder: Path) -> Callable[[Store, Bridge, WindEvent, str], str]:
    """Writes a page for each revision, under a folder for each bridge."""

    def report(store: Store, bridge: Bridge, event: WindEvent, revision: str) -> str:
        path = (
            folder.resolve() / file_name(bridge.name) / f"{file_name(event.name)}-{revision}.html"
        )
        path.parent.mkdir(parents=True, exist_ok=True)
        write_report(load_results(store, bridge, event.start, event.end, event.name), path)
        return str(path)

    return report


def file_name(name: str) -> str:
    """Safe in any path or address, and different for different names."""
    plain = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60]
    if plain == name:
        return plain
    return f"{plain}-{hashlib.sha256(name.encode()).hexdigest()[:6]}".lstrip("-")


def describe_event(summary: Row, earlier: Row | None) -> str:
    def figures(row: Row) -> str:
        counts = "{flagged:.0f} of {assessed:.0f} sensor-windows flagged, {alerts:.0f} alerts"
        return counts.format(**row)

    wind = (
        f"peak mean wind {summary['peak_speed']:.1f} m/s"
        if summary["peak_speed"] > 0
        else "no wind data"
    )
    before = f" (model {earlier['fingerprint']} had {figures(earlier)})" if earlier else ""
    return f"{summary['name']}: {wind}; {figures(summary)}{before}. Report: {summary['report']}"
