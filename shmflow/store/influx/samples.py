"""The store's own samples, a field to a channel, and a log from which their stamps are read.

Every request that writes samples also leaves a mark in its window. The writer then adds a seal:
the window's digests, and how many marks they account for. A window whose marks are not all
accounted for, because a writer died or is still at work, is stamped from the samples themselves.
"""

import json
import secrets
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from shmflow.clock import WINDOW, format_time, window_start
from shmflow.errors import StoreError
from shmflow.signals.series import Block, Series
from shmflow.store.influx.columns import sample_lines, series_by_field
from shmflow.store.influx.connection import batches
from shmflow.store.influx.database import Database
from shmflow.store.influx.syntax import (
    Field,
    decode_name,
    field_name,
    identifier,
    line,
    series_key,
    tagged,
    where,
    whole_windows,
)
from shmflow.store.merging import channel_digests, join, merge, split_by_window, window_stamp
from shmflow.store.protocol import Written

_SAMPLES = "shmflow_samples"
LOG = "shmflow_samples_log"


@dataclass
class _Log:
    """Of one window."""

    marks: int = 0
    seals: dict[int, set[str]] = field(default_factory=lambda: defaultdict(set))
    """What the seals say, by the number of marks that they account for."""

    @property
    def sealed(self) -> str | None:
        """Writers that overlapped may disagree, and then neither is believed."""
        texts = self.seals[self.marks]
        return next(iter(texts)) if len(texts) == 1 else None


@dataclass(frozen=True)
class OwnSamples:
    database: Database
    bridge: str

    def read(self, channels: Collection[str] | None, start: int, end: int) -> dict[str, Series]:
        """The given channels, or else all that have samples."""
        pieces: dict[str, list[Series]] = {name: [] for name in channels or ()}
        fields = ", ".join(identifier(field_name(name)) for name in pieces)
        chosen = where(tagged(bridge=self.bridge), start, end)
        statement = f"SELECT {fields or '*'} FROM {_SAMPLES} {chosen} GROUP BY bridge"
        for chunk in self.database.query([statement], series_by_field)[0]:
            for name, series in chunk.items():
                pieces.setdefault(decode_name(name), []).append(series)
        return join(pieces, start, end)

    def stamps(self, start: int | None, end: int | None) -> dict[int, str]:
        stamps = {}
        for window, log in self._logs("stamp", start, end).items():
            if log.sealed:
                stamps[window] = log.sealed
            elif digests := self._digests_from_samples(window):
                stamps[window] = window_stamp(digests)
        return stamps

    def write(self, block: Block) -> Written:
        windows = list(split_by_window(block))
        for _, channels in windows:
            _refuse_infinities(channels)
        return sum((self._write_window(start, one) for start, one in windows), Written())

    def _write_window(self, start: int, incoming: Mapping[str, Series]) -> Written:
        before = self._log(start)
        old = self.read(incoming.keys(), start, start + WINDOW)
        total, merged, changed = Written(), {}, {}
        for name, series in incoming.items():
            merged[name], written = merge(old[name], series)
            total += written
            if written.new or written.replaced:
                changed[name] = merge(Series.empty(), series)[0]
        if changed or not before.sealed:
            marks = self._send(start, changed)
            self._seal(start, before, marks, channel_digests(merged))
        return total

    def _send(self, start: int, channels: Mapping[str, Series]) -> int:
        """Write samples, and tell how many marks that left."""
        series = series_key(_SAMPLES, {"bridge": self.bridge})
        marks = 0
        for batch in batches(sample_lines(series, channels)):
            self.database.connection.write([*batch, self._entry(start, {"mark": True})])
            marks += 1
        return marks

    def _seal(self, start: int, before: _Log, own_marks: int, digests: dict[str, str]) -> None:
        marks = self._log(start).marks
        if marks == before.marks + own_marks and (before.sealed or not before.marks):
            digests = json.loads(before.sealed or "{}") | digests
        else:
            digests = self._digests_from_samples(start)
        # Each field names its count, since a reader may catch one field of a point without another.
        seal = {
            "stamp": f"{marks} {window_stamp(digests)}",
            "digests": f"{marks} {json.dumps(digests, sort_keys=True, separators=(',', ':'))}",
        }
        self.database.write([self._entry(start, seal)])

    def _entry(self, start: int, fields: Mapping[str, Field]) -> str:
        series = series_key(LOG, {"bridge": self.bridge})
        return line(series, fields, start + secrets.randbelow(WINDOW))

    def _log(self, start: int) -> _Log:
        return self._logs("digests", start, start + 1).get(start, _Log())

    def _logs(self, seal_field: str, start: int | None, end: int | None) -> dict[int, _Log]:
        chosen = where(tagged(bridge=self.bridge), *whole_windows(start, end))
        logs: dict[int, _Log] = defaultdict(_Log)
        for time, mark, seal in self.database.rows(
            f"SELECT mark, {seal_field} FROM {LOG} {chosen}"
        ):
            log = logs[window_start(time)]
            log.marks += bool(mark)
            if seal:
                marks, text = seal.split(" ", 1)
                log.seals[int(marks)].add(text)
        return logs

    def _digests_from_samples(self, start: int) -> dict[str, str]:
        return channel_digests(self.read(None, start, start + WINDOW))


def _refuse_infinities(channels: Mapping[str, Series]) -> None:
    for name, series in channels.items():
        infinite = np.isinf(series.values)
        if infinite.any():
            raise StoreError(
                f"InfluxDB cannot hold the infinite sample of {name!r} at "
                f"{format_time(series.times[infinite][0])}. Leave it empty."
            )
