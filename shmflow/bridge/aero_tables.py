"""The wind-tunnel tables beside a bridge file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from shmflow.aero import (
    FORCES,
    AdmittanceTable,
    AngleGrid,
    CoefficientTable,
    DerivativeTable,
    to_scanlan,
)
from shmflow.aero.coefficient_table import PARITY
from shmflow.aero.derivative_table import Curve
from shmflow.aero.derivatives import DERIVATIVE_NAMES
from shmflow.arrays import FloatArray, IntArray
from shmflow.bridge.csv_table import CsvTable, read_csv_table
from shmflow.bridge.member_schema import DerivativeTableSpec
from shmflow.errors import BridgeFileError

# The windward edge of a deck, seen towards +x. Wind on the left one is the mirrored flow.
_SIDES = ("right", "left")
_POSITION = ("windward", "yaw", "inclination")
# Angles that all lie within this many degrees of each other were written in radians.
_LEAST_SPAN = 1.0


@dataclass(frozen=True)
class _Positions:
    """How the model stood in the tunnel: every side, yaw and inclination."""

    grid: AngleGrid
    rows: list[IntArray]
    """Those of each position, the inclination varying fastest."""


def read_coefficients(path: Path) -> CoefficientTable:
    table = read_csv_table(path, ("inclination", "drag"), (*_POSITION, *FORCES))
    positions = _positions(table)
    for rows in positions.rows:
        if len(rows) > 1:
            raise table.fault(rows[1], "inclination", "these angles are given twice. Keep one row")
    values = np.column_stack([table.numbers(name) for name in FORCES])
    ordered = values[np.concatenate(positions.rows)].reshape(-1, *positions.grid.shape, 6)
    ordered[1:] *= PARITY  # wind on the left edge is worked in the mirror
    return CoefficientTable(positions.grid, ordered)


def read_derivatives(path: Path, spec: DerivativeTableSpec) -> DerivativeTable:
    axes = ("reduced_velocity", "reduced_frequency")
    table = read_csv_table(path, (), (*axes, *_POSITION, *DERIVATIVE_NAMES))
    names = [name for name in DERIVATIVE_NAMES if any(table.columns.get(name, ()))]
    given = [name for name in axes if name in table.columns]
    if len(given) != 1 or not names:
        raise BridgeFileError(
            f"{path} needs one of the columns {' and '.join(axes)}, and derivatives such as H1."
        )
    reduced, positions = _reduced_velocity(table, given[0], spec), _positions(table)
    curves = {}
    for name in names:
        ours, values = to_scanlan(
            name, reduced, table.sparse_numbers(name), spec.normalisation, spec.downward
        )
        curves[ours] = tuple(_curve(table, name, rows, reduced, values) for rows in positions.rows)
    return DerivativeTable(positions.grid, curves)


def read_admittance(path: Path) -> AdmittanceTable:
    table = read_csv_table(path, ("reduced_frequency",), ("real", "imag", "squared"))
    values = set(table.columns) - {"reduced_frequency"}
    if values not in ({"squared"}, {"real"}, {"real", "imag"}):
        raise BridgeFileError(f"{path} needs either the column squared, or real with any imag.")
    reduced, squared = table.numbers("reduced_frequency"), table.numbers("squared")
    rising = np.diff(reduced, prepend=0.0) > 0
    table.require(rising, "reduced_frequency", "must be above 0 and the row before. Sort the rows")
    table.require(squared >= 0, "squared", "cannot be below 0")
    real = np.sqrt(squared) if "squared" in values else table.numbers("real")
    return AdmittanceTable(*(tuple(one.tolist()) for one in (reduced, real, table.numbers("imag"))))


def _reduced_velocity(table: CsvTable, column: str, spec: DerivativeTableSpec) -> FloatArray:
    values = table.numbers(column)
    if column == "reduced_velocity":
        table.require(values >= 0, column, "cannot be below 0")
        return values
    table.require(values > 0, column, "must be above 0")
    return (np.pi if spec.normalisation == "half-width" else 2 * np.pi) / values


def _curve(
    table: CsvTable, name: str, rows: IntArray, reduced: FloatArray, values: FloatArray
) -> Curve:
    """A row for still air is left out: it says nothing of the force in wind."""
    used = rows[np.isfinite(values[rows]) & (reduced[rows] > 0)]
    if len(used) < 2:
        raise table.fault(
            rows[0], name, "give it at two or more reduced velocities at these angles"
        )
    used = used[np.argsort(reduced[used], kind="stable")]
    for row in used[1:][np.diff(reduced[used]) == 0]:
        raise table.fault(row, name, "this reduced velocity is given twice. Keep one row")
    return reduced[used], values[used]


def _positions(table: CsvTable) -> _Positions:
    side = np.zeros(len(table.lines), int)
    if "windward" in table.columns:
        words = np.char.lower(table.names("windward"))
        table.require(np.isin(words, _SIDES), "windward", "must be left or right")
        if len(set(words)) == 1:
            raise table.fault(0, "windward", "give both sides, or remove the column")
        side = (words == _SIDES[1]).astype(int)
    (yaws, yaw), (inclinations, inclination) = _angles(table, "yaw"), _angles(table, "inclination")
    grid, sides = AngleGrid(yaws, inclinations), int(side.max()) + 1
    position = np.ravel_multi_index((side, yaw, inclination), (sides, *grid.shape))
    rows = []
    for index, place in enumerate(np.ndindex(sides, *grid.shape)):
        rows.append(np.flatnonzero(position == index))
        if not len(rows[-1]):
            raise BridgeFileError(
                f"{table.path} has no row for {_described(grid, sides, place)}. "
                "Give every combination of the angles that it lists."
            )
    return _Positions(grid, rows)


def _angles(table: CsvTable, column: str) -> tuple[FloatArray | None, IntArray]:
    """The different angles, and which of them each row has."""
    if column not in table.columns:
        return None, np.zeros(len(table.lines), int)
    values = table.numbers(column)
    table.require(np.abs(values) <= 90, column, "must be from -90 to 90 degrees")
    angles, which = np.unique(values, return_inverse=True)
    if len(angles) == 1:
        remedy = "Add more" if "drag" in table.columns else "Add more, or remove the column"
        remedy = "Remove the column to use the cosine rule" if column == "yaw" else remedy
        raise table.fault(0, column, f"one angle cannot be interpolated. {remedy}")
    if np.ptp(angles) < _LEAST_SPAN:
        raise table.fault(0, column, "these look like radians. Give degrees")
    return angles, which


def _described(grid: AngleGrid, sides: int, place: tuple[int, ...]) -> str:
    parts = [f"windward {_SIDES[place[0]]}"] if sides > 1 else []
    for name, index in zip(("yaw", "inclination"), place[1:], strict=True):
        if (angles := getattr(grid, name)) is not None:
            parts.append(f"{name} {angles[index]:g}")
    return ", ".join(parts)
