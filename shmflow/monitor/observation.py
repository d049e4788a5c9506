"""All that one window shows by itself, before it is judged or joined with earlier ones."""

from collections.abc import Mapping
from dataclasses import dataclass

from shmflow.bridge import Bridge
from shmflow.buffeting import InWindModes, Response, UnstableError
from shmflow.monitor.field import Exposure, exposure, not_covered
from shmflow.monitor.motion import MeasuredMotion, measure_motion
from shmflow.monitor.recording import Recording, record
from shmflow.monitor.wind import MeasuredWind, measure_wind
from shmflow.signals import Series


@dataclass(frozen=True)
class Prediction:
    response: Response | None
    modes: InWindModes | None
    doubt: str
    """Why no verdict can rest on it; empty if one can."""


@dataclass(frozen=True)
class WindowObservation:
    start: int
    recordings: Mapping[str, Recording]
    winds: Mapping[str, MeasuredWind]
    """Of the anemometers that worked."""
    exposure: Exposure | None
    motions: Mapping[str, MeasuredMotion]
    prediction: Prediction


def observe_window(bridge: Bridge, start: int, samples: Mapping[str, Series]) -> WindowObservation:
    """Measure the window that begins at ``start``, and predict it from its wind alone.

    ``samples`` are by channel, in the logger's units.
    """
    recordings = {
        name: record(sensor, samples, start, bridge.band) for name, sensor in bridge.sensors.items()
    }
    winds = {
        name: measure_wind(bridge, anemometer, recordings[name])
        for name, anemometer in bridge.anemometers.items()
        if recordings[name].usable
    }
    motions = {
        name: measure_motion(sensor, recordings[name], bridge.band)
        for name, sensor in bridge.motion_sensors.items()
    }
    wind = exposure(bridge, winds)
    return WindowObservation(start, recordings, winds, wind, motions, _predict(bridge, wind))


def _predict(bridge: Bridge, wind: Exposure | None) -> Prediction:
    if wind is None:
        return Prediction(None, None, "No anemometer gave a usable record.")
    if doubt := not_covered(bridge, wind.selected):
        return Prediction(None, None, doubt)
    try:
        response = bridge.predict(wind.field)
    except UnstableError as error:
        return Prediction(None, error.modes, f"There is no steady response: {error}.")
    if response.coverage.angles:
        return Prediction(None, None, response.coverage.angles[0])
    return Prediction(response, response.modes, "")
