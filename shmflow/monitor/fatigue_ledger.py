"""Totals over any period, and checkpoints that keep the cost of a total to date from growing.

A checkpoint is only a short cut: the same total can always be made from the windows alone. The
caller says how results are read, so that the pipeline and the views can share this.
"""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from shmflow.bridge import Bridge
from shmflow.clock import window_start
from shmflow.monitor.fatigue_totals import FATIGUE_TABLES, Tally, Total, extend_tallies, total_of
from shmflow.stress.cycles import Cycles

DOCUMENT_KIND, DOCUMENT_NAME = "fatigue", "checkpoints"

_FORMAT = 1
_WINDOWS_AT_ONCE = 2016
_MOST_READS = 5


@dataclass(frozen=True)
class Checkpoint:
    """Of the windows before ``until``. The default is the beginning of time."""

    until: int | None = None
    digest: int = 0
    """Of those windows' provenance, in a form that later windows can be added to."""
    tallies: Mapping[str, Tally] = field(default_factory=dict)


@dataclass(frozen=True)
class Ledger:
    bridge: Bridge
    read_table: Callable[[str, str, int | None, int | None], pd.DataFrame]
    analysed_windows: Callable[[str, int | None, int | None], Mapping[int, object]]
    """A store's methods of these names."""

    def totals(self, start: int | None = None, end: int | None = None) -> dict[str, Total]:
        """Of the windows that start in [start, end), counted as one record."""
        return self._totals(self.advance(Checkpoint(start), end), start, end)

    def to_date(self, checkpoints: Sequence[Checkpoint]) -> dict[str, Total]:
        """Reads only the windows after the last of ``checkpoints``."""
        return self._totals(self.advance([Checkpoint(), *checkpoints][-1], None), None, None)

    def still_true(self, checkpoints: Sequence[Checkpoint]) -> list[Checkpoint]:
        """Those whose windows are all as they were. This looks at the whole history."""
        return [one for one in checkpoints if _digest(self._windows(None, one.until)) == one.digest]

    def advance(self, checkpoint: Checkpoint, until: int | None) -> Checkpoint:
        if not self.bridge.fatigue:
            return Checkpoint(until)
        tallies, digest = checkpoint.tallies, checkpoint.digest
        starts = list(self._windows(checkpoint.until, until))
        for first in range(0, len(starts), _WINDOWS_AT_ONCE):
            some = starts[first : first + _WINDOWS_AT_ONCE]
            windows, tables = self._read(some[0], some[-1] + 1)
            tallies = extend_tallies(self.bridge, tallies, tables)
            digest ^= _digest(windows)
        return Checkpoint(until, digest, tallies)

    def _read(self, start: int, end: int) -> tuple[Mapping[int, object], dict[str, pd.DataFrame]]:
        """The tables must be of one revision, though a window may be rewritten between reads."""
        tables = {}
        for _ in range(_MOST_READS):
            windows = self._windows(start, end)
            for name in FATIGUE_TABLES:
                tables[name] = self.read_table(self.bridge.name, name, start, end)
            if (now := self._windows(start, end)) == windows:
                return windows, tables
        # A reprocessing is under way. What it has just rewritten is left as not counted.
        steady = {time: one for time, one in now.items() if windows.get(time) == one}
        return steady, {
            name: rows[rows["start"].astype("int64").isin(list(steady))]
            for name, rows in tables.items()
        }

    def _windows(self, start: int | None, end: int | None) -> Mapping[int, object]:
        return self.analysed_windows(self.bridge.name, start, end)

    def _totals(self, found: Checkpoint, start: int | None, end: int | None) -> dict[str, Total]:
        # A window is in a period when its start is.
        start, end = (None if time is None else -window_start(-time) for time in (start, end))
        return {
            name: total_of(detail, found.tallies.get(name, Tally()), start, end)
            for name, detail in self.bridge.fatigue.items()
        }


def write_checkpoints(bridge: Bridge, checkpoints: Sequence[Checkpoint]) -> str:
    content = {"of": [_FORMAT, bridge.fingerprint], "checkpoints": [*map(asdict, checkpoints)]}
    return json.dumps(content, default=np.ndarray.tolist)


def read_checkpoints(bridge: Bridge, documents: Mapping[str, str]) -> list[Checkpoint]:
    """Oldest first. There are none if they are of another bridge file, or cannot be read."""
    try:
        content = json.loads(documents[DOCUMENT_NAME])
        if content["of"] != [_FORMAT, bridge.fingerprint]:
            return []
        return [
            Checkpoint(one["until"], one["digest"], _tallies(one["tallies"]))
            for one in content["checkpoints"]
        ]
    except (LookupError, TypeError, ValueError):
        return []


def _tallies(content: Mapping[str, dict[str, Any]]) -> dict[str, Tally]:
    tallies = {}
    for name, one in content.items():
        histogram = Cycles(**{key: np.array(part) for key, part in one["histogram"].items()})
        tallies[name] = replace(
            Tally(**one), histogram=histogram, residual=np.array(one["residual"])
        )
    return tallies


def _digest(windows: Mapping[int, object]) -> int:
    digest = 0
    for window in windows.items():
        digest ^= int.from_bytes(hashlib.sha256(repr(window).encode()).digest()[:12])
    return digest
