"""Each sensor's motion, measured against predicted."""

from grafana_foundation_sdk.builders import table, timeseries, xychart
from grafana_foundation_sdk.builders.dashboard import Dashboard, Row
from grafana_foundation_sdk.models.dashboard import DataTransformerConfig

from shmflow.views.grafana import panels
from shmflow.views.grafana.colours import BLUE, CAUSES, ORANGE, VERDICTS
from shmflow.views.grafana.page import choice, page
from shmflow.views.grafana.panels import TEXT, Frame
from shmflow.views.grafana.queries import PERIOD, SENSOR, Query, curve, known, select, states

_DISAGREES = """("verdict" = 'above' OR "verdict" = 'below')"""
_NONE_FLAGGED = "No disagreement on record. The verdicts show what was assessed."
_VERDICTS = Frame(
    "Verdicts",
    "Whether each sensor's RMS lay within the predicted interval. Unassessed is not agreement: the "
    "window could not be judged. It is blank where there are no results.",
    TEXT,
    height=10,
)
_CAUSES = Frame(
    "Causes of disagreement",
    "The likely cause, for windows above or below the interval.",
    TEXT,
    width=12,
    empty=_NONE_FLAGGED,
)
_EVIDENCE = Frame(
    "Evidence",
    "The newest 500 disagreements, each with the reason for its cause.",
    TEXT,
    width=12,
    empty=_NONE_FLAGGED,
)
# The sensor's own unit replaces "sci". If it could not, a bare SI number would still be right.
_BAND = Frame(
    "RMS of $sensor",
    "The measured RMS over the interval that holds 99 % of a healthy bridge's windows, in the "
    "sensor's SI unit. There is no interval where the model could not be trusted.",
    "sci",
    width=16,
)
_SCATTER = Frame(
    "$sensor against wind speed",
    "The measured and expected RMS of each window, against its mean wind. Measured points that "
    "stand out at one speed suggest vortex shedding.",
    "sci",
    width=8,
)
_UNIT = Query(select('"unit"', "sensors", SENSOR), name="unit")


def response() -> Dashboard:
    verdicts = states("response", "verdict", "sensor", SENSOR)
    causes = states("response", "cause", "sensor", SENSOR, _DISAGREES)
    return (
        page("response", "How the bridge moved, against how it should have in that wind.")
        .with_variable(choice("sensor", "Sensor", "response"))
        .with_panel(panels.timeline(_VERDICTS, verdicts, VERDICTS))
        .with_panel(panels.timeline(_CAUSES, causes, CAUSES))
        .with_panel(_evidence())
        .with_row(Row("Sensor $sensor").repeat("sensor"))
        .with_panel(_band())
        .with_panel(_scatter())
    )


def _evidence() -> table.Panel:
    columns = '"sensor" AS "Sensor", "verdict" AS "Verdict", "cause" AS "Cause", '
    columns += '"evidence" AS "Evidence"'
    newest = "ORDER BY time DESC LIMIT 500"
    query = Query(select(columns, "response", SENSOR, _DISAGREES, PERIOD, then=newest))
    wrapped = [panels.setting("custom.wrapText", True)]
    return panels.listing(_EVIDENCE, query, {}).override_by_name("Evidence", wrapped)


def _band() -> timeseries.Panel:
    low, high, measured, expected = (
        curve("response", column, column.removesuffix("_rms"), SENSOR)
        for column in ("low", "high", "measured_rms", "expected_rms")
    )
    panel = panels.band(_BAND, low, high, (measured, BLUE), (expected, ORANGE))
    return panel.min(0).with_target(_UNIT).with_transformation(_sensor_unit())


def _scatter() -> xychart.Panel:
    speed = select('"speed" AS "wind speed"', "wind", '"selected" = true', known("speed"), PERIOD)
    motions = [
        select(f'"{name}_rms" AS "{name}"', "response", SENSOR, known(f"{name}_rms"), PERIOD)
        for name in ("measured", "expected")
    ]
    join = DataTransformerConfig("joinByField", options={"byField": "Time", "mode": "outer"})
    return (
        panels.against_wind(_SCATTER, [*map(Query, [speed, *motions])], "measured", "expected")
        .with_target(_UNIT)
        .transformations([_sensor_unit(), join])
    )


def _sensor_unit() -> DataTransformerConfig:
    """One panel serves accelerations, displacements and strains, so its unit is looked up."""
    return DataTransformerConfig(
        "configFromData",
        options={
            "configRefId": _UNIT.name,
            "applyTo": {"id": "byRegexp", "options": "/^(low|high|measured|expected)$/"},
            "mappings": [{"fieldName": "unit", "handlerKey": "unit"}],
        },
    )
