"""Local times as UTC, also in the hour that comes twice when the clocks go back.

The order of the rows tells the two passes apart, but rows may also be out of order or sent twice.
So a reading is accepted only if it alone lets the record run on across the change.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import tzinfo

import numpy as np
import pandas as pd

from shmflow.arrays import IntArray
from shmflow.readers.dates import DAY

NO_TIME = np.iinfo(np.int64).min
"""Stands for an empty time cell. It is also what NumPy and pandas use for NaT."""

_LONGEST_BREAK = 1 / 6
"""Of the hour. A step back that leaves a longer break may be rows that were sent again."""


def to_utc(local: IntArray, zone: tzinfo, *, summer: bool | None = None) -> IntArray:
    """NO_TIME for a time that is skipped, or that comes twice unless ``summer`` chooses."""
    index = pd.DatetimeIndex(local.view("datetime64[ns]"))
    if summer is None:
        zoned = index.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    else:
        zoned = index.tz_localize(zone, ambiguous=np.full(len(local), summer), nonexistent="NaT")
    return zoned.tz_convert(None).to_numpy().view(np.int64)


def both_passes(local: IntArray, zone: tzinfo) -> tuple[IntArray, IntArray]:
    """The earlier and the later time in UTC that each may be."""
    one, other = to_utc(local, zone, summer=True), to_utc(local, zone, summer=False)
    return np.minimum(one, other), np.maximum(one, other)


def find_second_passes(blocks: Iterable[tuple[IntArray, IntArray]], zone: tzinfo) -> dict[int, int]:
    """By local day, the line from which the repeated hour is in its second pass, if certain.

    ``blocks`` are a whole file's local times, with their lines.
    """
    pieces: dict[int, list[IntArray]] = defaultdict(list)
    steps, count = [], 0
    carried = np.empty((4, 0), np.int64)
    for local, lines in blocks:
        new = np.stack([*both_passes(local, zone), lines, count + np.arange(len(local))])
        # With the last row before, so that the hour's neighbours are seen across blocks.
        rows = np.hstack([carried, new])
        carried, count = rows[:, -1:], count + len(local)
        rises = np.diff(rows[0][rows[0] != NO_TIME])
        steps += rises[rises > 0][:100].tolist()
        twice = rows[0] != rows[1]
        days = np.zeros(len(twice), np.int64)
        days[twice] = _local_days(rows[0, twice], zone)
        for day in np.unique(days[twice]).tolist():
            near = np.convolve(twice & (days == day), [1, 1, 1])[1:-1] > 0
            pieces[day].append(rows[:, near])
    usual = float(np.median(steps)) if len(steps) >= 3 else 0.0
    found = {day: _second_pass(np.hstack(parts), usual) for day, parts in pieces.items()}
    return {day: line for day, line in found.items() if line is not None}


def _local_days(times: IntArray, zone: tzinfo) -> IntArray:
    index = pd.DatetimeIndex(times.view("datetime64[ns]"), tz="UTC").tz_convert(zone)
    return index.tz_localize(None).to_numpy().view(np.int64) // DAY


def _second_pass(rows: IntArray, usual_step: float) -> int | None:
    """From one repeated hour's rows, and the rows just before and after them."""
    early, late, lines, places = rows[:, np.unique(rows[3], return_index=True)[1]]
    inside = np.flatnonzero(early != late)
    if (np.diff(places[inside]) != 1).any() or (early == NO_TIME).any():
        return None
    first, end = int(inside[0]), int(inside[-1]) + 1
    shift = int(late[first] - early[first])
    seamless = min(1.5 * usual_step, shift)

    def in_order(second: int) -> bool:
        return bool((np.diff(np.append(early[:second], late[second:])) >= 0).all())

    breaks = late[first + 1 : end] - early[first : end - 1]
    turns = first + 1 + np.flatnonzero(breaks <= max(seamless, _LONGEST_BREAK * shift))
    if len(turns):
        return int(lines[turns[0]]) if len(turns) == 1 and in_order(turns[0]) else None
    # Only one pass is in the file. It is the one that joins the rows beside it.
    follows = first > 0 and early[first] - early[first - 1] <= seamless and in_order(end)
    leads = end < len(late) and late[end] - late[end - 1] <= seamless and in_order(first)
    if follows == leads:
        return None
    return int(lines[end - 1]) + 1 if follows else int(lines[first])
