"""Frequency and damping of each mode, over the hour that ends with a window."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge import Bridge
from shmflow.clock import WINDOW, WINDOW_SECONDS
from shmflow.damping import Observation, identify_modes
from shmflow.monitor.motion import slow_times
from shmflow.monitor.observation import WindowObservation
from shmflow.tables import Row

WINDOWS_PER_IDENTIFICATION = 6


def mode_rows(bridge: Bridge, hour: Sequence[WindowObservation]) -> list[Row]:
    """``hour`` holds the windows that have data, oldest first, ending with the one to report."""
    in_wind = hour[-1].prediction.modes
    rows: list[Row] = []
    for index, estimate in zip(bridge.tracked_modes, _identify(bridge, hour), strict=True):
        row = {"mode": bridge.structure.names[index], **estimate}
        if in_wind:
            row["predicted_frequency"] = in_wind.frequency[index]
            row["predicted_damping"] = in_wind.damping[index]
        rows.append(row)
    return rows


def _identify(bridge: Bridge, hour: Sequence[WindowObservation]) -> list[dict[str, float | str]]:
    # An estimate from earlier windows alone would pass off old data as this window's.
    if all(motion.lines is None for motion in hour[-1].motions.values()):
        return [{"reason": "no data"} for _ in bridge.tracked_modes]
    readout, signals = bridge.readout, _joined(bridge, hour)
    rate = len(slow_times(bridge.band)) / WINDOW_SECONDS
    limits = np.min(
        [[one.slow_limit for one in window.motions.values()] for window in hour], axis=0
    )
    gains = readout.displacement_gain, readout.acceleration_gain
    observation = Observation(signals, rate, *gains, flat_to=limits)
    estimates = identify_modes(observation, *_expected(bridge, hour), bridge.tracked_modes)
    return [asdict(estimate) for estimate in estimates]


def _joined(bridge: Bridge, hour: Sequence[WindowObservation]) -> FloatArray:
    """Sensors × samples, with NaN for the windows that are missing."""
    count = (hour[-1].start - hour[0].start) // WINDOW + 1
    signals = np.full((len(bridge.motion_sensors), count, len(slow_times(bridge.band))), np.nan)
    for window in hour:
        place = (window.start - hour[0].start) // WINDOW
        signals[:, place] = [motion.slow for motion in window.motions.values()]
    return signals.reshape(len(signals), -1)


def _expected(bridge: Bridge, hour: Sequence[WindowObservation]) -> tuple[FloatArray, FloatArray]:
    """Where to look for the modes: the model's, averaged over the hour's winds."""
    predicted = [window.prediction.modes for window in hour]
    stable = [modes for modes in predicted if modes and modes.stable]
    if not stable:
        return bridge.structure.frequency, bridge.structure.damping
    frequency = np.mean([modes.frequency for modes in stable], axis=0)
    return frequency, np.mean([modes.damping for modes in stable], axis=0)
