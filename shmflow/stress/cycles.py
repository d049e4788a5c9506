"""Rainflow counting (ASTM E1049) that can be done in pieces.

A cycle that closes within a piece of a record closes in the whole record too. What does not close
is the piece's *residual*, and counting the residuals end to end gives exactly the cycles that span
the pieces (Amzallag et al. 1994). So pieces can be counted in any order.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import rainflow

from shmflow.arrays import FloatArray, IntArray

__all__ = ["SMALLEST_RANGE", "Cycles", "close_cycles", "count_cycles", "half_cycles"]

SMALLEST_RANGE = 0.5e6
"""In Pa. Histograms leave out smaller ranges, which are mostly noise and far below any cut-off."""

_BINS_PER_DECADE = 50
# A sweep over the whole array pays only while it closes this share of the turning points.
_LEAST_YIELD = 0.02


@dataclass(frozen=True)
class Cycles:
    """Stress ranges in Pa, and how many cycles each stands for."""

    ranges: FloatArray = field(default_factory=lambda: np.empty(0))
    counts: FloatArray = field(default_factory=lambda: np.empty(0))

    @classmethod
    def joined(cls, parts: Iterable["Cycles"]) -> "Cycles":
        every = [cls(), *parts]
        return cls(
            np.concatenate([one.ranges for one in every]),
            np.concatenate([one.counts for one in every]),
        )

    @property
    def largest(self) -> float:
        return float(self.ranges.max(initial=0.0))

    def histogram(self) -> "Cycles":
        """In fixed bins 4.7 % wide. Each has its cycles' cubic mean range, so Σ n·Δσ³ is kept."""
        kept = self.ranges >= SMALLEST_RANGE
        ranges, counts = self.ranges[kept], self.counts[kept]
        bins = (np.log10(ranges / SMALLEST_RANGE) * _BINS_PER_DECADE).astype(int)
        total, cubes = np.bincount(bins, counts), np.bincount(bins, counts * ranges**3)
        filled = total > 0
        return Cycles(np.cbrt(cubes[filled] / total[filled]), total[filled].astype(float))


def count_cycles(values: FloatArray) -> Cycles:
    """Of a whole record without holes. What is left open counts as half cycles."""
    closed, residual = close_cycles(values)
    return Cycles.joined([closed, half_cycles(residual)])


def half_cycles(residual: FloatArray) -> Cycles:
    """A NaN in the residual is a break, which no half cycle crosses."""
    ranges = np.abs(np.diff(residual))
    ranges = ranges[ranges > 0]
    return Cycles(ranges, np.full(len(ranges), 0.5))


def close_cycles(values: FloatArray) -> tuple[Cycles, FloatArray]:
    """The full cycles of a record without holes, and its residual, which keeps both of its ends."""
    if not np.isfinite(values).all():
        raise ValueError("cycles cannot be counted across a hole. Count each stretch alone")
    points, ranges = _turning_points(np.asarray(values, float)), []
    # The library takes a turning point at a time, so the many small cycles go first, in bulk.
    while len(inner := _enclosed(points)) > _LEAST_YIELD * len(points):
        ranges.append(np.abs(points[inner + 1] - points[inner]))
        points = np.delete(points, np.append(inner, inner + 1))
    full = [one for one in rainflow.extract_cycles(points.tolist()) if one[2] == 1]
    closed = np.concatenate([*ranges, [one[0] for one in full]])
    residual = np.delete(points, [index for one in full for index in one[3:]])
    return Cycles(closed, np.ones(len(closed))), residual


def _turning_points(values: FloatArray) -> FloatArray:
    moved = values[np.diff(values, prepend=np.nan) != 0]
    if len(moved) < 3:
        return moved
    rising = np.diff(moved) > 0
    return moved[np.concatenate([[True], rising[1:] != rising[:-1], [True]])]


def _enclosed(points: FloatArray) -> IntArray:
    """The first point of each range that neither neighbour falls short of: the four-point rule."""
    ranges = np.abs(np.diff(points))
    found = np.flatnonzero((ranges[1:-1] <= ranges[:-2]) & (ranges[1:-1] <= ranges[2:])) + 1
    # Equal ranges in a row share their points, so only every other one can be taken.
    first_of_row = np.maximum.accumulate(np.where(np.diff(found, prepend=-1) > 1, found, 0))
    return found[(found - first_of_row) % 2 == 0]
