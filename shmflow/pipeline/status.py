"""One status for a bridge, with its reason. It is OK only when fresh results say so."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from shmflow.bridge import Bridge
from shmflow.clock import SECOND, WINDOW, format_time, window_start
from shmflow.monitor.watch import EVERY_FEED
from shmflow.pipeline.alerting import SERVICE, alert_rows, peaks_in
from shmflow.signals import Series
from shmflow.store import Store
from shmflow.store.status import STATUS_MINUTES, Level, LimitUse, Status, StatusBoard
from shmflow.tables import Row

__all__ = ["current_status", "record_status"]

_MINUTE = 60 * SECOND
# A long history is searched only when nothing is recent.
_LOOK_BACK = (6 * WINDOW, 1008 * WINDOW, None)
_MOST_URGENT_FIRST = ("exceedance", "vortex", "damping", "frequency", "disagreement", "stale")
_WIND = ("speed", "gust", "direction")

_Concern = tuple[Level, str]


@dataclass(frozen=True)
class _Times:
    """Of the newest sample, the end of the newest results, and the last runs. Zero is never."""

    data: int
    results: int
    watch: int
    monitor: int


def record_status(
    store: Store, bridge: Bridge, now: int, recent: Mapping[str, Series] | None = None
) -> None:
    """Write the status, if the store is one that dashboards read."""
    if isinstance(store, StatusBoard):
        store.write_status(bridge.name, current_status(store, bridge, now, recent))


def current_status(
    store: Store, bridge: Bridge, now: int, recent: Mapping[str, Series] | None = None
) -> Status:
    """``recent`` holds the newest samples, if the caller has read them already."""
    documents, results = store.read_documents(bridge.name, SERVICE), _results(store, bridge, now)
    data = _newest(bridge, recent or {}, now) or _stored_data(store, bridge, results, now)
    times = _Times(data, results, *(int(documents.get(one, "0")) for one in ("watch", "monitor")))
    since = now - _results_patience(bridge)
    # Old results give no rows at all, so that no old figure is shown as the present one.
    period = (results - WINDOW, results) if results >= since else (0, 0)
    wind, response, limits = (
        store.read_table(bridge.name, name, *period) for name in ("wind", "response", "limits")
    )
    early = [row for row in peaks_in(documents) if row["start"] >= since]
    uses = _limit_uses(bridge, [*alert_rows(limits), *early])
    alerts = alert_rows(store.read_table(bridge.name, "alerts", now))
    alerts = [one for one in alerts if one["end"] is None]
    assessment = _assessment(response, uses)
    if bridge.virtual_sensors:
        assessment = _with_virtual(assessment, store.read_table(bridge.name, "virtual", *period))
    level, reason = _summary(alerts, _blindness(bridge, times, now), assessment)
    selected = wind[wind["selected"]]
    figures: dict[str, float | None] = {name: selected[name].max() for name in _WIND}
    for name, time in vars(times).items():
        figures[f"{name}_age"] = max(now - time, 0) / SECOND if time else None
    quantities = {name: sensor.quantity for name, sensor in bridge.motion_sensors.items()}
    return Status(now, level, reason, _watching(times, now), figures, uses, quantities)


def _results(store: Store, bridge: Bridge, now: int) -> int:
    """Windows that have yet to begin come from a wrong clock, and say nothing of the present."""
    for span in _LOOK_BACK:
        if found := store.analysed_windows(bridge.name, span and now - span, now):
            return max(found) + WINDOW
    return 0


def _stored_data(store: Store, bridge: Bridge, results: int, now: int) -> int:
    since = results - WINDOW if results else window_start(now) - 6 * WINDOW
    for start in list(store.sample_stamps(bridge.name, since, now))[-1:]:
        samples = store.read_samples(bridge.name, bridge.channels, start, start + WINDOW)
        return _newest(bridge, samples, now)
    return 0


def _newest(bridge: Bridge, samples: Mapping[str, Series], now: int) -> int:
    """A thermometer alone does not make the data fresh. A logger's clock may run a little fast."""
    sensors = (*bridge.anemometers.values(), *bridge.motion_sensors.values())
    times = [samples[name].times for one in sensors for name in one.channels if name in samples]
    latest = now + _data_patience(bridge)
    return max((int(one[one <= latest].max(initial=0)) for one in times), default=0)


def _data_patience(bridge: Bridge) -> int:
    return int(bridge.service.stale_minutes * _MINUTE)


def _results_patience(bridge: Bridge) -> int:
    """One window to close, one run of the monitor to be missed, and the loggers' delay."""
    return 2 * WINDOW + _data_patience(bridge)


def _watching(times: _Times, now: int) -> bool:
    return abs(now - times.watch) < STATUS_MINUTES * _MINUTE


def _limit_uses(bridge: Bridge, rows: Sequence[Row]) -> list[LimitUse]:
    """Of two limits on one statistic, the lower counts."""
    levels: dict[tuple[str, str], list[float]] = {}
    for limit in bridge.limits:
        own = levels.setdefault((limit.sensor, limit.statistic), [])
        own += [level for level in (limit.warning, limit.alarm) if level]
    values: dict[tuple[str, str], list[float]] = {}
    for row in (row for row in rows if row["level"] != "unknown"):
        values.setdefault((row["sensor"], row["statistic"]), []).append(row["value"])
    return [
        LimitUse(*key, max(values[key]) / min(own) if key in values else None)
        for key, own in levels.items()
    ]


def _blindness(bridge: Bridge, times: _Times, now: int) -> str:
    """Why the present state cannot be known, or nothing."""
    if now - times.data > _data_patience(bridge):
        return f"No data has arrived {_since(times.data)}."
    if now - times.results > _results_patience(bridge):
        return f"Data is arriving, but none has been analysed {_since(times.results)}."
    if not _watching(times, now):
        return f"The live service has not looked at the bridge {_since(times.watch)}."
    return ""


def _since(time: int) -> str:
    return f"since {format_time(time)[:16].replace('T', ' ')} UTC" if time else "yet"


def _summary(alerts: Sequence[Row], blindness: str, assessment: _Concern) -> _Concern:
    """The worst concern leads. Blindness and the worst alert never hide each other."""
    blindness = blindness or next((one["message"] for one in alerts if _says_blind(one)), "")
    concerns = [(Level.NOT_WATCHED, blindness)] if blindness else []
    alerts = [one for one in alerts if not _says_blind(one)]
    if alerts:
        level, text = _alert_concern(min(alerts, key=_urgency))
        more = f" Other open alerts: {len(alerts) - 1}." if alerts[1:] else ""
        concerns.append((level, text + more))
    concerns.sort(reverse=True)
    return (concerns[0][0], " ".join(text for _, text in concerns)) if concerns else assessment


def _says_blind(alert: Row) -> bool:
    return alert["rule"] == "stale" and alert["target"] in (EVERY_FEED, "analysis", "clock")


def _urgency(alert: Row) -> tuple[int, int, int]:
    order = [*_MOST_URGENT_FIRST, alert["rule"]]
    return -_alert_concern(alert)[0], order.index(alert["rule"]), alert["start"]


def _alert_concern(alert: Row) -> _Concern:
    level = Level.ALARM if alert["level"] == "alarm" else Level.WARNING
    if alert["rule"] in ("exceedance", "disagreement", "stale"):
        return level, alert["message"]
    return level, f"{alert['rule'].capitalize()} alert on {alert['target']}: {alert['message']}"


def _assessment(response: pd.DataFrame, uses: Sequence[LimitUse]) -> _Concern:
    """Of the newest window, for when no alert is open."""
    agree = int((response["verdict"] == "agree").sum())
    off = int(response["verdict"].isin(["above", "below"]).sum())
    limits = "No limit is reached." if uses else "No limits are set."
    if any(one.use is None for one in uses):
        limits = "Not every limit could be checked."
    doubts = [*_limit_doubts(uses), *_response_doubts(response, agree, off, limits)]
    text = f"{agree} of {len(response)} sensors move as predicted."
    text += f" Outside the interval, with no alert: {off}." if off else ""
    return max(doubts, key=lambda doubt: doubt[0], default=(Level.OK, f"{text} {limits}"))


def _with_virtual(assessment: _Concern, virtual: pd.DataFrame) -> _Concern:
    silent = virtual[virtual["rms"].isna()]
    if silent.empty:
        return assessment
    (level, text), first = assessment, silent.iloc[0]
    more = f" Nor do {len(silent) - 1} more." if len(silent) > 1 else ""
    why = f"The virtual sensor {first['sensor']} gives no RMS.{more} {first['evidence']}"
    return max(level, Level.NOT_ASSESSED), f"{text} {why}"


def _limit_doubts(uses: Sequence[LimitUse]) -> Iterator[_Concern]:
    for one in uses:
        name = f"The limit on the {one.statistic.replace('_', ' ')} of {one.sensor}"
        if one.use is None:
            yield Level.NOT_ASSESSED, f"{name} could not be checked."
        elif one.use >= 1:
            yield Level.UNUSUAL, f"{name} is reached, not yet for long enough to raise an alert."


def _response_doubts(
    response: pd.DataFrame, agree: int, off: int, limits: str
) -> Iterator[_Concern]:
    """A healthy sensor is outside its interval in 1 % of windows, so a few are not unusual."""
    unusable = int(response["measured_rms"].isna().sum())
    if off and off >= agree:
        count = f"{off} of {agree + off} assessed sensors"
        yield Level.UNUSUAL, f"{count} do not move as predicted. No alert is raised so far."
    elif not agree:
        why = response["evidence"].mode().tolist() or ["There is no motion sensor."]
        yield Level.NOT_ASSESSED, f"No sensor could be held against the model. {why[0]} {limits}"
    elif 2 * unusable >= len(response):
        yield Level.NOT_ASSESSED, f"{unusable} of {len(response)} sensors gave no usable record."
