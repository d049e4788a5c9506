"""The u-w cross-spectrum, as a coherence: E[u conj(w)] over the root of the two auto-spectra."""

from dataclasses import dataclass

import numpy as np

from shmflow.arrays import ComplexArray, FloatArray
from shmflow.wind.periodogram import Periodogram
from shmflow.wind.spectra import Spectrum, VonKarman

# A model co-spectrum can exceed what the auto-spectra allow.
_MOST_COHERENT = 0.95


@dataclass(frozen=True)
class KaimalShear:
    """Kaimal's co-spectrum, -fC/u*² = 14n / (1 + 9.6n)^2.4 with n = fz/U."""

    friction_velocity: float
    height: float
    speed: float
    u_spectrum: Spectrum
    w_spectrum: Spectrum

    def __call__(self, frequency: FloatArray) -> FloatArray:
        time = self.height / self.speed
        cross = 14 * self.friction_velocity**2 * time / (1 + 9.6 * frequency * time) ** 2.4
        possible = np.sqrt(self.u_spectrum(frequency) * self.w_spectrum(frequency))
        return -np.minimum(cross / np.maximum(possible, 1e-30), _MOST_COHERENT)


@dataclass(frozen=True)
class FittedShear:
    """Level below ``knee`` Hz, then falling as f^(-2/3), which gives the -7/3 co-spectrum."""

    level: float
    knee: float

    def __call__(self, frequency: FloatArray) -> FloatArray:
        return self.level * (1 + (frequency / self.knee) ** 2) ** (-1 / 3)


@dataclass(frozen=True)
class MeasuredShear:
    frequency: FloatArray
    coherence: ComplexArray

    def __call__(self, frequency: FloatArray) -> ComplexArray:
        return np.interp(np.log(frequency), np.log(self.frequency), self.coherence)


def fit_shear(lines: Periodogram, u_spectrum: VonKarman, w_spectrum: VonKarman) -> FittedShear:
    """By least squares on the lines of u, v and w, with the knee where fS of w has its peak."""
    frequency, knee = lines.frequency, 0.1 * w_spectrum.speed / w_spectrum.scale
    shape = FittedShear(1.0, knee)(frequency)
    cross = (lines.lines[0] * lines.lines[2].conj()).real
    coherence = cross / np.sqrt(u_spectrum(frequency) * w_spectrum(frequency))
    level = np.clip(shape @ coherence / (shape @ shape), -_MOST_COHERENT, _MOST_COHERENT)
    return FittedShear(float(level), knee)
