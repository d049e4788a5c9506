"""Statuses, and the units of sensors, as measurements for dashboards."""

import math

from shmflow.clock import SECOND
from shmflow.store.influx.database import Database
from shmflow.store.influx.display import BLANK, printable
from shmflow.store.influx.replies import Chunk
from shmflow.store.influx.syntax import Field, decode_name, line, series_key, tagged, where
from shmflow.store.status import STATUS_MINUTES, Status

UNKNOWN_USE = -1
"""A limit that cannot be checked keeps its place on the dashboard, so it is not left blank."""

_STATUS, _LIMITS, _SENSORS = "shmflow_status", "shmflow_status_limits", "shmflow_sensors"
# Grafana's names for the SI units. It would take a plain "m" for minutes.
_GRAFANA_UNITS = {"acceleration": "suffix: m/s²", "displacement": "lengthm", "strain": "si:ε"}


def write_status(database: Database, bridge: str, status: Status) -> None:
    own, shown_from = tagged(bridge=bridge), status.time - STATUS_MINUTES * 60 * SECOND
    limits, sensors = database.chunks(
        [
            f"SELECT last(present) FROM {_LIMITS} {where(own, shown_from, status.time + 1)} "
            "GROUP BY sensor, statistic",
            f"SELECT quantity FROM {_SENSORS} {where(own, 0, 1)} GROUP BY sensor",
        ]
    )
    database.write(
        [
            *_sensor_lines(bridge, status, sensors),
            *_limit_lines(bridge, status, limits),
            line(series_key(_STATUS, {"bridge": bridge}), _fields(status), status.time),
        ]
    )


def _fields(status: Status) -> dict[str, Field]:
    """Always all of them, so that the last value of each belongs to the last status."""
    return {
        "present": True,
        "level": int(status.level),
        "reason": printable(status.reason),
        "watching": status.watching,
        "checked": status.time // 1_000_000,
        **{name: _number(value, BLANK) for name, value in status.figures.items()},
    }


def _limit_lines(bridge: str, status: Status, shown: list[Chunk]) -> list[str]:
    """A limit that has left the bridge file is withdrawn at once."""
    points: dict[tuple[str, str], dict[str, Field]] = {
        (decode_name(one.tags["sensor"]), one.tags["statistic"]): {
            "present": False,
            "use": float(BLANK),
        }
        for one in shown
        if one.rows[-1][1]
    }
    for one in status.limits:
        points[one.sensor, one.statistic] = {"present": True, "use": _number(one.use, UNKNOWN_USE)}
    return [
        line(
            series_key(_LIMITS, {"bridge": bridge, "sensor": sensor, "statistic": statistic}),
            fields,
            status.time,
        )
        for (sensor, statistic), fields in points.items()
    ]


def _sensor_lines(bridge: str, status: Status, stored: list[Chunk]) -> list[str]:
    """A sensor that has left the bridge file keeps its unit, which its old results need."""
    known = {decode_name(one.tags["sensor"]): one.rows[-1][1] for one in stored}
    return [
        line(
            series_key(_SENSORS, {"bridge": bridge, "sensor": sensor}),
            {"present": True, "quantity": quantity, "unit": _GRAFANA_UNITS.get(quantity, "sci")},
            0,
        )
        for sensor, quantity in status.quantities.items()
        if known.get(sensor) != quantity
    ]


def _number(value: float | None, otherwise: int) -> float:
    return float(value if value is not None and math.isfinite(value) else otherwise)
