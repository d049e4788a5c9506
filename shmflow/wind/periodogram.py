"""Measured auto- and cross-spectra of turbulence."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.signal.windows import tukey

from shmflow.arrays import ComplexArray, FloatArray
from shmflow.signals.trace import runs

# Enough taper to stop a -5/3 spectrum leaking upward, at a cost of 9 % in variance.
_TAPERED_SHARE = 0.2
TAPER_VARIANCE_FACTOR = 1.09
_SHORTEST_STRETCH = 60.0


@dataclass(frozen=True)
class Periodogram:
    """Fourier lines of several records, scaled so that a line's squared modulus is per Hz.

    A broken record gives one set of lines for each unbroken stretch, so a frequency may repeat.
    """

    frequency: FloatArray
    lines: ComplexArray
    """Records × lines."""

    def power(self, record: int) -> FloatArray:
        return np.abs(self.lines[record]) ** 2

    def within(self, lowest: float, highest: float) -> "Periodogram":
        kept = (self.frequency >= lowest) & (self.frequency <= highest)
        return Periodogram(self.frequency[kept], self.lines[:, kept])

    def averaged(self, edges: FloatArray) -> tuple[FloatArray, ComplexArray, FloatArray]:
        """Mean frequency, cross-spectral matrix E[x_i conj(x_j)] and number of lines, by bin.

        Bins without a line are left out.
        """
        member = (self.frequency >= edges[:-1, None]) & (self.frequency < edges[1:, None])
        member = member[member.any(axis=1)]
        count = member.sum(axis=1).astype(float)
        share = member / count[:, None]
        products = self.lines[:, None] * self.lines[None].conj()
        return share @ self.frequency, np.moveaxis(products @ share.T, -1, 0), count


def periodogram(records: FloatArray, rate: float) -> Periodogram:
    """The periodogram of records (rows) on one clock. It never spans a hole (NaN) in any."""
    frequencies = [np.empty(0)]
    lines = [np.empty((len(records), 0), complex)]
    for run in runs(np.asarray(np.isfinite(records).all(axis=0))):
        count = run.stop - run.start
        if count < _SHORTEST_STRETCH * rate:
            continue
        taper = tukey(count, _TAPERED_SHARE)
        stretch = records[:, run] - records[:, run].mean(axis=1, keepdims=True)
        scale = np.sqrt(2 / (rate * np.sum(taper**2)))
        kept = slice(1, (count + 1) // 2)
        frequencies.append(fft.rfftfreq(count, 1 / rate)[kept])
        lines.append(fft.rfft(stretch * taper)[:, kept] * scale)
    return Periodogram(np.concatenate(frequencies), np.concatenate(lines, axis=1))
