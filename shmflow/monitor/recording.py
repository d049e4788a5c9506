"""One sensor's samples in one window: in SI, evenly spaced and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge import Sensor
from shmflow.clock import WINDOW
from shmflow.signals import Band, Series, Trace, bridge_dropouts, regularise

LEAST_AVAILABILITY = 0.8
"""With less of the window than this, wind and response no longer describe the same minutes."""

# A straight line follows a sine to 5 % over a tenth of its period.
_LONGEST_DROPOUT_CYCLES = 0.1


@dataclass(frozen=True)
class Recording:
    traces: tuple[Trace, ...]
    """One for each channel, on one clock. Empty when there is nothing to use."""
    availability: float
    """The share of the window's samples that arrived."""
    flags: tuple[str, ...]

    @property
    def usable(self) -> bool:
        return bool(self.traces) and self.traces[0].availability >= LEAST_AVAILABILITY

    @property
    def rate(self) -> float:
        return self.traces[0].rate if self.traces else np.nan

    @property
    def values(self) -> FloatArray:
        """Channels × samples."""
        return np.array([trace.values for trace in self.traces])


def record(sensor: Sensor, samples: Mapping[str, Series], start: int, band: Band) -> Recording:
    channels = _on_one_clock([samples.get(name, Series.empty()) for name in sensor.channels])
    found = [regularise(series, start, start + WINDOW) for series in channels]
    traces = [replace(one, values=one.values * sensor.factor) for one in found if one]
    if not traces:
        return Recording((), 0.0, ("gap",))
    availability = traces[0].availability
    flags = ("gap",) if availability < 1 else ()
    if all(np.nanmin(trace.values) == np.nanmax(trace.values) for trace in traces):
        return Recording((), availability, (*flags, "stuck"))
    longest = _LONGEST_DROPOUT_CYCLES / band[1]
    return Recording(tuple(bridge_dropouts(one, longest) for one in traces), availability, flags)


def _on_one_clock(channels: list[Series]) -> list[Series]:
    """Only the times at which every channel has a sample."""
    times = channels[0].times
    if all(np.array_equal(series.times, times) for series in channels[1:]):
        return channels
    for series in channels[1:]:
        times = np.intersect1d(times, series.times, assume_unique=True)
    return [Series(times, one.values[np.searchsorted(one.times, times)]) for one in channels]
