"""One window in, its result tables out."""

from collections.abc import Sequence
from typing import Any

from shmflow.bridge import Bridge
from shmflow.monitor.field import Exposure
from shmflow.monitor.limits import limit_rows
from shmflow.monitor.modes import mode_rows
from shmflow.monitor.observation import WindowObservation
from shmflow.monitor.spectra import spectra_rows
from shmflow.monitor.verdicts import expected_readings, response_rows
from shmflow.monitor.wind import MeasuredWind
from shmflow.tables import Row
from shmflow.wind import COMPONENTS

METHOD = 1
"""Raise this when a release changes results, and stored windows are analysed again."""


def assess_window(bridge: Bridge, hour: Sequence[WindowObservation]) -> dict[str, list[Row]]:
    """The tables of the last window in ``hour``: those of the past hour with data, oldest first."""
    window = hour[-1]
    readings = expected_readings(bridge, window)
    return {
        "wind": [_wind_row(wind, window.exposure) for wind in window.winds.values()],
        "response": response_rows(bridge, window, readings),
        "modes": mode_rows(bridge, hour),
        "quality": _quality_rows(window),
        "limits": limit_rows(bridge, window),
        "spectra": spectra_rows(window, readings),
    }


def _wind_row(wind: MeasuredWind, exposure: Exposure | None) -> Row:
    statistics = wind.statistics
    row: dict[str, Any] = {"sensor": wind.anemometer.name, "selected": False, "yaw": wind.yaw}
    scalars = "speed direction inclination gust gust_factor friction_velocity kinetic_energy"
    row |= {name: getattr(statistics, name) for name in scalars.split()}
    for name in ("sigma", "intensity", "scale"):
        triple = zip(COMPONENTS, getattr(statistics, name), strict=True)
        row |= {f"{name}_{component}": value for component, value in triple}
    for fit in wind.fits:
        for name in ("sigma", "scale", "slope"):
            row[f"fit_{name}_{fit.spectrum.component}"] = getattr(fit.spectrum, name)
    if wind.shear:
        row["uw_coherence"] = wind.shear.level
    if exposure and wind is exposure.selected:
        row["selected"] = True
        fitted = zip(COMPONENTS, exposure.field.coherence, exposure.coherence, strict=True)
        row |= {f"decay_{name}": decay[1] for name, decay, fit in fitted if fit}
    return row


def _quality_rows(window: WindowObservation) -> list[Row]:
    return [
        {
            "sensor": name,
            "availability": recording.availability,
            "flags": " ".join(recording.flags),
            "rate": recording.rate,
        }
        for name, recording in window.recordings.items()
    ]
