"""The head of a text table: its delimiter, and its rows of titles, names and units."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from shmflow.errors import RecordError
from shmflow.readers.dates import is_moment
from shmflow.readers.record import refusal
from shmflow.readers.source import Lines
from shmflow.text.layout import (
    DELIMITERS,
    MOST_COLUMNS,
    SPACES,
    TITLE_LINES,
    bare_unit,
    fold,
    fold_name,
    has_too_many_cells,
    is_missing,
    is_number,
    split,
    split_names,
    split_unit,
)

_TABLE_SUFFIXES = frozenset({".csv", ".tsv", ".txt", ".dat"})
_CAMPBELL = re.compile(r'"?(TOA5|TOB\d)"? *([,;\t])', re.IGNORECASE)
_ROWS_BELOW = 8
"""Numbers must begin within this many lines of the names."""
_LIKE_A_UNIT = re.compile(
    r"[mcuμk]?(m|g|s|v|n|pa|e|ε|strain)|\w+/\w+[\^*]*\d?|(°|deg) ?[cf]?|[ck%]|gal|microstrain"
    r"|knots|kn|mph|ft|in|counts?|volts?"
)
_UNITS_LABEL = re.compile(r"[#\s]*(units?|y_unit_label|einheit(en)?|单位)\W*", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    path: Path
    line: int
    """Where the names are."""
    delimiter: str
    names: tuple[str, ...]
    end: int
    """The last line above the rows of samples."""
    encoding: str
    unit_row: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    """The lines above the names."""
    labels: tuple[str, ...] = ()
    """The line of names, and those between it and the samples."""
    trailing_delimiter: bool = False
    """Whether the rows end in a delimiter that the names lack."""
    heads_numbers: bool = True
    """False if no line of names was found, and the first line stands in for one."""
    campbell: bool = False

    @property
    def guessed_encoding(self) -> bool:
        return not self.encoding.startswith("utf")

    def refusal(self, problem: str, column: int, line: int | None = None) -> RecordError:
        """An error about a column, on this line unless another is given."""
        name = self.names[column] or f"number {column + 1}"
        return refusal(self.path, problem, self.line if line is None else line, name)

    def unit(self, column: int) -> str:
        """From the row of units, else from the name. Empty if neither states one."""
        return self._unit_below(column) or split_unit(self.names[column])[1]

    def full_name(self, column: int) -> str:
        """With the unit under it, unless that is a pattern such as hh:mm, or Campbell's TS."""
        unit = self._unit_below(column)
        telling = unit and not re.search(r"yy|:mm|^ts$|^-$|^iso", unit.lower())
        return f"{self.names[column]} {unit}".strip() if telling else self.names[column]

    def repeats(self, text: str) -> bool:
        """Whether a line is one of the header's, as where files were joined end to end."""
        text = text.lstrip("\ufeff")
        if text in self.labels or not self.titles:
            return text in self.labels
        # By its start first, since the outline of every long row would take time.
        start = _outline(text[:2])
        alike = [outline for outline in self._title_outlines if outline.startswith(start)]
        return bool(alike) and _outline(text) in alike

    @cached_property
    def _title_outlines(self) -> frozenset[str]:
        """Each file's title may have its own date or serial number."""
        titles = (title for title in self.titles if not _is_data(split(title, self.delimiter)))
        return frozenset(map(_outline, titles))

    def _unit_below(self, column: int) -> str:
        return self.unit_row[column] if column < len(self.unit_row) else ""


def read_header(path: Path, head: Lines, wanted: Collection[str] | None) -> Header:
    """Find the line that names the ``wanted`` channels, or any columns of numbers if None."""
    if "\0" in head.texts[0] and _TABLE_SUFFIXES.intersection(map(str.lower, path.suffixes)):
        raise refusal(path, "this is not text in a known encoding. Save it as CSV in UTF-8.")
    _refuse_too_many_columns(path, head)
    if campbell := _CAMPBELL.match(head.texts[0]):
        return _campbell_header(path, head, campbell[1].upper(), campbell[2])
    known = None if wanted is None else {fold_name(name) for name in wanted}
    found = _find_names(head.texts, known)
    place, delimiter = found or (0, _likeliest_delimiter(head.texts[0], known))
    names = _names(head.texts[place], delimiter, known)
    below = [split(text, delimiter) for text in head.texts[place + 1 : place + 1 + _ROWS_BELOW]]
    count = _count_labels(below)
    labels = below[:count] + _units_above(head.texts[:place], len(names), delimiter)
    header = Header(
        path,
        int(head.numbers[place]),
        delimiter,
        tuple(names),
        end=int(head.numbers[place + count]),
        encoding=head.encoding,
        heads_numbers=found is not None,
        unit_row=_unit_row(labels, len(names), delimiter),
        titles=tuple(head.texts[:place]),
        labels=tuple(head.texts[place : place + 1 + count]),
    )
    _refuse_rows_above(header, head)
    _refuse_doubtful_units(header, below[:count])
    return _fitted(header, below[count]) if count < len(below) else header


def _campbell_header(path: Path, head: Lines, kind: str, delimiter: str) -> Header:
    """Four lines: the logger, the names, the units, and how each value was processed."""
    if kind != "TOA5":
        problem = f"this is a binary Campbell {kind} file. Convert it to TOA5 with CardConvert."
        raise refusal(path, problem)
    rows = [split(text, delimiter) for text in head.texts[1:4]]
    if len(rows) < 3 or any(is_moment(row[0]) for row in rows):
        raise refusal(path, "a Campbell TOA5 file has four lines of header. Copy it again.")
    line = int(head.numbers[1])
    return Header(
        path,
        line,
        delimiter,
        tuple(rows[0]),
        end=int(head.numbers[3]),
        encoding=head.encoding,
        unit_row=tuple(rows[1]),
        titles=tuple(head.texts[:1]),
        labels=tuple(head.texts[1:4]),
        campbell=True,
    )


def _find_names(texts: Sequence[str], known: Collection[str] | None) -> tuple[int, str] | None:
    """The line and delimiter that bring out most names, above the first rows of samples."""
    best: tuple[tuple[int, bool, bool], int, str] | None = None
    for place, text in enumerate(texts[:TITLE_LINES]):
        row = split(text, best[2]) if best else []
        if _is_data(row):
            break
        are_units = 2 * _count_units(row) >= sum(map(bool, row)) > 0
        for merit, delimiter in _as_names(text, texts[place + 1 : place + 1 + _ROWS_BELOW], known):
            # A title may name the channels too, so the lower of two equals is taken.
            if (
                not best
                or merit > best[0]
                or (merit == best[0] and place > best[1] and not are_units)
            ):
                best = merit, place, delimiter
        if best and are_units and best[1] == place - 1:
            break
    return best[1:] if best else None


def _likeliest_delimiter(text: str, known: Collection[str] | None) -> str:
    def named(delimiter: str) -> tuple[int, int]:
        names = _names(text, delimiter, known)
        return sum(_is_known(name, known) for name in names), len(names)

    return max(DELIMITERS[:-1], key=named)


def _as_names(
    text: str, below: Sequence[str], known: Collection[str] | None
) -> Iterator[tuple[tuple[int, bool, bool], str]]:
    """Each delimiter by which ``text`` names channels with numbers under them, and how well.

    No README or list of channels has such a line.
    """
    for delimiter in DELIMITERS:
        if delimiter not in text and delimiter != ",":
            continue
        names = _names(text, delimiter, known)
        places = [place for place, name in enumerate(names) if _is_known(name, known)]
        if not places or (known is None and any(map(_is_value, names))):
            continue
        rows = [split(line, delimiter) for line in below]
        rows = [_without_leading_moments(row, len(names), delimiter) for row in rows]
        rows = [row for row in rows if len(row) > places[-1]]
        numeric = sum(any(is_number(row[place]) for row in rows) for place in places)
        blank = any(all(is_missing(row[place]) for place in places) for row in rows[-1:])
        if numeric or (blank and known and any(map(_is_value, rows[-1]))):
            fits = any(len(row) == len(names) for row in rows[-2:])
            yield (len(places) if known else numeric, fits, delimiter != SPACES), delimiter


def _names(text: str, delimiter: str, known: Collection[str] | None) -> list[str]:
    names = split_names(text, delimiter)
    if text.startswith(("#", "%")) and not (known and _is_known(names[0], known)):
        return split_names(text[1:], delimiter) or [""]  # as numpy.savetxt writes a header
    return names or [""]


def _is_known(name: str, known: Collection[str] | None) -> bool:
    if known is None:
        return bool(name) and not is_missing(name)
    return fold_name(name) in known or fold_name(split_unit(name)[0]) in known


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_moment(cell)


def _is_data(row: Sequence[str]) -> bool:
    """Whether it starts with a value or is mostly values, unlike a title such as ``Rate,100``."""
    filled = [cell for cell in row[:50] if not is_missing(cell)]
    values = list(map(_is_value, filled))
    return any(values) and (values[0] or 2 * sum(values) > len(values))


def _count_labels(rows: Sequence[Sequence[str]]) -> int:
    """How many of the rows under the names have no value, and words where values come later."""
    for count, row in enumerate(rows):
        if any(map(_is_value, row)):
            later = rows[count:]
            labelled = [place + 1 for place in range(count) if _has_words_over(rows[place], later)]
            return max(labelled, default=0)
    return 0


def _has_words_over(row: Sequence[str], later: Sequence[Sequence[str]]) -> bool:
    pairs = (pair for lower in later for pair in zip(row, lower, strict=False))
    return any(not is_missing(cell) and _is_value(under) for cell, under in pairs)


def _unit_row(labels: Sequence[Sequence[str]], width: int, delimiter: str) -> tuple[str, ...]:
    rows = [[cell.lstrip("# ") for cell in row] for row in labels]
    if delimiter == SPACES:  # an empty cell leaves no trace, and would shift the others
        rows = [row[1:] if row[:1] == [""] and len(row) > width else row for row in rows]
        rows = [row for row in rows if len(row) == width]
    row = max(rows, key=_count_units, default=[])
    return tuple("" if _UNITS_LABEL.fullmatch(cell) else bare_unit(cell) for cell in row)


def _units_above(titles: Sequence[str], width: int, delimiter: str) -> list[list[str]]:
    """Titles as wide as the table, that are labelled as units or hold nothing else."""
    rows = [row for row in (split(text, delimiter) for text in titles) if len(row) == width]
    return [row for row in rows if _UNITS_LABEL.fullmatch(row[0]) or _are_all_units(row)]


def _are_all_units(row: Sequence[str]) -> bool:
    filled = [cell for cell in row if cell not in ("", "-", "UTC")]
    return 2 * len(filled) >= len(row) and _count_units(filled) == len(filled)


def _count_units(row: Sequence[str]) -> int:
    return sum(bare_unit(cell) != cell or bool(_LIKE_A_UNIT.fullmatch(fold(cell))) for cell in row)


def _refuse_doubtful_units(header: Header, labels: Sequence[Sequence[str]]) -> None:
    if not header.unit_row and any(map(_count_units, labels)):
        problem = "these units cannot be matched to the columns. Give each column one, or '-'."
        raise refusal(header.path, problem, header.end)
    for column, (name, below) in enumerate(zip(header.names, header.unit_row, strict=False)):
        units = {fold(unit).replace("^", "") for unit in (split_unit(name)[1], below)}
        if _count_units(list(units)) == 2:
            raise header.refusal(f"the unit under it is {below!r}. Delete the wrong one.", column)


def _without_leading_moments(row: list[str], width: int, delimiter: str) -> list[str]:
    """Between spaces, a timestamp falls into two cells, and an empty name leaves no trace."""
    surplus = len(row) - width
    if delimiter == SPACES and surplus in (1, 2) and all(map(is_moment, row[:surplus])):
        return row[surplus:]
    return row


def _fitted(header: Header, first_row: list[str]) -> Header:
    """The header, made as wide as its rows where it is certain how."""
    names, surplus = header.names, len(first_row) - len(header.names)
    if surplus < 0 and not any(names[surplus:]):
        return replace(header, names=names[:surplus])
    if surplus == -1 and names[-1] == "Comment":  # LabVIEW names it, and leaves it out of the rows
        return replace(header, names=names[:-1])
    if surplus == 1 and not first_row[-1]:
        return replace(header, trailing_delimiter=True)
    if _without_leading_moments(first_row, len(names), header.delimiter) is not first_row:
        names_time = re.search("time|date|^t$", names[0], re.IGNORECASE)
        if not names_time or is_moment(first_row[surplus]):
            unnamed = ("",) * surplus
            return replace(header, names=unnamed + names, unit_row=unnamed + header.unit_row)
    return header


def _refuse_too_many_columns(path: Path, head: Lines) -> None:
    for text, line in zip(head.texts, head.numbers.tolist(), strict=True):
        if has_too_many_cells(text):
            raise refusal(path, f"there are over {MOST_COLUMNS:,} columns. Split the file.", line)


def _refuse_rows_above(header: Header, head: Lines) -> None:
    """Samples must not be lost as if they were a title."""
    for text, line in zip(header.titles, head.numbers.tolist(), strict=False):
        row = split(text, header.delimiter)
        if len(row) == len(header.names) and all(map(_is_value, row)):
            problem = (
                f"this row of values comes before the names on line {header.line}. "
                "Put the names first, or delete the row."
            )
            raise refusal(header.path, problem, line)


def _outline(text: str) -> str:
    return re.sub(r"\d+", "0", text)
