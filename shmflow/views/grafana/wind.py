"""The wind at each anemometer."""

from grafana_foundation_sdk.builders import timeseries
from grafana_foundation_sdk.builders.dashboard import Dashboard, Row

from shmflow.views.grafana import panels
from shmflow.views.grafana.colours import BLUE, GREEN, ORANGE
from shmflow.views.grafana.page import choice, page
from shmflow.views.grafana.panels import ANGLE, SHARE, SPEED, Frame
from shmflow.views.grafana.queries import SENSOR, curve

_SPEED = Frame(
    "Speed and gust",
    "The mean speed and highest gust of each 10 minutes. A gap is a window without usable wind.",
    SPEED,
    width=12,
)
_DIRECTION = Frame(
    "Direction", "Where the mean wind comes from, clockwise from north.", ANGLE, width=12
)
_ANGLES = Frame(
    "Yaw and inclination",
    "Yaw is the wind's angle from the deck's normal, positive when it blows towards +x. "
    "Inclination is positive upward.",
    ANGLE,
    width=12,
)
_TURBULENCE = Frame(
    "Turbulence intensity",
    "The standard deviation of each component over the mean speed. It is large in light wind.",
    SHARE,
    width=12,
)


def wind() -> Dashboard:
    return (
        page("wind", "Speed, gust, direction, yaw and turbulence at each anemometer.")
        .with_variable(choice("sensor", "Anemometer", "wind"))
        .with_row(Row("Anemometer $sensor").repeat("sensor"))
        .with_panel(_lines(_SPEED, speed="mean", gust="gust").min(0))
        # Points alone, since a line from 359° to 1° would cross the whole panel.
        .with_panel(_lines(_DIRECTION, direction="from").min(0).max(360).line_width(0))
        .with_panel(_lines(_ANGLES, yaw="yaw", inclination="inclination"))
        .with_panel(
            _lines(
                _TURBULENCE, intensity_u="along", intensity_v="across", intensity_w="vertical"
            ).min(0)
        )
    )


def _lines(frame: Frame, **aliases: str) -> timeseries.Panel:
    curves = [curve("wind", column, alias, SENSOR) for column, alias in aliases.items()]
    return panels.lines(frame, *zip(curves, (BLUE, ORANGE, GREEN), strict=False))
