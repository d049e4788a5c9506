"""The fatigue strength curves of EN 1993-1-9:2005 (section 7.1), and Miner's sum (annex A)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shmflow.arrays import FloatArray
from shmflow.stress.cycles import Cycles

__all__ = ["Branch", "FatigueCurve"]

_AT_CATEGORY, _AT_KNEE, _AT_CUT_OFF = 2e6, 5e6, 1e8


class Branch(NamedTuple):
    """From ``lowest`` up to ``highest``, a range Δσ lasts cycles·(lowest / Δσ)^slope."""

    lowest: float
    highest: float
    slope: float
    cycles: float


@dataclass(frozen=True)
class FatigueCurve:
    """Every range, given or returned, is nominal: in Pa, before either factor."""

    category: float
    """The range that lasts two million cycles, in Pa: 71e6 for detail category 71."""
    shear: bool = False
    partial_factor: float = 1.0
    """γFf·γMf."""
    concentration: float = 1.0
    """The stress at the detail over the nominal stress."""

    @property
    def strength(self) -> float:
        """The range that lasts two million cycles."""
        return self.category / (self.partial_factor * self.concentration)

    @property
    def knee(self) -> float:
        """The constant amplitude fatigue limit. The curve for shear has only its cut-off."""
        return self.cut_off if self.shear else self.strength * (_AT_CATEGORY / _AT_KNEE) ** (1 / 3)

    @property
    def cut_off(self) -> float:
        """Smaller ranges do no damage."""
        if self.shear:
            return self.strength * (_AT_CATEGORY / _AT_CUT_OFF) ** (1 / 5)
        return self.knee * (_AT_KNEE / _AT_CUT_OFF) ** (1 / 5)

    @property
    def branches(self) -> tuple[Branch, ...]:
        if self.shear:
            return (Branch(self.cut_off, np.inf, 5, _AT_CUT_OFF),)
        return (
            Branch(self.cut_off, self.knee, 5, _AT_CUT_OFF),
            Branch(self.knee, np.inf, 3, _AT_KNEE),
        )

    def endurance(self, ranges: ArrayLike) -> FloatArray:
        """The cycles to failure at each range, which are infinite below the cut-off."""
        ranges = np.asarray(ranges, float)
        cycles = np.full(ranges.shape, np.inf)
        for branch in self.branches:
            on = (ranges >= branch.lowest) & (ranges < branch.highest)
            cycles[on] = branch.cycles * (branch.lowest / ranges[on]) ** branch.slope
        return cycles

    def damage(self, cycles: Cycles) -> float:
        """Miner's sum. The detail's design life is used up at 1."""
        return float(np.sum(cycles.counts / self.endurance(cycles.ranges)))
