"""Welch's estimates on one grid of reduced frequency, n = fB/U. Spectra are per unit of n."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from shmflow.aero.pressures.measurement import PressureError, Run
from shmflow.arrays import ComplexArray, FloatArray

__all__ = ["Grid", "Gusts", "choose_grid", "quasi_steady", "running_mean", "squared_coherence"]

# Lengths of record are in passages: the time B/U that the wind takes to cross the section.
# A shorter segment would blur the incident peak, and fewer would make any two taps look coherent.
SHORTEST_SEGMENT, LONGEST_SEGMENT = 40, 160
FEWEST_SEGMENTS, USUAL_SEGMENTS = 8, 32
# Of the Nyquist frequency. Above it a logger's filter acts.
USABLE = 0.8
LEAST_REACH = 1.0


@dataclass(frozen=True)
class Grid:
    segment: int  # samples
    passage: float  # samples in B/U
    averages: float  # the independent segments that the record is worth

    @property
    def step(self) -> float:
        return self.passage / self.segment

    @property
    def reduced(self) -> FloatArray:
        """From the second line: the window mixes the first with the segment's mean."""
        return np.arange(2, int(USABLE * self.segment / 2)) * self.step

    def lines(self, records: FloatArray) -> ComplexArray:
        """... x segments x lines, scaled so that the mean squared modulus is the spectrum."""
        window = signal.windows.hann(self.segment, sym=False)
        pieces = sliding_window_view(records, self.segment, axis=-1)[..., :: self.segment // 2, :]
        lines = fft.rfft((pieces - pieces.mean(axis=-1, keepdims=True)) * window)
        scale = np.sqrt(2 / (self.passage * window @ window))
        return scale * lines[..., 2 : 2 + self.reduced.size]

    def spectrum(self, records: FloatArray) -> FloatArray:
        """The mean over all the records."""
        return np.mean(np.abs(self.lines(records).reshape(-1, self.reduced.size)) ** 2, axis=0)


@dataclass(frozen=True)
class Gusts:
    """The spectra of u/U and w/U."""

    u: FloatArray
    w: FloatArray

    @classmethod
    def of(cls, run: Run, grid: Grid) -> "Gusts":
        return cls(*(running_mean(grid.spectrum(one / run.speed), 0.04) for one in (run.u, run.w)))

    def amplitudes(self, coefficient: float, slope: float) -> FloatArray:
        """(u, w) x lines: the signed root of what each gives with an admittance of 1."""
        return np.array([2 * coefficient * np.sqrt(self.u), slope * np.sqrt(self.w)])


def quasi_steady(amplitudes: FloatArray) -> FloatArray:
    """The spectrum that an admittance of 1 would give: Zhu's eq. 3.15."""
    return np.maximum(np.sum(amplitudes**2, axis=0), 1e-30)


def choose_grid(run: Run, width: float) -> Grid:
    passage = run.rate * width / run.speed
    passages, needed = run.u.size / passage, SHORTEST_SEGMENT * FEWEST_SEGMENTS
    if passages < needed:
        raise PressureError(
            f"the record at {run.attack:g}° is too short: {run.duration:.3g} s, where spectra need "
            f"{needed} times B/U, or {needed * width / run.speed:.3g} s. Record for longer."
        )
    if USABLE * passage / 2 < LEAST_REACH:
        raise PressureError(
            f"the record at {run.attack:g}° is sampled too slowly: {run.rate:.3g} Hz reaches only "
            f"fB/U = {USABLE * passage / 2:.2g}, and {LEAST_REACH:g} is needed. "
            "Check the width and the unit of time, or sample faster."
        )
    length = np.clip(passages / USUAL_SEGMENTS, SHORTEST_SEGMENT, LONGEST_SEGMENT)
    segment = 2 * fft.next_fast_len(int(length * passage / 2), real=True)
    # Hann segments that overlap by half are each worth 18/19 of an independent one.
    return Grid(segment, passage, (2 * run.u.size // segment - 1) * 18 / 19)


def running_mean(values: FloatArray, share: float, least: int = 0) -> FloatArray:
    """Over ± ``share`` of each line's frequency, and ± ``least`` lines or more, as room allows."""
    line = np.arange(values.size)
    reach = np.minimum(np.maximum((share * (line + 2)).astype(int), least), line)
    reach = np.minimum(reach, line[::-1])
    # Summed from the top, where a spectrum is small, so that rounding does not swamp it.
    above = np.r_[np.cumsum(values[::-1])[::-1], 0.0]
    return np.maximum(above[line - reach] - above[line + reach + 1], 1e-30) / (2 * reach + 1)


def squared_coherence(lines: ComplexArray) -> FloatArray:
    """Records x records x lines, from records x segments x lines."""
    by_line = lines.transpose(2, 0, 1)
    cross = by_line @ by_line.conj().transpose(0, 2, 1)
    power = np.maximum(np.einsum("lii->li", cross).real.astype(float), 1e-60)
    return (np.abs(cross) ** 2 / (power[:, :, None] * power[:, None, :])).transpose(1, 2, 0)
