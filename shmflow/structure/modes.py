"""The modal model: frequencies, damping, masses, and shapes along line members."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from shmflow.arrays import FloatArray

FREEDOMS = ("ux", "uy", "uz", "rx", "ry", "rz")


@dataclass(frozen=True)
class Member:
    """A line through nodes, straight between them, with the mode shapes at those nodes."""

    nodes: FloatArray
    """Nodes × (x, y, z), in order along the member."""
    shapes: FloatArray
    """Nodes × the six freedoms, in bridge axes × modes."""

    @cached_property
    def lengths(self) -> FloatArray:
        """Of the elements between neighbouring nodes."""
        return np.linalg.norm(np.diff(self.nodes, axis=0), axis=1)

    @cached_property
    def distances(self) -> FloatArray:
        """Of each node from the first, along the member."""
        return np.concatenate([[0.0], np.cumsum(self.lengths)])

    @property
    def length(self) -> float:
        return float(self.distances[-1])

    @property
    def centres(self) -> FloatArray:
        return (self.nodes[:-1] + self.nodes[1:]) / 2

    def points_at(self, distances: FloatArray) -> FloatArray:
        return np.stack([np.interp(distances, self.distances, axis) for axis in self.nodes.T], -1)

    def distance_at(self, x: float) -> float:
        """How far along the member ``x`` lies. The member must pass it exactly once."""
        order = slice(None, None, 1 if self.nodes[-1, 0] > self.nodes[0, 0] else -1)
        places = self.nodes[order, 0]
        if np.any(np.diff(places) <= 0):
            raise ValueError("the member does not run steadily along x")
        if not places[0] <= x <= places[-1]:
            raise ValueError(f"the member runs from x = {places[0]:g} to {places[-1]:g} m")
        return float(np.interp(x, places, self.distances[order]))

    def shapes_at(self, distances: FloatArray) -> FloatArray:
        """The shapes between nodes: distances × freedoms × modes."""
        return self._curve(distances)

    @cached_property
    def element_shapes(self) -> FloatArray:
        """Each element's best straight fit to the shapes: elements × 2 ends × freedoms × modes.

        Joining nodal values instead would cut every crest: with ten elements a wave, the integral
        of a shape's square would come out 6 % low.
        """
        gauss = 0.5 / np.sqrt(3)
        middle = self.distances[:-1] + self.lengths / 2
        near, far = (self._curve(middle + side * gauss * self.lengths) for side in (-1, 1))
        mean, half_rise = (near + far) / 2, (far - near) / (4 * gauss)
        return np.stack([mean - half_rise, mean + half_rise], axis=1)

    @cached_property
    def _curve(self) -> CubicHermiteSpline:
        # Slopes from the two neighbours' secant. A global spline would swing wildly where an
        # FE mesh has two nodes close together and its shapes are rounded.
        index = np.arange(len(self.nodes))
        before, after = np.maximum(index - 1, 0), np.minimum(index + 1, index[-1])
        span = self.distances[after] - self.distances[before]
        slopes = (self.shapes[after] - self.shapes[before]) / span[:, None, None]
        return CubicHermiteSpline(self.distances, self.shapes, slopes)


@dataclass(frozen=True)
class ModalModel:
    """Modes in still air."""

    names: tuple[str, ...]
    frequency: FloatArray
    """Hz."""
    damping: FloatArray
    """Ratios of critical."""
    mass: FloatArray
    """Modal masses for the shapes as given."""
    members: Mapping[str, Member]

    @property
    def circular_frequency(self) -> FloatArray:
        return 2 * np.pi * self.frequency

    @property
    def stiffness(self) -> FloatArray:
        return self.mass * self.circular_frequency**2

    @property
    def viscous_damping(self) -> FloatArray:
        return 2 * self.damping * self.mass * self.circular_frequency
