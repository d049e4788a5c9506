"""Find dead and blocked taps, before anything is fitted to them."""

from collections.abc import Iterator

import numpy as np

from shmflow.aero.pressures.measurement import Run, SectionModel
from shmflow.arrays import BoolArray, FloatArray

__all__ = ["Faults", "find_faults", "usable_channels"]

Faults = dict[tuple[int, int], str]
"""By strip and tap, what is wrong."""

# A value held for this share of the record is no measurement.
LONGEST_HELD = 0.05
# The flow is the same at every strip, so a tap's fellows there are a close check on it...
LEAST_OF_OTHER_STRIPS = 0.5
MOST_OF_OTHER_STRIPS = 3.0
MOST_MEAN_OFFSET = 0.25
# ...while pressure does change from one tap to the next.
LEAST_OF_NEIGHBOURS = 0.15


def find_faults(model: SectionModel, run: Run, *, turbulent: bool) -> Faults:
    """In smooth flow a sound tap may be all but still, so only its strips are compared then."""
    faults = dict(_dead(run))
    # A blocked tube passes the mean and slow gusts, so look at changes over half a passage.
    lag = int(np.clip(run.rate * model.width / run.speed / 2, 1, run.u.size // 2))
    activity = np.full(run.cp.shape[:2], np.nan)
    for channel in np.argwhere(usable_channels(model, faults)):
        record = run.cp[tuple(channel)]
        activity[tuple(channel)] = np.std(record[lag:] - record[:-lag])
    faults |= _unlike_other_strips(activity, run.cp.mean(axis=-1))
    if turbulent:
        faults |= _unlike_neighbours(model, activity, usable_channels(model, faults))
    return faults


def usable_channels(model: SectionModel, faults: Faults) -> BoolArray:
    usable = np.ones((len(model.strips), len(model.taps)), bool)
    for channel in faults:
        usable[channel] = False
    return usable


def _dead(run: Run) -> Iterator[tuple[tuple[int, int], str]]:
    for strip, tap in np.ndindex(run.cp.shape[:2]):
        record = run.cp[strip, tap]
        if missing := np.count_nonzero(~np.isfinite(record)):
            yield (strip, tap), f"incomplete: it lacks {missing:,} of {record.size:,} samples"
            continue
        held = np.diff(np.flatnonzero(np.r_[True, np.diff(record) != 0, True])).max()
        if held > max(LONGEST_HELD * record.size, 10):
            yield (strip, tap), f"dead: it holds one value for {held / record.size:.0%} of the run"


def _unlike_other_strips(activity: FloatArray, means: FloatArray) -> Faults:
    faults = {}
    for tap in range(activity.shape[1]):
        live = np.flatnonzero(np.isfinite(activity[:, tap]))
        if live.size < 2:
            continue
        # Of two that differ, the quieter is the likelier to be at fault.
        usual = np.sort(activity[live, tap])[live.size // 2]
        offsets = means[live, tap] - np.median(means[live, tap])
        for strip, offset in zip(live.tolist(), offsets, strict=True):
            ratio = activity[strip, tap] / max(usual, 1e-12)
            compared = f"it fluctuates {ratio:.2g} times as much as on the other strips"
            if ratio < LEAST_OF_OTHER_STRIPS:
                faults[strip, tap] = f"blocked: {compared}"
            elif ratio > MOST_OF_OTHER_STRIPS:
                faults[strip, tap] = f"noisy: {compared}"
            elif live.size > 2 and abs(offset) > MOST_MEAN_OFFSET:
                faults[strip, tap] = f"offset: its mean cp is {offset:+.2f} from the other strips'"
    return faults


def _unlike_neighbours(model: SectionModel, activity: FloatArray, usable: BoolArray) -> Faults:
    faults, order = {}, np.argsort(model.distances(), axis=1)
    for strip, tap in np.argwhere(usable).tolist():
        nearest = [other for other in order[tap] if other != tap and usable[strip, other]][:3]
        if len(nearest) < 2:
            continue
        quieter = np.sort(activity[strip, nearest])[(len(nearest) - 1) // 2]
        ratio = activity[strip, tap] / max(quieter, 1e-12)
        if ratio < LEAST_OF_NEIGHBOURS:
            faults[strip, tap] = (
                f"blocked: it fluctuates {ratio:.2g} times as much as its neighbours"
            )
    return faults
