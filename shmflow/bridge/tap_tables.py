"""The tables of a member that is described by taps. :mod:`shmflow.aero.taps` defines them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline

from shmflow.aero import Tap, TapCoefficients, TappedSection
from shmflow.aero.frames import member_frames
from shmflow.aero.taps import ONE_PLATE, Coherence, Peak, Plate
from shmflow.arrays import FloatArray, IntArray
from shmflow.bridge.csv_table import CsvTable, read_csv_table
from shmflow.bridge.document import Document, suggestion
from shmflow.bridge.member_schema import MemberSpec, TapsSpec
from shmflow.errors import BridgeFileError
from shmflow.structure import Member, ModalModel

__all__ = ["build_taps", "read_modal_stresses", "read_taps"]

_REQUIRED = ("tap", "y", "z", "length", "normal_y", "normal_z", "cp", "cp_slope")
_GROUPS = {
    f"{part}{form}": tuple(f"{part}{form}_{name}" for name in names)
    for part in ("incident", "signature")
    for form, names in (("", ("height", "sharpness", "centre")), ("_span", ("peak", "decay")))
}
_MOST_TAPS = 2000
_LARGEST_CP = 20.0
# The taps must reach over about the member's width, or they are at the model's scale.
_SPANS_OF_WIDTH = (0.2, 2.0)
_SAME_PLACE = 1e-3  # m


def build_taps(
    document: Document, name: str, member: MemberSpec, spec: TapsSpec, structure: ModalModel
) -> TapCoefficients:
    key = ("members", name, "taps")
    taps = read_taps(document.beside((*key, "table"), spec.table))
    if spec.by_attack:
        taps = _with_curves(document.beside((*key, "by_attack"), spec.by_attack), taps)
    known = dict.fromkeys(tap.plate for tap in taps)
    for plate in (plate for plate in spec.plates if plate not in known):
        problem = f"no tap is on that plate. {suggestion(plate, known)}"
        raise document.fault((*key, "plates", plate), problem)
    if not spec.shedding and any(tap.signature and tap.signature_span for tap in taps):
        raise document.fault(key, "some taps have a signature part. Add shedding, as fB/U")
    plates = {
        plate: Plate(Coherence(**dict(one.incident)), Coherence(**dict(one.signature)))
        for plate, one in spec.plates.items()
    }
    rigid = TapCoefficients(TappedSection(taps, plates, spec.shedding, spec.attack))
    if problem := _outline_problem(rigid, member.width):
        raise document.fault((*key, "table"), problem)
    if not spec.shapes:
        return rigid
    path, line = document.beside((*key, "shapes"), spec.shapes), structure.members[name]
    frames = member_frames(line.nodes, member.width_axis)
    return replace(rigid, deformation=_deformation(path, rigid, line, frames, structure.names))


def read_taps(path: Path) -> tuple[Tap, ...]:
    optional = ("plate", *(column for group in _GROUPS.values() for column in group))
    table = read_csv_table(path, _REQUIRED, optional)
    names = table.names("tap")
    if len(names) > _MOST_TAPS:
        raise BridgeFileError(f"{path} has over {_MOST_TAPS} taps. Give those of one section.")
    _require_once(table, names, "tap")
    y, z, length, normal_y, normal_z, cp, slope = map(table.numbers, _REQUIRED[1:])
    size = np.hypot(normal_y, normal_z)
    table.require(length > 0, "length", "must be above zero")
    table.require(np.abs(size - 1) < 0.02, "normal_y", "and normal_z must make a unit vector")
    table.require(np.abs(cp) < _LARGEST_CP, "cp", "is no coefficient. Divide by ½ρU²")
    plates = table.columns.get("plate", [""] * len(names))
    forms = {name: _group(table, columns) for name, columns in _GROUPS.items()}
    given = [bool(one) for one in forms["incident_span"]]
    if any(given) and not all(given):
        problem = "is empty, but other taps have one. Give it for every tap, or for none"
        table.require(np.array(given), "incident_span_decay", problem)
    numbers = np.column_stack([y, z, length, normal_y / size, normal_z / size, cp, slope]).tolist()
    return tuple(
        Tap(
            name,
            *(one[0], one[1], one[2], (one[3], one[4]), one[5], one[6]),
            plate=plates[row] or ONE_PLATE,
            incident=Peak(*forms["incident"][row]),
            signature=Peak(*form) if (form := forms["signature"][row]) else None,
            incident_span=Coherence(*form) if (form := forms["incident_span"][row]) else None,
            signature_span=Coherence(*form) if (form := forms["signature_span"][row]) else None,
        )
        for row, (name, one) in enumerate(zip(names, numbers, strict=True))
    )


def read_modal_stresses(path: Path, modes: Sequence[str]) -> dict[str, FloatArray]:
    """By point, the stress (Pa) for a unit of each modal coordinate. Zero for a mode left out."""
    table = read_csv_table(path, ("point", "mode", "stress"))
    points, which = table.names("point"), _indices(table, "mode", modes)
    _require_once(table, list(zip(points, which.tolist(), strict=True)), "mode")
    stresses: dict[str, FloatArray] = {point: np.zeros(len(modes)) for point in points}
    for point, mode, stress in zip(points, which, table.numbers("stress"), strict=True):
        stresses[point][mode] = stress
    return stresses


def _group(table: CsvTable, columns: Sequence[str]) -> list[tuple[float, ...]]:
    """Each row's values of columns that go together: empty where the row has none."""
    present = [column for column in columns if column in table.columns]
    if not present:
        return [()] * len(table.lines)
    for column in (column for column in columns if column not in present):
        raise BridgeFileError(f"{table.path}: column {present[0]} needs {column}. Add it.")
    values = np.column_stack([table.sparse_numbers(column) for column in columns])
    empty = np.isnan(values).all(axis=1)
    for column, one in zip(columns, values.T, strict=True):
        together = f"is empty. Give all of {', '.join(columns)}, or none"
        table.require(empty | ~np.isnan(one), column, together)
        most = 1.0 if column.endswith("_peak") else 1e12
        least = -most if column.endswith("_centre") else 0.0
        inside = empty | ((one >= least) & (one <= most))
        table.require(inside, column, f"must be from {least:g} to {most:g}")
    return [() if np.isnan(row).all() else tuple(row) for row in values.tolist()]


def _outline_problem(taps: TapCoefficients, width: float) -> str:
    reach = np.ptp(taps.places, axis=0).max() + taps.lengths.max()
    if not _SPANS_OF_WIDTH[0] * width <= reach <= _SPANS_OF_WIDTH[1] * width:
        return f"the taps span {reach:.3g} m of a width of {width:g} m. Give metres at full scale"
    # Round a closed outline this is twice the area, and negative if the normals point inward.
    closed = np.linalg.norm(taps.lengths @ taps.normals) < 0.05 * taps.lengths.sum()
    if closed and taps.lengths @ np.sum(taps.places * taps.normals, axis=1) < -1e-3 * width**2:
        return "the normals point into the section. Reverse them"
    return ""


def _with_curves(path: Path, taps: tuple[Tap, ...]) -> tuple[Tap, ...]:
    table = read_csv_table(path, ("tap", "attack", "cp", "cp_slope"))
    which = _indices(table, "tap", [tap.name for tap in taps])
    values = np.column_stack([table.numbers(name) for name in ("attack", "cp", "cp_slope")])
    _require_once(table, list(zip(which.tolist(), values[:, 0].tolist(), strict=True)), "attack")
    table.require(np.abs(values[:, 0]) <= 90, "attack", "must be from -90 to 90 degrees")
    table.require(np.abs(values[:, 1]) < _LARGEST_CP, "cp", "is no coefficient. Divide by ½ρU²")
    several = np.bincount(which)[which] > 1
    table.require(several, "tap", "has only one angle. Give two or more, or none")
    if np.ptp(values[:, 0]) < 1:
        raise BridgeFileError(f"{path}: the angles of attack span less than 1. Give degrees.")
    return tuple(
        replace(tap, by_attack=tuple(sorted(map(tuple, values[which == index].tolist()))))
        for index, tap in enumerate(taps)
    )


def _deformation(
    path: Path, taps: TapCoefficients, member: Member, frames: FloatArray, modes: Sequence[str]
) -> FloatArray:
    """At the member's nodes. A tap with no rows for a mode moves with the rigid section."""
    table = read_csv_table(path, ("mode", "tap", "x", "uy", "uz"), ("ux",))
    mode = _indices(table, "mode", modes)
    tap = _indices(table, "tap", [one.name for one in taps.section.taps])
    distance = _distances(table, member)
    _require_once(
        table, list(zip(mode.tolist(), tap.tolist(), distance.tolist(), strict=True)), "x"
    )
    elements = np.clip(np.searchsorted(member.distances, distance) - 1, 0, len(frames) - 1)
    place, normal = (
        np.einsum("rp,rpx->rx", one[tap], frames[elements, 1:])
        for one in (taps.places, taps.normals)
    )
    stations, station = np.unique(distance, return_inverse=True)
    axis = member.shapes_at(stations)[station, :, mode]
    rigid = axis[:, :3] + np.cross(axis[:, 3:], place)
    beyond = np.column_stack([table.numbers(name) for name in ("ux", "uy", "uz")]) - rigid
    beyond[:, 0] *= "ux" in table.columns
    inward = -np.sum(beyond * normal, axis=1)
    result = np.zeros((len(member.nodes), len(taps.places), len(modes)))
    order = np.lexsort((distance, tap, mode))
    for rows in np.split(order, np.flatnonzero(np.diff(mode[order] * _MOST_TAPS + tap[order])) + 1):
        if np.ptp(distance[rows]) < member.length - 4 * _SAME_PLACE:
            problem = "this mode and tap do not reach both ends of the member. Add those rows"
            raise table.fault(rows[0], "x", problem)
        line = make_interp_spline(distance[rows], inward[rows], k=1)
        result[:, tap[rows[0]], mode[rows[0]]] = line(member.distances)
    return result


def _distances(table: CsvTable, member: Member) -> FloatArray:
    x, ends = table.numbers("x"), (member.nodes[:, 0].min(), member.nodes[:, 0].max())
    inside = np.abs(x - np.clip(x, *ends)) <= _SAME_PLACE
    table.require(inside, "x", f"is off the member, which runs from {ends[0]:g} to {ends[1]:g} m")
    places, which = np.unique(np.clip(x, *ends), return_inverse=True)
    try:
        return np.array([member.distance_at(place) for place in places])[which]
    except ValueError as error:
        raise BridgeFileError(f"{table.path}: {error}, so its sections must be rigid.") from None


def _indices(table: CsvTable, column: str, known: Sequence[str]) -> IntArray:
    places = {name: index for index, name in enumerate(known)}
    for row, name in enumerate(names := table.names(column)):
        if name not in places:
            raise table.fault(row, column, f"{name!r} is not a {column}. {suggestion(name, known)}")
    return np.array([places[name] for name in names])


def _require_once(table: CsvTable, keys: Sequence[object], column: str) -> None:
    first: dict[object, int] = {}
    new = [first.setdefault(key, row) == row for row, key in enumerate(keys)]
    table.require(np.array(new), column, "is given twice. Keep one row")
