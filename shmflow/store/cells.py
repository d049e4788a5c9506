"""Result rows to plain values, and plain values to data frames, by each column's type."""

import math
import operator
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from shmflow.errors import StoreError
from shmflow.tables import TABLES, ColumnType, Row, Table

Cell = int | float | str | bytes | None

_CURVE = np.dtype("<f4")
_NOT_A_TIME = np.iinfo(np.int64).min


def table_named(name: str) -> Table:
    if name not in TABLES:
        raise StoreError(f"there is no table {name!r}. Choose from {', '.join(TABLES)}.")
    return TABLES[name]


def encode_rows(table: Table, rows: Iterable[Row]) -> list[dict[str, Cell]]:
    """Every column of every row, with None for empty. What would be lost or doubled is refused."""
    encoded: dict[tuple[Cell, ...], dict[str, Cell]] = {}
    for row in rows:
        cells = _encode_row(table, row)
        key = tuple(cells[name] for name in table.key)
        if key in encoded:
            raise StoreError(f"two rows of the table {table.name} have the same key, {key}.")
        encoded[key] = cells
    return list(encoded.values())


def decode_frame(table: Table, rows: Sequence[Sequence[Cell]]) -> pd.DataFrame:
    """A frame from rows that hold the table's columns in order."""
    columns = zip(*rows, strict=True) if rows else [()] * len(table.columns)
    return pd.DataFrame(
        {
            name: _decode_column(kind, cells)
            for (name, kind), cells in zip(table.columns.items(), columns, strict=True)
        }
    )


def _encode_row(table: Table, row: Row) -> dict[str, Cell]:
    cells: dict[str, Cell] = dict.fromkeys(table.columns)
    for name, value in row.items():
        if name not in cells:
            raise StoreError(f"the table {table.name} has no column {name!r}.")
        kind = table.columns[name]
        try:
            cells[name] = _encode(kind, value)
        except (TypeError, ValueError) as error:
            raise StoreError(f"{table.name}.{name} holds a {kind}, not {value!r}.") from error
    if cells["start"] is None:
        raise StoreError(f"a row of the table {table.name} has no start.")
    return cells


def _encode(kind: ColumnType, value: Any) -> Cell:
    if value is None or value is pd.NaT:
        return None
    if isinstance(value, float | np.floating) and math.isnan(value):
        return None
    match kind:
        case "time":
            # A float is refused, since it cannot hold today's time to the nanosecond.
            return value.value if isinstance(value, pd.Timestamp) else operator.index(value)
        case "number":
            return float(value)
        case "flag":
            return int(bool(value))
        case "text":
            return str(value)
        case "curve":
            return _encode_curve(value)


def _encode_curve(value: Any) -> bytes:
    curve = np.asarray(value)
    if curve.ndim != 1:
        raise ValueError("a curve has one dimension")
    return curve.astype(_CURVE, casting="same_kind").tobytes()


def _decode_column(kind: ColumnType, cells: Sequence[Any]) -> "pd.Series[Any]":
    match kind:
        case "time":
            times = np.array([_NOT_A_TIME if cell is None else cell for cell in cells], np.int64)
            return pd.Series(times.view("datetime64[ns]")).dt.tz_localize("UTC")
        case "number":
            return pd.Series(np.array(cells, np.float64))
        case "flag":
            return pd.Series(np.array(cells, np.bool_))
        case "text":
            return pd.Series([cell or "" for cell in cells], dtype=str)
        case "curve":
            curves = [np.frombuffer(cell or b"", _CURVE).astype(np.float64) for cell in cells]
            return pd.Series(curves, dtype=object)
