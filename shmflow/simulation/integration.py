"""Time integration of the coupled modes."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import expm

from shmflow.arrays import FloatArray

Matrices = Callable[[float], tuple[FloatArray, FloatArray]]
"""Gives the damping and stiffness, per unit modal mass, at a time."""

# The matrices are held for this long, over which the mean wind barely changes.
_BLOCK_SECONDS = 20.0


def integrate(
    matrices: Matrices, times: FloatArray, force: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Displacement and acceleration from rest, for a force per unit modal mass (modes × times).

    Each step is exact for a force that is linear over it, so it adds no damping and, unlike
    Newmark's method, lengthens no period.
    """
    count, step = len(force), times[1] - times[0]
    block = round(_BLOCK_SECONDS / step)
    states = np.zeros((len(times), 2 * count))
    acceleration = force.T.copy()
    for first in range(0, len(times) - 1, block):
        last = min(first + block, len(times) - 1)
        damping, stiffness = matrices((times[first] + times[last]) / 2)
        advance, from_start, from_end = _step_matrices(damping, stiffness, step)
        now = slice(first + 1, last + 1)
        states[now] = (from_start @ force[:, first:last] + from_end @ force[:, now]).T
        for index in range(first, last):
            states[index + 1] += advance @ states[index]
        acceleration[now] -= states[now] @ np.hstack([stiffness, damping]).T
    return states[:, :count].T, acceleration.T


def _step_matrices(
    damping: FloatArray, stiffness: FloatArray, step: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """From the exponential of the system whose state also holds the force and its change."""
    count = len(damping)
    system = np.eye(4 * count, k=count)
    system[count : 2 * count, : 2 * count] = -np.hstack([stiffness, damping])
    rows = expm(system * step)[: 2 * count]
    by_force, by_slope = rows[:, 2 * count : 3 * count], rows[:, 3 * count :] / step
    return np.ascontiguousarray(rows[:, : 2 * count]), by_force - by_slope, by_slope
