"""Texts and rows of any size, as short strings at successive nanoseconds of one series."""

import base64
import json
import zlib
from collections.abc import Mapping, Sequence

from shmflow.errors import StoreError
from shmflow.store.cells import Cell
from shmflow.store.influx.database import DAMAGE_REMEDY
from shmflow.store.influx.syntax import line
from shmflow.tables import Table

Cells = dict[str, Cell]

# The server unpacks a thousand neighbouring values to read one, so each must be small.
_PART_CHARACTERS = 4096


def pack(text: str) -> list[str]:
    packed = base64.b64encode(zlib.compress(text.encode(errors="surrogatepass"))).decode()
    size = _PART_CHARACTERS
    return [packed[first : first + size] for first in range(0, len(packed), size)]


def unpack(parts: Sequence[str], what: str) -> str:
    """The compression's checksum shows whether a part is missing or changed."""
    try:
        return zlib.decompress(base64.b64decode("".join(parts))).decode(errors="surrogatepass")
    except (zlib.error, ValueError):
        raise StoreError(f"InfluxDB has lost part of {what}. {DAMAGE_REMEDY}") from None


def part_lines(series: str, parts: Sequence[str], first: int) -> list[str]:
    return [line(series, {"part": part}, time) for time, part in enumerate(parts, first)]


def rows_to_text(rows: Sequence[Mapping[str, Cell]]) -> str:
    """By column name, so that columns can be added. Unlike orjson, json keeps infinities."""
    filled = [{name: cell for name, cell in row.items() if cell is not None} for row in rows]
    return json.dumps(
        filled, separators=(",", ":"), default=lambda curve: base64.b64encode(curve).decode()
    )


def rows_from_text(table: Table, text: str) -> list[Cells]:
    rows = json.loads(text)
    for name, kind in table.columns.items():
        for row in rows if kind == "curve" else ():
            row[name] = base64.b64decode(row.get(name, ""))
    return rows


def in_column_order(table: Table, rows: Sequence[Cells]) -> list[list[Cell]]:
    return [[row.get(name) for name in table.columns] for row in rows]
