"""Forces, stresses and fatigue: regression, equivalent static loads, and cycle counting."""

from shmflow.stress.participation import participation_ratios
from shmflow.stress.regression import Regression, RegressionError, regress
from shmflow.stress.selection import best_subsets, choose, drop_insignificant

__all__ = [
    "Regression",
    "RegressionError",
    "best_subsets",
    "choose",
    "drop_insignificant",
    "participation_ratios",
    "regress",
]
