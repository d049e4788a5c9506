"""The measured motion of all modes at once, from whatever sensors worked in one window.

Each Fourier line is shared among the modes by least squares, weighted by each sensor's noise and by
each mode's expected spectrum. Only the shape of that spectrum is taken on trust: its level is
fitted to the records. What no sensor sees is left out, and its expected share is reported.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, signal

from shmflow.arrays import BoolArray, ComplexArray, FloatArray
from shmflow.bridge import Bridge
from shmflow.buffeting import FrequencyGrid, Readings, Response
from shmflow.buffeting.grid import resolving_grid
from shmflow.clock import WINDOW_SECONDS
from shmflow.errors import ShmflowError
from shmflow.monitor.observation import WindowObservation
from shmflow.signals.trace import runs
from shmflow.stress.static_loads import Fluctuation
from shmflow.structure import ModalModel

_SHORTEST_SHARE = 0.7
# Without a taper, the ends of an acceleration record would pass for slow displacement.
_TAPERED_SHARE = 0.1
# Shapes are never exact, so no sensor is trusted to cancel another to better than this.
_SHAPE_ERROR = 0.05
# Expected peaks are widened by this share of their frequency, which is not exact either.
_BLUR = 0.04
# Below this share of its frequency a mode's motion counts as background. An accelerometer is not
# used below that for the slowest mode that it sees: drift would pass for displacement.
_BACKGROUND_BELOW = 0.5
_LEVEL_STEPS, _LARGEST_STEP = 5, 100.0
# A mode's level is fitted only so far as the sensors see more than this share of it.
_BARELY_SEEN = 0.01
# Without a wind, gusts are taken to fall off above this frequency (Hz), and modes to be this
# damped. Every mode starts with the energy that its mass has at this speed (m/s).
_GUST_KNEE, _DAMPING, _SPEED = 0.05, 0.02, 0.01


@dataclass(frozen=True)
class ModalEstimate:
    sensors: tuple[str, ...]
    """Those that were used."""
    frequency: FloatArray
    lines: ComplexArray
    """Frequencies × modes. Their squared moduli sum to the variance."""
    slow: BoolArray
    """Which of them are background."""
    expected: FloatArray
    """Each mode's variance, seen or not."""
    missed: FloatArray
    """The covariance of what the sensors do not see."""

    @property
    def fluctuation(self) -> Fluctuation:
        whole, slow = ((one.T @ one.conj()).real for one in (self.lines, self.lines * self.slow))
        return Fluctuation(slow, whole - slow)

    def observed_share(self, per_mode: FloatArray) -> float:
        """Of a response's variance."""
        expected = np.maximum(per_mode**2 @ self.expected, np.finfo(float).tiny)
        return float(np.clip(1 - per_mode @ self.missed @ per_mode / expected, 0.0, 1.0))

    def readings(self, per_mode: FloatArray) -> Readings:
        step = self.frequency[0]
        grid = FrequencyGrid(self.frequency, np.full_like(self.frequency, step))
        return Readings(grid, np.abs(self.lines @ per_mode)[None] ** 2 / step, np.zeros(1))


def estimate_modes(
    bridge: Bridge, window: WindowObservation, predicted: Response | None
) -> ModalEstimate:
    """``predicted`` runs from one cycle a window upward. Raises if no sensor worked."""
    names, frequency, measured = _fourier_lines(bridge, window)
    gain = np.stack([_gain(bridge, window, name, frequency) for name in names], axis=1)
    noise = np.array([window.motions[name].noise_density for name in names]) * frequency[0]
    expected = _expected_lines(bridge.structure, predicted, frequency)
    for _ in range(_LEVEL_STEPS):
        weights = _weights(gain, expected, noise)
        found = np.abs(np.einsum("fms,fs->fm", weights, measured)) ** 2
        seen = np.einsum("fms,fsm->fm", weights, gain) * expected
        held = _BARELY_SEEN * expected.sum(axis=0)
        level = (found.sum(axis=0) + held) / (seen.sum(axis=0) + held)
        expected = expected * np.minimum(level, _LARGEST_STEP)
    weights = _weights(gain, expected, noise)
    variance = expected.sum(axis=0)
    missed = np.diag(variance) - np.tensordot(weights, gain * expected[:, None], ([0, 2], [0, 1]))
    slow = frequency[:, None] < _BACKGROUND_BELOW * bridge.structure.frequency
    lines = np.einsum("fms,fs->fm", weights, measured)
    return ModalEstimate(names, frequency, lines, slow, variance, missed)


def _fourier_lines(
    bridge: Bridge, window: WindowObservation
) -> tuple[tuple[str, ...], FloatArray, ComplexArray]:
    """Of the sound sensors, over the longest stretch in which most of them have data."""
    sound = {
        name: motion.slow
        for name, motion in window.motions.items()
        if motion.lines is not None and name not in window.comparison.out_of_line
    }
    if not sound:
        raise ShmflowError("no motion sensor gave a usable record in this window. Choose another.")
    present = np.isfinite(list(sound.values()))
    stretches = runs(2 * present.sum(axis=0) > len(present))
    run = max(stretches, key=lambda one: one.stop - one.start, default=slice(0, 0))
    whole = {name: one[run] for name, one in sound.items() if np.isfinite(one[run]).all()}
    count = run.stop - run.start
    if not whole or count < _SHORTEST_SHARE * present.shape[1]:
        raise ShmflowError(
            f"the motion sensors share no unbroken {_SHORTEST_SHARE:.0%} of this window. "
            "Choose another."
        )
    records = np.array(list(whole.values()))
    taper = signal.windows.tukey(count, _TAPERED_SHARE)
    records = (records - np.average(records, axis=1, weights=taper)[:, None]) * taper
    lines = fft.rfft(records).T * np.sqrt(2 / (count * taper @ taper))
    frequency = fft.rfftfreq(count, WINDOW_SECONDS / present.shape[1])
    kept = (frequency > 0) & (frequency <= bridge.band[1])
    return tuple(whole), frequency[kept], lines[kept]


def _gain(
    bridge: Bridge, window: WindowObservation, name: str, frequency: FloatArray
) -> FloatArray:
    """Frequencies × modes, and zero where the sensor is not trusted."""
    readout, lowest = bridge.motion_sensors[name].readout, 0.0
    if readout.acceleration_gain.any():
        slowest = bridge.structure.frequency[readout.modes_seen()].min()
        lowest = max(bridge.band[0], _BACKGROUND_BELOW * slowest)
    trusted = (frequency >= lowest) & (frequency <= window.motions[name].band[1])
    return readout.gain(frequency)[:, 0] * trusted[:, None]


def _weights(gain: FloatArray, expected: FloatArray, noise: FloatArray) -> FloatArray:
    """Wiener's estimator: frequencies × modes × sensors."""
    with_modes = gain * expected[:, None]
    doubt = _SHAPE_ERROR**2 * np.sum(with_modes * gain, axis=2) + noise
    scale = np.divide(1.0, np.sqrt(doubt), np.zeros_like(doubt), where=doubt > 0)[..., None]
    matrix = (scale * with_modes) @ (scale * gain).mT + np.eye(gain.shape[1])
    return (scale * np.linalg.solve(matrix, scale * with_modes)).mT


def _expected_lines(
    structure: ModalModel, predicted: Response | None, frequency: FloatArray
) -> FloatArray:
    """Each mode's variance in each line: frequencies × modes."""
    peaks = structure.frequency
    grid = resolving_grid((frequency[0], frequency[-1]), peaks, _DAMPING * peaks)
    ratio = grid.frequency[:, None] / peaks
    # The wind's own slope of 5/3, and one more as its coherence along the span is lost.
    gusts = grid.weights / (1 + (grid.frequency / _GUST_KNEE) ** (8 / 3))
    variance = gusts[:, None] / ((1 - ratio**2) ** 2 + (2 * _DAMPING * ratio) ** 2)
    variance *= _SPEED**2 * np.median(structure.mass) / structure.stiffness / variance.sum(axis=0)
    usual = _blurred(grid.frequency, variance, frequency)
    if predicted is None:
        return usual
    variance = np.einsum("f,fmm->fm", predicted.grid.weights, predicted.modal_spectra)
    # A mode that this wind does not load may move all the same.
    floor = (
        1e-6 * (variance.sum(axis=0) @ structure.stiffness) / (usual @ structure.stiffness).sum()
    )
    return _blurred(predicted.grid.frequency, variance, frequency) + max(floor, 1e-12) * usual


def _blurred(source: FloatArray, variance: FloatArray, frequency: FloatArray) -> FloatArray:
    width = np.maximum(_BLUR * source, frequency[0])
    kernel = np.exp(-(((frequency[:, None] - source) / width) ** 2) / 2)
    return kernel / kernel.sum(axis=0) @ variance
