"""Section aerodynamics: static coefficients, flutter derivatives and admittances."""

from shmflow.aero.axes import FORCES
from shmflow.aero.coefficients import Coefficients, Flow, LinearCoefficients
from shmflow.aero.derivatives import Derivatives, FlatPlate, theodorsen
from shmflow.aero.section import Admittance, Section

__all__ = [
    "FORCES",
    "Admittance",
    "Coefficients",
    "Derivatives",
    "FlatPlate",
    "Flow",
    "LinearCoefficients",
    "Section",
    "theodorsen",
]
