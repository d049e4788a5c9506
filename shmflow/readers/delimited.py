"""Text tables: a line of column names, then a row for each moment."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from shmflow.readers.cells import Cells, looks_whole, parse_cells
from shmflow.readers.clocks import NO_TIME, Clock, Counted, RowCounter, Timestamps
from shmflow.readers.header import Header, match_channels, no_channels, read_header, split
from shmflow.readers.record import NoChannelsError, ReadOptions, Rows, refusal
from shmflow.readers.source import Lines, read_lines
from shmflow.readers.timing import Samples, choose_clock, find_row_counter, find_time_column

BLOCK_CHARACTERS = 1 << 21
_HEAD_CHARACTERS = 1 << 19
_ROWS_SAMPLED = 200


@dataclass(frozen=True)
class DelimitedRecord:
    """A :class:`shmflow.readers.Record` of comma-, semicolon- or tab-separated text."""

    header: Header
    columns: Mapping[str, int]
    clock: Clock
    assumptions: tuple[str, ...]
    counter: RowCounter | None = None

    @property
    def path(self) -> Path:
        return self.header.path

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(self.columns)

    @property
    def ignored(self) -> tuple[str, ...]:
        used = set(self._used_columns)
        return tuple(n for place, n in enumerate(self.header.names) if n and place not in used)

    @property
    def units(self) -> Mapping[str, str]:
        stated = dict(enumerate(self.header.units))
        return {name: stated[place] for name, place in self.columns.items() if stated.get(place)}

    @property
    def undated(self) -> bool:
        return not isinstance(self.clock, Timestamps)

    @property
    def _used_columns(self) -> list[int]:
        """The channels' columns, then the time's if there is one."""
        time = [] if isinstance(self.clock, Counted) else [self.clock.column]
        return [*self.columns.values(), *time]

    def read(self, notes: list[str]) -> Iterator[tuple[Rows, float]]:
        notes.extend(self.assumptions)
        count = infinite = 0
        counted = np.nan
        for lines in self._data_lines(notes):
            rows = self._parse(lines, count)
            if self.counter:
                counted = self.counter.check(self._cells(lines, [self.counter.column]), counted)
            count += len(lines.texts)
            overflowed = np.isinf(rows.values)
            infinite += int(overflowed.sum())
            rows.values[overflowed] = np.nan
            yield rows, lines.share
        if infinite:
            notes.append(f"infinite values are taken as missing samples ({infinite} of them)")

    def _data_lines(self, notes: list[str]) -> Iterator[Lines]:
        """The lines under the header, less whatever may have been cut off at the end."""
        recent: list[str] = []
        last, count = self.header.line, 0
        for lines in read_lines(self.path, BLOCK_CHARACTERS, self.header.delimiter):
            above = int(np.searchsorted(lines.numbers, self.header.line, side="right"))
            lines = replace(lines, texts=lines.texts[above:], numbers=lines.numbers[above:])
            recent = (recent + lines.texts[-_ROWS_SAMPLED:])[-_ROWS_SAMPLED:]
            if lines.texts and lines.unfinished:
                lines = self._mend_end(lines, recent[:-1], notes)
            if lines.texts:
                self._refuse_ambiguous_blanks(lines, last)
                last, count = int(lines.numbers[-1]), count + len(lines.texts)
                yield lines
            if lines.unfinished:
                break  # what a logger adds from now on would start in the middle of a row
        if isinstance(self.clock, Counted) and (blank := last - self.header.line - count):
            notes.append(f"blank lines are skipped and take no time ({blank} of them)")

    def _refuse_ambiguous_blanks(self, lines: Lines, previous: int) -> None:
        """In a lone column with no times, a blank line may be an empty cell, or just blank."""
        if len(self.header.names) > 1:
            return
        numbers = np.append(previous, lines.numbers)
        if (before_blank := numbers[:-1][np.diff(numbers) > 1]).size:
            problem = (
                "this blank line may be a missing sample, which moves every later time. "
                "Write NaN if it is one, else delete it."
            )
            raise self.header.refusal(problem, 0, int(before_blank[0]) + 1)

    def _mend_end(self, lines: Lines, earlier: list[str], notes: list[str]) -> Lines:
        """Keep what is certain of a last line with no line end: 12.5 may be the start of 12.57."""
        delimiter, last = self.header.delimiter, len(self.header.names) - 1
        text, number = lines.texts[-1], lines.numbers[-1]
        cells = split(text, delimiter)
        if len(cells) > last and not text.count('"') % 2:
            above = [split(line, delimiter)[-1] for line in earlier]
            if len(cells) > last + 1 or self._last_cell_is_safe(text, cells[-1], above):
                return lines
            if last and last in self.columns.values():
                notes.append(
                    f"line {number} has no line end, so its last value "
                    f"({self.header.names[last]}) may be cut off and is left out"
                )
                mended = text[: text.rindex(delimiter) + 1]
                return replace(lines, texts=[*lines.texts[:-1], mended])
        notes.append(f"line {number} has no line end, so it may be cut off and is left out")
        return replace(lines, texts=lines.texts[:-1], numbers=lines.numbers[:-1])

    def _last_cell_is_safe(self, text: str, cell: str, above: list[str]) -> bool:
        last = len(self.header.names) - 1
        if last not in self._used_columns:
            return True
        if not cell:  # a row can do without a sample, but not without its time
            return last in self.columns.values()
        return text.endswith('"') or looks_whole(cell, above)

    def _cells(self, lines: Lines, columns: list[int]) -> Cells:
        return parse_cells(self.header, lines.texts, lines.numbers, columns)

    def _parse(self, lines: Lines, rows_before: int) -> Rows:
        cells = self._cells(lines, self._used_columns)
        values = cells.part(0, len(self.columns)).numbers()
        if isinstance(self.clock, Counted):
            try:
                times = self.clock.times(rows_before, len(lines.texts))
            except OverflowError:
                problem = "its rows would run past the year 2200. Check --start and --rate."
                raise refusal(self.path, problem) from None
            return Rows(self.channels, times, values, lines.numbers)
        time_cells = cells.part(len(self.columns), 1)
        times = self.clock.times(time_cells)
        timed = times != NO_TIME
        if timed.all():
            return Rows(self.channels, times, values, lines.numbers)
        if (stray := ~timed & ~np.isnan(values).all(axis=0)).any():
            problem = "is no time, but the row has samples. Add its time, or delete the row."
            raise time_cells.refusal(int(stray.argmax()), problem)
        return Rows(self.channels, times[timed], values[:, timed], lines.numbers[timed])


def open_delimited(
    path: Path, wanted: Collection[str] | None, options: ReadOptions
) -> DelimitedRecord:
    """Work out the delimiter, the channels' columns and the clock."""
    everything, wanted = wanted is None, frozenset(wanted or ())
    head = next(read_lines(path, _HEAD_CHARACTERS), None)
    if head is None:
        raise NoChannelsError(f"{path}: the file is empty.")
    header = read_header(path, head, wanted)
    above = int(np.searchsorted(head.numbers, header.line))
    head = replace(head, texts=head.texts[above:], numbers=head.numbers[above:])
    if everything:
        samples = _sample_other_columns(header, head, ())
        samples = {p: c for p, c in samples.items() if c and ":" not in c[0]} | {}
        time = find_time_column(header, _sample_other_columns(header, head, ()))
        wanted = frozenset(header.names[place] for place in samples if place != time)
    # First, so that nothing is asked of the times in a file that is not ours.
    if not match_channels(header, wanted, None):
        raise no_channels(header, head, wanted)
    samples = _sample_other_columns(header, head, wanted)
    time = find_time_column(header, samples)
    columns = match_channels(header, wanted, time)
    if not columns:
        raise NoChannelsError(f"{path}: it has a time column and none of the bridge's channels.")
    if len(head.texts) == 1:
        raise NoChannelsError(f"{path}: there are no rows under its header.")
    others = {place: cells for place, cells in samples.items() if place not in columns.values()}
    clock, notes = choose_clock(header, time, others, options)
    respelled = [name for name, place in columns.items() if header.names[place] != name]
    if respelled:
        notes.append(f"found in another letter case: {', '.join(respelled)}")
    return DelimitedRecord(header, columns, clock, tuple(notes), find_row_counter(others, clock))


def _sample_other_columns(header: Header, head: Lines, wanted: Collection[str]) -> Samples:
    """The first cells of each column that does not bear a wanted channel's exact name."""
    rows = [split(text, header.delimiter) for text in head.texts[1 : _ROWS_SAMPLED + 1]]
    return {
        place: [row[place] for row in rows if place < len(row) and row[place]]
        for place, name in enumerate(header.names)
        if name not in wanted
    }
