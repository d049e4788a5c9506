"""From the pressure records of a motionless section model to a tapped section: Zhu (2014), ch. 3.

Axes and signs are those of :mod:`shmflow.aero.taps`, at the model's scale.
"""

from shmflow.aero.pressures.analysis import Analysis, analyse
from shmflow.aero.pressures.measurement import PressureError, Run, SectionModel
from shmflow.aero.pressures.sectional import FORCES
from shmflow.aero.pressures.split import split_pressure

__all__ = [
    "FORCES",
    "Analysis",
    "PressureError",
    "Run",
    "SectionModel",
    "analyse",
    "split_pressure",
]
