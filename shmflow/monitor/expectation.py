"""What the sensors should have read in the measured wind, and how far they may stray."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from shmflow.arrays import FloatArray
from shmflow.buffeting import Readings
from shmflow.clock import WINDOW_SECONDS
from shmflow.monitor.field import Exposure

CONFIDENCE = 0.99

# With the turbulence spectrum held, RMS response grows about as the mean speed to this power.
_SPEED_EXPONENT = 1.5
_BISECTIONS = 40


@dataclass(frozen=True)
class Interval:
    low: FloatArray
    high: FloatArray


def wind_variance(readings: Readings, exposure: Exposure) -> FloatArray:
    """The variance of ln(predicted RMS) that comes from knowing the wind at one point only."""
    wind = exposure.selected
    frequency, statistics = readings.grid.frequency, wind.statistics
    # Which component drives a reading is not kept, so the least well known one stands for all.
    level = np.max([fit.level_variance(frequency, readings.shares) for fit in wind.fits], axis=0)
    gusts_in_window = statistics.speed * WINDOW_SECONDS / (2 * statistics.scale[0])
    decay = max(fit.variance if fit else 0.0 for fit in exposure.coherence)
    return (level + decay) / 4 + (_SPEED_EXPONENT * statistics.intensity[0]) ** 2 / gusts_in_window


def rms_interval(rms: FloatArray, degrees: FloatArray, log_variance: FloatArray) -> Interval:
    """Of a measured RMS: chi-squared scatter times a log-normal error of prediction."""
    tail = (1 - CONFIDENCE) / 2
    low, high = (_quantile(share, degrees, np.sqrt(log_variance)) for share in (tail, 1 - tail))
    return Interval(rms * low, rms * high)


def _quantile(share: float, degrees: FloatArray, spread: FloatArray) -> FloatArray:
    low, high = np.full(len(degrees), -8.0), np.full(len(degrees), 8.0)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        short = _probability_below(middle, degrees, spread) < share
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.exp((low + high) / 2)


def _probability_below(
    log_ratio: FloatArray, degrees: FloatArray, spread: FloatArray
) -> FloatArray:
    errors = np.linspace(-5, 5, 81)
    weights = np.exp(-(errors**2) / 2)
    squared = np.exp(2 * (log_ratio[:, None] - spread[:, None] * errors))
    half = degrees[:, None] / 2
    return special.gammainc(half, half * squared) @ (weights / weights.sum())
