"""How one sensor moved in one window."""

from dataclasses import dataclass, replace

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge import MotionSensor
from shmflow.clock import WINDOW_SECONDS
from shmflow.monitor.recording import LEAST_AVAILABILITY, Recording
from shmflow.signals import Band, Lines, Trace, resample, spectral_lines

# A sensor is trusted up to this share of its sample rate, whatever the bridge's band.
TRUSTED_SHARE_OF_RATE = 0.45
# A stretch must hold this many cycles of the band's lowest frequency.
_FEWEST_CYCLES = 2.0
_SLOW_SAMPLES_PER_CYCLE = 4
_SLOW_MARGIN = 1.25
# Noise is read between these multiples of the band's top.
_NOISE_BAND = (1.5, 4.0)
_FEWEST_NOISE_LINES = 60
MEDIAN_OF_A_SQUARE = 0.455


@dataclass(frozen=True)
class MeasuredMotion:
    """In SI. Figures that the data does not support are NaN."""

    band: Band
    """The bridge's, or less if the sensor is sampled too slowly for it."""
    slow: FloatArray
    """The record at :func:`slow_times`, without what lies well above the band."""
    slow_limit: float = np.inf
    """The frequency up to which ``slow`` is the record, unchanged."""
    lines: Lines | None = None
    noise_density: float = 0.0
    """Of white noise, per Hz."""
    mean: float = np.nan
    """From the sensor's zero."""
    peak: float = np.nan
    """The largest distance from the sensor's zero, unfiltered; for an accelerometer, its mean."""
    dynamic_peak: float = np.nan
    """The largest distance from the window's mean, unfiltered."""

    @property
    def rms(self) -> float:
        return self.lines.rms(self.band) if self.lines else np.nan

    @property
    def noise(self) -> float:
        """Its RMS within the band."""
        return float(np.sqrt(self.noise_density * (self.band[1] - self.band[0])))


def slow_times(band: Band) -> FloatArray:
    """The common clock, in seconds into a window, on which sensors of any rate are combined."""
    count = int(np.ceil(WINDOW_SECONDS * _SLOW_SAMPLES_PER_CYCLE * band[1]))
    return np.arange(count) * (WINDOW_SECONDS / count)


def shortest_stretch(band: Band) -> float:
    """The seconds that an unbroken stretch must last to be filtered to this band."""
    return min(_FEWEST_CYCLES / band[0], WINDOW_SECONDS / 2)


def measure_motion(sensor: MotionSensor, recording: Recording, band: Band) -> MeasuredMotion:
    times = slow_times(band)
    motion = MeasuredMotion(band, np.full(len(times), np.nan))
    if not recording.traces:
        return motion
    motion = _with_peaks(motion, sensor, recording)
    trace = _cut_at_jumps(recording)
    trusted = TRUSTED_SHARE_OF_RATE * trace.rate
    if not recording.sound or trusted <= band[0]:
        return motion
    shortest = shortest_stretch(band)
    slow = resample(trace, times, _SLOW_MARGIN * band[1], shortest)
    motion = replace(motion, slow=slow, slow_limit=min(_SLOW_MARGIN * band[1], trusted))
    lines = spectral_lines(trace, min(_NOISE_BAND[1] * band[1], trusted), shortest)
    if lines is None or lines.duration < LEAST_AVAILABILITY * WINDOW_SECONDS:
        return motion
    noise = (
        _noise_density(lines, band)
        if sensor.noise is None
        else sensor.noise**2 / (band[1] - band[0])
    )
    return replace(motion, band=(band[0], min(band[1], trusted)), lines=lines, noise_density=noise)


def _with_peaks(
    motion: MeasuredMotion, sensor: MotionSensor, recording: Recording
) -> MeasuredMotion:
    """A jump is not motion about the mean. But it may be a real slip, so it counts from a zero."""
    values = recording.traces[0].values
    levels = [level[~np.isnan(level)] for level in np.split(values, recording.jumps)]
    dynamic = max(float(np.abs(level - level.mean()).max()) for level in levels)
    if sensor.zero is None or "uncompensated" in recording.flags:
        return replace(motion, peak=dynamic, dynamic_peak=dynamic)
    mean, peak = np.nanmean(values) - sensor.zero, np.nanmax(np.abs(values - sensor.zero))
    return replace(motion, mean=float(mean), peak=float(peak), dynamic_peak=dynamic)


def _cut_at_jumps(recording: Recording) -> Trace:
    values = recording.traces[0].values.copy()
    values[list(recording.jumps)] = np.nan
    return replace(recording.traces[0], values=values)


def _noise_density(lines: Lines, band: Band) -> float:
    """The median level above the band, which the peaks of higher modes do not move."""
    above = lines.variance[lines.frequency > _NOISE_BAND[0] * band[1]]
    if len(above) < _FEWEST_NOISE_LINES:
        return 0.0
    median = np.partition(above, len(above) // 2)[len(above) // 2]
    return float(median / MEDIAN_OF_A_SQUARE * 2 * lines.duration)
