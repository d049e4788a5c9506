"""Least squares with its tests (Guo, Ge, Zhao and Shao 2013, eqs. 1 to 8).

Guo's tests take the samples as independent. Those of a vibration record are far from it, so each
test is also given for the effective number of samples.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import linalg, signal, stats

from shmflow.arrays import FloatArray
from shmflow.errors import ShmflowError

__all__ = ["Columns", "Misfit", "Regression", "RegressionError", "Tests", "regress", "standardise"]

Columns = Mapping[str, FloatArray]

LEAST_R = 0.8
"""Below this, Guo et al. do not count the relation as linear."""
MOST_INFLATION = 10.0
"""The customary limit of a variance inflation factor."""

_DEPENDENT = 1e-10
_LAGS_KEPT = 0.25


class RegressionError(ShmflowError):
    """The columns do not determine a regression."""


@dataclass(frozen=True)
class Tests:
    """Each array has the intercept first. A ``p`` is the chance of as much with no relation."""

    samples: float
    f: float
    f_p: float
    standard_errors: FloatArray
    t: FloatArray
    t_p: FloatArray


@dataclass(frozen=True)
class Misfit:
    """Of a prediction. Each figure is a ratio."""

    rms: float
    """The error's RMS, offset included, over the target's RMS about its mean."""
    of_rms: float
    """The error of the RMS about the mean."""
    of_peak: float
    """The error of the largest absolute value."""


@dataclass(frozen=True)
class Regression:
    names: tuple[str, ...]
    coefficients: FloatArray
    """The intercept, and then one for each name."""
    r: float
    residual: float
    """Its standard deviation, in the target's unit."""
    tests: Tests
    corrected: Tests
    """For autocorrelation. The rows must be in order of time."""
    inflation: FloatArray
    """For each name: the factor by which the other terms raise its coefficient's variance."""

    def predict(self, columns: Columns) -> FloatArray:
        return self.coefficients[0] + self.coefficients[1:] @ [columns[one] for one in self.names]

    def misfit(self, target: FloatArray, columns: Columns) -> Misfit:
        predicted, spread = self.predict(columns), _spread("the target", target)
        return Misfit(
            float(np.sqrt(np.mean((predicted - target) ** 2)) / spread),
            float(predicted.std() / spread - 1),
            float(np.abs(predicted).max() / np.abs(target).max() - 1),
        )

    def warnings(self, level: float) -> Iterator[str]:
        """``level`` is the tests' chance of calling a term significant that is not."""
        if self.r < LEAST_R:
            yield f"R is {self.r:.2f}, below {LEAST_R}: these terms do not determine the target."
        if not self.corrected.f_p <= level:
            yield "the regression is not significant once autocorrelation is allowed for."
        if weak := np.compress(~(self.corrected.t_p[1:] <= level), self.names).tolist():
            yield f"not significant once autocorrelation is allowed for: {', '.join(weak)}."
        if alike := np.compress(self.inflation > MOST_INFLATION, self.names).tolist():
            yield (
                f"collinear, with variance inflation up to {self.inflation.max():.3g}: "
                f"{', '.join(alike)}. Their coefficients hold only while they move together."
            )


def regress(target: FloatArray, columns: Columns) -> Regression:
    """Of ``target`` on an intercept and the columns. Raises RegressionError."""
    count, terms = len(target), len(columns)
    if count < terms + 2:
        raise RegressionError(f"{terms + 2} complete rows are needed, not {count}. Give more.")
    _spread("the target", target)
    scaled, means, lengths = standardise(columns)
    basis, triangle = linalg.qr(scaled, mode="economic")
    for name in np.compress(np.abs(np.diag(triangle)) < _DEPENDENT, list(columns)).tolist():
        raise RegressionError(
            f"{name} is exactly collinear with the columns before it. Leave it out."
        )
    inverse = linalg.solve_triangular(triangle, np.eye(terms))
    slopes = inverse @ basis.T / lengths[:, None]
    # Each coefficient is a weighted sum of the target's samples.
    weights = np.vstack([1 / count - means @ slopes, slopes])
    centred = target - target.mean()
    coefficients = weights @ centred + np.append(target.mean(), np.zeros(terms))
    fitted = basis @ (basis.T @ centred)
    residuals, explained = centred - fitted, fitted @ fitted
    variance = residuals @ residuals / (count - terms - 1)
    errors = np.sqrt(variance) * np.linalg.norm(weights, axis=1)
    f = explained / terms / variance if variance else np.inf
    factors = _variance_factors(residuals, np.vstack([weights, basis.T]))
    each, overall = factors[: terms + 1], float(factors[terms + 1 :].mean())
    return Regression(
        names=tuple(columns),
        coefficients=coefficients,
        r=float(np.sqrt(min(explained / (centred @ centred), 1.0))),
        residual=float(np.sqrt(variance)),
        tests=_tests(coefficients, errors, f, count, np.full(terms + 1, count)),
        corrected=_tests(
            coefficients, errors * np.sqrt(each), f / overall, count / overall, count / each
        ),
        inflation=np.sum(inverse**2, axis=1),
    )


def standardise(columns: Columns) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Samples × columns of no mean and unit length, with the means and lengths that they had."""
    lengths = np.array([_spread(name, one) * np.sqrt(len(one)) for name, one in columns.items()])
    values = np.array(list(columns.values()), float)
    means = values.mean(axis=1)
    return (values.T - means) / lengths, means, lengths


def _spread(name: str, values: FloatArray) -> float:
    if not np.all(np.abs(values) < 1e100):
        raise RegressionError(f"{name} has a value that is missing or absurd. Remove its row.")
    if not (len(values) and np.ptp(values) and values.std()):
        raise RegressionError(f"{name} never changes. Choose another column.")
    return float(values.std())


def _variance_factors(residuals: FloatArray, weights: FloatArray) -> FloatArray:
    """How much more each weighted sum varies than if the residuals were independent; at least 1.

    This is Bartlett's sum of the products of the two autocorrelations, over a triangular window
    of lags. Unlike a rule from the first lag alone, it holds for lightly damped oscillations.
    """
    count = len(residuals)
    if not residuals @ residuals:
        return np.ones(len(weights))
    lags = max(int(_LAGS_KEPT * count), 1)
    covariance = signal.correlate(residuals, residuals, method="fft")[
        count - lags : count + lags - 1
    ]
    kernel = covariance / (residuals @ residuals) * signal.windows.triang(2 * lags - 1)
    factors = [one @ signal.fftconvolve(one, kernel, "same") / (one @ one) for one in weights]
    return np.maximum(factors, 1.0)


def _tests(
    coefficients: FloatArray, errors: FloatArray, f: float, samples: float, each: FloatArray
) -> Tests:
    terms = len(coefficients) - 1
    with np.errstate(divide="ignore", invalid="ignore"):
        t = coefficients / errors
    f_p = stats.f.sf(f, terms, max(samples - terms - 1, 1))
    t_p = 2 * stats.t.sf(np.abs(t), np.maximum(each - terms - 1, 1))
    return Tests(samples, float(f), float(f_p), errors, t, t_p)
