"""The health of the sensors, and of the service itself."""

from grafana_foundation_sdk.builders import statetimeline, table, timeseries
from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.models.dashboard import SpecialValueMatch

from shmflow.views.grafana import panels
from shmflow.views.grafana.colours import BLUE, ORANGE, VERMILION, YELLOW
from shmflow.views.grafana.page import choice, page
from shmflow.views.grafana.panels import SHARE, TEXT, Frame
from shmflow.views.grafana.queries import PERIOD, SENSOR, Query, highest, known, select, states

_SILENT = "shmflow did not report in this period"
_LAG = Frame(
    "Lag of data and results",
    "The greatest age of the newest sample and of the newest results. Results are usually up to 11 "
    "minutes old. A gap is a time when shmflow did not report.",
    "s",
    width=12,
    empty=_SILENT,
)
_RUNS = Frame(
    "Time since the service ran",
    "The watch should run every minute, and the monitor every 10. A gap is a time when shmflow did "
    "not report.",
    "s",
    width=12,
    empty=_SILENT,
)
_AVAILABILITY = Frame(
    "Availability",
    "The share of each sensor's samples that arrived. A record needs 80 % to be used. It is blank "
    "where there are no results, as when nothing arrived from any sensor.",
    SHARE,
    height=10,
)
_FLAGS = Frame(
    "Flags",
    "What the quality checks found in each record, such as a gap, spikes or a stuck value.",
    TEXT,
    height=10,
)
_PROBLEMS = Frame(
    "Records that could not be used",
    "The newest 500, each with the reason.",
    TEXT,
    empty="None on record. The availability shows which windows have results.",
)


def sensors() -> Dashboard:
    return (
        page("sensors", "Availability and flags of each sensor, and the lag of the service.")
        .with_variable(choice("sensor", "Sensor", "quality"))
        .with_panel(_ages(_LAG, "data", "results"))
        .with_panel(_ages(_RUNS, "watch", "monitor"))
        .with_panel(_availability())
        .with_panel(_flags())
        .with_panel(_problems())
    )


def _ages(frame: Frame, *names: str) -> timeseries.Panel:
    curves = [highest("status", f"{name}_age", name) for name in names]
    panel = panels.lines(frame, *zip(curves, (BLUE, ORANGE), strict=True))
    return panel.interval("5m").insert_nulls(False).min(0)


def _availability() -> statetimeline.Panel:
    query = states("quality", "availability", "sensor", SENSOR, known("availability"))
    return (
        panels.timeline(_AVAILABILITY, query)
        .color_scheme(panels.by_thresholds())
        .thresholds(panels.steps(VERMILION, (0.8, YELLOW), (0.99, BLUE)))
    )


def _flags() -> statetimeline.Panel:
    return (
        panels.timeline(_FLAGS, states("quality", "flags", "sensor", SENSOR))
        .color_scheme(panels.fixed(ORANGE))
        .mappings([panels.special(SpecialValueMatch.EMPTY, "clean", BLUE)])
    )


def _problems() -> table.Panel:
    columns = '"sensor" AS "Sensor", "flags" AS "Flags", "problem" AS "Problem"'
    newest = "ORDER BY time DESC LIMIT 500"
    query = Query(select(columns, "quality", SENSOR, '"usable" = false', PERIOD, then=newest))
    return panels.listing(_PROBLEMS, query, {})
