"""Each sensor's variance around each tracked mode, measured and predicted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shmflow.arrays import BoolArray, FloatArray
from shmflow.bridge import Bridge
from shmflow.buffeting import Readings, Response
from shmflow.monitor.motion import MeasuredMotion
from shmflow.structure import Readout

# Wide enough to keep a mode whose frequency has moved by several percent.
HALF_WIDTH = 0.08
_LEAST_OWN_SHARE, _LEAST_SHARE_OF_ALL, _LEAST_OVER_NOISE = 0.7, 0.01, 10.0
_LEAST_SHARE_OF_STRONGEST = 0.01


@dataclass(frozen=True)
class ModeBands:
    """Arrays are sensors × tracked modes, unless they say otherwise."""

    edges: FloatArray
    """Modes × (lowest, highest), in Hz."""
    measured: FloatArray
    predicted: FloatArray
    shares: FloatArray
    """Of each mode, at all frequencies, in each sensor's predicted variance."""
    clear: BoolArray
    """Where the sensor reads that mode and little else in its band."""


def mode_bands(
    bridge: Bridge, motions: Sequence[MeasuredMotion], response: Response, readings: Readings
) -> ModeBands:
    tracked, grid = list(bridge.tracked_modes), response.grid
    centres = response.modes.frequency[tracked]
    edges = np.clip(np.outer(centres, [1 - HALF_WIDTH, 1 + HALF_WIDTH]), *bridge.band)
    inside = (grid.frequency >= edges[:, :1]) & (grid.frequency < edges[:, 1:])
    gains = bridge.readout.displacement_gain, bridge.readout.acceleration_gain
    own = Readout(*(gain[:, tracked] for gain in gains)).gain(grid.frequency) ** 2
    own *= response.modal_spectra[:, None, tracked, tracked] * grid.weights[:, None, None]
    predicted = readings.spectra * grid.weights @ inside.T
    measured = np.array([_measured(motion, edges) for motion in motions]).reshape(predicted.shape)
    noise = np.outer([motion.noise_density for motion in motions], np.diff(edges))
    total = np.maximum(readings.rms[:, None] ** 2, np.finfo(float).tiny)
    clear = np.einsum("fsm,mf->sm", own, inside) > _LEAST_OWN_SHARE * predicted
    clear &= (predicted > _LEAST_SHARE_OF_ALL * total) & (predicted > _LEAST_OVER_NOISE * noise)
    # A mode that is locked in leaks into the other bands, where it would pass for a wrong gain.
    clear &= measured > _LEAST_SHARE_OF_STRONGEST * np.nan_to_num(measured).max(
        axis=1, keepdims=True, initial=0.0
    )
    return ModeBands(edges, measured, predicted, own.sum(axis=0) / total, clear)


def _measured(motion: MeasuredMotion, edges: FloatArray) -> FloatArray:
    if motion.lines is None:
        return np.full(len(edges), np.nan)
    near = motion.lines.frequency < edges.max(initial=0.0)
    frequency = motion.lines.frequency[near]
    inside = (frequency >= edges[:, :1]) & (frequency < edges[:, 1:])
    variance = inside @ motion.lines.variance[near]
    return np.where(edges[:, 1] <= motion.band[1], variance, np.nan)
