"""Frequency and damping of each mode over the hour that ends with a window, beside the model's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge import Bridge
from shmflow.clock import WINDOW, WINDOW_SECONDS
from shmflow.damping import ModeEstimate, Observation, Reason, identify_modes
from shmflow.monitor.baseline import Baseline
from shmflow.monitor.motion import slow_times
from shmflow.monitor.observation import WindowObservation
from shmflow.monitor.recollection import Recollection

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


def identify(
    bridge: Bridge, window: WindowObservation, hour: Sequence[Recollection]
) -> dict[int, Identified]:
    """By mode. ``hour`` holds the windows with data, ending with ``window``'s own."""
    found = {}
    for mode, estimate in zip(bridge.tracked_modes, _estimates(bridge, window, hour), strict=True):
        count = np.ceil(estimate.duration / WINDOW_SECONDS) if estimate.identified else len(hour)
        used = hour[-int(count) :]
        if any(one.locked_in[mode] for one in used):
            # Lock-in would pass for a very low damping.
            estimate = ModeEstimate(reason=Reason.HARMONIC.value)
        figures = np.array([_conditions(one, mode) for one in used])
        found[mode] = Identified(estimate, *(_mean(column) for column in figures.T))
    return found


def _conditions(window: Recollection, mode: int) -> tuple[float, float, float, float]:
    damping = window.damping[mode] if window.covered else np.nan
    return window.speed, window.temperature, window.frequency[mode], damping


def _mean(values: FloatArray) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) >= _LEAST_SHARE_WITH_WIND * len(values) else np.nan


def _estimates(
    bridge: Bridge, window: WindowObservation, hour: Sequence[Recollection]
) -> list[ModeEstimate]:
    # An estimate from earlier windows alone would pass off old data as this window's.
    if all(motion.lines is None for motion in window.motions.values()):
        return [ModeEstimate(reason=Reason.NO_DATA.value) for _ in bridge.tracked_modes]
    observation = Observation(
        _joined(bridge, hour),
        len(slow_times(bridge.band)) / WINDOW_SECONDS,
        bridge.readout.displacement_gain,
        bridge.readout.acceleration_gain,
        flat_to=np.min([one.slow_limits for one in hour], axis=0),
    )
    expected = _where_to_look(bridge, hour, window.baseline)
    return identify_modes(observation, *expected, bridge.tracked_modes)


def _joined(bridge: Bridge, hour: Sequence[Recollection]) -> FloatArray:
    """Sensors × samples, with NaN for missing windows and for sensors that were out of line."""
    count = (hour[-1].start - hour[0].start) // WINDOW + 1
    signals = np.full((len(bridge.motion_sensors), count, len(slow_times(bridge.band))), np.nan)
    for window in hour:
        place = (window.start - hour[0].start) // WINDOW
        signals[:, place] = window.slow
    signals[np.any([window.out_of_line for window in hour], axis=0)] = np.nan
    return signals.reshape(len(signals), -1)


def _where_to_look(
    bridge: Bridge, hour: Sequence[Recollection], baseline: Baseline
) -> tuple[FloatArray, FloatArray]:
    """The model's modes, averaged over the hour's winds and corrected by any baseline."""
    stable = [one for one in hour if np.isfinite(one.frequency).all()]
    sources: Sequence[object] = stable or [bridge.structure]
    frequency, damping = (
        np.mean([getattr(modes, name) for modes in sources], axis=0)
        for name in ("frequency", "damping")
    )
    known = [baseline.mode(name).frequency for name in bridge.structure.names]
    return frequency * [one.factor if one else 1.0 for one in known], damping
