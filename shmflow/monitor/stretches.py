"""Where a gauge's record may be counted through, and where cycles must end.

A hole may hide a new zero, and a jump on the border of two windows is seen by neither. So two
stretches are joined only if the step between them is one that the gauge makes anyway.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from shmflow.arrays import FloatArray
from shmflow.monitor.recording import Recording
from shmflow.signals import Band, Trace

_LONGEST_HOLE_SECONDS = 5.0
# Among so many samples at an end, a leap is a step of this many times the largest elsewhere.
_END, _LEAP, _FEWEST_TO_JUDGE = 3, 2.0, 40
# The sampled crest of a sine then falls short by 0.3 % on average.
_SAMPLES_PER_CYCLE = 24


@dataclass(frozen=True)
class Stretches:
    pieces: list[FloatArray]
    first_reach: float
    last_reach: float
    """This window's share of the step allowed across each border. NaN if it cannot be joined."""


def without_faults(recording: Recording) -> Trace:
    """With a hole at each jump, and without the end of a stretch that leaps from the rest of it.

    Quality control passes a small spike there, or a jump, which it cannot see beside a hole.
    """
    trace = recording.traces[0]
    values = trace.values.copy()
    values[list(recording.jumps)] = np.nan
    for run in replace(trace, values=values).stretches(_FEWEST_TO_JUDGE / trace.rate):
        for inward in (values[run], values[run][::-1]):
            steps = np.abs(np.diff(inward))
            leaps = np.flatnonzero(steps[:_END] > _LEAP * steps[_END:-_END].max())
            inward[: leaps.max(initial=-1) + 1] = np.nan
    return replace(trace, values=values)


def join_stretches(trace: Trace, jumps: tuple[int, ...], smooth: Trace) -> Stretches:
    """``trace`` has at least one sample, and a hole at each of ``jumps``.

    The pieces are cut from ``smooth``, which is that trace after any filter.
    """
    runs, values = trace.stretches(), trace.values

    def reach(run: slice, missing: int) -> float:
        if missing > _LONGEST_HOLE_SECONDS * trace.rate:
            return np.nan
        # A filter flattens the ends of a stretch, which widens the step by up to this much.
        flattened = np.abs(smooth.values[run] - values[run])[[0, -1]].max()
        return _largest_change(values[run], missing + 1) + float(flattened)

    groups = [[runs[0]]]
    for run in runs[1:]:
        before = groups[-1][-1]
        missing, step = run.start - before.stop, abs(values[run.start] - values[before.stop - 1])
        jumped = any(before.stop <= jump <= run.start for jump in jumps)
        if jumped or not step <= reach(before, missing) + reach(run, missing):
            groups.append([])
        groups[-1].append(run)
    first, last = runs[0], runs[-1]
    return Stretches(
        [np.concatenate([smooth.values[run] for run in group]) for group in groups],
        np.nan if any(jump <= first.start for jump in jumps) else reach(first, first.start),
        np.nan
        if any(jump >= last.stop for jump in jumps)
        else reach(last, len(values) - last.stop),
    )


def _largest_change(values: FloatArray, lag: int) -> float:
    if len(values) <= lag:
        return float(np.ptp(values))
    return float(np.abs(values[lag:] - values[:-lag]).max())


def low_passed(trace: Trace, highest: float) -> Trace:
    values = trace.values.copy()
    for run in trace.stretches():
        values[run] = fft.idct(_lines_within(trace, run, (0.0, highest)), norm="ortho")
    return replace(trace, values=values)


def band_passed(trace: Trace, run: slice, band: Band) -> FloatArray:
    """One stretch with a gain of 1 in the band and 0 outside, sampled finely enough for crests."""
    length = run.stop - run.start
    count = fft.next_fast_len(int(_SAMPLES_PER_CYCLE * band[1] * length / trace.rate) + 1, True)
    return fft.idct(_lines_within(trace, run, band), n=count, norm="ortho") * np.sqrt(
        count / length
    )


def _lines_within(trace: Trace, run: slice, band: Band) -> FloatArray:
    lines = trace.cosines(run)
    frequency = np.arange(len(lines)) * trace.rate / (2 * len(lines))
    return lines * ((frequency >= band[0]) & (frequency < band[1]))
