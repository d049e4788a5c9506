"""A quadratic response surface: eq. 6.18 of Zhu (2014), with each square counted once."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from shmflow.arrays import FloatArray

__all__ = ["Surface", "axial_points", "fit_surface"]

_SLOPE_STEP = 0.02


@dataclass(frozen=True)
class Surface:
    """Of many outputs, over coded variables that run from −1 to 1."""

    centre: FloatArray
    value: FloatArray
    slopes: FloatArray
    """Outputs × variables."""
    curvature: FloatArray
    """Outputs × variables × variables."""

    def __call__(self, point: FloatArray) -> FloatArray:
        step = point - self.centre
        return self.value + self.slopes @ step + self.curvature @ step @ step / 2

    def refitted(self, model: Callable[[FloatArray], FloatArray], point: FloatArray) -> "Surface":
        """With the model's own value and slopes at a point. The curvature is kept."""
        value = model(point)
        steps = np.where(point > 0, -_SLOPE_STEP, _SLOPE_STEP)
        rises = np.column_stack([model(point + step) - value for step in np.diag(steps)])
        slopes = rises / steps - np.einsum("oii->oi", self.curvature) * steps / 2
        return replace(self, centre=point, value=value, slopes=slopes)


def axial_points(count: int) -> FloatArray:
    """Each variable at its upper bound, and then each at its lower one."""
    return np.vstack([np.eye(count), -np.eye(count)]) + 0.0


def fit_surface(model: Callable[[FloatArray], FloatArray], count: int) -> Surface:
    """From the fewest runs that fix a quadratic: the centre, the axes, and one for each pair."""
    centre = np.zeros(count)
    value = model(centre)
    upper, lower = np.split(np.column_stack([model(one) for one in axial_points(count)]), 2, axis=1)
    curvature = (upper + lower - 2 * value[:, None])[:, :, None] * np.eye(count)
    axial = Surface(centre, value, (upper - lower) / 2, curvature.copy())
    for first, second in combinations(range(count), 2):
        point = np.zeros(count)
        point[[first, second]] = np.sqrt(0.5)
        twist = 2 * (model(point) - axial(point))
        curvature[:, first, second] = curvature[:, second, first] = twist
    return replace(axial, curvature=curvature)
