"""Lorries crossing the deck: their moving weight, and its bounce on the road."""

import numpy as np
from scipy.signal import oaconvolve

from shmflow.arrays import FloatArray
from shmflow.structure import Member

_SPEED = 22.0
_WEIGHT, _WEIGHT_SCATTER = 2e5, 0.4
_LANE_OFFSET = 6.0
# The bounce is white: this share of the weight, as RMS in each hertz.
_BOUNCE = 0.1
_DAY = 86_400.0


def traffic_forces(
    deck: Member, times: FloatArray, per_hour: float, random: np.random.Generator
) -> FloatArray:
    """Modes × times. The flow is a fifth of ``per_hour`` at midnight and 1.8 times it at noon."""
    step = times[1] - times[0]
    flow = per_hour / 3600 * (1 - 0.8 * np.cos(2 * np.pi * times / _DAY))
    shapes = deck.shapes_at(np.arange(0, deck.length, _SPEED * step))
    weight, squared = np.zeros((2, shapes.shape[-1], len(times)))
    for side in (1, -1):
        pressed = -(shapes[::side, 2] + side * _LANE_OFFSET * shapes[::side, 3]).T
        arrives = random.random(len(times)) < flow * step / 2
        lorries = (arrives * _WEIGHT * random.lognormal(0, _WEIGHT_SCATTER, len(times)))[None]
        weight += oaconvolve(lorries, pressed, axes=1)[:, : len(times)]
        squared += oaconvolve(lorries**2, pressed**2, axes=1)[:, : len(times)]
    bounce = _BOUNCE * np.sqrt(np.maximum(squared, 0.0) / (2 * step))
    return weight + bounce * random.normal(size=weight.shape)
