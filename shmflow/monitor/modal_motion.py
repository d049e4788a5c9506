"""The motion of single modes, from the sensors together.

Each mode is read through the combination of sensors that best picks it out of its band. That
combination is itself an instrument, so its prediction holds whatever it lets through of the others.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import fft

from shmflow.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from shmflow.bridge import Bridge
from shmflow.buffeting import Response
from shmflow.clock import WINDOW_SECONDS
from shmflow.monitor.motion import MeasuredMotion
from shmflow.signals.trace import runs
from shmflow.structure import Readout

# Shapes are never exact, so no sensor is trusted to cancel another to better than 10 %.
_SHAPE_ERROR = 0.1
_LEAST_EXPLAINED = 0.6
_SHORTEST_SHARE = 0.7
_STEP_SECONDS = 5.0


@dataclass(frozen=True)
class ModalMotion:
    """One modal coordinate, within its band."""

    readout: Readout
    band: tuple[float, float]
    noise: float
    first: float
    """Seconds into the window."""
    duration: float
    frequency: FloatArray
    cosines: FloatArray
    """Each one's RMS, signed."""

    @property
    def rms(self) -> float:
        return float(np.linalg.norm(self.cosines))

    def analytic(self) -> tuple[FloatArray, ComplexArray, FloatArray]:
        """Times, the motion plus i times its Hilbert transform, and its frequency at each.

        A band this narrow is an intrinsic mode function as it stands.
        """
        times = np.arange(_STEP_SECONDS / 2, self.duration, _STEP_SECONDS)
        waves = np.sqrt(2) * self.cosines * np.exp(2j * np.pi * np.outer(times, self.frequency))
        signal = waves.sum(axis=1)
        turning = (waves @ self.frequency * signal.conj()).real
        frequency = turning / np.maximum(np.abs(signal) ** 2, np.finfo(float).tiny)
        return self.first + times, signal, np.clip(frequency, *self.band)


def modal_motions(
    bridge: Bridge,
    motions: Mapping[str, MeasuredMotion],
    response: Response,
    edges: FloatArray,
    trusted: BoolArray,
) -> dict[int, ModalMotion]:
    """By mode, for those tracked modes that the ``trusted`` sensors can pick out."""
    if not trusted.any():
        return {}
    slow = np.array([motion.slow for motion in motions.values()])
    run = _shared_stretch(np.isfinite(slow[trusted]))
    count, rate = run.stop - run.start, slow.shape[1] / WINDOW_SECONDS
    if count < _SHORTEST_SHARE * slow.shape[1]:
        return {}
    trusted = trusted & np.isfinite(slow[:, run]).all(axis=1)
    cosines = fft.dct(np.nan_to_num(slow[:, run]), norm="ortho") / np.sqrt(count)
    frequency = np.arange(count) * rate / (2 * count)
    limits, noise = np.array([(one.band[1], one.noise_density) for one in motions.values()]).T
    kinds = np.array([sensor.kind for sensor in bridge.motion_sensors.values()])
    found = {}
    for mode, (lowest, highest) in zip(bridge.tracked_modes, edges.tolist(), strict=True):
        # Kinds of sensor have their own loggers and delays, so they are not mixed.
        groups = [
            np.flatnonzero(trusted & (kinds == one) & (limits >= highest))
            for one in np.unique(kinds)
        ]
        in_band = noise * (highest - lowest)
        weights = _best_weights(bridge.readout, response, mode, (lowest, highest), in_band, groups)
        inside = (frequency >= lowest) & (frequency < highest)
        if weights is not None and inside.any():
            found[mode] = ModalMotion(
                readout=bridge.readout.combined(weights),
                band=(lowest, highest),
                noise=float(np.sqrt(weights**2 @ in_band)),
                first=(run.start - 0.5) / rate,
                duration=count / rate,
                frequency=frequency[inside],
                cosines=weights @ cosines[:, inside],
            )
    return found


def _shared_stretch(present: BoolArray) -> slice:
    """The longest in which most sensors have data."""
    most = runs(2 * present.sum(axis=0) > len(present))
    return max(most, key=lambda run: run.stop - run.start, default=slice(0, 0))


def _best_weights(
    readout: Readout,
    response: Response,
    mode: int,
    band: tuple[float, float],
    noise: FloatArray,
    groups: list[IntArray],
) -> FloatArray | None:
    """The least-squares estimator from the best group, scaled to read the mode with a gain of 1."""
    grid = response.grid
    inside = (grid.frequency >= band[0]) & (grid.frequency < band[1])
    gain = readout.gain(grid.frequency[inside])
    variances = response.modal_spectra[inside] * grid.weights[inside, None, None]
    with_modes, own = gain @ variances, variances[:, mode, mode].sum()
    best, most = None, _LEAST_EXPLAINED * own
    for group in (group for group in groups if len(group)):
        covariance = np.tensordot(with_modes[:, group], gain[:, group], axes=([0, 2], [0, 2]))
        doubt = _SHAPE_ERROR**2 * np.diag(covariance) + noise[group] + np.finfo(float).tiny
        scale = 1 / np.sqrt(doubt)
        with_mode = with_modes[:, group, mode].sum(axis=0)
        matrix = covariance * scale * scale[:, None] + np.eye(len(group))
        weights = scale * np.linalg.solve(matrix, scale * with_mode)
        if weights @ with_mode > most:
            best, most = np.zeros(len(noise)), weights @ with_mode
            best[group] = weights
    if best is None:
        return None
    return best / (best @ readout.gain(response.modes.frequency[[mode]])[0, :, mode])
