"""A model file's members cut into pieces, with a node wherever something is attached."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from shmflow.arrays import FloatArray, IntArray
from shmflow.bridge.document import Key
from shmflow.modelling.frame_file import ModelFile
from shmflow.modelling.frame_schema import PlaceSpec, RunSpec
from shmflow.modelling.segments import SAME_PLACE, Segment
from shmflow.structure.elements import Beam, Section, local_axes, rigid_arm, turning

__all__ = ["Joint", "Line", "Mesh", "Piece", "freedoms_of", "spread"]

# Of an element's length. A shorter element would spoil the conditioning; a rigid arm does not.
_SHORTEST = 0.01


def freedoms_of(*nodes: int) -> IntArray:
    return (6 * np.array(nodes)[:, None] + np.arange(6)).ravel()


def spread(file: ModelFile, key: Key, values: tuple[float, ...], count: int) -> FloatArray:
    """One value for all, the first and last of an even series, or one for each."""
    if len(values) == count:
        return np.array(values)
    if len(values) > min(2, count):
        problem = f"{len(values)} values for a count of {count}. Give one, first and last, or all"
        raise file.fault(key, problem)
    return np.linspace(values[0], values[-1], count)


@dataclass(frozen=True, eq=False)
class Piece:
    """A beam element, or one placing of a segment."""

    body: Beam | Segment
    group: str
    nodes: tuple[int, ...]
    ends: tuple[int, int]
    axes: FloatArray
    start: float
    """Along the member."""

    @cached_property
    def freedoms(self) -> IntArray:
        return freedoms_of(*self.nodes)

    @cached_property
    def turn(self) -> FloatArray:
        return turning(self.axes, len(self.nodes))


@dataclass(frozen=True)
class Joint:
    """A point carried by a node on a rigid arm."""

    node: int
    point: FloatArray
    arm: FloatArray

    def motion(self, point: FloatArray | None = None) -> FloatArray:
        """Of the joint, or of another point fixed to it × its node's freedoms."""
        return rigid_arm(self.arm if point is None else self.arm + point - self.point)


class Line:
    """A member. Its nodes are those on its axis."""

    def __init__(self, corners: FloatArray) -> None:
        self.corners = corners
        self.distances = np.append(0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1)))
        self.nodes: list[int] = []
        self.pieces: list[Piece] = []
        self.boxes: list[int] = []
        """Those at its last node."""

    def distance(self, measure: str, value: float) -> float:
        """Raises ``ValueError`` unless the member passes that x, z or distance exactly once."""
        known = self.distances if measure == "along" else self.corners[:, "xyz".index(measure)]
        order = slice(None, None, 1 if known[-1] > known[0] else -1)
        if np.any(np.diff(known[order]) <= 0):
            raise ValueError(f"the member does not run steadily along {measure}. Use along")
        if not known.min() - SAME_PLACE <= value <= known.max() + SAME_PLACE:
            raise ValueError(
                f"{measure} = {value:g} m is off the member. "
                f"Give a place from {known.min():g} to {known.max():g} m"
            )
        return float(np.interp(value, known[order], self.distances[order]))

    def point(self, distance: float) -> FloatArray:
        return np.array([np.interp(distance, self.distances, axis) for axis in self.corners.T])

    def piece(self, distance: float) -> tuple[Piece, float]:
        """With the share of its length. A node belongs to the piece that starts there."""
        index = bisect_right(self.pieces, distance + 1e-9, key=lambda piece: piece.start)
        piece = self.pieces[index - 1]
        return piece, float(np.clip((distance - piece.start) / piece.body.length, 0, 1))


class Mesh:
    """Nodes, and the members through them."""

    def __init__(self, file: ModelFile) -> None:
        self.file = file
        self.points: list[FloatArray] = []
        self.owners: list[str] = []
        self.held: list[int] = []
        """Freedoms of the ground, and rotations of nodes that have none."""
        self.ties: list[tuple[IntArray, FloatArray]] = []
        """Freedoms, and rows of weights on them whose sums are zero."""
        self.segments = {name: Segment(file, name) for name in file.spec.segments}
        self.lines = {
            name: Line(np.array([member.start, *(run.to for run in member.runs)]))
            for name, member in file.spec.members.items()
        }
        attached: dict[str | None, list[float]] = {}
        for key, place, count in self._places():
            attached.setdefault(place.member, []).extend(self.distances(key, place, count))
        for name in self.lines:
            self._cut(name, sorted(attached.get(name, [])))

    def add_node(self, point: FloatArray, owner: str, free: int = 6) -> int:
        self.points.append(point)
        self.owners.append(owner)
        node = len(self.points) - 1
        self.held.extend(range(6 * node + free, 6 * node + 6))
        return node

    def distances(self, key: Key, place: PlaceSpec, count: int | None = None) -> list[float]:
        if place.member is None:
            return []
        line = self.file.named((*key, "member"), place.member, self.lines, "member")
        key = (*key, place.measure)
        values = spread(self.file, key, place.values, count or len(place.values))
        try:
            return [line.distance(place.measure, value) for value in values]
        except ValueError as error:
            raise self.file.fault(key, str(error)) from None

    def joints(
        self, key: Key, place: PlaceSpec, count: int | None = None, side: int = 1
    ) -> list[Joint]:
        """With ``side`` −1, the offset's y is mirrored, and so is a point on the ground."""
        offset, mirror = np.array(place.offset), np.array([1, side, 1])
        if place.member is None:
            point = (offset + np.array(place.ground)) * mirror
            return [Joint(self.add_node(point, "the ground", 0), point, np.zeros(3))] * (count or 1)
        line = self.lines[place.member]
        return [
            self._joint(key, line, at, offset * mirror) for at in self.distances(key, place, count)
        ]

    def _joint(self, key: Key, line: Line, distance: float, offset: FloatArray) -> Joint:
        piece, centre = line.piece(distance)[0], line.point(distance)
        point, nodes, reach = centre + offset, piece.nodes, np.inf
        if isinstance(piece.body, Segment):
            for anchor in nodes[piece.body.section_count :]:
                if np.linalg.norm(self.points[anchor] - point) < _SHORTEST * piece.body.length:
                    return Joint(anchor, self.points[anchor], np.zeros(3))
            nodes, reach = nodes[: piece.body.section_count], _SHORTEST * piece.body.length
        node = min(nodes, key=lambda one: float(np.linalg.norm(self.points[one] - centre)))
        if np.linalg.norm(self.points[node] - centre) > reach:
            problem = (
                f"{_written(point)} is inside a segment, at no rigid section or anchor. The "
                f"nearest section is at {_written(self.points[node])}. Move it, or add an anchor"
            )
            raise self.file.fault(key, problem)
        return Joint(node, point, point - self.points[node])

    def describe(self, node: int) -> str:
        return f"{self.owners[node]} at {_written(self.points[node])}"

    def _places(self) -> Iterator[tuple[Key, PlaceSpec, int | None]]:
        spec = self.file.spec
        for name, stay in spec.stays.items():
            yield ("stays", name, "start"), stay.start, stay.count
            yield ("stays", name, "end"), stay.end, stay.count
        for kind in ("supports", "links", "springs", "masses"):
            entries = getattr(spec, kind)
            for label, entry in (
                entries.items() if isinstance(entries, dict) else enumerate(entries)
            ):
                for end in ("at", "to"):
                    if place := getattr(entry, end, None):
                        yield (kind, label, end), place, None

    def _cut(self, name: str, attached: list[float]) -> None:
        line = self.lines[name]
        line.nodes.append(self.add_node(line.corners[0], name))
        for index, run in enumerate(self.file.spec.members[name].runs):
            key = ("members", name, "runs", index)
            start, end = line.distances[index : index + 2]
            if end - start < 10 * SAME_PLACE:
                raise self.file.fault((*key, "to"), "this run has no length. Move its end")
            axes = local_axes(line.corners[index + 1] - line.corners[index])
            if run.segment:
                segment = self.file.named((*key, "segment"), run.segment, self.segments, "segment")
                for distance in self._placings(key, segment, start, end):
                    self._add_segment(name, segment, axes, distance)
                continue
            section = self._section(key, run)
            self._close_boxes(line)
            for near, far in pairwise(_stations(start, end, run.elements, attached)):
                line.nodes.append(self.add_node(line.point(far), name))
                ends, beam = (line.nodes[-2], line.nodes[-1]), Beam(section, round(far - near, 10))
                line.pieces.append(Piece(beam, run.group or name, ends, ends, axes, near))

    def _placings(self, key: Key, segment: Segment, start: float, end: float) -> FloatArray:
        count = max(1, round((end - start) / segment.length))
        if abs((end - start) / count - segment.length) > SAME_PLACE or count > 10_000:
            problem = (
                f"this run is {end - start:g} m long, and its segment {segment.length:g} m. "
                "Make it a whole number of segments, 10,000 at most"
            )
            raise self.file.fault((*key, "to"), problem)
        return np.linspace(start, end, count, endpoint=False)

    def _add_segment(self, name: str, segment: Segment, axes: FloatArray, start: float) -> None:
        line, count, width = self.lines[name], segment.section_count, segment.box_count
        points = self.points[line.nodes[-1]] + (segment.centres - segment.centres[0]) @ axes
        boxes = self._first_boxes(name, points[count : count + width])
        for index in range(1, count):
            line.nodes.append(self.add_node(points[index], name))
            first = count + index * width
            line.boxes = self._add_boxes(name, points[first : first + width])
            boxes = boxes + line.boxes
        sections, free = line.nodes[-count:], segment.per_node
        anchors = [self.add_node(point, name, free) for point in points[count * (1 + width) :]]
        nodes, ends = (*sections, *boxes, *anchors), (sections[0], sections[-1])
        line.pieces.append(Piece(segment, name, nodes, ends, axes, start))

    def _first_boxes(self, name: str, points: FloatArray) -> list[int]:
        """Boxes run on into like boxes. Anything else is joined by one rigid section."""
        line = self.lines[name]
        if len(line.boxes) == len(points) and all(
            np.linalg.norm(self.points[box] - point) < 10 * SAME_PLACE
            for box, point in zip(line.boxes, points, strict=True)
        ):
            return line.boxes
        self._close_boxes(line)
        line.boxes = boxes = self._add_boxes(name, points)
        if line.pieces:
            self._close_boxes(line)
        return boxes

    def _add_boxes(self, name: str, points: FloatArray) -> list[int]:
        """The member's last node takes the rigid motion that best fits theirs."""
        boxes, axis = [self.add_node(point, name) for point in points], self.lines[name].nodes[-1]
        if boxes:
            fit = np.linalg.pinv(np.vstack([rigid_arm(at - self.points[axis]) for at in points]))
            self.ties.append((freedoms_of(axis, *boxes), np.hstack([np.eye(6), -fit])))
        return boxes

    def _close_boxes(self, line: Line) -> None:
        axis = line.nodes[-1]
        for box in line.boxes:
            arm = rigid_arm(self.points[box] - self.points[axis])
            self.ties.append((freedoms_of(box, axis), np.hstack([np.eye(6), -arm])))
        line.boxes = []

    def _section(self, key: Key, run: RunSpec) -> Section:
        spec, name = self.file.spec, str(run.section)
        one = self.file.named((*key, "section"), name, spec.sections, "section")
        key = ("sections", name, "material")
        material = self.file.named(key, one.material, spec.materials, "material")
        mass = material.density * one.area if one.mass_per_length is None else one.mass_per_length
        inertia = one.inertia_per_length
        if inertia is None:
            inertia = mass * (one.iy + one.iz) / one.area
        shear = material.modulus / (2 + 2 * material.poisson)
        return Section(
            material.modulus, shear, one.area, one.iy, one.iz, one.torsion, mass, inertia
        )


def _stations(start: float, end: float, elements: int, attached: list[float]) -> list[float]:
    """Through every attachment, with no element longer than an even division would give."""
    longest, fixed = (end - start) / elements, [start]
    for distance in attached:
        if fixed[-1] + _SHORTEST * longest < distance < end - _SHORTEST * longest:
            fixed.append(distance)
    stations = [start]
    for near, far in pairwise([*fixed, end]):
        count = int(np.ceil((far - near) / longest - 1e-9))
        stations.extend(np.linspace(near, far, count + 1)[1:])
    return stations


def _written(point: FloatArray) -> str:
    return f"[{', '.join(f'{value:g}' for value in point.round(3) + 0.0)}]"
