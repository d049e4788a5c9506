"""The steps of the live service. Each works out what is owed, so its schedule is only a wake-up."""

from dataclasses import dataclass

from shmflow.bridge import Bridge
from shmflow.clock import SECOND, WINDOW, format_time, window_start
from shmflow.monitor.watch import exceeded_so_far, silent_feeds
from shmflow.pipeline.alerting import SERVICE, record_watch
from shmflow.pipeline.analysis import Progress, analyse_pending, pending_windows
from shmflow.pipeline.locks import lock
from shmflow.pipeline.outbox import begin_outbox, queue_notices
from shmflow.store import Store
from shmflow.tables import Row

SETTLING = 30 * SECOND
"""A window is analysed this long after it closes, when its last samples should be in."""

_WINDOWS_WATCHED = 3
_MONITOR_PATIENCE, _WATCH_PATIENCE = 3 * WINDOW, 300 * SECOND


@dataclass(frozen=True)
class Pulse:
    """When each step last succeeded, and how far the monitor has got. Zero is never."""

    monitor: int
    watch: int
    analysed_until: int

    def monitoring(self, now: int) -> bool:
        return now - self.monitor < _MONITOR_PATIENCE

    def watching(self, now: int) -> bool:
        return now - self.watch < _WATCH_PATIENCE


def read_pulse(store: Store, bridge: Bridge) -> Pulse:
    documents = store.read_documents(bridge.name, SERVICE)
    return Pulse(
        *(int(documents.get(name, "0")) for name in ("monitor", "watch", "analysed_until"))
    )


def monitor_step(
    store: Store, bridge: Bridge, now: int, progress: Progress | None = None
) -> list[int]:
    """Analyse every closed window that is owed, oldest first, and queue notices of what is new.

    Late data is looked for in the ``late_hours`` before the newest result, however old that is.
    """
    with lock("monitor", bridge.name):
        begin_outbox(store, bridge)
        until, closed = read_pulse(store, bridge).analysed_until, window_start(now - SETTLING)
        start = (
            window_start(until - int(bridge.service.late_hours * 3600 * SECOND)) if until else None
        )
        done = analyse_pending(store, bridge, progress, start=start, end=closed)
        newest = (
            max(store.analysed_windows(bridge.name, start, closed), default=until - WINDOW) + WINDOW
        )
        queue_notices(store, bridge, newest, caught_up=True)
        for name, time in (("analysed_until", newest), ("monitor", now)):
            store.write_document(bridge.name, SERVICE, name, str(time))
    return done


def watch_step(store: Store, bridge: Bridge, now: int) -> None:
    """Hold the newest samples against the limits, look for silent feeds, and queue notices."""
    with lock("watch", bridge.name):
        begin_outbox(store, bridge)
        pulse = read_pulse(store, bridge)
        peaks = _early_peaks(store, bridge, pulse.analysed_until or window_start(now), now)
        record_watch(store, bridge, peaks, _silences(store, bridge, pulse, now), now)
        queue_notices(store, bridge, pulse.analysed_until or now, caught_up=False)
        store.write_document(bridge.name, SERVICE, "watch", str(now))


def _early_peaks(store: Store, bridge: Bridge, until: int, now: int) -> dict[int, list[Row]]:
    """Of the newest owed windows. The last one analysed is owed again if its data was late."""
    limited = {name for limit in bridge.limits for name in bridge.sensors[limit.sensor].channels}
    windows = pending_windows(store, bridge, until - WINDOW, now) if limited else []
    return {
        start: exceeded_so_far(
            bridge, start, store.read_samples(bridge.name, limited, start, start + WINDOW)
        )
        for start in windows[-_WINDOWS_WATCHED:]
    }


def _silences(store: Store, bridge: Bridge, pulse: Pulse, now: int) -> dict[str, str]:
    patience = int(bridge.service.stale_minutes * 60 * SECOND)
    recent = store.read_samples(
        bridge.name, bridge.channels, now - patience - 120 * SECOND, now + patience
    )
    silences = silent_feeds(bridge, recent, now)
    if pulse.monitor and not pulse.monitoring(now):
        last = format_time(pulse.monitor - pulse.monitor % SECOND)
        silences["analysis"] = f"The monitor has not finished a run since {last}."
    return silences
