"""Decide which of a band's peaks is the mode, by frequency and by shape."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from shmflow.arrays import BoolArray, FloatArray, IntArray
from shmflow.damping.estimate import NotIdentifiedError, Reason

# Costs are negative log-probabilities. A model's frequency is taken to be good to about 4 %...
FREQUENCY_SCATTER = 0.04
# ...and a peak further off than this is never the mode.
REACH = 0.12
# The cost of a wholly different shape. Shapes 20 % wrong cost about 0.5.
SHAPE_COST = 12.0
# The cost of leaving the band's strongest peak unexplained; half of it for the weakest, since
# leakage and modes missing from the model are likely to be weak.
STRAY_COST = 10.0
# The next best explanation must cost this much more: odds of seven to one.
MARGIN = 2.0
FORBIDDEN = 1e6


@dataclass(frozen=True)
class Match:
    peak: int
    certain: bool  # no other reading of the peaks is nearly as good
    alike: BoolArray  # the peaks, this one included, that might be the mode and are no other


def match_peak(
    peak_frequencies: FloatArray,
    peak_variances: FloatArray,
    peak_shapes: FloatArray,
    frequencies: FloatArray,
    shapes: FloatArray,
    mode: int,
) -> Match:
    """Share the peaks among the modes, one each at most, and return that of `mode`."""
    offset = np.log(peak_frequencies[:, None] / frequencies)
    likeness = (_unit(peak_shapes).T @ _unit(shapes)) ** 2
    cost = (offset / FREQUENCY_SCATTER) ** 2 / 2 + SHAPE_COST * (1 - likeness)
    cost[np.abs(offset) > REACH] = FORBIDDEN
    strength = np.sqrt(peak_variances / peak_variances.max())
    stray = STRAY_COST * (1 + strength) / 2
    cost = np.hstack([cost, np.where(np.eye(len(stray), dtype=bool), stray, FORBIDDEN)])
    best, owners = _cheapest(cost)
    alike = (cost[:, mode] < stray) & ((owners == mode) | (owners >= len(frequencies)))
    if mode not in owners:
        contested = (cost[:, mode] < cost[np.arange(len(owners)), owners] + MARGIN).any()
        raise NotIdentifiedError(Reason.NOT_SEPARATED if contested else Reason.NOT_EXCITED)
    peak = int(np.flatnonzero(owners == mode)[0])
    cost[peak, mode] = FORBIDDEN
    return Match(peak, _cheapest(cost)[0] - best >= MARGIN, alike)


def _unit(columns: FloatArray) -> FloatArray:
    length = np.linalg.norm(columns, axis=0)
    return columns / np.where(length > 0, length, 1.0)


def _cheapest(cost: FloatArray) -> tuple[float, IntArray]:
    peaks, owners = linear_sum_assignment(cost)
    return float(cost[peaks, owners].sum()), owners
