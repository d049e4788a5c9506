"""Tell that a bridge cannot be watched. The outbox may be out of reach, so a local file is kept."""

from collections.abc import Sequence

from shmflow.clock import SECOND, format_time
from shmflow.notify import Channel, DeliveryError, Notice
from shmflow.pipeline.backfill import Site
from shmflow.pipeline.locks import state_file


def tell_of_outage(
    site: Site, bridge: str, channels: Sequence[Channel], problem: str, now: int
) -> None:
    """Each channel hears once of a ``problem``, and once that there is none any more."""
    marker, now = state_file("outage", site.store, site.bridge), now - now % SECOND
    if not problem and not marker.exists():
        return
    words = marker.read_text(errors="replace").split() if marker.exists() else []
    # A power cut can leave the file empty.
    start, *told = words if words and words[0].isdecimal() else [str(now)]
    alert = f"service-{marker.name[-8:]}-{int(start) // SECOND}"
    notice = Notice(
        id=f"{alert}-{1 if problem else 2}",
        alert_id=alert,
        event="firing" if problem else "resolved",
        bridge=bridge,
        rule="stale",
        target="service",
        level="warning",
        start=format_time(int(start)),
        end=None if problem else format_time(now),
        message=f"The bridge is not being watched{f': {problem}' if problem else '.'}",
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
