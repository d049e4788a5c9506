"""The outbox: what has been told of each alert, and what is still to be delivered.

It is one document, written whole, so an alert is never marked as told without its notice being
queued. A notice leaves the queue only after every channel has accepted it.
"""

import hashlib
import time
from collections.abc import Sequence
from dataclasses import dataclass

from pydantic import BaseModel, Field

from shmflow.bridge import Bridge
from shmflow.clock import SECOND, WINDOW, format_time
from shmflow.monitor.watch import EVERY_FEED
from shmflow.monitor.window import METHOD
from shmflow.notify import Channel, DeliveryError, Notice
from shmflow.notify.notice import Event
from shmflow.pipeline.alerting import SERVICE, alert_rows
from shmflow.pipeline.baselines import chosen_baseline
from shmflow.pipeline.locks import lock
from shmflow.store import Store
from shmflow.tables import Row

_NAME = "outbox"
# A channel that hangs gets this long in one run, so that it cannot hold up the next channel.
_FAILING_SECONDS = 25
_WATCHED = ("exceedance", "stale")
_FOREVER = 2**63
_FIELDS = ("rule", "target", "start", "end", "level", "message")


class _Told(BaseModel):
    id: str
    rule: str
    target: str
    start: int
    end: int | None
    level: str
    message: str
    notices: int = 0
    """None are sent of one that was found in the past."""


class _Queued(BaseModel):
    notice: Notice
    accepted_by: list[str] = Field(default_factory=list)


class Outbox(BaseModel):
    format: int = 1
    revision: str = ""
    """The model, baseline, method and rules at the last look."""
    seen_until: int = 0
    settled_until: int = 0
    """Alerts that ended by then may have been told and forgotten."""
    told: list[_Told] = Field(default_factory=list)
    queue: list[_Queued] = Field(default_factory=list)


@dataclass(frozen=True)
class Delivery:
    sent: int
    waiting: int
    problems: tuple[str, ...]


def read_outbox(store: Store, bridge: Bridge) -> Outbox:
    return Outbox.model_validate_json(store.read_documents(bridge.name, SERVICE).get(_NAME, "{}"))


def begin_outbox(store: Store, bridge: Bridge) -> None:
    """Results that were there before the service first ran are the past."""
    with lock("alerts", bridge.name):
        if _NAME not in store.read_documents(bridge.name, SERVICE):
            known = max(store.analysed_windows(bridge.name), default=-WINDOW) + WINDOW
            outbox = Outbox(seen_until=known)
            store.write_document(bridge.name, SERVICE, _NAME, outbox.model_dump_json())


def current_revision(store: Store, bridge: Bridge) -> str:
    """Changes with whatever can change the alerts while the samples stay the same."""
    rules = hashlib.sha256(bridge.alerts.model_dump_json().encode()).hexdigest()[:8]
    return f"{bridge.fingerprint} {chosen_baseline(store, bridge).version} {METHOD} {rules}"


def queue_notices(store: Store, bridge: Bridge, newest: int, caught_up: bool) -> None:
    """Compare the alerts with what was told. ``newest`` is the end of the newest results.

    Nobody is told of an alert that ended long before that, nor of one that only a new model finds.
    ``caught_up`` says that the recent windows are all on the present model. Without that only the
    watch's rules are looked at, since a reprocess may have left another's old alert open.
    """
    revision = current_revision(store, bridge)
    with lock("alerts", bridge.name):
        outbox = read_outbox(store, bridge)
        before, horizon = outbox.model_dump_json(), _horizon(bridge, outbox, newest)
        past = horizon if outbox.revision == revision else outbox.seen_until or horizon
        oldest = min([horizon, *(one.start for one in outbox.told if one.end is None)])
        alerts = _worth_telling(store, bridge, outbox, oldest, newest)
        _compare(store, bridge, outbox, alerts, past, None if caught_up else _WATCHED)
        outbox.told = [one for one in outbox.told if (one.end or _FOREVER) + 6 * WINDOW >= oldest]
        if caught_up:
            outbox.revision, outbox.seen_until, outbox.settled_until = revision, newest, horizon
        if (after := outbox.model_dump_json()) != before:
            store.write_document(bridge.name, SERVICE, _NAME, after)


def _horizon(bridge: Bridge, outbox: Outbox, newest: int) -> int:
    """An alert that ended by this time is history."""
    horizon = newest - int(bridge.service.late_hours * 3600 * SECOND)
    # After an outage of the service itself, all that it missed is news.
    horizon = min(horizon, outbox.seen_until or horizon)
    # It goes back only with the clock, and not with a higher ``late_hours``.
    return max(horizon, outbox.settled_until) if outbox.settled_until < newest else horizon


def _worth_telling(
    store: Store, bridge: Bridge, outbox: Outbox, oldest: int, newest: int
) -> list[Row]:
    """The alerts that reach ``oldest``, without echoes that nobody has heard of yet."""
    # A silent feed's alert ends before its sensors' own do, and must still account for them.
    alerts = alert_rows(store.read_table(bridge.name, "alerts", oldest - _echo_lag(bridge)))
    return [
        one
        for one in alerts
        if (one["end"] or _FOREVER) >= oldest
        and (_match(outbox.told, one) or not _echo(bridge, one, alerts, newest))
    ]


def _echo_lag(bridge: Bridge) -> int:
    return (bridge.alerts.sensor.clear_after + 3) * WINDOW


def _echo(bridge: Bridge, alert: Row, alerts: Sequence[Row], newest: int) -> bool:
    """Whether a sensor's alert only repeats that its whole feed is silent."""
    sensor = bridge.sensors.get(alert["target"])
    if alert["rule"] != "sensor" or not sensor or "gave no data" not in alert["message"]:
        return False
    feeds = [
        one
        for one in alerts
        if one["rule"] == "stale" and one["target"] in (EVERY_FEED, sensor.kind)
    ]
    # It is news after all if the sensor stays silent when its feed is back.
    lag = _echo_lag(bridge)
    return any(
        one["start"] - 3 * WINDOW <= alert["start"] <= (one["end"] or _FOREVER)
        and (one["end"] is None or (alert["end"] or newest) <= one["end"] + lag)
        for one in feeds
    )


def _compare(
    store: Store,
    bridge: Bridge,
    outbox: Outbox,
    alerts: Sequence[Row],
    past: int,
    rules: Sequence[str] | None,
) -> None:
    def queue(told: _Told, event: Event) -> None:
        told.notices += 1
        outbox.queue.append(_Queued(notice=_notice(store, bridge, told, event)))

    unmatched = [one for one in outbox.told if rules is None or one.rule in rules]
    for alert in (one for one in alerts if rules is None or one["rule"] in rules):
        if told := _match(unmatched, alert):
            unmatched.remove(told)
        elif alert["end"] is not None and _match(outbox.told, alert):
            continue  # late data has split one that was told already
        # A reprocess with another bridge file leaves its alerts among the service's own.
        foreign = alert["fingerprint"] != bridge.fingerprint
        over = (alert["end"] or _FOREVER) <= (max(past, outbox.seen_until) if foreign else past)
        events = [] if over and (told is None or told.end is not None) else _news(told, alert)
        if told is None:
            told = _Told(id=_alert_id(bridge, alert), **{name: alert[name] for name in _FIELDS})
            outbox.told.append(told)
        _follow(told, alert, bool(events))
        for event in events:
            queue(told, event)
    for told in (one for one in unmatched if one.end is None):
        told.end = told.start
        told.message += " This is withdrawn: fuller data or a new model does not show it."
        queue(told, "resolved")


def _follow(told: _Told, alert: Row, news: bool) -> None:
    """Its end is kept up even without news, so that it is not forgotten before the alert is."""
    told.end = alert["end"]
    if news or alert["level"] == "alarm":
        told.level = alert["level"]
    if news:
        told.message = alert["message"]


def _match(told: Sequence[_Told], alert: Row) -> _Told | None:
    """Where late data has joined several, the newest carries on, since it may still be open."""
    return max(
        (one for one in told if _same_incident(one, alert)),
        key=lambda one: (one.end is None, one.start),
        default=None,
    )


def _same_incident(told: _Told, alert: Row) -> bool:
    """Late data may move an alert's start, or change which sensor leads a disagreement."""
    alike = told.rule == alert["rule"] and (
        told.target == alert["target"] or told.rule == "disagreement"
    )
    overlap = told.start < (alert["end"] or _FOREVER) and alert["start"] < (told.end or _FOREVER)
    return alike and (overlap or told.start == alert["start"])


def _news(told: _Told | None, alert: Row) -> list[Event]:
    events: list[Event] = []
    if told is None or (told.end is not None and alert["end"] is None):
        events.append("firing")
    elif (told.level, alert["level"]) == ("warning", "alarm"):
        events.append("escalated" if told.notices else "firing")
    if alert["end"] is not None and (told is None or told.end is None or events):
        events.append("resolved")
    return events


def _alert_id(bridge: Bridge, alert: Row) -> str:
    identity = (bridge.name, alert["rule"], alert["target"], alert["start"])
    return hashlib.sha256(repr(identity).encode()).hexdigest()[:12]


def _notice(store: Store, bridge: Bridge, told: _Told, event: Event) -> Notice:
    sensor = bridge.sensors.get(told.target) or bridge.sensors.get(told.target.rpartition(":")[0])
    position = sensor.position if sensor else None
    return Notice(
        id=f"{told.id}-{told.notices}",
        alert_id=told.id,
        event=event,
        bridge=bridge.name,
        rule=told.rule,
        target=told.target,
        level=told.level,
        start=format_time(told.start - told.start % SECOND),
        end=format_time(told.end - told.end % SECOND) if told.end and event == "resolved" else None,
        message=told.message,
        place="At x = {:g} m, y = {:g} m, z = {:g} m.".format(*position) if position else "",
        wind=_wind(store, bridge, told, event),
    )


def _wind(store: Store, bridge: Bridge, told: _Told, event: Event) -> str:
    rows = store.read_table(bridge.name, "wind", told.start - 3 * WINDOW, told.end and told.end + 1)
    rows = rows[rows["selected"]]
    if rows.empty:
        return "The wind is not known."
    last = rows.iloc[-1]
    during = rows[rows["start"].astype("int64").between(told.start, (told.end or 0) - 1)]
    if event != "resolved" and len(during):  # told late, when the wind has dropped
        last = during.sort_values("speed").iloc[-1]
    return (
        f"Wind {last['speed']:.1f} m/s from {last['direction']:.0f}°, "
        f"gusting {last['gust']:.1f} m/s, in the window from {format_time(last['start'].value)}."
    )


def deliver(store: Store, bridge: Bridge, channels: Sequence[Channel]) -> Delivery:
    """Send what is queued, each alert's notices in order. What fails stays for the next time."""
    sent, problems = 0, list[str]()
    with lock("delivery", bridge.name):
        queue = read_outbox(store, bridge).queue
        for channel in channels:
            held, wasted = set[str](), 0.0
            for queued in (one for one in queue if channel.name not in one.accepted_by):
                if queued.notice.alert_id in held or wasted >= _FAILING_SECONDS:
                    continue
                began = time.monotonic()
                try:
                    channel.send(queued.notice)
                except DeliveryError as error:
                    held.add(queued.notice.alert_id)
                    wasted += time.monotonic() - began
                    problems.append(str(error))
                else:
                    _mark(store, bridge, channels, (queued.notice.id, channel.name))
                    sent += 1
        waiting = _mark(store, bridge, channels, None) if queue else 0
    return Delivery(sent, waiting, tuple(dict.fromkeys(problems)))


def _mark(
    store: Store, bridge: Bridge, channels: Sequence[Channel], accepted: tuple[str, str] | None
) -> int:
    """Note a notice as accepted by a channel, drop those that are done, and count the rest."""
    with lock("alerts", bridge.name):
        outbox, names = read_outbox(store, bridge), {channel.name for channel in channels}
        for queued in outbox.queue:
            if accepted and queued.notice.id == accepted[0]:
                queued.accepted_by.append(accepted[1])
        left = [one for one in outbox.queue if names - set(one.accepted_by)]
        if accepted or len(left) < len(outbox.queue):
            outbox.queue = left
            store.write_document(bridge.name, SERVICE, _NAME, outbox.model_dump_json())
    return len(left)
