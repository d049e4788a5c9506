"""New samples against those that are stored for the same time."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from shmflow.arrays import IntArray
from shmflow.clock import format_time
from shmflow.errors import RecordError
from shmflow.signals.series import Block, Series
from shmflow.store import Store

_MOST_STRAY_SAMPLES = 8
"""In one window. A logger that corrects its clock between two files causes a few."""

_ROUNDING = 1_000_000
"""Nanoseconds. Two copies of a record may round their times differently, to milliseconds."""
_ROUNDING_SHARE = 0.1
"""Of the step between samples."""


def stored_around(store: Store, bridge_name: str, block: Block) -> Mapping[str, Series]:
    start, end = int(block.times[0]) - _ROUNDING, int(block.times[-1]) + _ROUNDING + 1
    return store.read_samples(bridge_name, block.channels, start, end)


def check_clocks(path: Path, block: Block, stored: Mapping[str, Series]) -> bool:
    """Refuse one record on two clocks, which would merge into a signal that was never measured.

    True if some times differ from stored ones by rounding alone, and need :func:`aligned`.
    """
    rounded = False
    for name, old in stored.items():
        if not len(old):
            continue
        times = block.times[~np.isnan(block.channels[name])]
        moved, stray = _compare(times, old.times)
        if len(stray) > _MOST_STRAY_SAMPLES:
            raise RecordError(
                f"{path}: from {format_time(stray[0])}, its samples of {name!r} fall between "
                "those already stored, as if one record had two clocks. Check --start, --rate "
                "and --timezone. If the stored times are the wrong ones, use a new store."
            )
        rounded |= bool((moved != times).any())
    return rounded


def aligned(block: Block, stored: Mapping[str, Series]) -> Iterator[Block]:
    """The same samples, each at the stored time that its own is a rounding of."""
    blocks: dict[bytes, dict[str, np.ndarray]] = {}
    for name, values in block.channels.items():
        present = ~np.isnan(values)
        times, _ = _compare(block.times[present], stored[name].times)
        blocks.setdefault(times.tobytes(), {})[name] = values[present]
    return (Block(np.frombuffer(times, np.int64), held) for times, held in blocks.items() if times)


def _compare(times: IntArray, stored: IntArray) -> tuple[IntArray, IntArray]:
    """``times`` without rounding, and those nearer a stored one than a step yet not on it."""
    steps = [np.median(np.diff(clock)) for clock in (times, stored) if len(clock) > 1]
    if not (steps and len(stored)):
        return times, times[:0]
    after = np.searchsorted(stored, times)
    earlier, later = stored[(after - 1).clip(0)], stored[after.clip(max=len(stored) - 1)]
    nearest = np.where(np.abs(times - earlier) < np.abs(times - later), earlier, later)
    distance = np.abs(times - nearest)
    same = distance <= min(_ROUNDING, _ROUNDING_SHARE * min(steps))
    return np.where(same, nearest, times), times[~same & (distance < 0.6 * min(steps))]
