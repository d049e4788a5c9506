"""The deflection under the mean wind."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.buffeting.model import AeroelasticModel, Strips, place_in_wind
from shmflow.buffeting.motion import Equations, equations_of_motion
from shmflow.buffeting.poles import diverges
from shmflow.wind import WindField

_MOST_STEPS = 80
_LARGEST_STEP = np.radians(3.0)
# A deck that the mean wind twists by more than this has diverged in all but name.
_LARGEST_TWIST = np.radians(20.0)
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
    for _ in range(_MOST_STEPS):
        unbalanced = _mean_force(members, model.air_density) - stiffness * deflection
        # Where the load grows faster than the structure resists, Newton's method would turn back
        # to an unstable balance. The deck itself would twist on, and may find a stable one.
        unstable = diverges(equations)
        step = (
            unbalanced / stiffness
            if unstable
            else np.linalg.solve(equations.static_stiffness, unbalanced)
        )
        if stiffness @ step**2 <= _TOLERANCE**2 * (stiffness @ deflection**2):
            return Equilibrium(members, equations, deflection + step, unstable)
        deflection = deflection + step / max(_twist(members, step) / _LARGEST_STEP, 1.0)
        if _twist(members, deflection) > _LARGEST_TWIST:
            break
        members = place_in_wind(model, wind, deflection)
        equations = equations_of_motion(model, members)
    return Equilibrium(members, equations, deflection, diverges=True)


def _twist(members: Sequence[Strips], deflection: FloatArray) -> float:
    return max(float(np.abs(strips.shapes[:, :, 3] @ deflection).max()) for strips in members)


def _mean_force(members: Sequence[Strips], air_density: float) -> FloatArray:
    return air_density / 2 * np.sum([strips.mean_force() for strips in members], axis=0)
