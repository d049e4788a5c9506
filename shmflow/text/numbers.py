"""Decimal points, decimal commas and thousands separators.

A file has one decimal mark. ``1,234`` and ``1.234`` are read only where the mark in them is known
to be that one, since the other reading is a thousand times larger.
"""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from shmflow.arrays import BoolArray, FloatArray
from shmflow.text.layout import MISSING_TEXTS

__all__ = ["MISSING_NUMBER", "are_codes", "decimal_mark", "number_problem", "plain_numbers"]

MISSING_NUMBER = -9999.0

_CODES = (MISSING_NUMBER, -9999.9, -9999.99, -9999.999, -99999.0, -999999.0)
_LARGEST = 9e36
"""netCDF fills with 9.97e36, and instruments mark an overload with 9.9e37."""

_SIGN = "^[+−-]?"
_GROUPS = "' \xa0\u202f’"
_EITHER = _SIGN + r"[1-9]\d{0,2}[.,]\d{3}$"


def are_codes(values: FloatArray) -> BoolArray:
    """Which values are what loggers write for no sample, even after rounding to 32 bits."""
    codes = np.abs(values) > _LARGEST
    low = values <= MISSING_NUMBER
    codes[low] |= np.isin(values[low], [*_CODES, *np.array(_CODES, np.float32).tolist()])
    return codes


def decimal_mark(cells: pa.Array, delimiter: str) -> str | None:
    """The mark that these cells use, or None if they show none."""
    commas = cells.filter(pc.match_substring(cells, ","))
    commas = commas.filter(_match(commas, rf"{_SIGN}[\d.{_GROUPS}]*,\d+([eE][+−-]?\d+)?$"))
    if pc.any(pc.invert(_match(commas, _EITHER))).as_py():
        return ","
    if pc.any(_match(cells, r"^[^.:]*\.\d[^.:]*$")).as_py():
        return "."
    if not len(commas):
        return None
    # Semicolons are what spreadsheets write where the comma is taken.
    return "," if delimiter == ";" else "."


def plain_numbers(cells: pa.Array, mark: str | None) -> pa.Array:
    """The cells spelled like ``-1234.5``, and null where missing.

    A cell that is not certainly a number is left, or made, unreadable as one.
    """
    mark, other = (",", ".") if mark == "," else (".", ",")
    cells = pc.replace_substring(pc.utf8_lower(cells), "−", "-")
    missing = pc.is_in(cells, pa.array(MISSING_TEXTS))
    groups = f"[{other}{_GROUPS}]"
    grouped = _match(cells, rf"{_SIGN}[1-9]\d{{0,2}}({groups}\d{{3}})+([{mark}]\d+)?$")
    if pc.any(grouped).as_py():
        certain = pc.and_not(grouped, _match(cells, _EITHER))
        cells = pc.if_else(certain, pc.replace_substring_regex(cells, groups, ""), cells)
    if mark == ",":
        cells = pc.replace_substring(pc.replace_substring(cells, ".", "?"), ",", ".")
    cells = pc.replace_substring(cells, "d", "e")  # Fortran's exponent
    return pc.if_else(missing, pa.scalar(None, pa.string()), cells)


def number_problem(cell: str, mark: str | None) -> str | None:
    """Why a cell that looks like a number was not read as one, if its mark is the cause."""
    if not re.fullmatch(rf"{_SIGN}\d*[.,]\d+([eE][+-]?\d+)?", cell) or (mark or ".") in cell:
        return None
    if re.match(_EITHER, cell):
        return (
            "may have a decimal mark or a thousands separator. Write all numbers with a decimal "
            "point and no separators"
        )
    return "has another decimal mark than the file's other numbers. Use one mark throughout"


def _match(cells: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(cells, pattern)
