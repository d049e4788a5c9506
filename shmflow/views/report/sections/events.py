"""The wind events of the period, with every revision."""

from shmflow.monitor.events import WindEvent, summarise_event
from shmflow.tables import Row
from shmflow.views.report.slots import Content, Slots, rounded
from shmflow.views.results import Results
from shmflow.views.wording import span

TITLE = "Events"

_FIGURES = ("peak_speed", "peak_gust", "limit_use", "assessed", "flagged", "alerts", "baseline")


def content(results: Results, slots: Slots) -> Content:
    stored = [] if results.events is None else results.events.to_dict("records")
    rows: list[Row] = [{str(key): value for key, value in row.items()} for row in stored]
    if results.event:
        rows = _beside_this_revision(results, rows)
    return {"revisions": [_revision(row) for row in rows]}


def _beside_this_revision(results: Results, stored: list[Row]) -> list[Row]:
    """An event's report is written before its own row is stored."""
    start, end = results.period
    tables = {name: getattr(results, name) for name in ("wind", "response", "limits", "alerts")}
    revision = {"fingerprint": results.fingerprints.iloc[-1], "baseline": results.baselines.max()}
    own = {**summarise_event(WindEvent(results.event, 0, 0), tables), **revision}
    earlier = [
        {**row, "current": False}
        for row in stored
        if row["name"] == results.event and any(row[key] != revision[key] for key in revision)
    ]
    return [own | {"start": start, "end": end, "current": True}, *earlier]


def _revision(row: Row) -> Content:
    return {
        "name": row["name"],
        "period": span(row["start"], row["end"]),
        "current": bool(row["current"]),
        "fingerprint": row["fingerprint"],
        **dict(zip(_FIGURES, rounded([row[name] for name in _FIGURES], 9), strict=True)),
    }
