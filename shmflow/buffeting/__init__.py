"""The response of a modal model to turbulent wind, and its stability."""

from shmflow.buffeting.grid import FrequencyGrid
from shmflow.buffeting.model import AeroelasticModel
from shmflow.buffeting.poles import InWindModes
from shmflow.buffeting.response import Readings, Response
from shmflow.buffeting.solver import UnstableError, predict_response

__all__ = [
    "AeroelasticModel",
    "FrequencyGrid",
    "InWindModes",
    "Readings",
    "Response",
    "UnstableError",
    "predict_response",
]
