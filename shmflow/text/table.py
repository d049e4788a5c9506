"""A small table, read whole: its names, units and rows, without titles or repeated headers."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from shmflow.text.layout import (
    DELIMITERS,
    LONGEST_LINE,
    MOST_COLUMNS,
    SPACES,
    TITLE_LINES,
    bare_unit,
    fold,
    has_too_many_cells,
    is_number,
    split,
    split_names,
    split_unit,
)

__all__ = ["LayoutError", "TextTable", "parse_table"]

_Line = tuple[int, str]
_Row = tuple[int, list[str]]


class LayoutError(ValueError):
    """The message is the problem and its remedy. The caller adds the file."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(problem)
        self.line = line


@dataclass(frozen=True)
class TextTable:
    line: int
    """Where the names are."""
    delimiter: str
    names: list[str]
    units: list[str]
    """From a row of units. Empty where there is none."""
    rows: list[_Row]
    """Each with its line, and as wide as the names."""


def parse_table(text: str, expected: Collection[str]) -> TextTable | None:
    """The table under the line with most of the ``expected`` names. None if there is no text."""
    lines = _filled_lines(text)
    if not lines:
        return None
    for number, row in lines[:TITLE_LINES]:
        if has_too_many_cells(row):
            raise LayoutError(number, f"there are over {MOST_COLUMNS:,} columns. Remove some.")
    place, delimiter = _find_names(lines[:TITLE_LINES], {fold(name) for name in expected})
    line, heading = lines[place]
    names = _names(heading, delimiter)
    for number, title in lines[:place]:
        cells = split(title, delimiter)
        if len(cells) == len(names) > 1 and _is_data(cells) and not title.startswith("#"):
            raise LayoutError(number, f"this row comes before the names on line {line}. Move it.")
    body, units = lines[place + 1 :], [""] * len(names)
    repeated = {title for _, title in lines[: place + 1]}
    if len(body) > 1 and _are_units(split(body[0][1], delimiter), split(body[1][1], delimiter)):
        (number, unit_line), *body = body
        units = _fitted(number, _names(unit_line, delimiter), names)
        repeated.add(unit_line)
    # Under the names, # starts a comment only where it cannot start a row: a mode may be #1.
    rows = [(number, split(row, delimiter), row) for number, row in body if row not in repeated]
    rows = [row for row in rows if not (row[2].startswith("#") and len(row[1]) == 1 < len(names))]
    for number, cells, _ in rows:
        # One wide row among others has a cell too many, even if its last is empty.
        if len(cells) > max(len(names), min(len(rows[0][1]), len(rows[-1][1]))):
            raise _wrong_width(number, cells, names)
    kept = [(number, _fitted(number, cells, names)) for number, cells, _ in rows]
    return TextTable(line, delimiter, names, list(map(bare_unit, units)), kept)


def _filled_lines(text: str) -> list[_Line]:
    lines = []
    for number, line in enumerate(re.split(r"\r\n?|\n", text.rstrip("\x1a")), 1):
        if len(line) > LONGEST_LINE:
            problem = f"the line has over {LONGEST_LINE:,} characters. Check that this is a table."
            raise LayoutError(number, problem)
        if line.strip(',;|" \t\xa0\ufeff'):
            lines.append((number, line.lstrip("\ufeff")))
    return lines


def _find_names(lines: Sequence[_Line], known: Collection[str]) -> tuple[int, str]:
    """A title or comment may list the names too, so the line must be as wide as one below it."""

    def merit(choice: tuple[int, str]) -> tuple[int, bool, bool, int]:
        place, delimiter = choice
        text = lines[place][1]
        names = _names(text, delimiter)
        count = sum(fold(split_unit(name)[0]) in known for name in names)
        below = (split(line, delimiter) for _, line in lines[place + 1 : place + 3])
        fits = count > 0 and any(len(cells) == len(names) for cells in below)
        return count * (1 + fits), not text.startswith("#"), delimiter != SPACES, -place

    return max(((place, mark) for place in range(len(lines)) for mark in DELIMITERS), key=merit)


def _names(text: str, delimiter: str) -> list[str]:
    return split_names(text.removeprefix("#"), delimiter) or [""]


def _is_data(cells: Sequence[str]) -> bool:
    return 2 * sum(map(is_number, cells)) > len(cells)


def _are_units(cells: Sequence[str], below: Sequence[str]) -> bool:
    """Words and no digits of a value, over numbers. A name alone is a row with empty cells."""
    if any(is_number(cell) or re.match(r"\d+[-/.:]\d", cell) for cell in cells):
        return False
    return any(cell and is_number(under) for cell, under in zip(cells, below, strict=False))


def _fitted(line: int, cells: list[str], names: Sequence[str]) -> list[str]:
    """A row may lack cells only where the names do, or have empty ones beyond them."""
    if len(cells) < len(names) and not any(names[len(cells) :]):
        return cells + [""] * (len(names) - len(cells))
    if len(cells) < len(names) or any(cells[len(names) :]):
        raise _wrong_width(line, cells, names)
    return cells[: len(names)]


def _wrong_width(line: int, cells: Sequence[str], names: Sequence[str]) -> LayoutError:
    return LayoutError(
        line,
        f"{len(cells)} cells where the header has {len(names)}. Mend the row; a decimal comma "
        "between commas is one cause.",
    )
