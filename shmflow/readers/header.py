"""The header of a text table: its delimiter, and which column is which channel."""

import csv
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from shmflow.errors import RecordError
from shmflow.readers.record import NoChannelsError, refusal, shown
from shmflow.readers.source import Lines

_DELIMITERS = ",;\t"
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_UNIT = re.compile(r"\s*[(\[].*[)\]]$")
_TABLE_SUFFIXES = frozenset({".csv", ".tsv", ".txt", ".dat"})
_LINES_SEARCHED = 200


@dataclass(frozen=True)
class Header:
    path: Path
    line: int
    delimiter: str
    names: tuple[str, ...]
    units: tuple[str, ...] = ()

    def refusal(self, problem: str, column: int, line: int | None = None) -> RecordError:
        """An error about a column, on this line unless another is given."""
        name = self.names[column] or f"number {column + 1}"
        return refusal(self.path, problem, self.line if line is None else line, name)


def split(line: str, delimiter: str) -> list[str]:
    """A line's cells, without quotes or surrounding space."""
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def read_header(path: Path, head: Lines, wanted: Collection[str]) -> Header:
    """The first line, cut at the delimiter that brings out the most wanted names."""
    text = head.texts[0]
    if "\0" in text and _TABLE_SUFFIXES.intersection(map(str.lower, path.suffixes)):
        raise refusal(path, "this is not text in a known encoding. Save it as CSV in UTF-8.")
    if split(text, ",")[0] == "TOA5" and len(head.texts) > 3:
        names, units = (tuple(split(line, ",")) for line in head.texts[1:3])
        return Header(path, int(head.numbers[3]), ",", names, units)
    known = {_fold(name) for name in wanted}
    if _fold(split(text, ",")[0]) not in known:
        text = text.removeprefix("#")  # as numpy.savetxt writes a header

    def merit(delimiter: str) -> tuple[int, int]:
        cells = split(text, delimiter)
        return sum(_fold(cell) in known for cell in cells), len(cells)

    delimiter = max(_DELIMITERS, key=merit)
    return Header(path, int(head.numbers[0]), delimiter, tuple(split(text, delimiter)))


def match_channels(header: Header, wanted: Collection[str], time: int | None) -> dict[str, int]:
    """Each wanted channel's column. Letter case counts only where it tells names apart."""
    wanted = frozenset(wanted)
    places = defaultdict(list)
    for place, name in enumerate(header.names):
        if place != time:
            places[_fold(name)].append(place)
    columns: dict[int, str] = {}
    for channel in sorted(wanted):
        alike = places.get(_fold(channel), [])
        found = [place for place in alike if header.names[place] == channel]
        if not found and channel not in ("t", "T"):  # one is a time, the other a temperature
            found = [place for place in alike if header.names[place] not in wanted]
        if len(found) > 1:
            problem = f"two columns could be the channel {channel!r}. Rename one."
            raise header.refusal(problem, found[1])
        if found and columns.setdefault(found[0], channel) != channel:
            problem = (
                f"this could be {columns[found[0]]!r} or {channel!r}. Spell it as one of them."
            )
            raise header.refusal(problem, found[0])
    channels = {channel: place for place, channel in sorted(columns.items())}
    _refuse_near_misses(header, wanted - channels.keys(), channels)
    return channels


def no_channels(header: Header, head: Lines, wanted: Collection[str]) -> RecordError:
    """Why no channel was found: a record in a form that is not read, or some other file."""
    known = {_fold(name) for name in wanted}
    for delimiter in _DELIMITERS + "| ":
        rows = [split(text.lstrip("# "), delimiter) for text in head.texts[:_LINES_SEARCHED]]
        for place, row in enumerate(rows):
            if not _heads_numbers(row, rows[place + 1 : place + 6], known):
                continue
            if delimiter in _DELIMITERS and place:
                problem = "the column names must come first. Delete the lines above this one."
            else:
                problem = "the columns cannot be told apart. Separate them with commas."
            return refusal(header.path, problem, int(head.numbers[place]))
    if "\0" in head.texts[0]:
        return NoChannelsError(f"{header.path}: this is not a table of text.")
    return NoChannelsError(
        f"{header.path}: its first line ({_some(header.names)}) names none of the bridge's "
        f"channels ({_some(sorted(wanted))})."
    )


def _heads_numbers(row: list[str], below: list[list[str]], known: Collection[str]) -> bool:
    """Whether ``row`` names a wanted channel with numbers under it, as no README or list does."""
    return any(
        len(lower) >= len(row) and _NUMBER.fullmatch(lower[place])
        for place, cell in enumerate(row)
        if _fold(_UNIT.sub("", cell)) in known
        for lower in below
    )


def _refuse_near_misses(header: Header, absent: Collection[str], found: Mapping[str, int]) -> None:
    """A column that is nearly a wanted channel must not be dropped as if it were another."""
    known = {_fold(name): name for name in absent}
    outlines = {_ascii_outline(name): name for name in absent if not name.isascii()}
    taken = set(found.values())
    for place, name in enumerate(header.names):
        if place in taken:
            continue
        if _UNIT.search(name) and (channel := known.get(_fold(_UNIT.sub("", name)))):
            problem = (
                f"a unit in a column's name is not read. Name the column {channel!r}, "
                "and check the sensor's unit in the bridge file."
            )
            raise header.refusal(problem, place)
        if "\ufffd" in name and (channel := outlines.get(_ascii_outline(name))):
            raise header.refusal(f"this may be {channel!r}. Save the file in UTF-8.", place)


def _ascii_outline(name: str) -> str:
    return re.sub(r"[^\0-\x7f]+", "?", name).lower()


def _fold(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def _some(names: Sequence[str]) -> str:
    return ", ".join(map(shown, names[:4])) + (", ..." if len(names) > 4 else "")
