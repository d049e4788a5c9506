"""The deflection under the mean wind."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.buffeting.model import AeroelasticModel, Strips, place_in_wind
from shmflow.buffeting.motion import Equations, equations_of_motion
from shmflow.buffeting.poles import diverges
from shmflow.wind import WindField

_MOST_STEPS = 40
_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Equilibrium:
    """The state about which the motion is linearised."""

    members: Sequence[Strips]
    equations: Equations
    deflection: FloatArray
    """Of the modal coordinates."""
    diverges: bool


def equilibrium(model: AeroelasticModel, wind: WindField) -> Equilibrium:
    """Under the load on the undeflected sections or, with ``static_twist``, the twisted ones."""
    stiffness = model.structure.stiffness
    members = place_in_wind(model, wind)
    equations = equations_of_motion(model, members)
    if not model.static_twist:
        deflection = _mean_force(members, model.air_density) / stiffness
        return Equilibrium(members, equations, deflection, diverges(equations))
    deflection = np.zeros_like(stiffness)
    for _ in range(_MOST_STEPS):  # Newton's method
        if diverges(equations):
            break
        unbalanced = _mean_force(members, model.air_density) - stiffness * deflection
        step = np.linalg.solve(equations.static_stiffness, unbalanced)
        deflection = deflection + step
        if stiffness @ step**2 <= _TOLERANCE**2 * (stiffness @ deflection**2):
            return Equilibrium(members, equations, deflection, diverges=False)
        members = place_in_wind(model, wind, deflection)
        equations = equations_of_motion(model, members)
    return Equilibrium(members, equations, deflection, diverges=True)


def _mean_force(members: Sequence[Strips], air_density: float) -> FloatArray:
    forces = [
        strips.modal_force(strips.section.coefficients.load(strips.flow, strips.section.width))
        for strips in members
    ]
    return air_density / 2 * np.sum(forces, axis=0)
