"""From the anemometers' records to the wind over the whole bridge."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from shmflow.bridge import Bridge
from shmflow.clock import WINDOW_SECONDS
from shmflow.monitor.wind import MeasuredWind
from shmflow.signals import resample
from shmflow.wind import CoherenceFit, Pair, WindField, fit_coherence, periodogram, wind_axes

# An anemometer within this height of the deck measures the deck's wind.
_DECK_LEVEL = 25.0
# One that stands downwind of the axis by more than this share of its height above it is in the
# wake of the deck's edge, rails and traffic.
_WAKE_SLOPE = 0.5
_NEAR_THE_AXIS = 2.0
# Beyond this separation, coherence is gone before the lowest line.
_FARTHEST_SECONDS = 100.0
_MOST_SPEED_RATIO = 1.6
# A wind that changes by more than this share of its speed, or these degrees, is not one wind.
_MOST_SPEED_CHANGE, _MOST_TURN = 0.7, 45.0


@dataclass(frozen=True)
class Exposure:
    field: WindField
    selected: MeasuredWind
    """It gives the direction. Others beside it give speed and turbulence along the span."""
    coherence: tuple[CoherenceFit | None, ...]
    """Of u, v and w. None where the bridge file's decay constants are used."""
    in_wake: bool
    """No anemometer in free wind was working."""


def exposure(bridge: Bridge, winds: Mapping[str, MeasuredWind]) -> Exposure | None:
    """From the best placed of the working anemometers: in free wind, at deck level, sonic."""
    working = [wind for wind in winds.values() if wind.fits]
    if not working:
        return None
    ranks = [
        (in_wake(bridge, wind), abs(wind.anemometer.offset[1]) > _DECK_LEVEL, wind.assumed)
        for wind in working
    ]
    used = _in_line([wind for wind, rank in zip(working, ranks, strict=True) if rank == min(ranks)])
    selected = min(used, key=lambda one: np.linalg.norm(bridge.midspan - one.anemometer.position))
    mean = selected.statistics
    field = bridge.wind_field(mean.direction, mean.inclination, [wind.station for wind in used])
    measured = 0 if not bridge.wind.fit_coherence else 2 if selected.assumed else 3
    fits = tuple(
        _fit_coherence(used, field, component) if component < measured else None
        for component in range(3)
    )
    decays = [
        [decay * (fit.factor if fit else 1.0) for decay in row]
        for row, fit in zip(field.coherence, fits, strict=True)
    ]
    return Exposure(replace(field, coherence=decays), selected, fits, min(ranks)[0])


def _in_line(winds: list[MeasuredWind]) -> list[MeasuredWind]:
    """Of three or more, those whose speed is near the others'."""
    speeds = np.log([wind.statistics.speed for wind in winds])
    near = np.abs(speeds - np.quantile(speeds, 0.5, method="lower")) <= np.log(_MOST_SPEED_RATIO)
    return [wind for wind, kept in zip(winds, near, strict=True) if kept or len(winds) < 3]


def in_wake(bridge: Bridge, wind: MeasuredWind) -> bool:
    left, up = wind.anemometer.offset
    towards_left = np.sign(wind_axes(wind.statistics.direction, 0.0, bridge.bearing)[0, 1])
    return bool(towards_left * left > max(_NEAR_THE_AXIS, _WAKE_SLOPE * abs(up)))


def _fit_coherence(
    winds: Sequence[MeasuredWind], field: WindField, component: int
) -> CoherenceFit | None:
    """From neighbours along the deck. Other pairs would only repeat what those say."""
    pairs = []
    for both in pairwise(sorted(winds, key=lambda wind: wind.anemometer.position)):
        places = np.array([wind.anemometer.position for wind in both])
        stretched = np.diff(field.coherence_coordinates(component, places), axis=0)
        separation = float(np.linalg.norm(stretched) / field.speed(places).mean())
        if 0 < separation < _FARTHEST_SECONDS:
            highest = min(wind.fit_band[1] for wind in both)
            count = int(4 * highest * WINDOW_SECONDS)
            times = np.arange(count) * (WINDOW_SECONDS / count)
            records = [resample(wind.turbulence[component], times, 1.25 * highest) for wind in both]
            lines = periodogram(np.array(records), count / WINDOW_SECONDS)
            pairs.append(Pair(lines.within(both[0].fit_band[0], highest), separation))
    return fit_coherence(pairs) if pairs else None


def too_light(bridge: Bridge, wind: MeasuredWind) -> str:
    speed, least = wind.statistics.speed, bridge.analysis.min_speed
    return f"The wind, {speed:.1f} m/s, is below {least:g} m/s." if speed < least else ""


def not_covered(bridge: Bridge, wind: MeasuredWind) -> str:
    """Why the model does not describe this wind, whatever its speed; empty if it does."""
    settings, statistics, trend = bridge.analysis, wind.statistics, wind.trend
    if abs(wind.yaw) > settings.max_yaw:
        return f"The wind's yaw, {wind.yaw:.0f}°, is beyond {settings.max_yaw:g}°."
    if abs(statistics.inclination) > settings.max_inclination:
        return (
            f"The wind's inclination, {statistics.inclination:.1f}°, "
            f"is beyond {settings.max_inclination:g}°."
        )
    if trend and (
        trend.speed_change > _MOST_SPEED_CHANGE * statistics.speed
        or trend.direction_change > _MOST_TURN
    ):
        return (
            f"The mean wind changed by {trend.speed_change:.1f} m/s and "
            f"{trend.direction_change:.0f}° within the window."
        )
    return ""
