"""Faults of an instrument that show in its own samples, and the repairs that are safe.

Every threshold is relative to the signal's own roughness nearby. A structure cannot move in one
sample as it never does in its neighbours, whereas an impact or a gust roughens them too.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import median_filter

from shmflow.arrays import BoolArray, FloatArray, IntArray
from shmflow.signals.trace import Trace, runs

# A sample stands out when it is this many usual steps from its neighbours.
_STEPS_OUT = 10.0
_NEIGHBOURS = 20
# Smaller spikes and jumps than these, in standard deviations, change neither a peak nor an RMS.
_LEAST_SPIKE, _LEAST_JUMP = 3.0, 0.5
_LONGEST_SPIKE_SECONDS, _LONGEST_SPIKE = 0.35, 3
_MOST_REPAIRED = 0.02
# A coarse instrument holds its value in calm too, so a hold must also dwarf the others.
_STUCK_SECONDS, _STUCK_SAMPLES, _STUCK_RATIO = 10.0, 10, 15.0
_FEWEST_CLIPPED, _CLIPPED_RATIO = 6, 4.0


@dataclass(frozen=True)
class Inspection:
    trace: Trace
    """Spikes are replaced. What is stuck or out of range is NaN."""
    flags: tuple[str, ...]
    jumps: IntArray
    """The first sample after each."""
    sound: bool
    """False if what is left does not give a true RMS."""


def inspect(
    trace: Trace,
    plausible: tuple[float, float],
    *,
    find_jumps: bool = True,
    find_spikes: bool = True,
) -> Inspection:
    values = trace.values.copy()
    wild = (values < plausible[0]) | (values > plausible[1])
    values[wild] = np.nan
    stuck = _stuck(values, trace.rate)
    values[stuck] = np.nan
    present = np.flatnonzero(np.isfinite(values))
    spikes, jumps, clipped = np.empty(0, int), np.empty(0, int), False
    if len(present) > 2 * _NEIGHBOURS and find_spikes:
        kept = values if len(present) == len(values) else values[present]
        steps = np.abs(np.diff(kept))
        # In most records even the largest step is not far beyond the upper quartile.
        if np.count_nonzero(steps * (_STEPS_OUT / 2) > steps.max()) < len(steps) / 4 + 1:
            spikes = _spikes(kept, trace.rate)
            good = np.delete(present, spikes)
            # At an end there is no line to put in a spike's place, so it becomes missing.
            values[present[spikes]] = np.interp(present[spikes], good, values[good], np.nan, np.nan)
            present = np.flatnonzero(np.isfinite(values))
            kept = values[present]
            jumps, stubs = _apart_from_ends(_jumps(kept, present) if find_jumps else jumps, present)
            values[stubs], spikes = np.nan, np.append(spikes, stubs)
        clipped = _clipped(kept)
    found = {
        "range": wild.any(),
        "stuck": stuck.any(),
        "spikes": len(spikes),
        "jump": len(jumps),
        "clipped": clipped,
    }
    flags = [flag for flag, seen in found.items() if seen]
    sound = not clipped and len(spikes) + wild.sum() <= _MOST_REPAIRED * len(values)
    return Inspection(replace(trace, values=values), tuple(flags), jumps, bool(sound))


def _stuck(values: FloatArray, rate: float) -> BoolArray:
    changes = values[1:] != values[:-1]
    if changes.all():
        return np.zeros(len(values), bool)
    edges = np.flatnonzero(np.append(True, changes))
    lengths = np.diff(edges, append=len(values))
    long = lengths >= max(_STUCK_SECONDS * rate, _STUCK_SAMPLES)
    if long.any():
        others = lengths[np.isfinite(values[edges])]
        usual = np.quantile(others, 0.95, method="lower") if len(others) > 20 else 0
        long &= lengths >= _STUCK_RATIO * usual
    return np.repeat(long, lengths)


def _spread(values: FloatArray) -> float:
    """The standard deviation, unmoved by outliers."""
    return float(np.diff(np.quantile(values, [0.16, 0.84]))[0] / 2)


def _usual_step(steps: FloatArray, places: IntArray) -> FloatArray:
    """The size of step that is usual on the rougher side of each place, or in the whole record."""
    offsets = np.arange(1, _NEIGHBOURS + 1) * np.array([-1, 1])[:, None, None]
    sides = places[:, None] + offsets
    # Beyond an end of the record the other side stands in, or a fault there would excuse itself.
    sides = np.where((sides >= 0) & (sides < len(steps)), sides, sides[::-1])
    nearby = np.quantile(steps[np.clip(sides, 0, len(steps) - 1)], 0.6, axis=2).max(axis=0)
    return np.maximum(nearby, _overall_step(steps))


def _overall_step(steps: FloatArray) -> float:
    # A coarse instrument mostly does not step at all; its usual step is then its resolution.
    quartile = np.partition(steps, place := 3 * len(steps) // 4)[place]
    return float(quartile or (np.median(steps[steps > 0]) if steps.any() else 0.0))


def _spikes(values: FloatArray, rate: float) -> IntArray:
    longest = int(np.clip(_LONGEST_SPIKE_SECONDS * rate, 1, _LONGEST_SPIKE))
    steps = np.abs(np.diff(values))
    least = max(_LEAST_SPIKE * _spread(values), _STEPS_OUT * _overall_step(steps))
    if steps.max() < least / 2:
        return np.empty(0, int)
    away = np.abs(values - median_filter(values, 2 * longest + 3, mode="mirror"))
    places = np.flatnonzero(away > least)
    spike = np.zeros(len(values), bool)
    spike[places] = away[places] > _STEPS_OUT * _usual_step(steps, places)
    # One more than the longest, for two spikes that happen to be neighbours.
    short = [run for run in runs(spike) if run.stop - run.start <= longest + 1]
    return np.array([index for run in short for index in range(run.start, run.stop)], int)


def _jumps(values: FloatArray, index: IntArray) -> IntArray:
    """Steps between neighbouring samples after which the level stays changed."""
    steps = np.abs(np.diff(values))
    large = (steps > _STEPS_OUT * _overall_step(steps)) & (np.diff(index) == 1)
    places = np.flatnonzero(large)
    if not len(places):
        return places
    places = places[steps[places] > _STEPS_OUT * _usual_step(steps, places)]
    level = np.cumsum(np.where(large, 0.0, np.diff(values)))
    places = places[steps[places] > _LEAST_JUMP * _spread(level)]
    near = np.arange(5)
    before = np.median(values[np.maximum(places[:, None] - near, 0)], axis=1)
    after = np.median(values[np.minimum(places[:, None] + 1 + near, len(values) - 1)], axis=1)
    return index[places[np.abs(after - before) > steps[places] / 2] + 1]


def _apart_from_ends(jumps: IntArray, present: IntArray) -> tuple[IntArray, IntArray]:
    """The true jumps, and the samples beyond those so near an end that they may be spikes."""
    early, late = jumps <= present[_LONGEST_SPIKE], jumps >= present[-_LONGEST_SPIKE]
    before = present < jumps[early].max(initial=0)
    after = present >= jumps[late].min(initial=present[-1] + 1)
    return jumps[~early & ~late], present[before | after]


def _clipped(values: FloatArray) -> bool:
    """Whether samples pile up on the highest or the lowest value, as on none near it."""
    extremes = (values == values.min()).sum(), (values == values.max()).sum()
    if max(extremes) < _FEWEST_CLIPPED:
        return False
    counts = np.unique(values, return_counts=True)[1]
    if len(counts) < 8:  # too coarse to tell
        return False
    return any(
        end[0] >= max(_FEWEST_CLIPPED, _CLIPPED_RATIO * end[1:4].max())
        for end in (counts, counts[::-1])
    )
