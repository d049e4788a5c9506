"""Each wind event, with its peaks and revisions."""

from collections.abc import Mapping

from grafana_foundation_sdk.builders import table
from grafana_foundation_sdk.builders.dashboard import Dashboard

from shmflow.views.grafana import panels
from shmflow.views.grafana.colours import BLUE, ORANGE
from shmflow.views.grafana.page import address, page
from shmflow.views.grafana.panels import ANGLE, SHARE, SPEED, TEXT, TIME, Frame
from shmflow.views.grafana.queries import PERIOD, Query, highest, select

_NONE = "No event on record began in this period. Events are listed the night after they end."
_EVENTS = Frame(
    "Wind events",
    "Each event that began in the time range, in its current revision. Assessed and flagged count "
    "windows of single sensors. Click a name to see the response in that event.",
    TEXT,
    empty=_NONE,
)
_WIND = Frame(
    "Strongest wind",
    "The highest mean speed and gust in each step of time, with the events shaded.",
    SPEED,
)
_REVISIONS = Frame(
    "Revisions",
    "Each event under every model and baseline that it was analysed with, and its report's path.",
    TEXT,
    empty=_NONE,
)
_ALERTS = Frame(
    "Alerts",
    "The newest 500 alerts that began in the time range. One without an end is still open.",
    TEXT,
    empty="No alert on record began in this period",
)
# For each column, its heading and its unit if it is not text.
_COUNTS = {"assessed": ("Assessed", "none"), "flagged": ("Flagged", "none")}
_COUNTS |= {"alerts": ("Alerts", "none"), "limit_use": ("Use of limits", SHARE)}
_PEAKS = {"name": ("Event", ""), "end": ("End", TIME), "peak_speed": ("Peak mean wind", SPEED)}
_PEAKS |= {"peak_gust": ("Peak gust", SPEED), "direction": ("From", ANGLE)}
_REVISION = {"name": ("Event", ""), "current": ("Current", ""), "fingerprint": ("Model", "")}
_REVISION |= {"baseline": ("Baseline", ""), **_COUNTS, "report": ("Report", "")}
_ALERT = {"end": ("End", TIME)}
_ALERT |= {name: (name.capitalize(), "") for name in ("level", "rule", "target", "message")}


def events() -> Dashboard:
    speed, gust = (
        highest("wind", column, alias, '"selected" = true')
        for column, alias in (("speed", "mean"), ("gust", "gust"))
    )
    period = "&from=${__data.fields.Start.numeric}&to=${__data.fields.End.numeric}"
    link = {"title": "The response in this event", "url": address("response") + period}
    current = _table(_EVENTS, "events", _PEAKS | _COUNTS, '"current" = true')
    wind = panels.lines(_WIND, (speed, BLUE), (gust, ORANGE))
    return (
        page("events", "Each storm, with its peaks and revisions.", period="1y", refresh="1h")
        .with_panel(current.override_by_name("Event", [panels.setting("links", [link])]))
        .with_panel(wind.interval("10m").insert_nulls(False).min(0))
        .with_panel(_table(_REVISIONS, "events", _REVISION))
        .with_panel(_table(_ALERTS, "alerts", _ALERT))
    )


def _table(
    frame: Frame, source: str, columns: Mapping[str, tuple[str, str]], *conditions: str
) -> table.Panel:
    named = ", ".join(f'"{column}" AS "{heading}"' for column, (heading, _) in columns.items())
    query = Query(select(named, source, *conditions, PERIOD, then="ORDER BY time DESC LIMIT 500"))
    return panels.listing(frame, query, {name: unit for name, unit in columns.values() if unit})
