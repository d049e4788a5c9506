"""The structure as modes, and what instruments on it read."""

from shmflow.structure.modes import FREEDOMS, Member, ModalModel
from shmflow.structure.readout import Readout, accelerometer_readout, displacement_readout

__all__ = [
    "FREEDOMS",
    "Member",
    "ModalModel",
    "Readout",
    "accelerometer_readout",
    "displacement_readout",
]
