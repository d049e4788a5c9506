"""The steps of the live service. Each works out what is owed, so its schedule is only a wake-up."""

from collections.abc import Sequence
from dataclasses import dataclass

from shmflow.bridge import Bridge
from shmflow.clock import SECOND, WINDOW, format_time, window_start
from shmflow.monitor.watch import exceeded_so_far, silent_feeds
from shmflow.notify import Channel, DeliveryError, Notice
from shmflow.pipeline.alerting import SERVICE, record_watch
from shmflow.pipeline.analysis import Progress, analyse_pending
from shmflow.pipeline.backfill import Site
from shmflow.pipeline.locks import lock, state_file
from shmflow.pipeline.outbox import queue_notices
from shmflow.store import Store

SETTLING = 30 * SECOND
"""A window is analysed this long after it closes, when its last samples should be in."""

_WINDOWS_WATCHED = 3


@dataclass(frozen=True)
class Pulse:
    """When each step last succeeded, and how far the monitor has got. Zero is never."""

    monitor: int
    watch: int
    analysed_until: int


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
    until = read_pulse(store, bridge).analysed_until
    unanalysed = store.sample_stamps(bridge.name, (until or window_start(now)) - WINDOW, now)
    limited = {name for limit in bridge.limits for name in bridge.sensors[limit.sensor].channels}
    peaks = {
        start: exceeded_so_far(
            bridge, start, store.read_samples(bridge.name, limited, start, start + WINDOW)
        )
        for start in list(unanalysed)[-_WINDOWS_WATCHED:]
        if limited
    }
    patience = int(bridge.service.stale_minutes * 60 * SECOND)
    recent = store.read_samples(
        bridge.name, bridge.channels, now - patience - 120 * SECOND, now + patience
    )
    record_watch(store, bridge, peaks, silent_feeds(bridge, recent, now), now)
    queue_notices(store, bridge, until or now, caught_up=False)
    store.write_document(bridge.name, SERVICE, "watch", str(now))


def tell_of_store(
    site: Site, bridge: Bridge, channels: Sequence[Channel], problem: str, now: int
) -> None:
    """Tell of a store that has failed or, with no ``problem``, is back.

    The outbox is in that store, so this notice is remembered in a local file.
    """
    marker = state_file("outage", site.store, bridge.name)
    start, *told = marker.read_text().split() if marker.exists() else [str(now - now % SECOND)]
    if not problem and not marker.exists():
        return
    alert = f"store-{marker.name[-8:]}-{int(start) // SECOND}"
    notice = Notice(
        id=f"{alert}-{1 if problem else 2}",
        alert_id=alert,
        event="firing" if problem else "resolved",
        bridge=bridge.name,
        rule="stale",
        target="store",
        level="warning",
        start=format_time(int(start)),
        end=None if problem else format_time(now - now % SECOND),
        message=f"The bridge is not being watched: {problem}"
        if problem
        else "The store answers again.",
    )
    for channel in (one for one in channels if (one.name in told) != bool(problem)):
        try:
            channel.send(notice)
        except DeliveryError:
            continue
        told = [*told, channel.name] if problem else [one for one in told if one != channel.name]
    if problem or set(told) & {channel.name for channel in channels}:
        marker.with_suffix(".new").write_text(" ".join([start, *told]))
        marker.with_suffix(".new").replace(marker)
    else:
        marker.unlink()
