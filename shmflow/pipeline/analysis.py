"""Find the windows that are owed, analyse them and store the results."""

import hashlib
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from shmflow.bridge import Bridge
from shmflow.clock import WINDOW, format_time
from shmflow.errors import ShmflowError
from shmflow.monitor import Baseline, WindowObservation, assess_window, observe_window
from shmflow.monitor.identification import WINDOWS_PER_IDENTIFICATION
from shmflow.monitor.recollection import Recollection, recollect
from shmflow.monitor.window import METHOD
from shmflow.pipeline.baselines import chosen_baseline
from shmflow.pipeline.fatigue import rewriting
from shmflow.pipeline.recall import Recall
from shmflow.pipeline.status import record_status
from shmflow.pipeline.unalerted import expect_results
from shmflow.store import Provenance, Store
from shmflow.tables import WindowResult

Progress = Callable[[int, int], None]

_HOUR_BEFORE = (WINDOWS_PER_IDENTIFICATION - 1) * WINDOW


class AnalysisError(ShmflowError):
    """Some windows failed, and the others were done."""


@dataclass(frozen=True)
class Owed:
    """A window that needs analysing."""

    start: int
    hour: tuple[tuple[int, str], ...]
    """The windows that its results rest on, itself last, each with the stamp of its samples."""
    stamp: str


Spread = Callable[[Bridge, int, Sequence[Owed]], Iterable[int]]
"""Analyses windows elsewhere, on the baseline of that version, and counts them as they finish."""


def pending_windows(
    store: Store, bridge: Bridge, start: int | None = None, end: int | None = None
) -> list[int]:
    """The windows with no results for this model and the samples now stored, oldest first."""
    baseline = chosen_baseline(store, bridge).applied_to(bridge)
    return [one.start for one in owed_windows(store, bridge, baseline, start, end)]


def analyse_pending(
    store: Store,
    bridge: Bridge,
    progress: Progress | None = None,
    *,
    start: int | None = None,
    end: int | None = None,
    spread: Spread | None = None,
) -> list[int]:
    """Analyse the pending windows of [start, end), update the alerts, and return those done.

    Each window is stored as it is finished, so an interrupted run resumes where it stopped. A stamp
    is taken before its samples are read, so any that arrive meanwhile leave the window owed.
    """
    baseline = chosen_baseline(store, bridge).applied_to(bridge)
    owed, done = owed_windows(store, bridge, baseline, start, end), 0
    update_alerts = expect_results(store, bridge, start, owed[0].start if owed else None)
    counts = (
        spread(bridge, baseline.version, owed)
        if spread and owed
        else analyse(store, bridge, baseline, owed)
    )
    try:
        with rewriting(store, bridge, [one.start for one in owed]):
            for count in counts:
                done += count
                if progress:
                    progress(done, len(owed))
    except AnalysisError:
        update_alerts()
        raise
    update_alerts()
    record_status(store, bridge, time.time_ns())
    return [one.start for one in owed]


def analyse(
    store: Store, bridge: Bridge, baseline: Baseline, owed: Sequence[Owed]
) -> Iterator[int]:
    """Analyse and store these windows in order, giving 1 for each.

    One that fails stays owed and is reported at the end, so that it cannot hold up the rest.
    """
    recall, hour = Recall(bridge, baseline.model_dump_json()), dict[tuple[int, str], Recollection]()
    failure: tuple[int, Exception] | None = None
    # The matrices are small. More threads are slower, and would make results vary in rounding.
    with threadpool_limits(1):
        for one in owed:
            try:
                hour = {
                    key: hour.get(key)
                    or recall.get(*key)
                    or recollect(bridge, _observe(store, bridge, baseline, key[0]))
                    for key in one.hour[:-1]
                }
                window = _observe(store, bridge, baseline, one.start)
                tables = assess_window(bridge, [*hour.values(), window])
                hour[one.hour[-1]] = recollect(bridge, window)
            except (ArithmeticError, LookupError, ValueError) as error:
                failure = failure or (one.start, error)
                continue
            store.write_window(
                bridge.name, WindowResult(one.start, bridge.fingerprint, one.stamp, tables)
            )
            yield 1
    if hour:
        # Samples that arrived meanwhile may be in a recollection, but not in its stamp.
        stamps = store.sample_stamps(bridge.name, min(hour)[0], max(hour)[0] + 1).items()
        recall.keep({key: one for key, one in hour.items() if key in stamps})
    if failure:
        raise AnalysisError(
            f"the window from {format_time(failure[0])} could not be analysed ({failure[1]!r}), "
            "and stays owed. This is a fault in shmflow: report it with that window's samples."
        ) from failure[1]


def owed_windows(
    store: Store, bridge: Bridge, baseline: Baseline, start: int | None, end: int | None
) -> list[Owed]:
    stamps = store.sample_stamps(bridge.name, None if start is None else start - _HOUR_BEFORE, end)
    analysed = store.analysed_windows(bridge.name, start, end)
    windows = [_stamped(one, stamps, baseline) for one in stamps if start is None or one >= start]
    return [
        one
        for one in windows
        if analysed.get(one.start) != Provenance(bridge.fingerprint, one.stamp)
    ]


def _stamped(start: int, stamps: Mapping[int, str], baseline: Baseline) -> Owed:
    starts = range(start - _HOUR_BEFORE, start + 1, WINDOW)
    hour = tuple((one, stamps[one]) for one in starts if one in stamps)
    sources = [METHOD, baseline.version, *hour]
    return Owed(start, hour, hashlib.sha256(repr(sources).encode()).hexdigest()[:16])


def _observe(store: Store, bridge: Bridge, baseline: Baseline, start: int) -> WindowObservation:
    samples = store.read_samples(bridge.name, bridge.channels, start, start + WINDOW)
    return observe_window(bridge, start, samples, baseline)
