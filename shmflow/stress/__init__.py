"""Forces, stresses and fatigue: regression, equivalent static loads, and cycle counting."""

from shmflow.stress.combination import cqc, modal_correlations, srss, weighting_factors
from shmflow.stress.cycles import Cycles, close_cycles, count_cycles
from shmflow.stress.dirlik import dirlik_damage_rate
from shmflow.stress.endurance import FatigueCurve
from shmflow.stress.inertia import Inertia, MemberMass, inertial_loads
from shmflow.stress.participation import participation_ratios
from shmflow.stress.regression import Regression, RegressionError, regress
from shmflow.stress.selection import best_subsets, choose, drop_insignificant
from shmflow.stress.static_loads import (
    Effect,
    Fluctuation,
    PeakLoad,
    peak_load,
    predicted_fluctuation,
)
from shmflow.stress.uncoupled import UncoupledModes, uncoupled_modes
from shmflow.stress.wind_loads import WindLoads

__all__ = [
    "Cycles",
    "Effect",
    "FatigueCurve",
    "Fluctuation",
    "Inertia",
    "MemberMass",
    "PeakLoad",
    "Regression",
    "RegressionError",
    "UncoupledModes",
    "WindLoads",
    "best_subsets",
    "choose",
    "close_cycles",
    "count_cycles",
    "cqc",
    "dirlik_damage_rate",
    "drop_insignificant",
    "inertial_loads",
    "modal_correlations",
    "participation_ratios",
    "peak_load",
    "predicted_fluctuation",
    "regress",
    "srss",
    "uncoupled_modes",
    "weighting_factors",
]
