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

from shmflow.arrays import IntArray
from shmflow.clock import SECOND, WINDOW, format_time
from shmflow.readers.record import Rows, refusal
from shmflow.signals.series import Block

_BYTES_IN_MEMORY = 1 << 23

LONGEST_SPAN_YEARS = 20
LONGEST_GAP_YEARS = 2
"""Within one file. Beyond these, a time is a fault of the clock and not a measurement."""
_WINDOWS_A_YEAR = 365.25 * 86_400 * SECOND / WINDOW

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
        self._counts: dict[int, int] = defaultdict(int)
        self._first_rows: dict[int, tuple[int, int]] = {}
        """By window, the time and line of a row in it."""
        self._ends: list[int] = []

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
        self._follow_span(rows, order, windows, firsts)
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
        """Refuse stray times, and two values for one time. Note rows out of order or repeated."""
        self._refuse_strays()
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

    def _follow_span(
        self, rows: Rows, order: IntArray, windows: IntArray, firsts: IntArray
    ) -> None:
        counts = np.diff(firsts, append=len(order))
        for window, row, count in zip(windows.tolist(), order[firsts], counts, strict=True):
            self._counts[window] += int(count)
            self._first_rows.setdefault(window, (int(rows.times[row]), int(rows.lines[row])))
        if ends := self._ends + windows[:1].tolist() + windows[-1:].tolist():
            self._ends = [min(ends), max(ends)]
            if max(ends) - min(ends) > LONGEST_SPAN_YEARS * _WINDOWS_A_YEAR:
                self._refuse_strays()
                time, line = self._first_rows[max(ends)]
                problem = f"{format_time(time)} is over {LONGEST_SPAN_YEARS} years after its start."
                raise refusal(self._path, f"{problem} Check the times, or split the file.", line)

    def _refuse_strays(self) -> None:
        """Name a row on that side of a long gap which has the fewer."""
        windows = sorted(self._counts)
        gaps = np.diff(windows) / _WINDOWS_A_YEAR
        if not (gaps > LONGEST_GAP_YEARS).any():
            return
        after = int(gaps.argmax()) + 1
        earlier = sum(self._counts[window] for window in windows[:after])
        stray = after - 1 if 2 * earlier < sum(self._counts.values()) else after
        time, line = self._first_rows[windows[stray]]
        problem = (
            f"{format_time(time)} is {gaps.max():.0f} years from the file's other times. If the "
            "logger's clock was wrong, mend or delete such rows; if not, split the file."
        )
        raise refusal(self._path, problem, line)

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
