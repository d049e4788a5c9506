"""Peaks against the limits. These rest on the measurement alone, never on the model."""

import numpy as np

from shmflow.bridge import Bridge, Limit
from shmflow.monitor.observation import WindowObservation
from shmflow.tables import Row
from shmflow.wind import gust_speed

# With these the highest samples are lost, so a value is only a lower bound.
_CUT_OFF = frozenset({"clipped", "range"})


def limit_rows(bridge: Bridge, window: WindowObservation) -> list[Row]:
    rows: list[Row] = []
    for limit in bridge.limits:
        value = _value(window, limit)
        level = level_of(value, limit)
        flags = set(window.recordings[limit.sensor].flags)
        without_zero = limit.statistic == "peak" and "uncompensated" in flags
        in_part = limit.sensor in window.virtual and not window.recordings[limit.sensor].usable
        if level == "ok" and (_CUT_OFF & flags or without_zero or in_part):
            level = "unknown"
        rows.append(limit.model_dump() | {"value": value, "level": level})
    return rows


def level_of(value: float, limit: Limit) -> str:
    """``alarm``, ``warning``, ``ok``, or ``unknown`` when there is no value."""
    if np.isnan(value):
        return "unknown"
    if limit.alarm is not None and value >= limit.alarm:
        return "alarm"
    return "warning" if limit.warning is not None and value >= limit.warning else "ok"


def _value(window: WindowObservation, limit: Limit) -> float:
    """Peaks and gusts count from any part of a window; means need most of it."""
    if limit.statistic == "gust":
        recording = window.recordings[limit.sensor]
        return gust_speed(recording.values, recording.rate) if recording.traces else np.nan
    if limit.statistic == "speed":
        wind = window.winds.get(limit.sensor)
        return wind.statistics.speed if wind else np.nan
    if limit.sensor in window.virtual:
        return getattr(window.virtual[limit.sensor].motion, limit.statistic)
    return getattr(window.motions[limit.sensor], limit.statistic)
