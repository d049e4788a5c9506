"""One mode's band: the sensors combined into a single modal coordinate."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from shmflow.arrays import ComplexArray, FloatArray
from shmflow.damping.stretches import Timing, Transform

# Half-width of the band, as a share of the expected frequency. It leaves shoulders on a mode that
# is 8 % off and 6 % damped, and keeps the band under an octave.
HALF_WIDTH = 0.3
# The share of a sensor's power that the shapes are taken not to explain: noise, and shapes some
# 20 % wrong. Without it the weights would grow without bound to cancel a similar neighbour.
UNEXPLAINED = 0.05
# No accelerometer counts as quieter than this share of the power of those that see the mode. One
# that is has failed or sits on a true node, and would otherwise pass for the cleanest.
QUIETEST = 0.2


@dataclass(frozen=True)
class Band:
    """The Fourier lines of one signal between two frequencies."""

    frequencies: FloatArray
    lines: ComplexArray  # stretches x lines
    timing: Timing

    @property
    def density(self) -> FloatArray:
        """The one-sided periodogram, per Hz."""
        return 2 * (np.abs(self.lines) ** 2).sum(axis=0) / self.timing.effective_duration

    @property
    def independence(self) -> float:
        """How many independent lines each line of the periodogram is worth."""
        return self.timing.effective_duration / self.timing.period

    def envelope(self, gain: FloatArray | float = 1.0) -> ComplexArray:
        """Stretches x samples: the filtered analytic signal, shifted down by the lowest line."""
        return fft.ifft(self.lines * gain) * (2 * self.frequencies.size / self.timing.period)

    def scaled(self, factor: FloatArray) -> "Band":
        """The signal times a slowly varying `factor`, given at the samples of `envelope`."""
        return Band(self.frequencies, fft.fft(fft.ifft(self.lines) * factor), self.timing)


@dataclass(frozen=True)
class SensorBand:
    """Every sensor's lines and mode shapes, divided by that sensor's RMS in the band.

    That takes out the units, and gives a noisy sensor little weight without knowing its noise.
    """

    frequencies: FloatArray
    lines: ComplexArray  # stretches x sensors x lines
    shapes: FloatArray  # sensors x modes
    timing: Timing

    def combine(self, weights: FloatArray) -> Band:
        return Band(self.frequencies, weights @ self.lines, self.timing)

    def shapes_along(self, band: Band, emphasis: FloatArray) -> FloatArray:
        """Sensors x rows of `emphasis`: the measured shape of what moves with `band` there."""
        cross = (self.lines * band.lines.conj()[:, None]).real.sum(axis=0)
        return cross @ emphasis.T


def cut_band(
    transform: Transform, low: float, high: float, shapes: FloatArray, peers: FloatArray
) -> SensorBand:
    """Cut a band from the transform. `peers` is the mode's gain at each accelerometer, else 0."""
    period = transform.timing.period
    first, stop = int(np.ceil(low * period)), int(high * period)
    lines = transform.lines[:, :, first:stop]
    power = (lines.real**2 + lines.imag**2).sum(axis=(0, 2))
    if peers.any():
        floor = QUIETEST * _weighted_median(power, peers**2)
        power = np.where(peers != 0, np.maximum(power, floor), power)
    scale = np.divide(1, np.sqrt(power), out=np.zeros_like(power), where=power > 0)[:, None]
    frequencies = np.arange(first, stop) / period
    return SensorBand(frequencies, lines * scale, shapes * scale, transform.timing)


def _weighted_median(values: FloatArray, weights: FloatArray) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


def modal_weights(shapes: FloatArray, frequencies: FloatArray, mode: int) -> FloatArray:
    """Sensor weights that pass `mode` with unit gain and as little as they can of the others.

    Each other mode is taken to be as strong as the sensors allow, and to matter less the further
    outside the band it lies; so there may be more modes than sensors. The weights do not adapt to
    the signals' covariance, which would cancel the mode itself when its shape is a little wrong.
    """
    largest = np.abs(shapes).max(axis=0)
    distance = np.abs(np.log(frequencies / frequencies[mode])) / HALF_WIDTH
    others = shapes / np.where(largest > 0, largest, np.inf) / np.sqrt(1 + distance**8)
    others[:, mode] = 0
    # The inverse of (others @ others.T + UNEXPLAINED), in the space of the modes.
    overlap = others.T @ others + UNEXPLAINED * np.eye(len(frequencies))
    shape = shapes[:, mode]
    weights = shape - others @ np.linalg.solve(overlap, others.T @ shape)
    return weights / (weights @ shape)
