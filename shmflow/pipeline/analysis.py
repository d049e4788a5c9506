"""Find the windows that are owed, analyse them and store the results."""

import hashlib
from collections.abc import Callable, Iterator, Mapping

from threadpoolctl import threadpool_limits

from shmflow.bridge import Bridge
from shmflow.clock import WINDOW
from shmflow.monitor import Baseline, WindowObservation, assess_window, observe_window
from shmflow.monitor.alerts import SOURCES, find_alerts
from shmflow.monitor.identification import WINDOWS_PER_IDENTIFICATION
from shmflow.monitor.window import METHOD
from shmflow.pipeline.baselines import chosen_baseline
from shmflow.store import Provenance, Store
from shmflow.tables import WindowResult


def pending_windows(store: Store, bridge: Bridge) -> list[int]:
    """The windows with no results for this model and the samples now stored, oldest first."""
    baseline = chosen_baseline(store, bridge).applied_to(bridge)
    return list(_owed(store, bridge, baseline, store.sample_stamps(bridge.name)))


def analyse_pending(
    store: Store, bridge: Bridge, progress: Callable[[int, int], None] | None = None
) -> list[int]:
    """Analyse every pending window, bring the alerts up to date, and return the windows done.

    Each window is stored as it is finished, so an interrupted run resumes where it stopped.
    """
    stamps = store.sample_stamps(bridge.name)
    baseline = chosen_baseline(store, bridge).applied_to(bridge)
    owed = _owed(store, bridge, baseline, stamps)
    # The matrices are small. More threads are slower, and would make results vary in rounding.
    with threadpool_limits(1):
        for done, result in enumerate(_results(store, bridge, baseline, owed, stamps), start=1):
            store.write_window(bridge.name, result)
            if progress:
                progress(done, len(owed))
    tables = {name: store.read_table(bridge.name, name) for name in SOURCES}
    store.write_alerts(bridge.name, find_alerts(bridge, tables))
    return list(owed)


def _hour_ending_with(start: int, stamps: Mapping[int, str]) -> list[int]:
    first = start - (WINDOWS_PER_IDENTIFICATION - 1) * WINDOW
    return [window for window in range(first, start + 1, WINDOW) if window in stamps]


def _owed(
    store: Store, bridge: Bridge, baseline: Baseline, stamps: Mapping[int, str]
) -> dict[int, str]:
    """Each pending window, with a stamp of the whole hour of samples that its results rest on."""
    analysed = store.analysed_windows(bridge.name)
    owed = {}
    for start in stamps:
        sources = [
            METHOD,
            baseline.version,
            *((window, stamps[window]) for window in _hour_ending_with(start, stamps)),
        ]
        stamp = hashlib.sha256(repr(sources).encode()).hexdigest()[:16]
        if analysed.get(start) != Provenance(bridge.fingerprint, stamp):
            owed[start] = stamp
    return owed


def _results(
    store: Store,
    bridge: Bridge,
    baseline: Baseline,
    owed: Mapping[int, str],
    stamps: Mapping[int, str],
) -> Iterator[WindowResult]:
    hour: dict[int, WindowObservation] = {}
    for start, stamp in owed.items():
        hour = {
            window: hour.get(window) or _observe(store, bridge, baseline, window)
            for window in _hour_ending_with(start, stamps)
        }
        tables = assess_window(bridge, list(hour.values()))
        yield WindowResult(start, bridge.fingerprint, stamp, tables)


def _observe(store: Store, bridge: Bridge, baseline: Baseline, start: int) -> WindowObservation:
    samples = store.read_samples(bridge.name, bridge.channels, start, start + WINDOW)
    return observe_window(bridge, start, samples, baseline)
