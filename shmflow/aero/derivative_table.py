"""Flutter derivatives by yaw, inclination and reduced velocity."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shmflow.aero.angles import AngleGrid
from shmflow.aero.coefficients import Flow
from shmflow.arrays import BoolArray, FloatArray

# The power of U/(ωB) by which quasi-steady theory has each derivative grow, by its number.
GROWTH = {"1": 1, "2": 1, "3": 2, "4": 0, "5": 1, "6": 0}

Curve = tuple[FloatArray, FloatArray]
"""Rising reduced velocities U/(fB), and a derivative's values there."""


@dataclass(frozen=True)
class DerivativeTable:
    """Derivatives in Scanlan's form on the full width.

    What is interpolated, linearly, is each derivative over its quasi-steady growth. Holding that
    beyond the table keeps the forces finite and steady, where a polynomial would run away.
    """

    grid: AngleGrid
    curves: Mapping[str, tuple[Curve, ...]]
    """By name, a curve for each side, yaw and inclination, the last varying fastest.

    There is one side, or a second for mirrored flow.
    """

    @property
    def names(self) -> frozenset[str]:
        return frozenset(self.curves)

    @cached_property
    def known(self) -> tuple[float, float]:
        """The reduced velocities that every curve spans."""
        ends = np.array([curve[0][[0, -1]] for some in self.curves.values() for curve in some])
        return float(ends[:, 0].max()), float(ends[:, 1].min())

    def values(self, frequency: FloatArray, flow: Flow, width: float) -> Mapping[str, FloatArray]:
        knots, table = self._levelled
        by_side = np.eye(len(table))[np.where(flow.mirrored, len(table) - 1, 0)]
        weights = by_side[:, :, None, None] * self.grid.linear_weights(flow)[:, None]
        curves = np.tensordot(weights, table, axes=3)
        reduced = self._reduced_velocity(frequency, flow, width)
        place = np.interp(reduced, knots, np.arange(len(knots)))
        below = np.minimum(place.astype(int), len(knots) - 2)
        strip, share = np.arange(len(curves)), (place - below)[..., None]
        levelled = curves[strip, below] * (1 - share) + curves[strip, below + 1] * share
        return {
            name: levelled[..., index] * _growth(name, reduced)
            for index, name in enumerate(self.curves)
        }

    def out_of_range(self, flow: Flow) -> str:
        return self.grid.out_of_range(flow)

    def covers(self, frequency: FloatArray, flow: Flow, width: float) -> BoolArray:
        reduced = self._reduced_velocity(frequency, flow, width).mean(axis=1)
        return (reduced >= self.known[0]) & (reduced <= self.known[1])

    def _reduced_velocity(self, frequency: FloatArray, flow: Flow, width: float) -> FloatArray:
        return np.linalg.norm(self.grid.acting(flow), axis=1) / (frequency[:, None] * width)

    @cached_property
    def _levelled(self) -> tuple[FloatArray, FloatArray]:
        """All reduced velocities, and sides × yaws × inclinations × those × names."""
        every = [reduced for some in self.curves.values() for reduced, _ in some]
        knots = np.unique(np.concatenate(every))
        table = [
            [np.interp(knots, reduced, values / _growth(name, reduced)) for reduced, values in some]
            for name, some in self.curves.items()
        ]
        shape = (-1, *self.grid.shape, len(knots), len(self.curves))
        return knots, np.moveaxis(np.array(table), 0, -1).reshape(shape)


def _growth(name: str, reduced_velocity: FloatArray) -> FloatArray:
    return (reduced_velocity / (2 * np.pi)) ** GROWTH[name[1]]
