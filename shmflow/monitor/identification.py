"""Frequency and damping of each mode over the hour that ends with a window, beside the model's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge import Bridge
from shmflow.clock import WINDOW, WINDOW_SECONDS
from shmflow.damping import ModeEstimate, Observation, Reason, identify_modes
from shmflow.monitor.motion import slow_times
from shmflow.monitor.observation import WindowObservation

WINDOWS_PER_IDENTIFICATION = 6

_LEAST_SHARE_WITH_WIND = 0.6


@dataclass(frozen=True)
class Identified:
    """One mode. The model's figures are means over the windows that the estimate is from."""

    estimate: ModeEstimate
    speed: float
    temperature: float
    model_frequency: float
    model_damping: float
    """NaN unless the model covers the wind of most of those windows."""


def identify(bridge: Bridge, hour: Sequence[WindowObservation]) -> dict[int, Identified]:
    """By mode. ``hour`` holds the windows with data, ending with the one to report."""
    found = {}
    for mode, estimate in zip(bridge.tracked_modes, _estimates(bridge, hour), strict=True):
        count = np.ceil(estimate.duration / WINDOW_SECONDS) if estimate.identified else len(hour)
        used = hour[-int(count) :]
        if any(mode in window.comparison.lock_in for window in used):
            # Lock-in would pass for a very low damping.
            estimate = ModeEstimate(reason=Reason.HARMONIC.value)
        figures = np.array([_conditions(window, mode) for window in used])
        found[mode] = Identified(estimate, *(_mean(column) for column in figures.T))
    return found


def _conditions(window: WindowObservation, mode: int) -> tuple[float, float, float, float]:
    prediction, temperatures = window.prediction, list(window.temperatures.values())
    modes = prediction.modes if prediction.response else None
    return (
        window.exposure.selected.statistics.speed if window.exposure else np.nan,
        # A mean of fewer thermometers would be another temperature.
        float(np.mean(temperatures)) if temperatures else np.nan,
        modes.frequency[mode] if modes else np.nan,
        modes.damping[mode] if modes and prediction.covered else np.nan,
    )


def _mean(values: FloatArray) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) >= _LEAST_SHARE_WITH_WIND * len(values) else np.nan


def _estimates(bridge: Bridge, hour: Sequence[WindowObservation]) -> list[ModeEstimate]:
    # An estimate from earlier windows alone would pass off old data as this window's.
    if all(motion.lines is None for motion in hour[-1].motions.values()):
        return [ModeEstimate(reason=Reason.NO_DATA.value) for _ in bridge.tracked_modes]
    limits = np.min(
        [[one.slow_limit for one in window.motions.values()] for window in hour], axis=0
    )
    observation = Observation(
        _joined(bridge, hour),
        len(slow_times(bridge.band)) / WINDOW_SECONDS,
        bridge.readout.displacement_gain,
        bridge.readout.acceleration_gain,
        flat_to=limits,
    )
    return identify_modes(observation, *_where_to_look(bridge, hour), bridge.tracked_modes)


def _joined(bridge: Bridge, hour: Sequence[WindowObservation]) -> FloatArray:
    """Sensors × samples, with NaN for missing windows and for sensors that were out of line."""
    count = (hour[-1].start - hour[0].start) // WINDOW + 1
    signals = np.full((len(bridge.motion_sensors), count, len(slow_times(bridge.band))), np.nan)
    for window in hour:
        place = (window.start - hour[0].start) // WINDOW
        signals[:, place] = [motion.slow for motion in window.motions.values()]
    doubted = {name for window in hour for name in window.comparison.out_of_line}
    signals[[name in doubted for name in bridge.motion_sensors]] = np.nan
    return signals.reshape(len(signals), -1)


def _where_to_look(
    bridge: Bridge, hour: Sequence[WindowObservation]
) -> tuple[FloatArray, FloatArray]:
    """The model's modes, averaged over the hour's winds and corrected by any baseline."""
    stable = [one.prediction.response.modes for one in hour if one.prediction.response]
    sources: Sequence[object] = stable or [bridge.structure]
    frequency, damping = (
        np.mean([getattr(modes, name) for modes in sources], axis=0)
        for name in ("frequency", "damping")
    )
    known = [hour[-1].baseline.mode(name).frequency for name in bridge.structure.names]
    return frequency * [one.factor if one else 1.0 for one in known], damping
