"""An assembly at some parameter values, at rest under its own weight."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.constants import g as GRAVITY

from shmflow.arrays import FloatArray
from shmflow.modelling.assembly import Assembly
from shmflow.modelling.mesh import Piece
from shmflow.modelling.segments import Segment
from shmflow.structure import FREEDOMS
from shmflow.structure.condensation import SuperElement
from shmflow.structure.solving import Flexibility, MechanismError, Sparse, scattered

__all__ = ["Equilibrium"]


@dataclass(frozen=True)
class _Scaled:
    element: SuperElement
    common_factor: float
    stiffness: FloatArray
    mass: FloatArray


class Equilibrium:
    """``stiffness`` and ``mass`` are on the freedoms that supports and links leave."""

    def __init__(self, assembly: Assembly, values: Mapping[str, float]) -> None:
        self.assembly, self._values = assembly, values
        self._factors, self._mass_factors = self._weights("stiffness"), self._weights("mass")
        self.segments = {name: self._scaled(one) for name, one in assembly.mesh.segments.items()}
        stiffness = self._sum("stiffness", self._factors) + self._springs() + assembly.taut
        mass = self._sum("mass", self._mass_factors)
        self.stiffness, self.mass = self._free(stiffness), self._free(mass)
        self.flexibility = self._factorised()
        self.at_rest: FloatArray = np.zeros(assembly.size)
        if assembly.file.spec.dead_load:
            falling = np.tile([0, 0, -GRAVITY, 0, 0, 0], assembly.size // 6)
            self.at_rest = self.solve(mass @ falling + assembly.pull)
            tensions = np.array([self._tension(piece) for piece in assembly.pieces])
            self.stiffness = self._free(stiffness + assembly.geometric(tensions))
            self.flexibility = self._factorised()

    def solve(self, loads: FloatArray) -> FloatArray:
        basis = self.assembly.basis
        return basis @ self.flexibility.solve(basis.T @ loads)

    def factor(self, group: str) -> float:
        """On that group's modulus."""
        return self._factors.get(group, 1.0)

    def _weights(self, kind: str) -> dict[str, float]:
        weights: dict[str, float] = {}
        for name, parameter in self.assembly.file.spec.parameters.items():
            for group in parameter.groups if parameter.kind == kind else ():
                weights[group] = weights.get(group, 1.0) * self._values[name]
        return weights

    def _scaled(self, segment: Segment) -> _Scaled:
        condensed, common = segment.condensed(self._factors)
        masses = [self._mass_factors.get(part, 1) * one for part, one in condensed.masses.items()]
        return _Scaled(condensed.element, common, common * condensed.stiffness, np.sum(masses, 0))

    def _sum(self, kind: str, factors: Mapping[str, float]) -> Sparse:
        placed = [
            (one.freedoms, one.turn.T @ getattr(self.segments[one.body.name], kind) @ one.turn)
            for one in self.assembly.pieces
            if isinstance(one.body, Segment)
        ]
        total = scattered(placed, self.assembly.size)
        for group, matrix in getattr(self.assembly, kind).items():
            total = total + factors.get(group, 1.0) * matrix
        return total

    def _springs(self) -> Sparse:
        total, set_to = scattered([], self.assembly.size), self._weights("spring")
        for name, spring in self.assembly.file.spec.springs.items():
            group = spring.group or name
            value = set_to.get(group, spring.stiffness) * self.factor(group)
            total = total + value * self.assembly.springs[name]
        return total

    def _free(self, matrix: Sparse) -> Sparse:
        return Sparse(self.assembly.basis.T @ matrix @ self.assembly.basis)

    def _tension(self, piece: Piece) -> float:
        """The mean over its length."""
        moved, body = piece.turn @ self.at_rest[piece.freedoms], piece.body
        if isinstance(body, Segment):
            forces = self.segments[body.name].stiffness[::6] @ moved
            return float(forces @ body.centres[:, 0] / body.length)
        rigidity = self.factor(piece.group) * body.section.modulus * body.section.area
        return float(rigidity * (moved[6] - moved[0]) / body.length)

    def _factorised(self) -> Flexibility:
        try:
            return Flexibility(self.stiffness)
        except MechanismError as error:
            motion = np.abs(self.assembly.basis @ error.motion)
            node, freedom = divmod(int(np.argmax(motion)), 6)
            where = f"{self.assembly.mesh.describe(node)}, in {FREEDOMS[freedom]}"
            problem = (
                f"the structure buckles under its weight and its stays' pull: see {where}. "
                "Check the supports, the tensions and the sections' units"
                if error.buckles
                else f"the structure is a mechanism, or part of it is free: nothing holds {where}. "
                "Add a support, link or spring. Members that touch are not joined without a link"
            )
            raise self.assembly.file.fault(("supports",), problem) from None
