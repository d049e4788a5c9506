"""What a reading should have been in the measured wind, and how far it may stray."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from shmflow.arrays import FloatArray
from shmflow.buffeting import Readings
from shmflow.clock import WINDOW_SECONDS
from shmflow.monitor.baseline import Level
from shmflow.monitor.field import Exposure

CONFIDENCE = 0.99

# With the turbulence spectrum held, RMS response grows about as the mean speed to this power.
_SPEED_EXPONENT = 1.5
_BISECTIONS, _LINES = 4, 4
# Errors of ln(RMS) that are judged, not derived: from an anemometer in the wake, from assumed
# vertical turbulence, and from the response lagging a trend, per unit change of speed.
_WAKE_ERROR, _ASSUMED_ERROR, _TREND_ERROR = 0.25, 0.2, 0.3
# Noise is read above the band, and may be this much stronger within it.
_NOISE_MARGIN = 1.5


@dataclass(frozen=True)
class Interval:
    low: FloatArray
    high: FloatArray


@dataclass(frozen=True)
class Expectation:
    """Of the RMS of one reading."""

    predicted: float
    """The model's."""
    from_wind: float
    """The same with any calibrated bias."""
    floor: float
    """What is there without wind."""
    low: float
    high: float
    degrees: float
    wind_error: float

    @property
    def expected(self) -> float:
        return float(np.hypot(self.from_wind, self.floor))

    def verdict(self, measured: float) -> str:
        return "above" if measured > self.high else "below" if measured < self.low else "agree"


def expectations(
    readings: Readings,
    exposure: Exposure,
    durations: FloatArray,
    noise: FloatArray,
    levels: Sequence[Level | None],
    model_uncertainty: float,
) -> list[Expectation]:
    """One for each reading, given the seconds measured, the noise's RMS and any calibration.

    A floor raises the upper bound only, since traffic may stop.
    """
    known = [level or Level() for level in levels]
    pairs = list(zip(known, readings.rms.tolist(), strict=True))
    from_wind = readings.rms * [level.bias_at(rms) for level, rms in pairs]
    angles = exposure.selected.yaw, exposure.selected.statistics.inclination
    model = np.array([level.uncertainty_at(rms, model_uncertainty, angles) for level, rms in pairs])
    wind, degrees = wind_variance(readings, exposure), readings.degrees_of_freedom(durations)
    interval = rms_interval(from_wind, degrees, wind + model**2)
    floor, scatter = np.reshape([(one.floor, one.floor_scatter) for one in known], (-1, 2)).T
    highest_floor = floor * np.exp(special.ndtri((1 + CONFIDENCE) / 2) * scatter)
    high = np.hypot(interval.high, np.maximum(highest_floor, _NOISE_MARGIN * noise))
    columns = (
        readings.rms,
        from_wind,
        np.maximum(floor, noise),
        interval.low,
        high,
        degrees,
        wind**0.5,
    )
    return [Expectation(*row) for row in np.column_stack(columns).tolist()]


def wind_variance(readings: Readings, exposure: Exposure) -> FloatArray:
    """The variance of ln(predicted RMS) that comes from knowing the wind at one point only."""
    wind = exposure.selected
    frequency, statistics = readings.grid.frequency, wind.statistics
    # Which component drives a reading is not kept, so the least well known one stands for all.
    measured = wind.fits[:2] if wind.assumed else wind.fits
    level = np.max([fit.level_variance(frequency, readings.shares) for fit in measured], axis=0)
    decay = max(fit.variance if fit else 0.0 for fit in exposure.coherence)
    time_scale = min(statistics.scale[0] / statistics.speed, WINDOW_SECONDS / 20)
    intensity = float(np.nanstd(wind.turbulence[0].values)) / statistics.speed
    speed = (_SPEED_EXPONENT * intensity) ** 2 * 2 * time_scale / WINDOW_SECONDS
    change = wind.trend.speed_change / statistics.speed if wind.trend else 0.0
    judged = np.array(
        [exposure.in_wake * _WAKE_ERROR, wind.assumed * _ASSUMED_ERROR, change * _TREND_ERROR]
    )
    return (level + decay) / 4 + speed + judged @ judged


def rms_interval(rms: FloatArray, degrees: FloatArray, log_variance: FloatArray) -> Interval:
    """Of a measured RMS: chi-squared scatter times a log-normal error of prediction."""
    tail = (1 - CONFIDENCE) / 2
    low, high = (_quantile(share, degrees, np.sqrt(log_variance)) for share in (tail, 1 - tail))
    return Interval(rms * low, rms * high)


def _quantile(share: float, degrees: FloatArray, spread: FloatArray) -> FloatArray:
    """By halving, and then by straight lines on the normal scale."""

    def miss(log_ratio: FloatArray) -> FloatArray:
        below = np.clip(_probability_below(log_ratio, degrees, spread), 1e-300, 1 - 1e-16)
        return special.ndtri(below) - special.ndtri(share)

    # It lies between 0 and about the sum of what each scatter would give alone.
    alone = np.log(special.gammaincinv(degrees / 2, share) / (degrees / 2)) / 2
    far = 1.25 * (alone + special.ndtri(share) * spread)
    low, high = np.minimum(far, 0.0), np.maximum(far, 0.0)
    under, over = miss(low), miss(high)
    for step in range(_BISECTIONS + _LINES):
        weight = 0.5 if step < _BISECTIONS else under / np.minimum(under - over, -1e-300)
        guess = low + weight * (high - low)
        short = (missing := miss(guess)) < 0
        low, under = np.where(short, guess, low), np.where(short, missing, under)
        high, over = np.where(short, high, guess), np.where(short, over, missing)
    return np.exp(guess)


def _probability_below(
    log_ratio: FloatArray, degrees: FloatArray, spread: FloatArray
) -> FloatArray:
    errors = np.linspace(-5, 5, 61)
    weights = np.exp(-(errors**2) / 2)
    squared = np.exp(2 * (log_ratio[:, None] - spread[:, None] * errors))
    half = degrees[:, None] / 2
    return special.gammainc(half, half * squared) @ (weights / weights.sum())
