"""The little that later windows need of an earlier one. It is plain arrays, so it can be kept."""

from dataclasses import dataclass

import numpy as np

from shmflow.arrays import BoolArray, FloatArray
from shmflow.bridge import Bridge
from shmflow.monitor.motion import slow_times
from shmflow.monitor.observation import WindowObservation


@dataclass(frozen=True)
class Recollection:
    """What is not known is NaN."""

    start: int
    slow: FloatArray
    """Motion sensors × samples on the common slow clock."""
    slow_limits: FloatArray
    out_of_line: BoolArray
    rates: FloatArray
    """Of all the bridge's sensors."""
    speed: float
    temperature: float
    frequency: FloatArray
    """Of every mode in this wind, if the model gave a response."""
    damping: FloatArray
    covered: bool
    locked_in: BoolArray


def recollect(bridge: Bridge, window: WindowObservation | Recollection) -> Recollection:
    if isinstance(window, Recollection):
        return window
    motions, prediction = window.motions.values(), window.prediction
    modes = prediction.response.modes if prediction.response else None
    temperatures, count = list(window.temperatures.values()), len(bridge.structure.names)
    recordings = map(window.recordings.get, bridge.sensors)
    return Recollection(
        start=window.start,
        slow=np.reshape([one.slow for one in motions], (-1, len(slow_times(bridge.band)))),
        slow_limits=np.array([one.slow_limit for one in motions]),
        out_of_line=np.array(
            [name in window.comparison.out_of_line for name in window.motions], bool
        ),
        rates=np.array([one.rate if one else np.nan for one in recordings]),
        speed=window.exposure.selected.statistics.speed if window.exposure else np.nan,
        # A mean of fewer thermometers would be another temperature.
        temperature=float(np.mean(temperatures)) if temperatures else np.nan,
        frequency=modes.frequency if modes else np.full(count, np.nan),
        damping=modes.damping if modes else np.full(count, np.nan),
        covered=prediction.covered,
        locked_in=np.isin(np.arange(count), list(window.comparison.lock_in)),
    )
