"""What ``shmflow outlook`` tells, as plain values in SI."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from shmflow.arrays import BoolArray
from shmflow.bridge import SI_UNITS, Bridge
from shmflow.bridge.forecast_table import Forecast
from shmflow.clock import format_time
from shmflow.monitor.baseline import NO_BASELINE, Baseline
from shmflow.monitor.outlook import HIGHEST_SPEED, Outlook, Reach, Turbulence
from shmflow.wind import yaw_angle

_FORECAST_STEP = 5.0  # degrees
# Where the model cannot say, a wind lighter than this is not worth a warning.
_LIGHT_WIND = 5.0

Progress = Callable[[int, int], None]


class Outlooks:
    """Of one bridge, from any direction."""

    def __init__(
        self,
        bridge: Bridge,
        turbulence: Callable[[float], Turbulence],
        baseline: Baseline = NO_BASELINE,
        offsets: Mapping[str, float] | None = None,
    ) -> None:
        self._bridge, self._baseline, self._offsets = bridge, baseline, offsets or {}
        self._outlook = cache(
            lambda one: Outlook(bridge, one, turbulence(one), baseline, self._offsets)
        )

    def by_direction(self, directions: Sequence[float], progress: Progress) -> dict[str, Any]:
        reaches = self._reaches(directions, progress)
        return {
            "limits": [
                level | {"directions": [_reach(one, reaches[one][place]) for one in directions]}
                for place, (_, level) in enumerate(self._levels())
            ],
            **self._basis(directions),
        }

    def in_forecast(self, forecast: Forecast, progress: Progress) -> dict[str, Any]:
        steps = forecast.by_window()
        sectors = (np.round(steps.direction / _FORECAST_STEP) * _FORECAST_STEP % 360).tolist()
        directions = sorted(set(sectors))
        reaches = self._reaches(directions, progress)
        return {
            "start": format_time(steps.times[0]),
            "end": format_time(steps.times[-1]),
            "peak_speed": steps.speed.max(),
            "limits": [
                level | _periods(steps, [reaches[one][place] for one in sectors])
                for place, (_, level) in enumerate(self._levels())
            ],
            **self._basis(directions),
        }

    def _reaches(self, directions: Sequence[float], progress: Progress) -> dict[float, list[Reach]]:
        found = {}
        for done, direction in enumerate(directions):
            progress(done, len(directions))
            outlook = self._outlook(direction)
            found[direction] = [outlook.reach(index, one["value"]) for index, one in self._levels()]
        return found

    def _levels(self) -> Iterator[tuple[int, dict[str, Any]]]:
        for index, limit in enumerate(self._bridge.limits):
            unit = SI_UNITS[self._bridge.sensors[limit.sensor].quantity]
            names = {"sensor": limit.sensor, "statistic": limit.statistic, "unit": unit}
            for level, value in (("warning", limit.warning), ("alarm", limit.alarm)):
                if value is not None:
                    yield index, names | {"level": level, "value": value}

    def _basis(self, directions: Sequence[float]) -> dict[str, Any]:
        return {
            "winds": [
                {"direction": one, "yaw": round(yaw_angle(one, self._bridge.bearing), 9) + 0.0}
                | vars(self._outlook(one).turbulence)
                for one in directions
            ],
            "max_speed": HIGHEST_SPEED,
            "offsets": self._offsets,
            "baseline": self._baseline.version,
            "fingerprint": self._bridge.fingerprint,
        }


def _reach(direction: float, reach: Reach) -> dict[str, Any]:
    return {"direction": direction, "known": not np.isnan(reach.expected), **vars(reach)}


def _periods(steps: Forecast, reaches: Sequence[Reach]) -> dict[str, Any]:
    expected, possible = np.array([(one.expected, one.possible) for one in reaches]).T
    states = {
        "expected": steps.speed >= expected,
        "possible": steps.speed >= possible,
        "unknown": np.isnan(expected) & (steps.speed >= _LIGHT_WIND),
    }
    told = states["expected"] | states["unknown"]
    notes = dict.fromkeys(one.note for one, tell in zip(reaches, told, strict=True) if tell)
    return {name: _runs(steps, holds) for name, holds in states.items()} | {
        "notes": [note for note in notes if note]
    }


def _runs(steps: Forecast, holds: BoolArray) -> list[dict[str, str]]:
    """From the first to the last step of each."""
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2)
    return [
        {"start": format_time(steps.times[first]), "end": format_time(steps.times[after - 1])}
        for first, after in edges.tolist()
    ]
