"""Samples that other software wrote. They are only ever read."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from shmflow.arrays import IntArray
from shmflow.bridge.stream_schema import Stream
from shmflow.clock import WINDOW, WINDOW_SECONDS, format_time, window_start
from shmflow.errors import StoreError
from shmflow.signals.series import Series
from shmflow.store.influx.columns import series_by_field
from shmflow.store.influx.connection import InfiniteResultError
from shmflow.store.influx.database import Database
from shmflow.store.influx.replies import Chunk
from shmflow.store.influx.syntax import identifier, literal, where, whole_windows
from shmflow.store.merging import join

T = TypeVar("T")

Summary = tuple[str, int, float, int, int]
"""Of one series in one window: its channel, its count, its spread and its rounded sum."""

_SLICE = 6 * WINDOW
"""Summarised in one request, so that none takes long however much history there is."""

_MOST_STRAY_SAMPLES = 3

_SUM_BITS = 20
# Rounding turns at this irrational fraction, on which no sum of a logger's round numbers falls.
_TURNING_POINT = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class StreamReader:
    database: Database
    """The store's own, on the same server."""
    stream: Stream

    def read(self, channels: Collection[str], start: int, end: int) -> dict[str, Series]:
        """Those of ``channels`` that are in this stream."""
        sources = {name: one for name, one in self.stream.channels.items() if name in channels}
        if not sources:
            return {}
        pieces: dict[str, list[Series]] = {name: [] for name in sources}
        fields = ", ".join(map(identifier, self._fields(sources)))
        statement = f"SELECT {fields} {self._from(sources, start, end)} GROUP BY *"
        for tags, found in self._query(statement, lambda one: (one.tags, series_by_field(one))):
            for name, field in self._channels_in(sources, tags):
                pieces[name] += [found[field]] if field in found else []
        return join({name: _in_order(name, one) for name, one in pieces.items()}, start, end)

    def summaries(self, start: int | None, end: int | None) -> dict[int, list[Summary]]:
        """What the server can tell of each window's samples without sending them."""
        start, end = whole_windows(start, end)
        summaries: dict[int, list[Summary]] = defaultdict(list)
        while (first := self.first_time(start, end)) is not None:
            first = window_start(first)
            start = first + _SLICE if end is None else min(first + _SLICE, end)
            for window, summary in self._summarise(first, start):
                summaries[window].append(summary)
        return summaries

    def first_time(self, start: int | None = None, end: int | None = None) -> int | None:
        sources = self.stream.channels
        fields = ", ".join(map(identifier, self._fields(sources)))
        statement = f"SELECT {fields} {self._from(sources, start, end)} LIMIT 1"
        # Converting the row refuses a field of text, which would fail obscurely in a sum.
        found = self._query(statement, series_by_field)
        return min((int(one.times[0]) for chunk in found for one in chunk.values()), default=None)

    def _summarise(self, start: int, end: int) -> list[tuple[int, Summary]]:
        try:
            return list(self._aggregate(start, end, ("count", "spread", "sum")))
        except InfiniteResultError:
            # Some loggers mark a fault with the largest float. That must not stop other windows.
            if end - start == WINDOW:
                return list(self._aggregate(start, end, ("count",)))
            windows = range(start, end, WINDOW)
            return [one for first in windows for one in self._summarise(first, first + WINDOW)]

    def _aggregate(
        self, start: int, end: int, functions: tuple[str, ...]
    ) -> Iterator[tuple[int, Summary]]:
        sources = self.stream.channels
        fields = self._fields(sources)
        places = {field: 1 + len(functions) * number for number, field in enumerate(fields)}
        calls = ", ".join(
            f"{function}({identifier(field)}) AS {function}{place}"
            for field, place in places.items()
            for function in functions
        )
        # Series by series: the order in which the server would add them together is not fixed.
        grouping = f"GROUP BY time({WINDOW_SECONDS}s), * fill(none)"
        statement = f"SELECT {calls} {self._from(sources, start, end)} {grouping}"
        for chunk in self._query(statement, lambda chunk: chunk):
            for name, field in self._channels_in(sources, chunk.tags):
                for row in chunk.rows:
                    found = dict(
                        zip(
                            functions,
                            row[places[field] : places[field] + len(functions)],
                            strict=True,
                        )
                    )
                    if count := found["count"]:
                        # A sample that arrives during the query may be in only some of the three.
                        spread, total = (
                            float(found.get("spread") or 0),
                            float(found.get("sum") or 0),
                        )
                        yield row[0], (name, count, spread, *rounded_sum(count, spread, total))

    def _fields(self, sources: Mapping[str, str]) -> list[str]:
        return [self.stream.field] if self.stream.sensor_tag else list(sources.values())

    def _channels_in(
        self, sources: Mapping[str, str], tags: Mapping[str, str]
    ) -> list[tuple[str, str]]:
        """The channels that the series with these tags holds, each with its field."""
        if self.stream.sensor_tag is None:
            return list(sources.items())
        sensor = tags.get(self.stream.sensor_tag)
        return [(name, self.stream.field) for name, one in sources.items() if one == sensor]

    def _from(self, sources: Mapping[str, str], start: int | None, end: int | None) -> str:
        conditions = [_equal(key, value) for key, value in self.stream.tags.items()]
        if tag := self.stream.sensor_tag:
            conditions.append(f"({' OR '.join(_equal(tag, one) for one in sources.values())})")
        return f"FROM {identifier(self.stream.measurement)} {where(conditions, start, end)}"

    def _query(self, statement: str, convert: Callable[[Chunk], T]) -> list[T]:
        place = (self.stream.database, self.stream.retention_policy)
        (chunks,) = self.database.connection.query([statement], convert, *place)
        self.database.confirm()
        return chunks


def rounded_sum(count: int, spread: float, total: float) -> tuple[int, int]:
    """The sum, to about a millionth of the largest sample: as steps, and the step's exponent.

    Its last bits depend on the order of adding. Significant digits would not hide them, since the
    sum of an oscillation is little else.
    """
    size = spread + abs(total) / count
    if not 0 < size < math.inf:
        return 0, 0
    exponent = math.floor(math.log2(size) + _TURNING_POINT) - _SUM_BITS
    return math.floor(math.ldexp(total, -exponent) + _TURNING_POINT), exponent


def _equal(tag: str, value: str) -> str:
    return f"{identifier(tag)}::tag = {literal(value)}"


def _in_order(channel: str, pieces: list[Series]) -> list[Series]:
    """A channel is several series if a tag such as the logger's firmware has changed."""
    times = np.concatenate([piece.times for piece in pieces or [Series.empty()]])
    if (times[1:] > times[:-1]).all():
        return pieces
    order = np.argsort(times, kind="stable")
    times, values = times[order], np.concatenate([piece.values for piece in pieces])[order]
    repeated = times[1:] == times[:-1]
    if (clashes := repeated & (values[1:] != values[:-1])).any():
        raise StoreError(
            f"several series in InfluxDB give {channel!r} different values at "
            f"{format_time(times[1:][clashes][0])}. Choose one with `tags` under `streams`."
        )
    kept = np.append(True, ~repeated)
    sources = np.repeat(np.arange(len(pieces)), [len(piece) for piece in pieces])[order]
    _refuse_two_clocks(channel, pieces, times[kept], sources[kept])
    return [Series(times[kept], values[kept])]


def _refuse_two_clocks(
    channel: str, pieces: list[Series], times: IntArray, sources: IntArray
) -> None:
    """Two loggers' samples, shuffled together, would be a signal that was never measured."""
    step = np.median(np.diff(max(pieces, key=len).times)) if max(map(len, pieces)) > 1 else 0
    stray = (sources[1:] != sources[:-1]) & (np.diff(times) < 0.6 * step)
    if stray.sum() > _MOST_STRAY_SAMPLES:
        raise StoreError(
            f"several series in InfluxDB hold {channel!r} side by side from "
            f"{format_time(times[1:][stray][0])}. Choose one with `tags` under `streams`."
        )
