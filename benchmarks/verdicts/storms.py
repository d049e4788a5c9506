"""Seeded storms, no two alike."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from shmflow.bridge import Bridge
from shmflow.simulation import Storm

HOUR = 3600.0
PER_KELVIN = -6e-4
"""The true relative change of every frequency."""

_SPEEDS = (4.0, 35.0)
_MOST_YAW, _MOST_INCLINATION = 55.0, 3.0
_LORRIES_AN_HOUR = (40.0, 200.0)
_DAILY_KELVIN = 5.0


def any_storm(bridge: Bridge, hours: float, random: np.random.Generator) -> Storm:
    """Its speed is drawn anew every two hours, but in one storm of four it is steady."""
    speeds = random.uniform(*_SPEEDS, max(round(hours / 2), 1) + 1)
    steady = random.random() < 0.25
    return storm_of(bridge, hours, [speeds[0]] * 2 if steady else speeds.tolist(), random)


def storm_of(
    bridge: Bridge, hours: float, speeds: Sequence[float], random: np.random.Generator
) -> Storm:
    """Through evenly spaced ``speeds``, from either side, with any usual turbulence."""
    side, yaw = random.choice([90.0, 270.0]), random.uniform(-_MOST_YAW, _MOST_YAW)
    ratios = np.array([1.0, random.uniform(0.7, 0.9), random.uniform(0.45, 0.65)])
    return Storm(
        times=np.linspace(0, hours * HOUR, len(speeds)).tolist(),
        speeds=speeds,
        direction=float(bridge.bearing + side + yaw) % 360,
        inclination=random.uniform(-_MOST_INCLINATION, _MOST_INCLINATION),
        intensities=(random.uniform(0.07, 0.2) * ratios).tolist(),
        scales=(np.array([180.0, 80.0, 35.0]) * 2 ** random.uniform(-0.8, 0.8, 3)).tolist(),
    )


def with_traffic(storm: Storm, random: np.random.Generator) -> Storm:
    return replace(storm, traffic=random.uniform(*_LORRIES_AN_HOUR))


def in_season(storm: Storm, celsius: float, random: np.random.Generator) -> Storm:
    """Within a day's swing of that temperature."""
    swing = random.uniform(-_DAILY_KELVIN, _DAILY_KELVIN, len(storm.times))
    return replace(storm, temperatures=(celsius + swing).tolist(), frequency_per_kelvin=PER_KELVIN)
