"""A file's rows, set aside by window until the whole file is known to be good.

That way a bad file leaves nothing in the store, and each window is stored once, whatever the order
of the rows. They wait in a temporary file, so memory holds one window at most.
"""

import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

import numpy as np

from shmflow.clock import WINDOW, format_time
from shmflow.readers.record import Rows, refusal
from shmflow.signals.series import Block

_BYTES_IN_MEMORY = 1 << 23

_Group = tuple[int, tuple[str, ...]]
"""A window's number, and channels that share a clock."""


class Staging:
    """Use as a context manager: :meth:`add` all rows, :meth:`check`, then take :meth:`blocks`."""

    def __init__(self, path: Path) -> None:
        self.sampled: set[str] = set()
        """The channels that have had a sample."""
        self._path = path
        self._file = tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        self._offsets: dict[_Group, list[int]] = defaultdict(list)
        self._latest: dict[_Group, int] = {}
        self._disordered: set[_Group] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with suppress(OSError):  # on a full disk, closing fails to write what nobody needs
            self._file.close()

    def __len__(self) -> int:
        """The number of blocks."""
        return len(self._offsets)

    def add(self, rows: Rows) -> None:
        present = ~np.isnan(rows.values)
        self.sampled.update(rows.channels[i] for i in np.flatnonzero(present.any(axis=1)))
        filled = np.flatnonzero(present.any(axis=0))
        order = filled[np.argsort(rows.times[filled] // WINDOW, kind="stable")]
        windows, firsts = np.unique(rows.times[order] // WINDOW, return_index=True)
        for window, chosen in zip(windows.tolist(), np.split(order, firsts)[1:], strict=True):
            group, times = (window, rows.channels), rows.times[chosen]
            if (np.diff(times, prepend=self._latest.get(group, times[0] - 1)) <= 0).any():
                self._disordered.add(group)
            self._latest[group] = int(times[-1])
            with self._disk_errors():
                self._offsets[group].append(self._file.seek(0, os.SEEK_END))
                for array in (times, rows.values[:, chosen], rows.lines[chosen]):
                    np.save(self._file, array, allow_pickle=False)

    def check(self) -> list[str]:
        """Refuse two values for one time. Give notes on rows that came out of order or twice."""
        repeats = 0
        for group in sorted(self._disordered):
            rows = self._load(group)
            repeats += len(rows.times) - len(self._tidy(rows).times)
        if repeats:
            return [f"rows that come again are taken once ({repeats} of them)"]
        return ["rows are out of order and were sorted"] if self._disordered else []

    def blocks(self) -> Iterator[Block]:
        """Each window's samples, oldest first, with strictly increasing times."""
        for group in sorted(self._offsets):
            rows = self._load(group)
            if group in self._disordered:
                rows = self._tidy(rows)
            yield Block(rows.times, dict(zip(rows.channels, rows.values, strict=True)))

    def _load(self, group: _Group) -> Rows:
        pieces = []
        with self._disk_errors():
            for offset in self._offsets[group]:
                self._file.seek(offset)
                pieces.append([np.load(self._file, allow_pickle=False) for _ in range(3)])
        times, values, lines = (np.concatenate(part, axis=-1) for part in zip(*pieces, strict=True))
        return Rows(group[1], times, values, lines)

    def _tidy(self, rows: Rows) -> Rows:
        """Sort the rows and merge those of one time, where each fills the other's empty cells."""
        order = np.argsort(rows.times, kind="stable")
        times, values, lines = rows.times[order], rows.values[:, order], rows.lines[order]
        moments, firsts = np.unique(times, return_index=True)
        lowest = np.fmin.reduceat(values, firsts, axis=1)
        highest = np.fmax.reduceat(values, firsts, axis=1)
        if (conflicts := np.argwhere((lowest < highest).T)).size:
            moment, channel = conflicts[0]
            given = np.flatnonzero((times == moments[moment]) & ~np.isnan(values[channel]))
            first = given[0]
            other = given[values[channel, given] != values[channel, first]][0]
            problem = (
                f"{format_time(times[first])} has the value {values[channel, other]} here but "
                f"{values[channel, first]} on line {lines[first]}. Delete the wrong row. If times "
                "repeat because they are rounded or local, write them with decimals and an offset."
            )
            raise refusal(self._path, problem, int(lines[other]), rows.channels[channel])
        return Rows(rows.channels, moments, lowest, lines[firsts])

    @contextmanager
    def _disk_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            problem = (
                f"its samples cannot be set aside in the temporary folder ({error}). "
                "Free some space there, or set TMPDIR to another folder."
            )
            raise refusal(self._path, problem) from error
