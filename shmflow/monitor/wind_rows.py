"""The rows of the wind table."""

from typing import Any

import numpy as np

from shmflow.bridge import Bridge
from shmflow.monitor.field import in_wake
from shmflow.monitor.observation import WindowObservation
from shmflow.monitor.wind import MeasuredWind
from shmflow.tables import Row
from shmflow.wind import COMPONENTS

_OF_ALL_THREE = ("inclination", "friction_velocity", "kinetic_energy")
_SCALARS = ("speed", "direction", "gust", "gust_factor", *_OF_ALL_THREE)
_NEED_W = ("sigma_w", "intensity_w", "scale_w", "detrended_sigma_w", *_OF_ALL_THREE)


def wind_rows(bridge: Bridge, window: WindowObservation) -> list[Row]:
    rows: list[Row] = []
    for name, wind in window.winds.items():
        row = {"sensor": name, "in_wake": in_wake(bridge, wind)} | _measured(wind) | _fitted(wind)
        if window.exposure and wind is window.exposure.selected:
            fitted = zip(
                COMPONENTS, window.exposure.field.coherence, window.exposure.coherence, strict=True
            )
            row |= {f"decay_{component}": decay[1] for component, decay, fit in fitted if fit}
            row["selected"] = True
        rows.append({"selected": False} | row)
    return rows


def _measured(wind: MeasuredWind) -> dict[str, Any]:
    statistics = wind.statistics
    row: dict[str, Any] = {name: getattr(statistics, name) for name in _SCALARS}
    row |= {"yaw": wind.yaw, "stationary": wind.trend is None}
    triples = {name: getattr(statistics, name) for name in ("sigma", "intensity", "scale")}
    if wind.trend:
        row |= {
            "speed_change": wind.trend.speed_change,
            "direction_change": wind.trend.direction_change,
        }
        triples["detrended_sigma"] = [np.nanstd(trace.values) for trace in wind.turbulence]
    for name, triple in triples.items():
        row |= {f"{name}_{one}": value for one, value in zip(COMPONENTS, triple, strict=True)}
    return row | dict.fromkeys(_NEED_W, np.nan) | {"assumed": "w"} if wind.assumed else row


def _fitted(wind: MeasuredWind) -> dict[str, Any]:
    row = {
        f"fit_{name}_{fit.spectrum.component}": getattr(fit.spectrum, name)
        for fit in wind.fits
        for name in ("sigma", "scale", "slope")
    }
    return row | {"uw_coherence": wind.shear.level} if wind.shear else row
