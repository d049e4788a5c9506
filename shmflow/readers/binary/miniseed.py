"""miniSEED 2 and 3, through EarthScope's pymseed. Each record bears its own time."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import pymseed
from pymseed.clib import clibmseed

from shmflow.arrays import FloatArray, IntArray
from shmflow.readers.binary import contents, instants
from shmflow.readers.binary.contents import Contents, check_channel_count, choose
from shmflow.readers.record import ReadOptions, Rows, refusal, shown

_ROUNDING = 100_000
"""Nanoseconds. Version 2 gives a record's start to 0.1 ms."""
_LONGEST_RECORD = 1 << 16
_TEXT = 0
_DOUBTFUL_TIME = 0x02


@dataclass
class _Trace:
    """One source's samples that wait to be handed on, and the steady clock that they follow."""

    start: int = 0
    period: Fraction = Fraction(0)
    lots: list[tuple[IntArray, FloatArray, IntArray]] = field(default_factory=list)

    def add(self, start: int, rate: float, values: FloatArray, number: int) -> None:
        period = instants.period_of(rate)
        instants.check_range(start, start + len(values) * period)
        # A record that comes again, or after a gap, is on the same clock if it is on its grid.
        ticks = round((start - self.start) / period)
        off = abs(self.start + ticks * period - start)
        if period != self.period or off > _ROUNDING or 4 * off > period:
            self.start, self.period, ticks = start, period, 0
        times = self.start + instants.elapsed(ticks + np.arange(len(values)), period)
        self.lots.append((times, values, np.full(len(values), number)))

    def take(self, channel: str) -> Rows:
        times, values, numbers = map(np.concatenate, zip(*self.lots, strict=True))
        self.lots = []
        return Rows((channel,), times, values[np.newaxis], numbers)


@contextmanager
def scan(path: Path, wanted: Collection[str] | None, options: ReadOptions) -> Iterator[Contents]:
    sources: dict[str, None] = {}
    for record, _ in _records(path, []):
        sources[record.sourceid] = None
        check_channel_count(path, len(sources))
    names = list(sources)
    places, ignored = choose(path, list(map(_spellings, names)), wanted)
    channels = {name: names[place] for name, place in places.items()}
    yield Contents(list(channels), ignored, {}, False, partial(_read, path, channels))


def _spellings(source: str) -> list[str]:
    try:
        codes = [code or "" for code in pymseed.sourceid2nslc(source)]
    except ValueError:
        return [source]
    _, station, location, channel = codes
    short = [channel, f"{station}.{channel}", f"{location}.{channel}", ".".join(codes[1:])]
    return [*short, ".".join(codes), source]


def _records(path: Path, notes: list[str]) -> Iterator[tuple[pymseed.MS3Record, float]]:
    """Those that hold samples, each with the share of the file read so far."""
    size, done = path.stat().st_size, 0
    with path.open("rb") as file:
        try:
            for record in pymseed.MS3Record.from_filelike(file):
                done += record.reclen
                if record.samplecnt and record.encoding != _TEXT and record.samprate:
                    yield record, done / size
        except pymseed.MiniSEEDError as error:
            cut_off = error.status_code > 0 or error.status_code == clibmseed.MS_ENDOFFILE
            if not (cut_off and done and size - done < min(_LONGEST_RECORD, done + 1)):
                raise ValueError(f"at byte {done}: {error}") from None
    if done < size:
        notes.append(f"its last record is cut off and is left out ({size - done} bytes)")


def _read(
    path: Path, channels: Mapping[str, str], notes: list[str]
) -> Iterator[tuple[Rows, float]]:
    notes.append("miniSEED states no unit or gain: values are stored as they are, often counts")
    traces = {source: _Trace() for source in channels.values()}
    waiting = doubtful = 0
    for number, (record, share) in enumerate(_records(path, notes), 1):
        if (trace := traces.get(record.sourceid)) is None:
            continue
        try:
            trace.add(record.starttime, record.samprate, _samples(record, number), number)
        except instants.TimeError as error:
            raise refusal(path, f"record {number} of {shown(record.sourceid)} {error}") from None
        doubtful += bool(record.flags & _DOUBTFUL_TIME)
        if (waiting := waiting + record.samplecnt) >= contents.VALUES_AT_ONCE:
            yield from ((rows, share) for rows in _take(channels, traces))
            waiting = 0
    yield from ((rows, 1.0) for rows in _take(channels, traces))
    if doubtful:
        notes.append(f"the logger marks the time as questionable in {doubtful} of its records")


def _samples(record: pymseed.MS3Record, number: int) -> FloatArray:
    pymseed.clear_error_messages()
    record.unpack_data()
    # libmseed only warns when the samples fail their check, and gives them all the same.
    if failed := [text for text in pymseed.get_error_messages() if "integrity" in text.lower()]:
        raise ValueError(f"record {number}: {failed[0]}")
    with np.errstate(invalid="ignore"):
        values = np.array(record.np_datasamples, np.float64)
    return np.where(np.isfinite(values), values, np.nan)


def _take(channels: Mapping[str, str], traces: Mapping[str, _Trace]) -> list[Rows]:
    taken = {source: trace.take(source) for source, trace in traces.items() if trace.lots}
    return [
        Rows((name,), rows.times, rows.values, rows.lines)
        for name, source in channels.items()
        if (rows := taken.get(source))
    ]
