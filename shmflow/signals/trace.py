"""Evenly spaced samples with holes, and how logged samples become them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from shmflow.arrays import BoolArray, FloatArray, IntArray
from shmflow.clock import SECOND
from shmflow.signals.series import Series

# Below this many samples the spacing says nothing about the logger's rate.
_FEWEST_SAMPLES = 8
# A few samples close together must not ask for a grid of billions.
_MOST_SLOTS_PER_SAMPLE = 1000
_MOST_UNEVEN_STEPS = 0.02


@dataclass(frozen=True)
class Trace:
    """Sample ``k`` was taken ``offset + k / rate`` seconds into the period. NaN marks a hole."""

    values: FloatArray
    rate: float
    offset: float = 0.0
    jitter: float = 0.0
    """The RMS, in seconds, by which the time stamps strayed from that."""

    @property
    def times(self) -> FloatArray:
        return self.offset + np.arange(len(self.values)) / self.rate

    @property
    def availability(self) -> float:
        return float(np.isfinite(self.values).mean())

    def stretches(self, shortest: float = 0.0) -> list[slice]:
        """The unbroken runs of samples that last at least ``shortest`` seconds."""
        return [run for run in self._runs if run.stop - run.start >= shortest * self.rate]

    def cosines(self, run: slice) -> FloatArray:
        """The orthonormal cosine transform of one stretch, which is worked out only once."""
        if run.start not in self._cosines:
            self._cosines[run.start] = fft.dct(self.values[run], norm="ortho")
        return self._cosines[run.start]

    @cached_property
    def _runs(self) -> list[slice]:
        present = np.isfinite(self.values)
        return [slice(0, len(present))] if len(present) and present.all() else runs(present)

    @cached_property
    def _cosines(self) -> dict[int, FloatArray]:
        return {}


def runs(mask: BoolArray) -> list[slice]:
    """The runs of consecutive true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [slice(first, last) for first, last in zip(edges[::2], edges[1::2], strict=True)]


_Grid = tuple[Trace, IntArray]
"""An empty trace, and the place in it of each sample."""


class Period:
    """Regularises many channels over one period. Those of one logger share the work."""

    def __init__(self, start: int, end: int) -> None:
        self.start, self.end = start, end
        self._grids: dict[tuple[int, ...], tuple[IntArray, _Grid | None]] = {}

    def regularise(self, series: Series) -> Trace | None:
        series = series.between(self.start, self.end)
        key = (len(series), *series.times[:1].tolist())
        if key not in self._grids or not np.array_equal(self._grids[key][0], series.times):
            self._grids[key] = series.times, _grid(series.times, self.start, self.end)
        if (grid := self._grids[key][1]) is None:
            return None
        empty, places = grid
        values = empty.values.copy()
        values[places] = series.values
        return replace(empty, values=values)


def regularise(series: Series, start: int, end: int) -> Trace | None:
    """Lay the samples of [start, end) on an even grid at their own rate.

    Gives None when there are too few to tell the rate.
    """
    return Period(start, end).regularise(series)


def _grid(times: IntArray, start: int, end: int) -> _Grid | None:
    if len(times) < _FEWEST_SAMPLES:
        return None
    seconds = (times - start) / SECOND
    duration = (end - start) / SECOND
    steps = np.diff(seconds)
    interval = _usual_step(steps)
    if duration / interval > _MOST_SLOTS_PER_SAMPLE * len(times):
        return None
    slots = np.concatenate([[0], np.cumsum(_slots_passed(steps / interval))]).astype(int)
    interval, first = np.polyfit(slots, seconds, 1)
    jitter = float(np.std(seconds - slots * interval))
    last, margin = first + slots[-1] * interval, 0.25 + 3 * jitter / interval
    # The margins keep rounded time stamps from inventing a missing sample at either end.
    before = max(int(first / interval - margin), 0)
    after = max(int((duration - last) / interval - margin), 0)
    values = np.full(before + slots[-1] + 1 + after, np.nan)
    empty = Trace(values, float(1 / interval), float(first - before * interval), jitter)
    return empty, before + slots


def _usual_step(steps: FloatArray) -> float:
    """The mean step between neighbours. The median alone is biased by rounded time stamps."""
    typical = np.quantile(steps, 0.5, method="lower")
    return float(steps[steps < 1.6 * typical].mean())


def _slots_passed(steps: FloatArray) -> FloatArray:
    """For steps in usual intervals. On an uneven clock, only a long step is surely a hole."""
    whole = np.maximum(np.rint(steps), 1)
    uneven = np.mean(np.abs(steps - whole) > 0.3) > _MOST_UNEVEN_STEPS
    return np.where(steps < 2.5, 1, whole) if uneven else whole


def bridge_dropouts(trace: Trace, longest: float) -> Trace:
    """Fill holes of at most ``longest`` seconds by a straight line between their neighbours."""
    missing = np.isnan(trace.values)
    if not missing.any():
        return trace
    values = trace.values.copy()
    for hole in runs(missing):
        count = hole.stop - hole.start
        if hole.start > 0 and hole.stop < len(values) and count <= longest * trace.rate:
            values[hole] = np.linspace(values[hole.start - 1], values[hole.stop], count + 2)[1:-1]
    return replace(trace, values=values)
