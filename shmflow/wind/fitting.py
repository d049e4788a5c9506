"""Fit a spectrum to one component's periodogram.

The fit maximises Whittle's likelihood, which is unbiased in level; least squares on logarithms of
a raw periodogram comes out 44 % low. It uses no frequency above the analysis band, so that what an
anemometer does up there (path averaging, filters, noise) cannot move the level at the modes.
"""

from dataclasses import dataclass

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.wind.periodogram import TAPER_VARIANCE_FACTOR
from shmflow.wind.spectra import INERTIAL_SLOPE, Component, VonKarman

FEWEST_LINES = 20

# Wide priors on ln(scale) and the slope. They only settle what ten minutes cannot, such as the
# scale when the knee of the spectrum lies below the first line.
_USUAL_SCALE = {"u": 150.0, "v": 70.0, "w": 30.0}
_PRIOR_PRECISION = np.diag([0.0, 1 / 1.5**2, 1 / 0.3**2])
_MOST_ITERATIONS = 50


@dataclass(frozen=True)
class SpectrumFit:
    """A fitted spectrum, and how well the record fixes it."""

    spectrum: VonKarman
    covariance: FloatArray
    """Of ln(sigma), ln(scale) and the slope."""

    def level_variance(self, frequency: FloatArray, shares: FloatArray) -> FloatArray:
        """The variance of ln(level), averaged over frequency with each row of ``shares``."""
        fitted = self.spectrum
        parameters = np.array([np.log(fitted.sigma), np.log(fitted.scale), fitted.slope])
        gradient = shares @ _gradient(fitted.component, fitted.speed, parameters, frequency)
        return np.einsum("...i,ij,...j->...", gradient, self.covariance, gradient)


def fit_spectrum(
    component: Component, frequency: FloatArray, power: FloatArray, speed: float
) -> SpectrumFit | None:
    """Fit von Karman's form, with a free tail slope, to periodogram lines.

    Gives None when there are too few lines or they hold no turbulence.
    """
    if len(frequency) < FEWEST_LINES or speed <= 0 or not np.median(power) > 0:
        return None
    prior = np.array([0.0, np.log(_USUAL_SCALE[component]), INERTIAL_SLOPE])
    parameters = prior.copy()
    parameters[0] = np.log(np.mean(power / _spectrum(component, speed, prior)(frequency))) / 2
    for _ in range(_MOST_ITERATIONS):  # Fisher scoring
        gradient = _gradient(component, speed, parameters, frequency)
        excess = power / _spectrum(component, speed, parameters)(frequency) - 1
        information = gradient.T @ gradient / TAPER_VARIANCE_FACTOR + _PRIOR_PRECISION
        score = gradient.T @ excess / TAPER_VARIANCE_FACTOR
        step = np.linalg.solve(information, score - _PRIOR_PRECISION @ (parameters - prior))
        largest = np.abs(step).max()
        parameters = parameters + step * min(0.7, 0.5 / max(largest, 1e-12))
        if largest < 1e-4:
            break
    return SpectrumFit(_spectrum(component, speed, parameters), np.linalg.inv(information))


def _spectrum(component: Component, speed: float, parameters: FloatArray) -> VonKarman:
    sigma, scale = np.exp(parameters[:2])
    return VonKarman(component, float(sigma), float(scale), speed, float(parameters[2]))


def _gradient(
    component: Component, speed: float, parameters: FloatArray, frequency: FloatArray
) -> FloatArray:
    """The derivatives of ln(spectrum) by the parameters: frequencies × 3."""
    step = 1e-6
    level = _spectrum(component, speed, parameters)(frequency)
    moved = [_spectrum(component, speed, parameters + step * unit)(frequency) for unit in np.eye(3)]
    return np.log(np.array(moved) / level).T / step
