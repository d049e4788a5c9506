"""The matrices of a model file, by group, so that parameters only weigh and add them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.linalg import block_diag

from shmflow.arrays import FloatArray, IntArray
from shmflow.bridge.document import Key
from shmflow.modelling.frame_file import ModelFile
from shmflow.modelling.frame_schema import PlaceSpec, StaySpec
from shmflow.modelling.mesh import Joint, Mesh, freedoms_of, spread
from shmflow.structure import FREEDOMS
from shmflow.structure.elements import Beam, arm_stiffness, ernst_modulus, geometric_stiffness
from shmflow.structure.solving import Sparse, constrained_basis, scattered

__all__ = ["Assembly", "Stay"]

_Blocks = list[tuple[IntArray, FloatArray]]


@dataclass(frozen=True)
class Stay:
    """One stay, and how its chord stretches."""

    key: Key
    group: str
    freedoms: IntArray
    strain: FloatArray
    """For a unit of each of those freedoms."""
    modulus: float
    """Ernst's."""
    steel_modulus: float
    area: float
    tension: float
    joints: tuple[Joint, ...]


class Assembly:
    """All that no parameter changes. The matrices are on every freedom of every node."""

    def __init__(self, file: ModelFile) -> None:
        self.file, self.mesh = file, Mesh(file)
        self.pieces = [piece for line in self.mesh.lines.values() for piece in line.pieces]
        self.stays: dict[str, Stay] = {}
        self._stiffness: dict[str, _Blocks] = defaultdict(list)
        self._mass: dict[str, _Blocks] = defaultdict(list)
        self._springs: dict[str, _Blocks] = defaultdict(list)
        self._taut: _Blocks = []
        self._pulls: _Blocks = []
        self._add_beams()
        for name, fan in file.spec.stays.items():
            self._add_fan(name, fan)
        self._add_springs()
        self._add_masses()
        constraints = [*self._constraints(), *({freedom: 1.0} for freedom in self.mesh.held)]
        self.size = 6 * len(self.mesh.points)
        self.basis = constrained_basis(constraints, self.size)
        if not self.basis.shape[1]:
            raise file.fault(("members",), "nothing can move. Add members, or more elements")
        self.stiffness, self.mass = self._summed(self._stiffness), self._summed(self._mass)
        self.springs = self._summed(self._springs)
        """By name, for a unit stiffness."""
        self.taut = scattered(self._taut, self.size)
        """The stays' geometric stiffness."""
        self.pull = np.zeros(self.size)
        """The stays' tensions as loads."""
        for freedoms, force in self._pulls:
            np.add.at(self.pull, freedoms, force)
        self._prepare_struts()

    def geometric(self, tensions: FloatArray) -> Sparse:
        """The geometric stiffness of the pieces under those axial forces."""
        values = (self._struts * tensions[:, None]).ravel()
        return Sparse((values, self._strut_places), shape=(self.size, self.size))

    def _prepare_struts(self) -> None:
        unit = cache(geometric_stiffness)
        ends = np.array([freedoms_of(*piece.ends) for piece in self.pieces], int).reshape(-1, 12)
        self._strut_places = np.repeat(ends, 12, axis=1).ravel(), np.tile(ends, 12).ravel()
        self._struts = np.zeros((len(ends), 144))
        for row, piece in enumerate(self.pieces):
            turn = piece.turn[:12, :12]
            self._struts[row] = (turn.T @ unit(piece.body.length) @ turn).ravel()

    def _summed(self, groups: Mapping[str, _Blocks]) -> dict[str, Sparse]:
        return {name: scattered(blocks, self.size) for name, blocks in groups.items()}

    def _add_beams(self) -> None:
        stiffness, mass = cache(Beam.stiffness), cache(Beam.mass)
        for piece in self.pieces:
            if isinstance(piece.body, Beam):
                for groups, local in ((self._stiffness, stiffness), (self._mass, mass)):
                    matrix = piece.turn.T @ local(piece.body) @ piece.turn
                    groups[piece.group].append((piece.freedoms, matrix))

    def _add_fan(self, name: str, fan: StaySpec) -> None:
        file, key = self.file, ("stays", name)
        material = file.named((*key, "material"), fan.material, file.spec.materials, "material")
        area = spread(file, (*key, "area"), fan.area, fan.count)
        tension = spread(file, (*key, "tension"), fan.tension, fan.count)
        mass = material.density * area
        if fan.mass_per_length:
            mass = spread(file, (*key, "mass_per_length"), fan.mass_per_length, fan.count)
        for side in (1, -1) if fan.mirror else (1,):
            starts = self.mesh.joints((*key, "start"), fan.start, fan.count, side)
            ends = self.mesh.joints((*key, "end"), fan.end, fan.count, side)
            for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
                label = name + (f".{row + 1}" if fan.count > 1 else "") + ("m" if side < 0 else "")
                chord = end.point - start.point
                if np.linalg.norm(chord) < 0.01:
                    raise file.fault(key, f"stay {label} has no length. Move an end")
                if label in self.stays or label in self.mesh.lines:
                    raise file.fault(key, f"the name {label} is taken. Rename these stays")
                level = float(np.hypot(*chord[:2]))
                self.stays[label] = stay = Stay(
                    key,
                    fan.group or name,
                    freedoms_of(start.node, end.node),
                    chord @ np.hstack([-start.motion()[:3], end.motion()[:3]]) / (chord @ chord),
                    ernst_modulus(material.modulus, area[row], mass[row], level, tension[row]),
                    material.modulus,
                    area[row],
                    tension[row],
                    (start, *self._inner_joints(label, start, end, fan.elements), end),
                )
                self._add_stay(stay, mass[row])

    def _inner_joints(self, label: str, start: Joint, end: Joint, elements: int) -> list[Joint]:
        points = np.linspace(start.point, end.point, elements + 1)[1:-1]
        return [Joint(self.mesh.add_node(point, label, 3), point, np.zeros(3)) for point in points]

    def _add_stay(self, stay: Stay, mass_per_length: float) -> None:
        chord = stay.joints[-1].point - stay.joints[0].point
        direction = chord / np.linalg.norm(chord)
        length = np.linalg.norm(chord) / (len(stay.joints) - 1)
        along = np.outer(direction, direction)
        inertia = np.kron([[2, 1], [1, 2]], np.eye(3)) * mass_per_length * length / 6
        for near, far in pairwise(stay.joints):
            freedoms = freedoms_of(near.node, far.node)
            ends = block_diag(near.motion()[:3], far.motion()[:3])
            gap = ends[3:] - ends[:3]
            elastic = stay.modulus * stay.area / length * gap.T @ along @ gap
            self._stiffness[stay.group].append((freedoms, elastic))
            self._mass[stay.group].append((freedoms, ends.T @ inertia @ ends))
            self._taut.append((freedoms, stay.tension / length * gap.T @ (np.eye(3) - along) @ gap))
        for joint, sign in ((stay.joints[0], 1), (stay.joints[-1], -1)):
            force, freedoms = sign * stay.tension * direction, freedoms_of(joint.node)
            self._pulls.append((freedoms, force @ joint.motion()[:3]))
            self._taut.append((freedoms[3:], arm_stiffness(joint.arm, force)))

    def _add_springs(self) -> None:
        for name, spring in self.file.spec.springs.items():
            for freedoms, gap in self._gaps(("springs", name), spring.at, spring.to):
                row = gap[FREEDOMS.index(spring.freedom)]
                self._springs[name].append((freedoms, np.outer(row, row)))

    def _add_masses(self) -> None:
        for name, lump in self.file.spec.masses.items():
            own = np.diag([lump.mass] * 3 + list(lump.inertia))
            for joint in self.mesh.joints(("masses", name, "at"), lump.at):
                matrix = joint.motion().T @ own @ joint.motion()
                self._mass[lump.group or name].append((freedoms_of(joint.node), matrix))

    def _constraints(self) -> Iterator[dict[int, float]]:
        spec = self.file.spec
        holds = [(("supports", at), one.at, None, one.fix) for at, one in enumerate(spec.supports)]
        ties = [(("links", at), one.at, one.to, one.tie) for at, one in enumerate(spec.links)]
        gaps = [
            (freedoms, gap[[FREEDOMS.index(name) for name in names]])
            for key, place, other, names in (*holds, *ties)
            for freedoms, gap in self._gaps(key, place, other)
        ]
        for freedoms, rows in (*self.mesh.ties, *gaps):
            for row in rows:
                used = np.abs(row) > 1e-13
                yield dict(zip(freedoms[used].tolist(), row[used], strict=True))

    def _gaps(self, key: Key, place: PlaceSpec, other: PlaceSpec | None) -> _Blocks:
        """The motion at each place, relative to the ground or to a rigid arm from the other.

        Both are taken at one point, so that turning the two together opens no gap.
        """
        joints = self.mesh.joints((*key, "at"), place)
        if other is None:
            return [(freedoms_of(joint.node), joint.motion()) for joint in joints]
        others = self.mesh.joints((*key, "to"), other)
        if len(others) != len(joints):
            raise self.file.fault((*key, "to"), f"give as many places as in at: {len(joints)}")
        pairs = list(zip(joints, others, strict=True))
        if any(one.node == two.node for one, two in pairs):
            raise self.file.fault((*key, "to"), "this joins a node to itself. Move one end")
        return [
            (freedoms_of(one.node, two.node), np.hstack([one.motion(), -two.motion(one.point)]))
            for one, two in pairs
        ]
