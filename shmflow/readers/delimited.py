"""Text tables, Campbell's TOA5 among them: names of columns, then a row for each moment."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from shmflow.arrays import FloatArray, IntArray
from shmflow.errors import RecordError
from shmflow.readers.body import Body
from shmflow.readers.cells import Cells, NumberReader, parse_cells
from shmflow.readers.channels import (
    match_channels,
    no_channels,
    numeric_channels,
    spelling,
    stated_units,
)
from shmflow.readers.clock_change import NO_TIME
from shmflow.readers.clocks import Clock, Counted, Elapsed, RowCounter, Timestamps
from shmflow.readers.header import Header, read_header
from shmflow.readers.record import NoChannelsError, ReadOptions, Rows, refusal
from shmflow.readers.source import Lines, read_head
from shmflow.readers.timing import Samples, choose_clock, find_row_counter, find_time_columns
from shmflow.text.layout import first_cells, fold_name, is_missing
from shmflow.text.numbers import are_codes

BLOCK_CHARACTERS = 1 << 21
_ROWS_SAMPLED = 200
_CAMPBELL_CODES = (-7999.0, -6999.0)
"""The lowest values of its two-byte numbers, which stand for a failed measurement."""


@dataclass(frozen=True)
class DelimitedRecord:
    """A :class:`shmflow.readers.Record` of text in columns."""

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
        used = {*self.columns.values(), *self.clock.columns}
        return tuple(n for place, n in enumerate(self.header.names) if n and place not in used)

    @property
    def units(self) -> Mapping[str, str]:
        return stated_units(self.header, self.columns)

    @property
    def undated(self) -> bool:
        return isinstance(self.clock, Elapsed | Counted)

    @property
    def _body(self) -> Body:
        return Body(self.header, frozenset(self.columns.values()), self.clock.columns)

    def read(self, notes: list[str]) -> Iterator[tuple[Rows, float]]:
        notes.extend(self.assumptions)
        infinite = coded = 0
        read = self._counted_rows if isinstance(self.clock, Counted) else self._timed_rows
        for rows, share in read(notes):
            overflowed = np.isinf(rows.values)
            infinite += int(overflowed.sum())
            codes = are_codes(rows.values)
            if self.header.campbell:
                codes |= np.isin(rows.values, _CAMPBELL_CODES)
            coded += int((codes & ~overflowed).sum())
            rows.values[codes] = np.nan
            yield rows, share
        if infinite:
            notes.append(f"infinite values are taken as missing samples ({infinite} of them)")
        if coded:
            notes.append(f"loggers' error codes are taken as missing samples ({coded} of them)")

    def time_cells(self) -> Iterator[Cells]:
        """The whole file's times, for what its first rows cannot settle."""
        for _, cells, _ in self._blocks([], []):
            yield cells

    def _blocks(
        self, notes: list[str], joins: list[int]
    ) -> Iterator[tuple[Lines, Cells, FloatArray]]:
        """Lines, with their time cells and values. Repeated headers' lines go into ``joins``."""
        body, numbers, count = self._body, NumberReader(), len(self.columns)
        used = [*self.columns.values(), *self.clock.columns]

        def parse(lines: Lines) -> tuple[Lines, Cells, FloatArray]:
            cells = parse_cells(self.header, lines.texts, lines.numbers, used)
            return lines, cells.part(count, len(used) - count), numbers.read(cells.part(0, count))

        for lines in body.lines(BLOCK_CHARACTERS, notes):
            try:
                block = parse(lines)
            except RecordError:  # only now is each line looked at, so clean files pay nothing
                rest, repeated = body.without_headers(lines)
                if repeated and not self.clock.columns:
                    raise self._joined_undated(repeated[0]) from None
                joins += repeated
                if not rest.texts:
                    continue
                block = parse(rest)
            yield block
        if joins:
            notes.append(f"the header comes again and is skipped, first on line {joins[0]}")
        if numbers.mark == ",":
            notes.append("commas in numbers are taken as decimal marks")

    def _counted_rows(self, notes: list[str]) -> Iterator[tuple[Rows, float]]:
        assert isinstance(self.clock, Counted)
        count, counted = 0, np.nan
        for lines, _, values in self._blocks(notes, []):
            try:
                times = self.clock.times(count, len(lines.texts))
            except OverflowError:
                problem = "its rows would run past the year 2200. Check --start and --rate."
                raise refusal(self.path, problem) from None
            if self.counter:
                cells = parse_cells(self.header, lines.texts, lines.numbers, [self.counter.column])
                counted = self.counter.check(cells, counted)
            count += len(lines.texts)
            yield Rows(self.channels, times, values, lines.numbers), lines.share

    def _timed_rows(self, notes: list[str]) -> Iterator[tuple[Rows, float]]:
        clock, latest = self.clock, NO_TIME
        assert not isinstance(clock, Counted)
        if isinstance(clock, Timestamps):
            clock = replace(clock, passes=cache(partial(self._second_passes, clock, notes)))
        joins: list[int] = []
        for lines, cells, values in self._blocks(notes, joins):
            times, numbers = clock.times(cells), lines.numbers
            if not (timed := times != NO_TIME).all():
                if (stray := ~timed & ~np.isnan(values).all(axis=0)).any():
                    problem = (
                        "is no time, but the row has samples. Add its time, or delete the row."
                    )
                    raise cells.refusal(int(stray.argmax()), problem)
                times, values, numbers = times[timed], values[:, timed], numbers[timed]
            if self.undated and len(times):
                self._refuse_restarts(np.append(latest, times), numbers, joins)
                latest = int(times[-1])
            yield Rows(self.channels, times, values, numbers), lines.share

    def _second_passes(self, clock: Timestamps, notes: list[str]) -> Mapping[int, int]:
        notes.append("times in the hour that the clocks repeat are told apart by the rows' order")
        return clock.second_passes(self.time_cells())

    def _refuse_restarts(self, times: IntArray, lines: IntArray, joins: Sequence[int]) -> None:
        """``times`` are those of ``lines``, after that of the row before them."""
        for join in joins:
            row = int(np.searchsorted(lines, join))
            if row < len(lines) and times[row + 1] < times[row]:
                raise self._joined_undated(join)

    def _joined_undated(self, line: int) -> RecordError:
        problem = (
            "the header comes again, and nothing says when the rows under it begin. Ingest each "
            "part with its own --start or, if they follow without a break, delete this header."
        )
        return refusal(self.path, problem, line)


def open_delimited(
    path: Path, wanted: Collection[str] | None, options: ReadOptions
) -> DelimitedRecord:
    """Work out the layout, the channels' columns and the clock. None wants every numeric column."""
    wanted = None if wanted is None else frozenset(wanted)
    head = read_head(path, wanted or ())
    if head is None:
        raise NoChannelsError(f"{path}: the file is empty.")
    header = read_header(path, head, wanted)
    samples = _sample_other_columns(header, head, wanted or ())
    # First, so that nothing is asked of the times in a file that is not ours.
    if not (_has_numbers(header, samples) if wanted is None else match_channels(header, wanted)):
        raise no_channels(header, wanted)
    time = find_time_columns(header, samples)
    if wanted is None:
        columns = numeric_channels(header, {p: c for p, c in samples.items() if p not in time})
    else:
        columns = match_channels(header, wanted, time)
    if not columns:
        raise NoChannelsError(f"{path}: it has a time column and none of the bridge's channels.")
    if head.numbers[-1] <= header.end:
        raise NoChannelsError(f"{path}: there are no rows under its header.")
    taken = set() if wanted is None else set(columns.values())
    others = {place: cells for place, cells in samples.items() if place not in taken}
    clock, notes = choose_clock(header, time, others, options)
    notes += _header_notes(header, columns)
    record = DelimitedRecord(header, columns, clock, tuple(notes), find_row_counter(others, clock))
    if isinstance(clock, Timestamps) and clock.order is None:
        return replace(record, clock=clock.with_certain_order(record.time_cells()))
    return record


def _has_numbers(header: Header, samples: Samples) -> bool:
    return header.heads_numbers and any(samples.values())


def _header_notes(header: Header, columns: Mapping[str, int]) -> list[str]:
    notes = []
    if header.titles and not header.campbell:
        notes.append(f"what is above line {header.line} is skipped as a title")
    if header.end > header.line and not header.campbell:
        notes.append(f"what is under the names, to line {header.end}, is taken as units or labels")
    spelled = {name: spelling(header.names[place], columns) for name, place in columns.items()}
    if respelled := [
        n for n, found in spelled.items() if found != n and fold_name(found) == fold_name(n)
    ]:
        notes.append(f"found in another letter case or spacing: {', '.join(respelled)}")
    return notes


def _sample_other_columns(header: Header, head: Lines, wanted: Collection[str]) -> Samples:
    """The first cells of each column that does not bear a wanted channel's exact name."""
    first = int(np.searchsorted(head.numbers, header.end, side="right"))
    texts = head.texts[first : first + _ROWS_SAMPLED]
    places = [p for p, name in enumerate(header.names) if spelling(name, wanted) not in wanted]
    count = max(places, default=0) + 1
    rows = [first_cells(t, header.delimiter, count) for t in texts if not header.repeats(t)]
    return {
        place: [row[place] for row in rows if place < len(row) and not is_missing(row[place])]
        for place in places
    }
