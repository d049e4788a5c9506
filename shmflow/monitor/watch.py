"""What cannot wait for a window to close: peaks against the limits, and silent feeds."""

from collections.abc import Collection, Mapping

import numpy as np

from shmflow.bridge import Bridge, Limit
from shmflow.clock import SECOND, WINDOW, format_time
from shmflow.monitor.limits import level_of
from shmflow.monitor.recording import record_sensor
from shmflow.monitor.virtual import read_virtual
from shmflow.monitor.virtual_inputs import measure_inputs
from shmflow.signals import Series
from shmflow.signals.trace import Period
from shmflow.tables import Row
from shmflow.wind import gust_speed

EVERY_FEED = "all"

# A spike is only known by the samples after it.
_NEWEST_LEFT_OUT = 5
_MOST_AHEAD = 300 * SECOND


def exceeded_so_far(
    bridge: Bridge, start: int, samples: Mapping[str, Series], out_of_line: Collection[str] = ()
) -> list[Row]:
    """Rows of the limits table for peaks and gusts that a window has already passed.

    No virtual sensor builds on the sensors that are ``out_of_line``.
    """
    slow = {name for sensor in bridge.thermometers.values() for name in sensor.channels}
    settled = {
        name: one
        if name in slow
        else Series(one.times[:-_NEWEST_LEFT_OUT], one.values[:-_NEWEST_LEFT_OUT])
        for name, one in samples.items()
    }
    period, rows = Period(start, start + WINDOW), list[Row]()
    for limit in (one for one in bridge.limits if one.statistic not in ("rms", "speed")):
        value = _value_so_far(bridge, limit, settled, period, out_of_line)
        if (level := level_of(value, limit)) in ("warning", "alarm"):
            cells = {"value": value, "level": level, "fingerprint": bridge.fingerprint}
            rows.append(limit.model_dump() | cells | {"start": start})
    return rows


def _value_so_far(
    bridge: Bridge,
    limit: Limit,
    samples: Mapping[str, Series],
    period: Period,
    out_of_line: Collection[str],
) -> float:
    if limit.statistic == "gust":
        recording = record_sensor(bridge, limit.sensor, samples, period)
        return gust_speed(recording.values, recording.rate) if recording.traces else np.nan
    virtual = bridge.virtual_sensors.get(limit.sensor)
    names = virtual.inputs if virtual else [limit.sensor]
    inputs = measure_inputs(bridge, names, samples, period, out_of_line)
    motion = read_virtual(virtual, inputs).motion if virtual else inputs.motions[limit.sensor]
    return getattr(motion, limit.statistic)


def clock_ahead(samples: Mapping[str, Series], now: int) -> dict[str, str]:
    """Such a feed fills the present in advance, so it looks alive while all of it is seen late."""
    newest = {name: int(one.times[-1]) for name, one in samples.items() if len(one)}
    name = max(newest, key=newest.__getitem__, default=None)
    if name is None or newest[name] - now <= _MOST_AHEAD:
        return {}
    minutes = (newest[name] - now) / (60 * SECOND)
    return {
        "clock": f"Samples of {name} are dated {minutes:.0f} minutes ahead, so alerts come that "
        "late. Check the clocks and time zones of its logger and this machine."
    }


def silent_feeds(bridge: Bridge, samples: Mapping[str, Series], now: int) -> dict[str, str]:
    """By kind of sensor, or ``EVERY_FEED``: a sentence for each that has sent nothing of late.

    One silent sensor among others of its kind is left to the ``sensor`` rule. Thermometers may
    log seldom, and are left out.
    """
    minutes, newest = bridge.service.stale_minutes, dict[str, int]()
    for sensor in (*bridge.anemometers.values(), *bridge.motion_sensors.values()):
        times = [int(samples[name].times[-1]) for name in sensor.channels if len(samples[name])]
        newest[sensor.kind] = max([newest.get(sensor.kind, 0), *times])
    silent = {kind: time for kind, time in newest.items() if now - time > minutes * 60 * SECOND}
    if silent and len(silent) == len(newest):
        silent = {EVERY_FEED: max(silent.values())}
    return {
        kind: f"No {'' if kind == EVERY_FEED else kind + ' '}data has arrived "
        + (
            f"since {format_time(time - time % SECOND)}."
            if time
            else f"for over {minutes:g} minutes."
        )
        for kind, time in silent.items()
    }
