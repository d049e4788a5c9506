"""Each mode's frequency and damping, identified against predicted."""

from grafana_foundation_sdk.builders import timeseries, xychart
from grafana_foundation_sdk.builders.dashboard import Dashboard, Row

from shmflow.views.grafana import panels
from shmflow.views.grafana.colours import BLUE, CAUSES, GREEN, ORANGE
from shmflow.views.grafana.page import choice, page
from shmflow.views.grafana.panels import SHARE, TEXT, Frame
from shmflow.views.grafana.queries import MODE, PERIOD, Query, curve, known, select, states

_CURVES = (
    "identified over the hour that ends with each window, with its 90 % interval. Predicted is the "
    "model's in that window's wind. Expected is the model's over the same hour, corrected by any "
    "baseline. A gap is a window in which the mode was not identified."
)
_FOUND = Frame(
    "Changes found",
    "Windows in which a mode was locked in to vortices, or had changed in frequency or damping.",
    TEXT,
    height=6,
    empty="No change on record. The curves below show which modes were identified.",
)
# Grafana's own "hertz" would write 0.2 Hz as 200 mHz.
_FREQUENCY = Frame("Frequency of $mode", f"The frequency, {_CURVES}", "suffix: Hz", width=9)
_DAMPING = Frame(
    "Damping of $mode", f"Structural and aerodynamic damping together, {_CURVES}", SHARE, width=9
)
_SCATTER = Frame(
    "Damping of $mode against wind speed",
    "Identified damping and the model's, against the mean wind of the same hour. Damping that "
    "falls towards zero as the wind rises is a sign of flutter.",
    SHARE,
    width=6,
)


def modes() -> Dashboard:
    found = states("modes", "cause", "mode", MODE, "\"cause\" != ''")
    return (
        page("modes", "Frequency and damping of each mode, beside the prediction.")
        .with_variable(choice("mode", "Mode", "modes"))
        .with_panel(panels.timeline(_FOUND, found, CAUSES))
        .with_row(Row("Mode $mode").repeat("mode"))
        .with_panel(_band(_FREQUENCY, "frequency").decimals(4))
        .with_panel(_band(_DAMPING, "damping").axis_soft_min(0))
        .with_panel(_scatter())
    )


def _band(frame: Frame, column: str) -> timeseries.Panel:
    return panels.band(
        frame,
        curve("modes", f"{column}_low", "low", MODE),
        curve("modes", f"{column}_high", "high", MODE),
        (curve("modes", column, "identified", MODE), BLUE),
        (curve("modes", f"predicted_{column}", "predicted", MODE), ORANGE),
        (curve("modes", f"expected_{column}", "expected", MODE), GREEN),
    )


def _scatter() -> xychart.Panel:
    columns = '"speed" AS "wind speed", "damping" AS "identified", "model_damping" AS "model"'
    whole = map(known, ("speed", "damping", "model_damping"))
    query = Query(select(columns, "modes", MODE, *whole, PERIOD))
    return panels.against_wind(_SCATTER, [query], "identified", "model")
