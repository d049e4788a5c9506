"""A segment's matrices and tables, condensed once however often the segment is repeated."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.spatial import Delaunay, QhullError

from shmflow.arrays import FloatArray, IntArray
from shmflow.bridge.csv_table import read_csv_table
from shmflow.bridge.document import Key
from shmflow.modelling.frame_file import ModelFile
from shmflow.modelling.matrices import read_matrix
from shmflow.structure import FREEDOMS
from shmflow.structure.condensation import SuperElement, condense, rigid_sections
from shmflow.structure.elements import rigid_arm
from shmflow.structure.solving import MechanismError, Sparse

__all__ = ["SAME_PLACE", "Condensed", "Segment"]

SAME_PLACE = 1e-3
"""m."""
# The force that moves a free segment rigidly, as a share of the terms that cancel in it.
# Matrices printed to six digits stay below this.
_FREE = 1e-5
# The same once condensed, as a share of the stiffness of one end.
_ROUNDING = 1e-4


@dataclass(frozen=True)
class Condensed:
    """A segment at some factors on its parts' stiffness."""

    element: SuperElement
    stiffness: FloatArray
    masses: Mapping[str, FloatArray]
    """By part."""


class Segment:
    """Its masters are its sections in order of x, then each section's boxes, then its anchors.

    Where there are boxes they carry the nodes, and a section only follows them.
    """

    def __init__(self, file: ModelFile, name: str) -> None:
        self.name, self.spec = name, file.spec.segments[name]
        self._file, self._key = file, ("segments", name)
        self._read_nodes()
        self.stiffnesses, self.masses = self._matrices("stiffness"), self._matrices("mass")
        self.per_node = self._freedoms_per_node()
        self._check_free()
        self.start, self.length = float(self.points[:, 0].min()), float(np.ptp(self.points[:, 0]))
        sections, anchors = self._sections(), self._anchors()
        self.section_count, self.box_count = len(sections), len(self.spec.boxes)
        if self.box_count:
            boxes = [box for section in sections for box in self._boxes(*section)]
            sections = [(centre, nodes[:0]) for centre, nodes in sections] + boxes
        self.centres = np.array([centre for centre, _ in sections + anchors])
        self._ties = rigid_sections(self.points, sections + anchors, self.per_node)
        if np.bincount(np.concatenate([nodes for _, nodes in sections + anchors])).max() > 1:
            problem = "an anchor is listed twice, or lies in a rigid section. Remove it"
            raise file.fault((*self._key, "anchors"), problem)
        self.stresses = self._read_stresses()
        self._condensed = lru_cache(maxsize=2)(self._condense)

    def condensed(self, factors: Mapping[str, float]) -> tuple[Condensed, float]:
        """With the factor common to all parts, which needs no new condensation, set apart."""
        values = [factors.get(part, 1.0) for part in self.stiffnesses]
        return self._condensed(tuple(value / values[0] for value in values)), values[0]

    def on_road(self, x: float, y: float) -> tuple[IntArray, FloatArray]:
        """The three road nodes around a point in plan, and the share of each."""
        plan = self._plan
        point = np.array([np.clip(x, self.start, self.start + self.length), y])
        triangle = int(plan.find_simplex(point, tol=SAME_PLACE))
        if triangle < 0:
            problem = f"x = {x:g}, y = {y:g} m is off the road. Mark more nodes, or move the point"
            raise self._file.fault((*self._key, "nodes"), problem)
        shares = plan.transform[triangle, :2] @ (point - plan.transform[triangle, 2])
        return self._road[plan.simplices[triangle]], np.append(shares, 1 - shares.sum())

    @cached_property
    def _plan(self) -> Delaunay:
        try:
            return Delaunay(self.points[self._road, :2])
        except (QhullError, ValueError):
            problem = "no road covers this segment. Put 1 in the column road for its surface nodes"
            raise self._file.fault((*self._key, "nodes"), problem) from None

    def _condense(self, factors: tuple[float, ...]) -> Condensed:
        parts = zip(factors, self.stiffnesses.values(), strict=True)
        try:
            element = condense(sum(factor * matrix for factor, matrix in parts), self._ties)
        except MechanismError as error:
            node, freedom = divmod(int(np.argmax(np.abs(error.motion))), self.per_node)
            problem = (
                f"node {list(self._index)[node]} can move in {FREEDOMS[freedom]} while the "
                "segment's ends are held. Join it to the rest, and export the matrices again"
            )
            raise self._file.fault(self._key, problem) from None
        # Rounding in the files ties a segment to the ground, weakly beside its own stiffness
        # but not beside a long span's. Only motion relative to the first section may strain it.
        rigid = np.vstack([rigid_arm(at - self.centres[0]) for at in self.centres])
        self._check_rounding(element.stiffness, rigid)
        relative = np.eye(len(rigid))
        relative[:, :6] -= rigid
        masses = {part: element.reduce(matrix) for part, matrix in self.masses.items()}
        return Condensed(element, relative.T @ element.stiffness @ relative, masses)

    def _check_rounding(self, stiffness: FloatArray, rigid: FloatArray) -> None:
        """What rounding adds against rigid motion shows what it adds against any other."""
        one_end = rigid * np.repeat(self.centres[:, 0] < self.start + SAME_PLACE, 6)[:, None]
        spurious, real = (np.abs(np.diag(one.T @ stiffness @ one)) for one in (rigid, one_end))
        if np.any(spurious > _ROUNDING * real):
            problem = (
                "rounding has spoilt its stiffness. Export its matrices and its nodes with "
                "at least 12 digits, and without supports or prestress"
            )
            raise self._file.fault(self._key, problem)

    def _read_nodes(self) -> None:
        path = self._file.beside((*self._key, "nodes"), self.spec.nodes)
        table = read_csv_table(path, ("node", "x", "y", "z"), ("road",))
        names = table.names("node")
        self._index = {name: row for row, name in enumerate(names)}
        last_use = np.array([self._index[name] == row for row, name in enumerate(names)])
        table.require(last_use, "node", "is given twice. Remove one")
        self.points = np.column_stack([table.numbers(axis) for axis in "xyz"])
        self._road = np.flatnonzero(table.numbers("road"))

    def _matrices(self, kind: str) -> dict[str, Sparse]:
        return {
            name: Sparse(read_matrix(self._file.beside(self._part_key(name, kind), file)))
            for name, part in self.spec.parts.items()
            if (file := getattr(part, kind))
        }

    def _part_key(self, part: str, kind: str) -> Key:
        return (*self._key, "parts", part, kind)

    def _freedoms_per_node(self) -> int:
        if not self.stiffnesses or not self.masses:
            raise self._file.fault(self._key, "give a stiffness and a mass matrix among its parts")
        count, size = len(self.points), next(iter(self.stiffnesses.values())).shape[0]
        for kind, matrices in (("stiffness", self.stiffnesses), ("mass", self.masses)):
            for part, matrix in matrices.items():
                if matrix.shape != (size, size) or size not in (3 * count, 6 * count):
                    problem = (
                        f"this has {matrix.shape[0]} rows, for {count} nodes. Every matrix needs "
                        "three rows for each node, or every one six. Export it without supports"
                    )
                    raise self._file.fault(self._part_key(part, kind), problem)
        return int(size // count)

    def _check_free(self) -> None:
        arms = self.points - self.points.mean(axis=0)
        rigid = np.vstack([rigid_arm(arm)[: self.per_node] for arm in arms])
        for part, matrix in self.stiffnesses.items():
            terms = (abs(matrix) @ np.abs(rigid)).max(axis=0)
            if np.any(np.abs(matrix @ rigid).max(axis=0) > _FREE * terms):
                problem = (
                    "this matrix resists rigid motion of the nodes in the table. Export it "
                    "without supports or prestress, in metres, with rows in the table's order"
                )
                raise self._file.fault(self._part_key(part, "stiffness"), problem)

    def _sections(self) -> list[tuple[FloatArray, IntArray]]:
        key, end = (*self._key, "rigid_sections"), self.start + self.length
        if self.length < 10 * SAME_PLACE:
            raise self._file.fault((*self._key, "nodes"), "a segment must lie along x. Turn it")
        inner = [
            x
            for x in self.spec.rigid_sections
            if min(abs(x - self.start), abs(x - end)) > SAME_PLACE
        ]
        sections = []
        for x in sorted({self.start, *inner, end}):
            nodes = np.flatnonzero(np.abs(self.points[:, 0] - x) < SAME_PLACE / 2)
            if not len(nodes):
                raise self._file.fault(key, f"no node lies at x = {x:g} m. Choose a plane of nodes")
            sections.append((np.array([x, 0.0, 0.0]), nodes))
        return sections

    def _boxes(self, centre: FloatArray, nodes: IntArray) -> list[tuple[FloatArray, IntArray]]:
        y = self.points[nodes, 1]
        inside = np.array([(min(box) <= y) & (y <= max(box)) for box in self.spec.boxes])
        if np.any(inside.sum(axis=0) != 1) or not inside.any(axis=1).all():
            problem = (
                f"at x = {centre[0]:g} m each node must lie in one box, and each box hold a "
                "node. Change the ranges of y"
            )
            raise self._file.fault((*self._key, "boxes"), problem)
        middles = [(y[box].min() + y[box].max()) / 2 for box in inside]
        return [
            (np.array([centre[0], middle, 0.0]), nodes[box])
            for middle, box in zip(middles, inside, strict=True)
        ]

    def _anchors(self) -> list[tuple[FloatArray, IntArray]]:
        key = (*self._key, "anchors")
        rows = [self._file.named(key, name, self._index, "node") for name in self.spec.anchors]
        return [(self.points[row], np.array([row])) for row in rows]

    def _read_stresses(self) -> Mapping[str, tuple[str, FloatArray]]:
        """By point: its part, and its stress for a unit of each freedom (eq. 7.10)."""
        if not self.spec.stresses:
            return {}
        path = self._file.beside((*self._key, "stresses"), self.spec.stresses)
        columns = ("point", "part", "node", "freedom")
        table = read_csv_table(path, (*columns, "stress"))
        points, parts, nodes, freedoms = (table.names(column) for column in columns)
        with_modulus = [name for name in self.stiffnesses if self.spec.parts[name].modulus]
        table.require(np.isin(parts, with_modulus), "part", "must be a part that has a modulus")
        table.require(np.isin(nodes, list(self._index)), "node", "is not in the table of nodes")
        known = FREEDOMS[: self.per_node]
        table.require(np.isin(freedoms, known), "freedom", f"must be one of {', '.join(known)}")
        size = self.per_node * len(self.points)
        part_of = dict(zip(points, parts, strict=True))
        same = np.array([part_of[point] == part for point, part in zip(points, parts, strict=True)])
        table.require(same, "part", "differs from this point's other rows. Give it one part")
        found = {point: (part, np.zeros(size)) for point, part in part_of.items()}
        for row, value in enumerate(table.numbers("stress")):
            freedom = self.per_node * self._index[nodes[row]] + known.index(freedoms[row])
            found[points[row]][1][freedom] += value
        return found
