"""The assembled model: a frame of beams, stays, springs and condensed segments."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from shmflow.arrays import FloatArray
from shmflow.bridge.document import suggestion
from shmflow.errors import ShmflowError
from shmflow.modelling.assembly import Assembly
from shmflow.modelling.equilibrium import Equilibrium
from shmflow.modelling.frame_file import read_model_file
from shmflow.modelling.responses import Response, gauge_for, influence_lines
from shmflow.structure import Member, ModalModel
from shmflow.structure.mode_set import ModeSet
from shmflow.structure.solving import lowest_modes

__all__ = ["StructuralModel", "load_model"]

# A stay whose tension at rest is further than this from the file's is out of balance.
_BALANCED = 0.25


class StructuralModel:
    """A model file at some values of its parameters. It never changes."""

    def __init__(self, assembly: Assembly, values: Mapping[str, float]) -> None:
        self._assembly = assembly
        self.path = assembly.file.path
        self.parameters: Mapping[str, float] = MappingProxyType(dict(values))
        self.stress_points = tuple(assembly.file.spec.stress_points)
        self._state = Equilibrium(assembly, self.parameters)

    def with_parameters(self, values: Mapping[str, float]) -> "StructuralModel":
        """Parameters that are not named keep their values."""
        for name, value in values.items():
            if name not in self.parameters:
                remedy = suggestion(name, self.parameters) if self.parameters else "Add it."
                raise ShmflowError(f"{self.path} has no parameter {name!r}. {remedy}")
            if not 0 < value < np.inf:
                raise ShmflowError(f"{self.path}: parameter {name} is {value}. Keep it above 0.")
        changed = {name: float(value) for name, value in values.items()}
        return StructuralModel(self._assembly, {**self.parameters, **changed})

    def modes(self, count: int) -> ModeSet:
        """The lowest, named M1, M2 and so on. Each one's largest freedom is 1 m or 1 rad."""
        state, basis = self._state, self._assembly.basis
        if not 1 <= count <= basis.shape[1]:
            raise ShmflowError(f"{self.path}: ask for 1 to {basis.shape[1]} modes, not {count}.")
        frequency, shapes = lowest_modes(state.stiffness, state.mass, count, state.flexibility)
        if len(frequency) < count:
            raise ShmflowError(
                f"{self.path} has only {len(frequency)} modes. "
                "Ask for fewer, or add masses or elements."
            )
        shapes = basis @ shapes
        # The first of equal peaks, so that rounding cannot turn an antisymmetric mode over.
        first = np.argmax(np.abs(shapes) > (1 - 1e-6) * np.abs(shapes).max(axis=0), axis=0)
        peaks = shapes[first, np.arange(count)]
        shapes = shapes / peaks
        names = tuple(f"M{number + 1}" for number in range(count))
        damping = np.full(count, self._assembly.file.spec.damping)
        structure = ModalModel(names, frequency, damping, peaks**-2, self._members(shapes))
        stresses = {name: gauge_for(state, name).read(shapes) for name in self.stress_points}
        return ModeSet(structure, stresses)

    def influence(
        self, responses: Sequence[Response], member: str, positions: ArrayLike, offset: float = 0.0
    ) -> FloatArray:
        """Responses × positions, for one newton downward at each x, ``offset`` m along y."""
        places = np.atleast_1d(np.asarray(positions, float))
        return influence_lines(self._state, responses, member, places, offset)

    def save(self, path: Path | str) -> None:
        """Write a copy of the model file with these parameter values. Nothing is overwritten."""
        written = self._assembly.file.spec.parameters
        changed = {name: now for name, now in self.parameters.items() if now != written[name].value}
        self._assembly.file.write_copy(Path(path), changed)

    @property
    def stay_tensions(self) -> dict[str, float]:
        """In N, once the structure has settled under its weight and the file's tensions."""
        state = self._state
        return {
            name: stay.tension
            + state.factor(stay.group)
            * (stay.modulus * stay.area)
            * float(stay.strain @ state.at_rest[stay.freedoms])
            for name, stay in self._assembly.stays.items()
        }

    @property
    def doubts(self) -> list[str]:
        """What is allowed but probably wrong, for the user to read."""
        found = {}
        for name, tension in self.stay_tensions.items():
            stay = self._assembly.stays[name]
            if abs(tension / stay.tension - 1) > _BALANCED:
                found[stay.key] = self._assembly.file.document.describe(
                    (*stay.key, "tension"),
                    f"stay {name} is given {stay.tension:.3g} N, but carries {tension:.3g} N "
                    "under the structure's weight. Check the tensions and the masses",
                )
        return list(found.values())

    def _members(self, shapes: FloatArray) -> dict[str, Member]:
        mesh, by_node = self._assembly.mesh, shapes.reshape(-1, 6, shapes.shape[1])
        points = np.array(mesh.points)
        members = {
            name: Member(points[line.nodes], by_node[line.nodes])
            for name, line in mesh.lines.items()
        }
        for name, stay in self._assembly.stays.items():
            if len(stay.joints) > 2:
                moved = np.array([joint.motion() @ by_node[joint.node] for joint in stay.joints])
                moved[:, 3:] = 0
                members[name] = Member(np.array([joint.point for joint in stay.joints]), moved)
        return members


def load_model(path: Path | str) -> StructuralModel:
    """Read, check and assemble a model file."""
    file = read_model_file(Path(path))
    assembly = Assembly(file)
    _check_groups(assembly)
    values = {name: parameter.value for name, parameter in file.spec.parameters.items()}
    model = StructuralModel(assembly, values)
    for name in model.stress_points:
        gauge_for(model._state, name)
    return model


def _check_groups(assembly: Assembly) -> None:
    """A parameter that acts on nothing would look like one that the data cannot determine."""
    file = assembly.file
    placed = [piece.body for piece in assembly.pieces]
    segments = [one for one in assembly.mesh.segments.values() if one in placed]
    springs = [spring.group or name for name, spring in file.spec.springs.items()]
    groups = {
        "stiffness": [*assembly.stiffness, *springs, *(p for s in segments for p in s.stiffnesses)],
        "mass": [*assembly.mass, *(part for one in segments for part in one.masses)],
        "spring": springs,
    }
    set_springs: set[str] = set()
    for name, parameter in file.spec.parameters.items():
        key, known = ("parameters", name, parameter.kind), dict.fromkeys(groups[parameter.kind])
        for group in parameter.groups:
            file.named(key, group, known, f"{parameter.kind} group")
            if parameter.groups.count(group) > 1 or (parameter.spring and group in set_springs):
                raise file.fault(key, f"{group} is set twice. Remove one")
        set_springs.update(parameter.spring or ())
