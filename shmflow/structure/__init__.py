"""The structure as modes, and what instruments on it read."""

from shmflow.structure.mode_set import ModeSet
from shmflow.structure.modes import FREEDOMS, Member, ModalModel
from shmflow.structure.readout import Readout, accelerometer_readout, displacement_readout

__all__ = [
    "FREEDOMS",
    "Member",
    "ModalModel",
    "ModeSet",
    "Readout",
    "accelerometer_readout",
    "displacement_readout",
]
