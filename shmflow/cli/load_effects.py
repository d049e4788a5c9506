"""The ways to name the response that ``loads`` is for. It is imported when that command runs."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge import SI_UNITS, Bridge
from shmflow.bridge.csv_table import CsvTable, read_csv_table
from shmflow.bridge.document import read_document, suggestion
from shmflow.errors import BridgeFileError, ShmflowError
from shmflow.stress.inertia import Inertia, MemberMass, inertial_loads
from shmflow.stress.nodal import member_rows
from shmflow.stress.static_loads import Effect
from shmflow.structure import FREEDOMS, Member
from shmflow.views.static_loads import Subject

_LOADS = ("fx", "fy", "fz", "mx", "my", "mz")
_SAME_PLACE = 1e-3  # m
# An influence line whose area the nodes miss by more than this is too fine for them.
_COARSE = 0.05
# Beside a mode's largest movement in that freedom, less than this is a node.
_NODE = 1e-6


def read_inertia(bridge_path: Path, bridge: Bridge) -> Inertia:
    _, spec = read_document(bridge_path / "bridge.yaml" if bridge_path.is_dir() else bridge_path)
    masses = {
        name: MemberMass(member.mass_per_length, member.inertia_per_length)
        for name, member in spec.members.items()
    }
    return inertial_loads(bridge.structure, masses)


def of_sensor(bridge: Bridge, name: str) -> tuple[Effect, Subject]:
    sensors = {**bridge.motion_sensors, **bridge.virtual_sensors}
    if name not in sensors:
        remedy = suggestion(name, sensors) if sensors else "Name the response in another way"
        raise ShmflowError(f"there is no motion sensor or virtual sensor {name!r}. {remedy}")
    sensor = sensors[name]
    if sensor.readout.acceleration_gain.any():
        raise ShmflowError(
            f"{name} reads an acceleration, which no static load gives. "
            "Ask for the --displacement at its place."
        )
    effect = Effect.of_modes(bridge.structure, sensor.readout.displacement_gain[0])
    virtual, warnings = bridge.virtual_sensors.get(name), []
    if virtual and virtual.regression and virtual.regression.intercept:
        warnings.append(f"The intercept of {name} comes from no load, and is left out.")
    if virtual and virtual.regression and not virtual.regression.per_mode:
        warnings.append(
            f"{name} is a regression, which holds only while the modes mix as in its training. "
            "That is not checked here. Give it per_mode."
        )
    return effect, Subject(name, SI_UNITS[sensor.quantity], warnings=tuple(warnings))


def of_displacement(
    bridge: Bridge, freedom: str, name: str | None, x: float | None, along: float | None
) -> tuple[Effect, Subject]:
    name, members = name or bridge.deck_name, bridge.structure.members
    if name not in members:
        raise ShmflowError(f"there is no member {name!r}. {suggestion(name, members)}")
    if x is not None and along is None:
        position, place = x, f"x = {x:g} m"
    elif along is not None and x is None:
        position, place = along, f"{along:g} m from its first node"
    else:
        raise ShmflowError("give the displacement's place by either --x or --along.")
    member, index = members[name], FREEDOMS.index(freedom)
    try:
        distance = _distance(member, position, by_x=along is None)
    except ValueError as error:
        raise ShmflowError(f"{name}: {error}. Give a place on it, by --x or --along.") from None
    per_mode = member.shapes_at(np.array([distance]))[0, index]
    per_mode[np.abs(per_mode) < _NODE * np.abs(member.shapes[:, index]).max(axis=0)] = 0.0
    subject = Subject(f"{freedom} of {name} at {place}", "m" if freedom[0] == "u" else "rad")
    return Effect.of_modes(bridge.structure, per_mode), subject


def of_coefficients(bridge: Bridge, texts: Sequence[str]) -> tuple[Effect, Subject]:
    names, given = bridge.structure.names, dict[str, float]()
    for term in (term for text in texts for term in text.split(",")):
        name, _, number = (part.strip() for part in term.rpartition("="))
        try:
            value = float(number)
        except ValueError:
            value = math.nan
        if not name or not abs(value) < 1e30:
            raise ShmflowError(f"cannot read --per-mode {term!r}. Write it like {names[0]}=2.5e6.")
        if name not in names:
            raise ShmflowError(f"there is no mode {name!r}. {suggestion(name, names)}")
        if name in given:
            raise ShmflowError(f"--per-mode gives {name} twice. Remove one.")
        given[name] = value
    per_mode = np.array([given.get(name, 0.0) for name in names])
    return Effect.of_modes(bridge.structure, per_mode), Subject("the modal combination", "")


def of_influence_table(bridge: Bridge, path: Path, inertia: Inertia) -> tuple[Effect, Subject]:
    table = read_csv_table(path, (), ("member", "x", "along", *_LOADS))
    if ("x" in table.columns) == ("along" in table.columns) or not set(_LOADS) & {*table.columns}:
        raise BridgeFileError(
            f"{path}: give one column x or along, and any of {', '.join(_LOADS)}: "
            "the response to a unit load there."
        )
    members, nodes = bridge.structure.members, member_rows(bridge.structure)
    values = np.column_stack([table.numbers(name) for name in _LOADS])
    names = table.names("member") if "member" in table.columns else [bridge.deck_name] * len(values)
    influence, warnings = np.zeros(inertia.loads.shape[:2]), []
    for name in dict.fromkeys(names):
        rows = [row for row, one in enumerate(names) if one == name]
        if name not in members:
            problem = f"there is no member {name!r}. {suggestion(name, members)}"
            raise table.fault(rows[0], "member", problem)
        places, line = _line(table, rows, members[name], values[rows])
        influence[nodes[name]] = at_nodes = _sampled(places, line, members[name].distances)
        area = np.trapezoid(np.abs(line), places, axis=0)
        missed = np.trapezoid(np.abs(at_nodes), members[name].distances, axis=0) - area
        if np.any(np.abs(missed) > _COARSE * area):
            warnings.append(
                f"The nodes of {name} are too far apart for the influence line, which is read at "
                "them. Add nodes to the shapes."
            )
    subject = Subject(f"the response in {path.name}", "", True, tuple(warnings))
    return Effect.of_influence(influence, inertia), subject


def _distance(member: Member, place: float, by_x: bool) -> float:
    """Raises ValueError for a place that is not on the member."""
    ends = np.sort(member.nodes[[0, -1], 0]) if by_x else np.array([0.0, member.length])
    nearest = float(np.clip(place, *ends))
    if abs(nearest - place) > _SAME_PLACE:
        raise ValueError(f"the member runs from {ends[0]:g} to {ends[1]:g} m")
    return member.distance_at(nearest) if by_x else nearest


def _line(
    table: CsvTable, rows: Sequence[int], member: Member, values: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Distances from the member's first node, in rising order, and the values there."""
    column = "x" if "x" in table.columns else "along"
    places = table.numbers(column)[rows]
    for index, row in enumerate(rows):
        try:
            places[index] = _distance(member, places[index], by_x=column == "x")
        except ValueError as error:
            raise table.fault(row, column, f"{error}. Give a place on it") from None
    order = slice(None, None, 1 if places[-1] > places[0] else -1)
    if np.any(np.diff(places[order]) < 0) or np.ptp(places) == 0:
        problem = "give two or more places for this member, in order along it"
        raise table.fault(rows[0], column, problem)
    return places[order], values[order]


def _sampled(places: FloatArray, values: FloatArray, distances: FloatArray) -> FloatArray:
    """Zero beyond the rows. A node at a jump, as in a shear force, takes the mean of both sides."""
    sides = [
        np.clip(distances + side * _SAME_PLACE, distances[0] + 1e-9, distances[-1] - 1e-9)
        for side in (-1, 1)
    ]
    return np.column_stack(
        [np.interp(sides, places, column, left=0, right=0).mean(axis=0) for column in values.T]
    )
