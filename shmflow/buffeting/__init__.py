"""The response of a modal model to turbulent wind, and its stability."""

from shmflow.buffeting.coverage import Coverage
from shmflow.buffeting.grid import FrequencyGrid
from shmflow.buffeting.model import AeroelasticModel
from shmflow.buffeting.poles import InWindModes
from shmflow.buffeting.response import Readings, Response
from shmflow.buffeting.sensitivity import Sensitivity, find_sensitivity
from shmflow.buffeting.solver import UnstableError, predict_response
from shmflow.buffeting.stability import Flutter, Stability, find_stability, modes_in_wind

__all__ = [
    "AeroelasticModel",
    "Coverage",
    "Flutter",
    "FrequencyGrid",
    "InWindModes",
    "Readings",
    "Response",
    "Sensitivity",
    "Stability",
    "UnstableError",
    "find_sensitivity",
    "find_stability",
    "modes_in_wind",
    "predict_response",
]
