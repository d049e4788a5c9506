"""Stresses, strains and displacements of an assembled model, and their influence lines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from shmflow.arrays import FloatArray, IntArray
from shmflow.bridge.document import suggestion
from shmflow.errors import ShmflowError
from shmflow.modelling.equilibrium import Equilibrium
from shmflow.modelling.mesh import Piece
from shmflow.modelling.segments import Segment
from shmflow.structure import FREEDOMS
from shmflow.structure.elements import Beam, rigid_arm

__all__ = ["Displacement", "Response", "Strain", "Stress", "gauge_for", "influence_lines"]


@dataclass(frozen=True)
class Stress:
    """At a named stress point, in Pa. Tension is positive."""

    point: str


@dataclass(frozen=True)
class Strain:
    """At a named stress point, in m/m."""

    point: str


@dataclass(frozen=True)
class Displacement:
    """In m or rad and bridge axes, at (y, z) from a member's axis. A load makes uz negative."""

    member: str
    x: float
    freedom: str = "uz"
    y: float = 0.0
    z: float = 0.0


Response = Stress | Strain | Displacement | str
"""A plain name stands for the stress there."""


@dataclass(frozen=True)
class _Load:
    piece: Piece
    share: float
    own: FloatArray
    """In the piece's axes: six components on a beam, or one for each freedom in ``inside``."""
    inside: IntArray | None
    nodal: FloatArray


@dataclass(frozen=True)
class Gauge:
    """A response is ``scale`` times: ``row`` on the ``freedoms``, plus ``local`` of a load."""

    freedoms: IntArray
    row: FloatArray
    piece: Piece | None = None
    local: Callable[[_Load], float] | None = None
    """What a load on the gauge's own piece adds with that piece's nodes held."""
    scale: float = 1.0

    def read(self, displacements: FloatArray) -> FloatArray:
        return self.scale * self.row @ displacements[self.freedoms]


def influence_lines(
    state: Equilibrium, responses: Sequence[Response], member: str, xs: FloatArray, offset: float
) -> FloatArray:
    """By reciprocity: one solution for each response, however many places are loaded."""
    gauges = [gauge_for(state, response) for response in responses]
    rows = np.zeros((state.assembly.size, len(gauges)))
    for column, gauge in enumerate(gauges):
        np.add.at(rows[:, column], gauge.freedoms, gauge.row)
    fields, lines = state.solve(rows), np.zeros((len(gauges), len(xs)))
    for column, x in enumerate(xs):
        load = _unit_load(state, *_locate(state, member, x), offset)
        lines[:, column] = load.nodal @ fields[load.piece.freedoms]
        for row, gauge in enumerate(gauges):
            if gauge.local and gauge.piece is load.piece:
                lines[row, column] += gauge.local(load)
    return lines * np.array([gauge.scale for gauge in gauges])[:, None]


def gauge_for(state: Equilibrium, response: Response) -> Gauge:
    if isinstance(response, Displacement):
        return _displacement_gauge(state, response)
    name = response if isinstance(response, str) else response.point
    strain, modulus = _strain_gauge(state, name)
    return strain if isinstance(response, Strain) else replace(strain, scale=modulus)


def _locate(state: Equilibrium, member: str, x: float) -> tuple[Piece, float]:
    lines, path = state.assembly.mesh.lines, state.assembly.file.path
    if member not in lines:
        raise ShmflowError(f"{path} has no member {member!r}. {suggestion(member, lines)}")
    try:
        return lines[member].piece(lines[member].distance("x", x))
    except ValueError as error:
        raise ShmflowError(f"{path}: member {member}: {error}.") from None


def _unit_load(state: Equilibrium, piece: Piece, share: float, offset: float) -> _Load:
    body, down = piece.body, -piece.axes[:, 2]
    if isinstance(body, Beam):
        own = piece.turn[:6, :6] @ -rigid_arm(np.array([0, offset, 0]))[2]
        return _Load(piece, share, own, None, own @ body.motion(share) @ piece.turn)
    inside, own = _on_road(body, piece, share, offset, np.append(down, np.zeros(3)))
    nodal = own @ state.segments[body.name].element.shapes[inside] @ piece.turn
    return _Load(piece, share, own, inside, nodal)


def _on_road(
    segment: Segment, piece: Piece, share: float, y: float, direction: FloatArray
) -> tuple[IntArray, FloatArray]:
    """The segment's freedoms around a point of its road, and their weights in ``direction``."""
    along, across = piece.axes[:2, 1] * y
    nodes, shares = segment.on_road(segment.start + share * segment.length + along, across)
    freedoms = segment.per_node * nodes[:, None] + np.arange(segment.per_node)
    return freedoms.ravel(), np.outer(shares, direction[: segment.per_node]).ravel()


def _displacement_gauge(state: Equilibrium, place: Displacement) -> Gauge:
    if place.freedom not in FREEDOMS:
        raise ShmflowError(f"{place.freedom!r} is no freedom. Use one of: {', '.join(FREEDOMS)}.")
    piece, share = _locate(state, place.member, place.x)
    body, index, turn = piece.body, FREEDOMS.index(place.freedom), piece.turn[:6, :6]
    weights = turn @ rigid_arm(np.array([0, place.y, place.z]))[index]
    if isinstance(body, Beam):
        return _beam_gauge(state, piece, body, share, lambda beam, at: weights @ beam.motion(at))
    gaps = np.abs(body.centres[: body.section_count, 0] - body.start - share * body.length)
    if gaps.min() < 1e-6 and not (body.box_count and place.freedom == "uz"):
        first = 6 * int(gaps.argmin())
        return Gauge(piece.freedoms[first : first + 6], weights @ turn)
    if place.freedom != "uz":
        raise ShmflowError(
            f"{state.assembly.file.path}: x = {place.x:g} m is inside a segment, where only the "
            f"road's uz is known. Take {place.freedom} at a rigid section."
        )
    row = np.zeros(body.per_node * len(body.points))
    inside, own = _on_road(body, piece, share, place.y, turn[:, index])
    row[inside] = own
    return _segment_gauge(state, piece, body, row)


def _strain_gauge(state: Equilibrium, name: str) -> tuple[Gauge, float]:
    """With the modulus that makes it a stress."""
    file, mesh, key = state.assembly.file, state.assembly.mesh, ("stress_points", name)
    point = file.named(key[:1], name, file.spec.stress_points, "stress point")
    if point.at is None:
        stay = file.named((*key, "stay"), str(point.stay), state.assembly.stays, "stay")
        # Part of the chord's stretch only takes up sag, and does not strain the steel.
        row = stay.strain * stay.modulus / stay.steel_modulus
        return Gauge(stay.freedoms, row), stay.steel_modulus * state.factor(stay.group)
    (distance,) = mesh.distances((*key, "at"), point.at)
    piece, share = mesh.lines[str(point.at.member)].piece(distance)
    body, fibre = piece.body, point.fibre
    if isinstance(body, Beam) and fibre:
        gauge = _beam_gauge(state, piece, body, share, lambda beam, at: beam.strain(at, fibre))
        return gauge, body.section.modulus * state.factor(piece.group)
    if isinstance(body, Beam) or point.point is None:
        raise file.fault(key, "give a fibre on a beam, and a point in a segment")
    part, row = file.named((*key, "point"), point.point, body.stresses, "point in its segment")
    modulus = body.spec.parts[part].modulus
    assert modulus is not None
    return _segment_gauge(state, piece, body, row / modulus), modulus * state.factor(part)


def _beam_gauge(
    state: Equilibrium,
    piece: Piece,
    beam: Beam,
    share: float,
    reading: Callable[[Beam, float], FloatArray],
) -> Gauge:
    def local(load: _Load) -> float:
        part, at, ends = beam.clamped(load.own, load.share, share)
        return float(reading(part, at) @ ends) / state.factor(piece.group)

    return Gauge(piece.freedoms, reading(beam, share) @ piece.turn, piece, local)


def _segment_gauge(state: Equilibrium, piece: Piece, segment: Segment, row: FloatArray) -> Gauge:
    scaled = state.segments[segment.name]
    held = scaled.element.held(row) / scaled.common_factor
    nodal = row @ scaled.element.shapes @ piece.turn
    return Gauge(piece.freedoms, nodal, piece, lambda load: float(held[load.inside] @ load.own))
