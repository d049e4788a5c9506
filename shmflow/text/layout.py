"""Lines as cells, and what a cell is: a name, a unit, a value or nothing."""

import csv
import re
import unicodedata

__all__ = [
    "DELIMITERS",
    "LONGEST_LINE",
    "MISSING_TEXTS",
    "MOST_COLUMNS",
    "SPACES",
    "TITLE_LINES",
    "bare_unit",
    "first_cells",
    "fold",
    "fold_name",
    "has_too_many_cells",
    "is_missing",
    "is_number",
    "split",
    "split_names",
    "split_unit",
]

LONGEST_LINE = 1_000_000
"""Characters. Without a limit, a file with no line ends would be read into memory whole."""
MOST_COLUMNS = 20_000
TITLE_LINES = 200
"""How far down the names of the columns are looked for."""

SPACES = " "
"""As a delimiter, any run of spaces and tabs."""
DELIMITERS = (",", ";", "\t", "|", SPACES)

MISSING_TEXTS = (
    "",
    "na",
    "n/a",
    "#n/a",
    "#nv",
    "null",
    "none",
    "nan",
    "<na>",
    "1.#qnan",
    "-1.#ind",
)
"""In lower case. The last two are how older Windows programs print NaN."""

_NUMBER = re.compile(r"[+\-−]?[.,]?\d[\d.,' \xa0\u202f]*([eEdD][+\-−]?\d+)?|[+-]?(?i:inf(inity)?)")
_WORD = re.compile(r'"[^"]*"|\S+')
_NAME_WITH_UNIT = re.compile(r'"[^"]*"|\S+(?: (?:\[[^\[\]]*\]|\([^()]*\))(?!\S))?')
_UNIT = re.compile(r"(?:\[([^\[\]]*)\]|[(（]([^()（）]*)[)）])$")


def split(line: str, delimiter: str) -> list[str]:
    """A line's cells, without quotes or surrounding space."""
    if delimiter == SPACES:
        return [word.strip('"').strip() for word in _WORD.findall(line)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def has_too_many_cells(line: str) -> bool:
    """By any delimiter, so that it is known before the search for the right one."""
    if len(line) < MOST_COLUMNS:
        return False
    return max(*map(line.count, DELIMITERS[:-1]), len(line.split()) - 1) >= MOST_COLUMNS


def first_cells(line: str, delimiter: str, count: int) -> list[str]:
    """Like :func:`split`, but quicker where only the first of very many cells are needed."""
    if delimiter == SPACES or '"' in line:
        return split(line, delimiter)[:count]
    return [cell.strip() for cell in line.split(delimiter, count)[:count]]


def split_names(line: str, delimiter: str) -> list[str]:
    """Like :func:`split`, but ``acc1 [g]`` is one name even between spaces."""
    if delimiter == SPACES:
        return [word.strip('"').strip() for word in _NAME_WITH_UNIT.findall(line)]
    return split(line, delimiter)


def split_unit(name: str) -> tuple[str, str]:
    """``acc1 [g]`` or ``acc1 (g)`` as the name and the unit, which is empty if there is none."""
    found = _UNIT.search(name)
    if not found or not found.start():
        return name, ""
    return name[: found.start()].rstrip(), (found[1] or found[2] or "").strip()


def bare_unit(cell: str) -> str:
    """A cell in a row of units, without any brackets round it."""
    return cell[1:-1].strip() if _UNIT.match(cell) else cell


def fold(text: str) -> str:
    """Without letter case, or the differences between look-alikes such as ² and 2."""
    return unicodedata.normalize("NFKC", text).casefold()


def fold_name(name: str) -> str:
    """A channel's name as it is compared: ``Wind U`` is ``wind_u``."""
    return fold(name).replace(" ", "_")


def is_number(cell: str) -> bool:
    """Whether it looks like a number in some country's spelling."""
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_TEXTS
