"""From what some sensors read to what another would: displacement, and modal expansion.

Both work on the cosine lines of one unbroken stretch, as :mod:`shmflow.signals.bands` does.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from shmflow.arrays import FloatArray
from shmflow.structure import ModalModel, Readout

__all__ = ["Expansion", "expand", "without_end_velocities"]

# No sensor is trusted to cancel another to better than this.
_SHAPE_ERROR = 0.03
# Broad enough that a mode is still favoured where the wind has moved its frequency.
_ASSUMED_DAMPING = 0.03
_LINES_AVERAGED = 15


def without_end_velocities(cosines: FloatArray, frequency: FloatArray, lowest: float) -> FloatArray:
    """An acceleration's lines, made fit to be divided by −ω².

    The cosine transform mirrors the record. The mirrored displacement has a kink at each end,
    whose impulse the mirrored acceleration lacks; integrated, that error is several times the
    motion. It is one constant on the even lines and one on the odd, and is read below ``lowest``
    Hz, where there is next to no real acceleration.
    """
    mended, below = cosines.copy(), max(int(np.searchsorted(frequency, lowest)), 3)
    for first in (1, 2):
        mended[first::2] -= np.median(cosines[first:below:2])
    return mended


@dataclass(frozen=True)
class Expansion:
    cosines: FloatArray
    error: float
    """The expected error's sum of squares, from noise and from modes that are not told apart."""


def expand(
    structure: ModalModel,
    sensors: Readout,
    per_mode: FloatArray,
    frequency: FloatArray,
    cosines: FloatArray,
    noise: FloatArray,
) -> Expansion:
    """The lines of ``per_mode`` @ q, from the sensors' ``cosines``: sensors × frequencies.

    ``noise`` is each sensor's variance in one line. At each frequency this is the best linear
    estimate if every mode is driven alike for its mass. With enough sensors that assumption drops
    out and it is least squares; with fewer, motion goes to the modes that resonate nearby.
    """
    gain = sensors.gain(frequency)
    prior = _evenly_driven(structure, frequency)
    seen = np.einsum("fsm,fm->fs", gain**2, prior)
    tiny = np.sqrt(np.finfo(float).tiny)
    levels = uniform_filter1d(cosines.T**2 / (seen + tiny), _LINES_AVERAGED, axis=0)
    level = np.maximum(np.median(levels, axis=1, keepdims=True), 0.0)
    prior = prior * level
    spread = np.sqrt(_SHAPE_ERROR**2 * seen * level + noise + tiny)
    scaled = gain / spread[..., None]
    covariance = (scaled * prior[:, None]) @ scaled.transpose(0, 2, 1) + np.eye(len(noise))
    with_target = np.einsum("fsm,fm->fs", scaled, prior * per_mode)
    weights = np.linalg.solve(covariance, with_target[..., None])[..., 0]
    error = np.sum(prior @ per_mode**2) - np.sum(weights * with_target)
    return Expansion(np.sum(weights * cosines.T / spread, axis=1), max(float(error), 0.0))


def _evenly_driven(structure: ModalModel, frequency: FloatArray) -> FloatArray:
    """The modes' relative variances: frequencies × modes."""
    ratio = frequency[:, None] / structure.frequency
    magnification = 1 / ((1 - ratio**2) ** 2 + (2 * _ASSUMED_DAMPING * ratio) ** 2)
    return magnification * structure.mass / structure.stiffness**2
