"""Model updating on a response surface, after Zhu (2014), chapter 6. The model is any function.

The surface is of the frequencies and lines themselves, in the parameters' logarithms. One of the
error indices, as in the thesis, would have to follow their squares and could go negative.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import optimize
from scipy.stats import qmc

from shmflow.arrays import BoolArray, FloatArray
from shmflow.structure.objective import Misfit, Objective
from shmflow.structure.surface import Surface, axial_points, fit_surface

__all__ = ["Estimate", "Range", "Update", "update_parameters"]

Outputs = Callable[[FloatArray], FloatArray]

_STARTS = 8
_MOST_REFITS = 6
# Shares of the measurements' accuracy: what the surface may miss by, and the least effect that a
# parameter must have over its whole range to be worth updating.
_SURFACE_MISS, _LEAST_EFFECT = 0.2, 0.5
# In coded variables, where a range is 2 wide.
_UNDETERMINED, _AT_BOUND, _DISTINCT = 0.5, 0.995, 0.25


@dataclass(frozen=True)
class Range:
    """A parameter's value before updating, and its bounds (eq. 6.17). All are above 0."""

    start: float
    low: float
    high: float

    @property
    def half_width(self) -> float:
        return float(np.log(self.high / self.low) / 2)

    def coded(self, value: float) -> float:
        return float(np.log(value / self.low) / self.half_width - 1)

    def value(self, coded: float) -> float:
        value = self.low * np.exp((coded + 1) * self.half_width)
        return float(np.clip(value, self.low, self.high))


@dataclass(frozen=True)
class Estimate:
    before: float
    after: float
    sensitivity: float
    """The largest relative change of any frequency or line, over the parameter's range."""
    uncertainty: float
    """One relative standard deviation, with the others free. NaN if it is undetermined."""
    doubts: tuple[str, ...]
    """Any of ``insensitive``, ``combination``, ``ambiguous`` and ``bound``."""
    partners: tuple[str, ...] = ()
    """The parameters that can make up for a change in this one."""


@dataclass(frozen=True)
class Update:
    parameters: Mapping[str, Estimate]
    before: Misfit
    after: Misfit
    """Both are the full model's."""
    surface_misses: tuple[float, ...]
    """Against the full model at the optimum: of the first surface, and of each refit."""
    converged: bool
    runs: int
    """Of the full model."""

    @property
    def values(self) -> dict[str, float]:
        return {name: one.after for name, one in self.parameters.items()}


def update_parameters(
    model: Callable[[dict[str, float]], FloatArray],
    ranges: Mapping[str, Range],
    objective: Objective,
    accuracy: float = 0.005,
) -> Update:
    """``model`` gives the objective's outputs. ``accuracy`` is the measurements' relative error."""
    runs: dict[tuple[float, ...], FloatArray] = {}

    def full(point: FloatArray) -> FloatArray:
        values = {
            name: one.value(at) for (name, one), at in zip(ranges.items(), point, strict=True)
        }
        key = tuple(values.values())
        if key not in runs:
            runs[key] = model(values)
        return runs[key]

    start = np.array([one.coded(one.start) for one in ranges.values()])
    effects = _effects(full, objective, len(ranges))
    free = effects > _LEAST_EFFECT * accuracy

    def whole(point: FloatArray) -> FloatArray:
        return _placed(point, free, start)

    search = _Search(objective, start[free], accuracy)
    found = search.solve(lambda point: full(whole(point))) if free.any() else None
    best = whole(found.point) if found else start
    after = objective.misfit(full(best))
    estimates = {
        name: Estimate(one.start, one.start, float(effect), np.nan, ("insensitive",))
        for (name, one), effect in zip(ranges.items(), effects, strict=True)
    }
    if found:
        kept = {name: one for (name, one), used in zip(ranges.items(), free, strict=True) if used}
        estimates |= _estimates(kept, effects[free], search, found, after)
    misses = found.misses if found else ()
    converged = not misses or misses[-1] <= _SURFACE_MISS * accuracy
    return Update(estimates, objective.misfit(full(start)), after, misses, converged, len(runs))


def _effects(full: Outputs, objective: Objective, count: int) -> FloatArray:
    """The screening: each parameter alone, between the ends and the middle of its range."""
    middle = full(np.zeros(count))
    upper, lower = np.split(np.array([full(one) for one in axial_points(count)]), 2)
    trios = (combinations((middle, *ends), 2) for ends in zip(lower, upper, strict=True))
    return np.array([max(objective.difference(*pair) for pair in trio) for trio in trios])


def _placed(values: FloatArray, where: BoolArray, others: FloatArray) -> FloatArray:
    result = others.copy()
    result[where] = values
    return result


@dataclass(frozen=True)
class _Optimum:
    point: FloatArray
    surface: Surface
    misses: tuple[float, ...]
    rivals: list[FloatArray]
    """Where other starts ended with a fit that is as good."""


@dataclass(frozen=True)
class _Search:
    objective: Objective
    start: FloatArray
    accuracy: float

    @property
    def noise(self) -> float:
        """What an error of the stated accuracy makes of a typical residual."""
        return self.accuracy * float(np.sqrt(self.objective.total_weight / self.objective.count))

    def residuals(self, point: FloatArray, model: Outputs) -> FloatArray:
        # A pull towards the start, as weak as an even chance over the range implies. Without it,
        # noise alone would drive what the data leave open to a bound.
        pull = np.sqrt(3) * (point - self.start)
        return np.append(self.objective.residuals(model(point)) / self.noise, pull)

    def minima(self, surface: Surface, starts: list[FloatArray]) -> list[optimize.OptimizeResult]:
        found = [
            optimize.least_squares(self.residuals, one, bounds=(-1, 1), args=(surface,), ftol=1e-6)
            for one in np.clip(starts, -1, 1)
        ]
        return sorted(found, key=lambda one: one.cost)

    def solve(self, full: Outputs) -> _Optimum:
        surface = fit_surface(full, len(self.start))
        spread = 2 * qmc.LatinHypercube(len(self.start), seed=0).random(_STARTS - 1) - 1
        minima = self.minima(surface, [self.start, *spread])
        point, tried, misses = minima[0].x, [self.start], list[float]()
        rivals = [one.x for one in minima if one.cost < minima[0].cost + 2]
        rivals = [one for one in rivals if np.abs(one - point).max() > _DISTINCT]
        while True:
            tried.append(point)
            misses.append(self.objective.difference(full(point), surface(point)))
            if misses[-1] <= _SURFACE_MISS * self.accuracy or len(misses) > _MOST_REFITS:
                break
            surface = surface.refitted(full, point)
            point = self.minima(surface, [point, self.start])[0].x
        best = min(tried, key=lambda one: float(np.sum(self.residuals(one, full) ** 2)))
        return _Optimum(best, surface, tuple(misses), rivals)


def _estimates(
    ranges: Mapping[str, Range], effects: FloatArray, search: _Search, found: _Optimum, fit: Misfit
) -> dict[str, Estimate]:
    objective, names = search.objective, list(ranges)
    slopes = optimize.approx_fprime(found.point, lambda at: objective.residuals(found.surface(at)))
    # A fit that is worse than the stated accuracy widens every uncertainty.
    slopes = slopes.reshape(-1, len(names)) / max(
        search.noise, np.sqrt(fit.total / objective.count)
    )
    # The small addition keeps it finite, yet leaves an unseen direction far wider than any range.
    covariance = np.linalg.inv(slopes.T @ slopes + 0.01 * np.eye(len(names)))
    deviation = np.sqrt(np.diag(covariance))
    loose = deviation > _UNDETERMINED
    tied = (np.abs(covariance) > 0.5 * np.outer(deviation, deviation)) & loose[:, None]
    estimates = {}
    for index, (name, one) in enumerate(ranges.items()):
        at = found.point[index]
        weak = np.linalg.norm(slopes[:, index]) * _UNDETERMINED < 1
        doubts = {
            "insensitive": loose[index] and weak,
            "combination": loose[index] and not weak,
            "ambiguous": any(abs(rival[index] - at) > _DISTINCT for rival in found.rivals),
            "bound": abs(at) > _AT_BOUND,
        }
        named = tuple(doubt for doubt, holds in doubts.items() if holds)
        estimates[name] = Estimate(
            one.start,
            one.value(at),
            float(effects[index]),
            np.nan if named else float(deviation[index] * one.half_width),
            named,
            tuple(names[other] for other in np.flatnonzero(tied[index]) if other != index),
        )
    return estimates
