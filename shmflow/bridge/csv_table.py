"""The small CSV tables beside a bridge file."""

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa

from shmflow.arrays import BoolArray, FloatArray
from shmflow.bridge.document import suggestion
from shmflow.errors import BridgeFileError
from shmflow.text.encoding import WESTERN, choose_encoding, looks_garbled
from shmflow.text.layout import fold, split_unit
from shmflow.text.numbers import MISSING_NUMBER, decimal_mark, number_problem, plain_numbers
from shmflow.text.table import LayoutError, TextTable, parse_table

LARGEST_TABLE = 500 * 10**6
"""Bytes."""

_REMARKS = re.compile(r"(remark|note|comment|description)s?")
"""Any other unknown column is refused, since it may be a known one misspelt."""
_DEGREES = ("degrees", r"°|deg(rees?)?")
_UNITS = {
    "frequency": ("Hz", r"hz|1/s"),
    "damping": ("a ratio", r"ratio"),
    "mass": ("kg", r"kg([ *·]?m\^?2)?"),
    "time": ("seconds, or has its own offset", r"s"),
    **dict.fromkeys(("inclination", "direction", "yaw"), _DEGREES),
}
_SI = ("SI units", r"((kg|m|s|n|pa|rad|hz|1)(\^?[-−]?\d)?([ */·]|$))+")


@dataclass(frozen=True)
class CsvTable:
    path: Path
    columns: dict[str, list[str]]
    lines: Sequence[int]
    """The line in the file of each row."""
    decimal_mark: str | None = None
    units: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """What the file states, by column. Nothing is converted, so another unit is refused."""
    guessed_encoding: bool = False

    def fault(self, row: int, column: str, problem: str) -> BridgeFileError:
        ending = "" if problem.endswith("?") else "."
        return BridgeFileError(f"{self.path}, line {self.lines[row]}, {column}: {problem}{ending}")

    def names(self, column: str) -> list[str]:
        cells = self.columns[column]
        if column == "time":
            self._check_unit(column)
        self.require(np.array([bool(cell) for cell in cells]), column, "is empty")
        if self.guessed_encoding:
            clear = np.array([not looks_garbled(cell) for cell in cells])
            self.require(clear, column, "is in an unknown code page. Save the file as UTF-8")
        return cells

    def numbers(self, column: str, absent: float = 0.0) -> FloatArray:
        """The column's values, or ``absent`` throughout if there is no such column."""
        if column not in self.columns:
            return np.full(len(self.lines), absent)
        values, missing = self._read(column)
        self.require(np.abs(values) < 1e30, column, "is not a number. Write one")
        self.require(~missing, column, "marks a missing value. Write the real one")
        return values

    def sparse_numbers(self, column: str) -> FloatArray:
        """The column's values, with NaN for its empty cells and for NAN or -9999."""
        values, missing = self._read(column)
        good = np.isfinite(values) | missing
        self.require(good, column, "is not a number. Write one, or leave the cell empty")
        return np.where(missing, np.nan, values)

    def require(self, good: BoolArray, column: str, problem: str) -> None:
        """Raise for the first row that is not good, quoting its cell."""
        if not good.all():
            row = int(np.argmin(good))
            raise self.fault(row, column, f"{self.columns[column][row][:80]!r} {problem}")

    def _read(self, column: str) -> tuple[FloatArray, BoolArray]:
        """The values, with NaN for what is not a number, and which are marked as missing."""
        self._check_unit(column)
        cells = self.columns[column]
        plain = plain_numbers(pa.array(cells, pa.string()), self.decimal_mark).to_pylist()
        values = np.array([_number(text or "") for text in plain])
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if problem := number_problem(cells[row], self.decimal_mark):
                raise self.fault(row, column, f"{cells[row][:80]!r} {problem}")
        return values, np.array([text is None for text in plain]) | (values == MISSING_NUMBER)

    def _check_unit(self, column: str) -> None:
        expected, pattern = _UNITS.get(column, _SI)
        for unit in self.units.get(column, ()):
            if not re.fullmatch(f"[-–1]?|{pattern}", fold(unit)):
                raise BridgeFileError(
                    f"{self.path}: column {column} states the unit {unit!r}, but is read in "
                    f"{expected}. Convert its values, and correct or remove the unit."
                )


def read_csv_table(
    path: Path, required: Sequence[str], optional: Collection[str] = (), *, others: bool = False
) -> CsvTable:
    """Read a table with a header, in any letter case. ``others`` allows columns of any name."""
    text, encoding = _read_text(path)
    try:
        table = parse_table(text, (*required, *optional))
    except LayoutError as error:
        raise BridgeFileError(f"{path}, line {error.line}: {error}") from None
    if table is None or not table.rows:
        wanted = ", ".join(required or optional)
        raise BridgeFileError(f"{path} has no rows. Give it a header ({wanted}) and numbers.")
    names = _bare_names(path, table, (*required, *optional), others=others)
    if others:
        optional = [*names.values(), *optional, *required]
    header = _header(path, table.line, list(names.values()), required, optional)
    places = dict(zip(header, names, strict=True))
    columns = {name: [cells[place] for _, cells in table.rows] for name, place in places.items()}
    units = {
        name: (table.units[place], split_unit(table.names[place])[1])
        for name, place in places.items()
        if name != table.names[place] or not split_unit(name)[1]
    }
    cells = pa.array([cell for column in columns.values() for cell in column], pa.string())
    lines, mark = [line for line, _ in table.rows], decimal_mark(cells, table.delimiter)
    return CsvTable(path, columns, lines, mark, units, encoding == WESTERN)


def _read_text(path: Path) -> tuple[str, str]:
    try:
        if path.stat().st_size > LARGEST_TABLE:
            raise BridgeFileError(f"{path} is over {LARGEST_TABLE // 10**6} MB. Check the path.")
        content = path.read_bytes()
    except OSError as error:
        raise BridgeFileError(f"cannot read {path}: {error.strerror}.") from None
    encoding = choose_encoding(content)
    text = content.decode(encoding, "replace")
    if "\0" in text:
        raise BridgeFileError(f"{path} is not readable as CSV. Save it as UTF-8 CSV.")
    return text, encoding


def _bare_names(
    path: Path, table: TextTable, expected: Collection[str], *, others: bool
) -> dict[int, str]:
    """By place and without units. Left out are remarks, and unnamed blanks or counts of rows."""
    known = {name.lower() for name in expected}
    names = {}
    for place, name in enumerate(table.names):
        bare = split_unit(name)[0]
        if name:
            names[place] = bare if bare.lower() in known and name.lower() not in known else name
    for place in sorted(set(range(len(table.names))) - names.keys()):
        cells = [cells[place] for _, cells in table.rows]
        counts = any(cells == [str(row + first) for row in range(len(cells))] for first in (0, 1))
        if not any(cells) or (counts and not place):
            continue
        if not place and "time" in known - {name.lower() for name in names.values()}:
            names[place] = "time"
        elif not others or place == len(table.names) - 1:
            raise BridgeFileError(
                f"{path}, line {table.line}: column {place + 1} has no name. Name or remove it."
            )
    unread = set() if others else set(filter(_REMARKS.fullmatch, map(str.lower, names.values())))
    return {place: name for place, name in names.items() if name.lower() not in unread - known}


def _header(
    path: Path, line: int, cells: list[str], required: Sequence[str], optional: Collection[str]
) -> list[str]:
    known = {name.lower(): name for name in (*required, *optional)}
    for cell in cells:
        if cell.lower() not in known:
            raise BridgeFileError(
                f"{path}, line {line}: unknown column {cell[:60]!r}. "
                f"{suggestion(cell[:60], known.values())}"
            )
    header = [known[cell.lower()] for cell in cells]
    uses = Counter(header)
    for name in known.values():
        if uses[name] > 1:
            raise BridgeFileError(f"{path}, line {line}: column {name} is given twice. Remove one.")
        if name in required and name not in header:
            raise BridgeFileError(f"{path}, line {line}: column {name} is missing. Add it.")
    return header


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
