"""Lines of a text table as columns of cells, and cells as numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from shmflow.arrays import FloatArray, IntArray
from shmflow.errors import RecordError
from shmflow.readers.header import Header, split
from shmflow.readers.record import refusal, shown

MISSING_NUMBER = -9999.0
_MISSING_TEXTS = ("", "NA", "N/A", "n/a", "#N/A", "null", "NULL")  # any case of NaN is a number


@dataclass(frozen=True)
class Cells:
    """Some columns of some rows, as trimmed text that is null where missing."""

    header: Header
    columns: Sequence[int]
    lines: IntArray
    texts: pa.Array
    """One column after another, so that a wide table is converted in one call."""

    def part(self, first: int, count: int) -> "Cells":
        """``count`` of the columns, from the ``first``."""
        texts = self.texts.slice(first * len(self.lines), count * len(self.lines))
        return Cells(self.header, self.columns[first : first + count], self.lines, texts)

    def refusal(self, index: int, problem: str) -> RecordError:
        """An error that starts with the cell at ``index`` of ``texts``."""
        column, row = divmod(int(index), len(self.lines))
        text = shown(self.texts[int(index)].as_py() or "")
        return self.header.refusal(f"{text} {problem}", self.columns[column], int(self.lines[row]))

    def cast(self, kind: pa.DataType, problem: str) -> pa.Array:
        """Every cell as ``kind``, or an error that names the first which is not one."""
        try:
            return self.texts.cast(kind)
        except pa.ArrowInvalid:
            raise self.refusal(_first_failure(self.texts, kind), problem) from None

    def numbers(self) -> FloatArray:
        """By column, then by row, with NaN where missing."""
        problem = (
            "is not a number. Write numbers like -1234.5, with a decimal point; leave a missing "
            "sample empty; and delete rows of units or text."
        )
        values = self.cast(pa.float64(), problem).to_numpy(zero_copy_only=False)
        values = np.where(values == MISSING_NUMBER, np.nan, values)
        return values.reshape(len(self.columns), len(self.lines))


def parse_cells(header: Header, texts: list[str], lines: IntArray, columns: Sequence[int]) -> Cells:
    """Cut lines into cells. Every line must have as many as the header."""
    content = ("\n".join(texts) + "\n").encode()
    names = [str(place) for place in range(len(header.names))]
    chosen = [names[place] for place in columns]
    try:
        table = csv.read_csv(
            pa.py_buffer(content),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(content) + 1),
            csv.ParseOptions(delimiter=header.delimiter),
            csv.ConvertOptions(
                include_columns=chosen, column_types=dict.fromkeys(chosen, pa.string())
            ),
        )
    except pa.ArrowInvalid:
        table = None
    if table is None or table.num_rows != len(texts):
        raise _malformed(header, texts, lines)
    cells = pa.concat_arrays([chunk for column in table.columns for chunk in column.chunks])
    cells = pc.utf8_trim_whitespace(cells)
    missing = pc.is_in(cells, pa.array(_MISSING_TEXTS))
    return Cells(header, columns, lines, pc.if_else(missing, pa.scalar(None, pa.string()), cells))


def looks_whole(cell: str, earlier: Sequence[str]) -> bool:
    """Whether a cell at the very end of a file has all of its digits.

    That can be known only in a column that always has the same number of decimals.
    """
    shapes = {re.sub(r"\d", "0", text.partition(".")[2]) for text in (cell, *earlier) if text}
    return sum(map(bool, earlier)) >= 2 and len(shapes) == 1 and "" not in shapes


def _malformed(header: Header, texts: list[str], lines: IntArray) -> RecordError:
    expected = len(header.names)
    for text, line in zip(texts, lines.tolist(), strict=True):
        if text.count('"') % 2:
            return refusal(header.path, "a quote is not closed. Keep each row on one line.", line)
        if (count := len(split(text, header.delimiter))) != expected:
            problem = (
                f"the header has {expected} cells and this line has {count}. Mend or delete the "
                "line, and check that numbers have a decimal point and no comma."
            )
            return refusal(header.path, problem, line)
    problem = "the quotes in this or a later line are misplaced. Put none after a space."
    return refusal(header.path, problem, int(lines[0]))


def _first_failure(texts: pa.Array, kind: pa.DataType) -> int:
    """By bisection, since Arrow does not say where a cast failed."""
    low, high = 0, len(texts)
    while high - low > 1:
        middle = (low + high) // 2
        try:
            texts[low:middle].cast(kind)
            low = middle
        except pa.ArrowInvalid:
            high = middle
    return low
