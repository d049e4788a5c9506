"""How one sensor moved in one window."""

from dataclasses import dataclass

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge import MotionSensor
from shmflow.clock import WINDOW_SECONDS
from shmflow.monitor.recording import Recording
from shmflow.signals import Band, Lines, resample, spectral_lines

# A sensor is trusted up to this share of its sample rate, whatever the bridge's band.
_TRUSTED_SHARE_OF_RATE = 0.45
# A stretch must hold this many cycles of the band's lowest frequency.
_FEWEST_CYCLES = 2.0
_SLOW_SAMPLES_PER_CYCLE = 4
_SLOW_MARGIN = 1.25


@dataclass(frozen=True)
class MeasuredMotion:
    """In SI. Figures that the data does not support are NaN."""

    mean: float
    """From the sensor's zero."""
    peak: float
    """The largest distance from the sensor's zero, unfiltered; for an accelerometer, its mean."""
    dynamic_peak: float
    """The largest distance from the window's mean, unfiltered."""
    band: Band
    """The bridge's, or less if the sensor is sampled too slowly for it."""
    lines: Lines | None
    slow_limit: float
    """The frequency up to which ``slow`` is the record, unchanged."""
    slow: FloatArray
    """The record at :func:`slow_times`, without what lies well above the band."""

    @property
    def rms(self) -> float:
        return self.lines.rms(self.band) if self.lines else np.nan


def slow_times(band: Band) -> FloatArray:
    """The common clock, in seconds into a window, on which sensors of any rate are combined."""
    count = int(np.ceil(WINDOW_SECONDS * _SLOW_SAMPLES_PER_CYCLE * band[1]))
    return np.arange(count) * (WINDOW_SECONDS / count)


def measure_motion(sensor: MotionSensor, recording: Recording, band: Band) -> MeasuredMotion:
    times = slow_times(band)
    if not recording.traces:
        return MeasuredMotion(
            np.nan, np.nan, np.nan, band, None, np.inf, np.full(len(times), np.nan)
        )
    (trace,) = recording.traces
    mean = float(np.nanmean(trace.values))
    extremes = np.array([np.nanmin(trace.values), np.nanmax(trace.values)])
    zero = mean if sensor.zero is None else sensor.zero
    highest = min(band[1], _TRUSTED_SHARE_OF_RATE * trace.rate)
    shortest = min(_FEWEST_CYCLES / band[0], WINDOW_SECONDS / 2)
    usable = recording.usable and highest > band[0]
    return MeasuredMotion(
        mean=np.nan if sensor.zero is None else mean - zero,
        peak=float(np.abs(extremes - zero).max()),
        dynamic_peak=float(np.abs(extremes - mean).max()),
        band=(band[0], highest) if usable else band,
        lines=spectral_lines(trace, highest, shortest) if usable else None,
        slow_limit=min(_SLOW_MARGIN * band[1], _TRUSTED_SHARE_OF_RATE * trace.rate),
        slow=resample(trace, times, _SLOW_MARGIN * band[1], shortest),
    )
