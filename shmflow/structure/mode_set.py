"""Modes with the stresses that they cause."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from shmflow.arrays import FloatArray
from shmflow.structure.modes import ModalModel

__all__ = ["ModeSet"]


@dataclass(frozen=True)
class ModeSet:
    """What a structural model gives to a bridge file."""

    structure: ModalModel
    stresses: Mapping[str, FloatArray] = field(default_factory=dict)
    """By stress point: Pa for a unit coordinate of each mode. Tension is positive."""
