"""The tables of modes and shapes."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from shmflow.arrays import FloatArray
from shmflow.bridge.csv_table import CsvTable, read_csv_table
from shmflow.bridge.document import suggestion
from shmflow.errors import BridgeFileError
from shmflow.structure import FREEDOMS, Member, ModalModel

# No bridge has structural damping like this; a larger number is a percentage.
_HIGHEST_DAMPING = 0.2
_SAME_PLACE = 1e-3  # m


def read_modal_model(modes_path: Path, shapes_path: Path) -> ModalModel:
    modes = read_csv_table(modes_path, ("mode", "frequency", "damping", "mass"))
    names = modes.names("mode")
    first_use = np.array([names.index(name) == row for row, name in enumerate(names)])
    modes.require(first_use, "mode", "is given twice. Rename one")
    frequency, damping, mass = (modes.numbers(name) for name in ("frequency", "damping", "mass"))
    modes.require((frequency > 1e-4) & (frequency < 1e6), "frequency", "must be above 0, in Hz")
    modes.require(mass > 1e-12, "mass", "must be above 0")
    modes.require(
        (damping > 0) & (damping < _HIGHEST_DAMPING),
        "damping",
        f"must be a ratio above 0 and below {_HIGHEST_DAMPING}. Write 0.5 % as 0.005",
    )
    return ModalModel(tuple(names), frequency, damping, mass, _read_members(shapes_path, names))


def write_modal_tables(structure: ModalModel, modes_path: Path, shapes_path: Path) -> None:
    """Write the two tables of a bridge file, leaving out freedoms that never move."""
    modes = {name: getattr(structure, name) for name in ("frequency", "damping", "mass")}
    pd.DataFrame({"mode": structure.names, **modes}).to_csv(
        modes_path, index=False, float_format="%.8g"
    )
    parts = []
    for index, mode in enumerate(structure.names):
        for name, member in structure.members.items():
            shape = member.shapes[..., index]
            shape = np.where(np.abs(shape) > 1e-12 * np.abs(shape).max(), shape, 0.0)
            numbers = pd.DataFrame(np.hstack([member.nodes, shape]), columns=[*"xyz", *FREEDOMS])
            parts.append(numbers.assign(mode=mode, member=name))
    shapes = pd.concat(parts)
    columns = ["mode", "member", *"xyz", *(name for name in FREEDOMS if shapes[name].any())]
    shapes[columns].to_csv(shapes_path, index=False, float_format="%.8g")


def _read_members(path: Path, names: Sequence[str]) -> dict[str, Member]:
    table = read_csv_table(path, ("mode", "member", "x", "y", "z"), FREEDOMS)
    points = np.column_stack([table.numbers(axis) for axis in "xyz"])
    values = np.column_stack([table.numbers(freedom) for freedom in FREEDOMS])
    rows: dict[str, dict[str, list[int]]] = {}
    for row, (mode, member) in enumerate(
        zip(table.names("mode"), table.names("member"), strict=True)
    ):
        if mode not in names:
            raise table.fault(row, "mode", f"{mode!r} is not a mode. {suggestion(mode, names)}")
        rows.setdefault(member, {}).setdefault(mode, []).append(row)
    members = {
        name: _member(table, by_mode, names, points, values) for name, by_mode in rows.items()
    }
    for index, name in enumerate(names):
        if not any(member.shapes[..., index].any() for member in members.values()):
            raise BridgeFileError(
                f"{path}: mode {name} has no shape, or one that is zero everywhere. "
                "Add its rows, or remove it from the table of modes."
            )
    return members


def _member(
    table: CsvTable,
    by_mode: dict[str, list[int]],
    names: Sequence[str],
    points: FloatArray,
    values: FloatArray,
) -> Member:
    """A mode with no rows for a member leaves that member still."""
    first_mode, first_rows = next(iter(by_mode.items()))
    nodes = points[first_rows]
    _check_line(table, first_rows, nodes)
    shapes = np.zeros((len(nodes), len(FREEDOMS), len(names)))
    for mode, rows in by_mode.items():
        shared = min(len(rows), len(nodes))
        moved = np.abs(points[rows[:shared]] - nodes[:shared]).max(axis=1) > _SAME_PLACE
        if len(rows) != len(nodes) or moved.any():
            raise table.fault(
                rows[int(np.argmax(moved))] if moved.any() else rows[-1],
                "x, y, z",
                f"mode {mode} ({len(rows)} nodes) is not on the nodes of mode {first_mode} "
                f"({len(nodes)}). Give every mode of a member the same nodes, in the same order",
            )
        shapes[..., names.index(mode)] = values[rows]
    return Member(nodes, shapes)


def _check_line(table: CsvTable, rows: Sequence[int], nodes: FloatArray) -> None:
    if len(nodes) < 2:
        raise table.fault(rows[0], "member", "a member needs at least two nodes. Add more")
    steps = np.diff(nodes, axis=0)
    repeated = np.linalg.norm(steps, axis=1) < _SAME_PLACE
    if repeated.any():
        row = rows[int(np.argmax(repeated)) + 1]
        raise table.fault(row, "x, y, z", "this node repeats the one before. Remove one")
    steps /= np.linalg.norm(steps, axis=1, keepdims=True)
    turns_back = np.sum(steps[:-1] * steps[1:], axis=1) < -0.9
    if turns_back.any():
        row = rows[int(np.argmax(turns_back)) + 2]
        raise table.fault(row, "x, y, z", "the member turns back here. List its nodes in order")
