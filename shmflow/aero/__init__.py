"""Section aerodynamics: static coefficients, flutter derivatives and admittances."""

from shmflow.aero.admittance import (
    ZHAO_SECTIONS,
    AdmittanceTable,
    Davenport,
    Liepmann,
    LogCubic,
    Sears,
    TwoPeak,
    Vickery,
    zhao_admittance,
)
from shmflow.aero.angles import AngleGrid
from shmflow.aero.axes import FORCES
from shmflow.aero.coefficient_table import CoefficientTable
from shmflow.aero.coefficients import Coefficients, Flow, LinearCoefficients
from shmflow.aero.derivative_table import DerivativeTable
from shmflow.aero.derivatives import Derivatives, FlatPlate, theodorsen
from shmflow.aero.normalisation import to_scanlan
from shmflow.aero.section import Admittance, Section
from shmflow.aero.tap_coefficients import TapCoefficients
from shmflow.aero.taps import Tap, TappedSection

__all__ = [
    "FORCES",
    "ZHAO_SECTIONS",
    "Admittance",
    "AdmittanceTable",
    "AngleGrid",
    "CoefficientTable",
    "Coefficients",
    "Davenport",
    "DerivativeTable",
    "Derivatives",
    "FlatPlate",
    "Flow",
    "Liepmann",
    "LinearCoefficients",
    "LogCubic",
    "Sears",
    "Section",
    "Tap",
    "TapCoefficients",
    "TappedSection",
    "TwoPeak",
    "Vickery",
    "theodorsen",
    "to_scanlan",
    "zhao_admittance",
]
