"""The small CSV tables beside a bridge file."""

import csv
import io
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import dropwhile
from pathlib import Path

import numpy as np

from shmflow.arrays import BoolArray, FloatArray
from shmflow.bridge.document import suggestion
from shmflow.errors import BridgeFileError


@dataclass(frozen=True)
class CsvTable:
    path: Path
    columns: dict[str, list[str]]
    lines: Sequence[int]
    """The line in the file of each row."""

    def fault(self, row: int, column: str, problem: str) -> BridgeFileError:
        ending = "" if problem.endswith("?") else "."
        return BridgeFileError(f"{self.path}, line {self.lines[row]}, {column}: {problem}{ending}")

    def names(self, column: str) -> list[str]:
        self.require(np.array([bool(cell) for cell in self.columns[column]]), column, "is empty")
        return self.columns[column]

    def numbers(self, column: str, absent: float = 0.0) -> FloatArray:
        """The column's values, or ``absent`` throughout if there is no such column."""
        if column not in self.columns:
            return np.full(len(self.lines), absent)
        values = np.array([_number(cell) for cell in self.columns[column]])
        self.require(
            np.abs(values) < 1e30, column, "is not a number. Write one, with a decimal point"
        )
        return values

    def sparse_numbers(self, column: str) -> FloatArray:
        """The column's values, with NaN for its empty cells."""
        cells = self.columns[column]
        values = np.array([_number(cell) for cell in cells])
        good = np.isfinite(values) | (np.array(cells) == "")
        self.require(good, column, "is not a number. Write one, or leave the cell empty")
        return values

    def require(self, good: BoolArray, column: str, problem: str) -> None:
        """Raise for the first row that is not good, quoting its cell."""
        if not good.all():
            row = int(np.argmin(good))
            raise self.fault(row, column, f"{self.columns[column][row]!r} {problem}")


def read_csv_table(
    path: Path, required: Sequence[str], optional: Collection[str] = (), *, others: bool = False
) -> CsvTable:
    """Read a table with a header, in any letter case. ``others`` allows columns of any name."""
    rows = _rows(path)
    if len(rows) < 2:
        wanted = ", ".join(required or optional)
        raise BridgeFileError(f"{path} has no rows. Give it a header ({wanted}) and numbers.")
    if others:
        optional = [*rows[0][1], *optional, *required]
    header = _header(path, *rows[0], required, optional)
    for line, cells in rows[1:]:
        if len(cells) != len(header):
            raise BridgeFileError(
                f"{path}, line {line}: {len(cells)} cells where the header has {len(header)}. "
                "Mend the row; a decimal comma is one cause."
            )
    columns = {name: [cells[index] for _, cells in rows[1:]] for index, name in enumerate(header)}
    return CsvTable(path, columns, [line for line, _ in rows[1:]])


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    try:
        reader = csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig")))
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except OSError as error:
        raise BridgeFileError(f"cannot read {path}: {error.strerror}.") from None
    except (UnicodeDecodeError, csv.Error):
        raise BridgeFileError(f"{path} is not readable as CSV. Save it as UTF-8 CSV.") from None
    # Only lines before the header are comments: a mode may be called #1.
    filled = [(line, cells) for line, cells in rows if any(cells)]
    return list(dropwhile(lambda row: row[1][0].startswith("#"), filled))


def _header(
    path: Path, line: int, cells: list[str], required: Sequence[str], optional: Collection[str]
) -> list[str]:
    known = {name.lower(): name for name in (*required, *optional)}
    for cell in cells:
        if cell.lower() not in known:
            remedy = "Separate columns with commas." if len(cells) == 1 else ""
            raise BridgeFileError(
                f"{path}, line {line}: unknown column {cell!r}. "
                f"{remedy or suggestion(cell, known.values())}"
            )
    header = [known[cell.lower()] for cell in cells]
    for name in known.values():
        if header.count(name) > 1:
            raise BridgeFileError(f"{path}, line {line}: column {name} is given twice. Remove one.")
        if name in required and name not in header:
            raise BridgeFileError(f"{path}, line {line}: column {name} is missing. Add it.")
    return header


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
