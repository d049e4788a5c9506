"""Mean wind and turbulence statistics of one three-component record."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from shmflow.arrays import FloatArray
from shmflow.wind.geometry import direction_and_inclination, wind_axes

GUST_SECONDS = 3.0


@dataclass(frozen=True)
class WindStatistics:
    """SI and degrees. Triples are for u, v and w."""

    speed: float
    """The length of the mean vector."""
    direction: float
    inclination: float
    gust: float
    """The greatest length of the 3-second mean vector."""
    sigma: FloatArray
    """Standard deviations, with the mean removed and no more."""
    scale: FloatArray
    """Integral scales: the speed times the autocorrelation's integral up to its first zero."""
    friction_velocity: float
    """The fourth root of the summed squares of the u-w and v-w covariances."""

    @property
    def gust_factor(self) -> float:
        return self.gust / self.speed if self.speed else np.nan

    @property
    def intensity(self) -> FloatArray:
        return self.sigma / self.speed if self.speed else np.full(3, np.nan)

    @property
    def kinetic_energy(self) -> float:
        """Turbulent kinetic energy per unit mass."""
        return float(np.sum(self.sigma**2) / 2)


def fluctuations(velocity: FloatArray) -> FloatArray:
    """Turn a record (3 × samples, NaN in holes) into u, v and w about its mean."""
    mean = np.nanmean(velocity, axis=1)
    return wind_axes(*direction_and_inclination(mean, 0.0), 0.0) @ (velocity - mean[:, None])


def wind_statistics(velocity: FloatArray, rate: float, bearing: float) -> WindStatistics:
    """Statistics of a record in m/s (3 × samples), in the frame that points to ``bearing``.

    A sample with NaN in any component is left out.
    """
    velocity = np.where(np.isfinite(velocity).all(axis=0), velocity, np.nan)
    mean = np.nanmean(velocity, axis=1)
    speed = float(np.linalg.norm(mean))
    direction, inclination = direction_and_inclination(mean, bearing)
    turbulence = fluctuations(velocity)
    stress = np.nanmean(turbulence[:2] * turbulence[2], axis=1)
    return WindStatistics(
        speed=speed,
        direction=direction,
        inclination=inclination,
        gust=gust_speed(velocity, rate),
        sigma=np.nanstd(turbulence, axis=1),
        scale=np.array([speed * _integral_time(component, rate) for component in turbulence]),
        friction_velocity=float(np.sqrt(np.hypot(*stress))),
    )


def gust_speed(velocity: FloatArray, rate: float) -> float:
    """The greatest length of the 3-second mean vector. NaN if no 3 seconds are unbroken."""
    width = max(round(GUST_SECONDS * rate), 1)
    if velocity.shape[1] < width:
        return np.nan
    means = [np.convolve(component, np.ones(width) / width, "valid") for component in velocity]
    return float(np.fmax.reduce(np.linalg.norm(means, axis=0)))


def _integral_time(component: FloatArray, rate: float) -> float:
    present = np.isfinite(component)
    products = _lagged_sums(np.where(present, component, 0.0))
    pairs = np.rint(_lagged_sums(present.astype(float)))
    if products[0] <= 0:
        return np.nan
    correlation = products / np.maximum(pairs, 1) * (pairs[0] / products[0])
    first_zero = int(np.argmax(correlation <= 0)) or len(correlation)
    return float((correlation[:first_zero].sum() - 0.5) / rate)


def _lagged_sums(values: FloatArray) -> FloatArray:
    length = fft.next_fast_len(2 * len(values), real=True)
    return fft.irfft(np.abs(fft.rfft(values, length)) ** 2, length)[: len(values)]
