"""Lines of a text table as columns of cells, and cells as numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from shmflow.arrays import BoolArray, FloatArray, IntArray
from shmflow.errors import RecordError
from shmflow.readers.dates import join_parts
from shmflow.readers.header import Header
from shmflow.readers.record import refusal, shown
from shmflow.text.layout import SPACES, split
from shmflow.text.numbers import MISSING_NUMBER, decimal_mark, number_problem, plain_numbers

_USUAL_MISSING = ("", "NA", "N/A", "null", "NULL")  # any case of NaN is a number
_NOT_A_NUMBER = (
    "is not a number. Write numbers like -1234.5, and leave a missing sample empty. Delete a row "
    "of text or totals; split the file where its names or units change"
)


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

    def refuse_any(self, wrong: BoolArray, problem: str) -> None:
        if wrong.any():
            raise self.refusal(int(wrong.argmax()), problem)

    def joined(self) -> "Cells":
        """The columns that make up a timestamp, as one."""
        if len(self.columns) == 1:
            return self
        texts = join_parts([self.part(place, 1).texts for place in range(len(self.columns))])
        return Cells(self.header, self.columns[:1], self.lines, texts)


@dataclass
class NumberReader:
    """Reads a file's numbers lot by lot, and holds it to the first decimal mark that it shows."""

    mark: str | None = None

    def read(self, cells: Cells) -> FloatArray:
        """By column, then by row, with NaN where missing."""
        numbers = None if self.mark == "," else _cast(cells.texts)
        if numbers is None:
            numbers = self._read_spelled_otherwise(cells)
        elif not self.mark and pc.any(pc.match_substring(cells.texts, ".")).as_py():
            self.mark = "."
        values = numbers.to_numpy(zero_copy_only=False)
        values = np.where(values == MISSING_NUMBER, np.nan, values)
        return values.reshape(len(cells.columns), len(cells.lines))

    def _read_spelled_otherwise(self, cells: Cells) -> pa.Array:
        # Some programs write this code with a point, whatever the other numbers have.
        texts = pc.replace_substring_regex(cells.texts, r"^-9999\.0+$", "-9999")
        mark = self.mark or decimal_mark(texts, cells.header.delimiter)
        plain = plain_numbers(texts, mark)
        if (numbers := _cast(plain)) is None:
            index = _first_failure(plain)
            problem = number_problem(texts[index].as_py(), mark) or _NOT_A_NUMBER
            raise cells.refusal(index, f"{problem}.")
        self.mark = mark
        return numbers


def parse_cells(header: Header, texts: list[str], lines: IntArray, columns: Sequence[int]) -> Cells:
    """Cut lines into cells. Every line must have as many as the header."""
    delimiter, rows = header.delimiter, texts
    if delimiter == SPACES:
        delimiter = "\t"
        rows = ["\t".join(split(row, SPACES) if '"' in row else row.split()) for row in texts]
    elif header.trailing_delimiter:
        rows = texts = [_without_trailing(row, header) for row in texts]
    content = ("\n".join(rows) + "\n").encode()
    if b'"' in content and f'{delimiter} "'.encode() in content:
        content = content.replace(f'{delimiter} "'.encode(), f'{delimiter}"'.encode())
    names = [str(place) for place in range(len(header.names))]
    chosen = [names[place] for place in columns]
    try:
        table = csv.read_csv(
            pa.py_buffer(content),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(content) + 1),
            csv.ParseOptions(delimiter=delimiter),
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
    missing = pc.is_in(cells, pa.array(_USUAL_MISSING))
    return Cells(header, columns, lines, pc.if_else(missing, pa.scalar(None, pa.string()), cells))


def looks_whole(cell: str, earlier: Sequence[str]) -> bool:
    """Whether a cell at the very end of a file has all of its digits.

    That can be known only in a column that always has the same number of decimals.
    """
    decimals = [text.replace(",", ".").partition(".")[2] for text in (cell, *earlier) if text]
    shapes = {re.sub(r"\d", "0", text) for text in decimals}
    return sum(map(bool, earlier)) >= 2 and len(shapes) == 1 and "" not in shapes


def _without_trailing(row: str, header: Header) -> str:
    whole = row.count(header.delimiter) >= len(header.names)
    return row.rstrip(" ").removesuffix(header.delimiter) if whole else row


def _malformed(header: Header, texts: list[str], lines: IntArray) -> RecordError:
    expected = len(header.names)
    for text, line in zip(texts, lines.tolist(), strict=True):
        if text.count('"') % 2:
            return refusal(header.path, "a quote is not closed. Keep each row on one line.", line)
        if (count := len(split(text, header.delimiter))) != expected:
            problem = (
                f"the header has {expected} cells and this line has {count}. Mend or delete the "
                "line, and check that no number or name holds the delimiter."
            )
            return refusal(header.path, problem, line)
    problem = "the quotes in this or a later line are misplaced. Put none after a space."
    return refusal(header.path, problem, int(lines[0]))


def _cast(texts: pa.Array) -> pa.Array | None:
    try:
        texts[:64].cast(pa.float64())  # Arrow is slow to fail on every cell of a long array
        return texts.cast(pa.float64())
    except pa.ArrowInvalid:
        return None


def _first_failure(texts: pa.Array) -> int:
    """By bisection, since Arrow does not say where a cast failed."""
    low, high = 0, len(texts)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if _cast(texts[low:middle]) is None else (middle, high)
    return low
