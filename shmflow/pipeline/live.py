"""The steps of the live service. Each works out what is owed, so its schedule is only a wake-up."""

from collections.abc import Mapping
from dataclasses import dataclass

from shmflow.bridge import Bridge
from shmflow.clock import SECOND, WINDOW, format_time, window_start
from shmflow.monitor.watch import clock_ahead, exceeded_so_far, silent_feeds
from shmflow.pipeline.alerting import SERVICE, record_watch
from shmflow.pipeline.analysis import AnalysisError, Progress, analyse_pending, pending_windows
from shmflow.pipeline.locks import lock
from shmflow.pipeline.outbox import begin_outbox, current_revision, queue_notices
from shmflow.pipeline.status import record_status
from shmflow.signals import Series
from shmflow.store import Store
from shmflow.tables import Row

SETTLING = 30 * SECOND
"""A window is analysed this long after it closes, when its last samples should be in."""

_WINDOWS_WATCHED = 3
# Past any mistake of time zone, yet short of the strays that a logger dates years ahead.
_FARTHEST_AHEAD = 26 * 3600 * SECOND
_MONITOR_PATIENCE, _WATCH_PATIENCE = 3 * WINDOW, 300 * SECOND


@dataclass(frozen=True)
class Pulse:
    """When each step last succeeded, and how far the monitor has got. Zero is never."""

    monitor: int
    watch: int
    analysed_until: int
    began: int = 0
    """The first watch, from which a monitor that never finishes is timed."""

    def monitoring(self, now: int) -> bool:
        return abs(now - self.monitor) < _MONITOR_PATIENCE

    def watching(self, now: int) -> bool:
        return abs(now - self.watch) < _WATCH_PATIENCE


def read_pulse(store: Store, bridge: Bridge) -> Pulse:
    documents = store.read_documents(bridge.name, SERVICE)
    return Pulse(
        *(int(documents.get(name, "0")) for name in ("monitor", "watch", "analysed_until", "began"))
    )


def monitor_step(
    store: Store, bridge: Bridge, now: int, progress: Progress | None = None
) -> list[int]:
    """Analyse every closed window that is owed, oldest first, and queue notices of what is new.

    Late data is looked for in the ``late_hours`` before the newest result, however old that is.
    """
    with lock("monitor", bridge.name):
        begin_outbox(store, bridge)
        closed, revision = window_start(now - SETTLING), current_revision(store, bridge)
        # Results lie in the future once a clock that was ahead has been set right.
        until = min(read_pulse(store, bridge).analysed_until, closed)
        start = (
            window_start(until - int(bridge.service.late_hours * 3600 * SECOND)) if until else None
        )

        def move_on() -> None:
            analysed = store.analysed_windows(bridge.name, start, closed)
            newest = max(analysed, default=until - WINDOW) + WINDOW
            queue_notices(store, bridge, newest, revision == current_revision(store, bridge))
            store.write_document(bridge.name, SERVICE, "analysed_until", str(newest))

        try:
            done = analyse_pending(store, bridge, progress, start=start, end=closed)
        except AnalysisError:
            move_on()
            raise
        move_on()
        store.write_document(bridge.name, SERVICE, "monitor", str(now))
    return done


def watch_step(store: Store, bridge: Bridge, now: int) -> None:
    """Hold the newest samples against the limits, look for silent feeds, and queue notices."""
    with lock("watch", bridge.name):
        begin_outbox(store, bridge)
        pulse = read_pulse(store, bridge)
        if not pulse.began:
            store.write_document(bridge.name, SERVICE, "began", str(now))
        until = min(pulse.analysed_until or now, window_start(now))
        peaks = _early_peaks(store, bridge, until, now)
        recent = _recent_samples(store, bridge, now)
        record_watch(store, bridge, peaks, _silences(store, bridge, recent, pulse, now), now)
        queue_notices(store, bridge, until, caught_up=False)
        store.write_document(bridge.name, SERVICE, "watch", str(now))
        record_status(store, bridge, now, recent)


def _early_peaks(store: Store, bridge: Bridge, until: int, now: int) -> dict[int, list[Row]]:
    """Of the newest owed windows. The last one analysed is owed again if its data was late."""
    limited = {name for limit in bridge.limits for name in bridge.inputs(limit.sensor)}
    windows = pending_windows(store, bridge, until - WINDOW, now) if limited else []
    suspect = _last_out_of_line(store, bridge, until) if windows and bridge.virtual_sensors else []
    return {
        start: exceeded_so_far(
            bridge, start, store.read_samples(bridge.name, limited, start, start + WINDOW), suspect
        )
        for start in windows[-_WINDOWS_WATCHED:]
    }


def _last_out_of_line(store: Store, bridge: Bridge, until: int) -> list[str]:
    response = store.read_table(bridge.name, "response", until - WINDOW, until)
    return response.loc[response["out_of_line"], "sensor"].tolist()


def _recent_samples(store: Store, bridge: Bridge, now: int) -> dict[str, Series]:
    patience = int(bridge.service.stale_minutes * 60 * SECOND)
    return store.read_samples(
        bridge.name, bridge.channels, now - patience - 120 * SECOND, now + patience
    )


def _silences(
    store: Store, bridge: Bridge, recent: Mapping[str, Series], pulse: Pulse, now: int
) -> dict[str, str]:
    silences = silent_feeds(bridge, recent, now)
    for start in list(store.sample_stamps(bridge.name, now, now + _FARTHEST_AHEAD))[-1:]:
        ahead = store.read_samples(bridge.name, bridge.channels, start, start + WINDOW)
        silences |= clock_ahead(ahead, now)
    last = pulse.monitor or pulse.began
    if last and abs(now - last) >= _MONITOR_PATIENCE:
        since = format_time(last - last % SECOND)
        silences["analysis"] = f"The monitor has not finished a run since {since}."
    return silences
