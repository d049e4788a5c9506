"""A copy of the current results that plain InfluxQL can query, for dashboards.

The store itself never answers from it. InfluxDB cannot empty a field or, in every version, delete
a point. So a value that is gone is overwritten with a blank, and a row that is gone is blanked
whole and marked as not ``present``.
"""

import html
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from shmflow.store.influx.database import Database
from shmflow.store.influx.syntax import Field, decode_name, line, series_key, tagged, where
from shmflow.tables import ALERTS, TABLES, ColumnType, Row, Table

BLANK = -999_999_999
"""Stands where a number or a time was, and is no longer."""

MOST_ROUNDS = 5
"""How often a writer corrects the copy while rivals change it, before leaving it to them."""

_BLANKS: Mapping[ColumnType, Field] = {
    "number": float(BLANK),
    "time": BLANK,
    "text": "",
    "flag": False,
}
_LONGEST_TEXT = 4000
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff]")
_MILLISECOND = 1_000_000
_CAPTIONS = {"alerts": "message", "events": "name"}

_Points = dict[tuple[str, int], dict[str, Any]]
"""Fields, by series and time."""


def corrections(
    database: Database,
    bridge: str,
    tables: Mapping[str, Sequence[Row]],
    start: int | None = None,
) -> list[str]:
    """The lines that make the copy show ``tables``: at one ``start``, or else over all time."""
    shown = [TABLES[name] for name in tables if "curve" not in TABLES[name].columns.values()]
    chosen = where(tagged(bridge=bridge), start, None if start is None else start + 1)
    statements = [f"SELECT * FROM {_measurement(table)} {chosen} GROUP BY *" for table in shown]
    lines = []
    for table, chunks in zip(shown, database.chunks(statements), strict=True):
        found: _Points = {}
        for chunk in chunks:
            names = {key: decode_name(value) for key, value in chunk.tags.items() if value}
            series = series_key(_measurement(table), names)
            for time, *values in chunk.rows:
                found[series, time] = dict(zip(chunk.columns[1:], values, strict=True))
        wanted = {_place(table, bridge, row): _fields(table, row) for row in tables[table.name]}
        lines += _differences(table, found, wanted)
    return lines


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text[:_LONGEST_TEXT])


def _differences(table: Table, found: _Points, wanted: _Points) -> list[str]:
    blanks = {name: _BLANKS[kind] for name, kind in table.columns.items()}
    blanks |= {"present": False, "open": False, "caption": ""}
    lines = []
    for place in found | wanted:
        old = found.get(place, {})
        fields = {name: blank for name, blank in blanks.items() if old.get(name) is not None}
        fields |= wanted.get(place, {})
        if not all(_same(value, old.get(name)) for name, value in fields.items()):
            lines.append(line(place[0], fields, place[1]))
    return lines


def _same(value: Field, stored: Any) -> bool:
    # A large float comes back as a JSON integer, with zeros in place of its last digits.
    return value == (float(stored) if isinstance(value, float) and stored is not None else stored)


def _measurement(table: Table) -> str:
    return f"shmflow_{table.name}"


def _place(table: Table, bridge: str, row: Row) -> tuple[str, int]:
    keys = {name: row.get(name) for name in table.key if name != "start"}
    names = {name: _tag(cell) for name, cell in keys.items()}
    return series_key(_measurement(table), {"bridge": bridge, **names}), int(row["start"] or 0)


def _tag(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return "" if cell is None else str(cell)


def _fields(table: Table, row: Row) -> dict[str, Field]:
    fields: dict[str, Field] = {"present": True}
    if table is ALERTS:
        fields["open"] = row.get("end") is None
    if table.name in _CAPTIONS:
        # Grafana draws the text of an annotation as HTML.
        fields["caption"] = html.escape(printable(row.get(_CAPTIONS[table.name]) or ""))
    for name, kind in table.columns.items():
        cell = row.get(name)
        if name == "start" or name in table.key:
            continue
        if kind == "text":
            fields[name] = printable(cell or "")
        elif kind == "flag":
            fields[name] = bool(cell)
        elif cell is not None and math.isfinite(cell):
            fields[name] = cell // _MILLISECOND if kind == "time" else cell
    return fields
