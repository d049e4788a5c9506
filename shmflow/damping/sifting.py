"""From a band to the mode's intrinsic mode function, as an analytic signal."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from shmflow.arrays import ComplexArray, FloatArray
from shmflow.damping.band import Band
from shmflow.damping.estimate import NotIdentifiedError, Reason
from shmflow.signals.emd import decompose

# The band-pass's half-width, in half-widths of the peak. A narrow filter rings longer than the
# mode, and hides the early lags that hold most of what can be known of the damping.
PEAK_WIDTHS, LEAST_PEAK_WIDTHS = 20.0, 1.5
# ...and in Fourier lines, so that the filter's ringing is short beside the record.
FEWEST_LINES = 15
# The pass band is shifted down until its centre is this many half-widths above zero. That changes
# no envelope, lets EMD see every mode alike, and spares it the cycles that carry no information.
CARRIER = 4
# PyEMD takes extrema at the samples, so fewer per cycle would make the envelopes ripple.
SAMPLES_PER_CYCLE = 8
# Each further sifting evens out the amplitude a little, and the amplitude carries the damping.
SIFTINGS = 2
# The share of the band's energy that may be lost to slower functions or to intermittent waves.
MOST_MIXING = 0.1


@dataclass(frozen=True)
class ModeFunction:
    """An intrinsic mode function plus i times its Hilbert transform, in unbroken pieces."""

    pieces: list[ComplexArray]
    step: float  # s
    shift: float  # Hz; add it to the function's frequency to get the mode's


def pass_band(band: Band, centre: float, damping: float) -> FloatArray:
    """The band-pass's gain about a peak: flat over the middle half, then a cosine down to zero."""
    frequencies = band.frequencies
    room = min(centre - frequencies[0], frequencies[-1] - centre)
    if room < LEAST_PEAK_WIDTHS * max(damping * centre, 1 / band.timing.period):
        raise NotIdentifiedError(Reason.OUT_OF_BAND)
    half_width = min(max(PEAK_WIDTHS * damping * centre, FEWEST_LINES / band.timing.period), room)
    edge = (2 * np.abs(frequencies - centre) / half_width - 1).clip(0, 1)
    return (1 + np.cos(np.pi * edge)) / 2


def sift(band: Band, gain: FloatArray) -> ModeFunction:
    """Filter the band, and keep the first intrinsic mode function of each stretch."""
    passed = np.flatnonzero(gain)
    lowest = (CARRIER - 1) * passed.size // 2
    count = fft.next_fast_len(SAMPLES_PER_CYCLE * CARRIER * passed.size // 2, real=True)
    lines = np.zeros((len(band.lines), count // 2 + 1), dtype=complex)
    lines[:, lowest : lowest + passed.size] = (band.lines * gain)[:, passed]
    period = band.timing.period
    signals = fft.irfft(lines, count) * count / period
    pieces, energy, lost = [], 0.0, 0.0
    for signal, duration, interior in zip(
        signals, band.timing.durations, band.timing.interior(count), strict=True
    ):
        stretch = signal[: round(count * duration / period)]
        function = first_function(stretch, longest_wave=2 * SAMPLES_PER_CYCLE)
        energy += stretch @ stretch
        lost += np.sum((stretch - function) ** 2)
        pieces.append(_analytic(function, count)[interior])
    if lost > MOST_MIXING * energy:
        raise NotIdentifiedError(Reason.MODE_MIXING)
    return ModeFunction(pieces, period / count, band.frequencies[passed[0]] - lowest / period)


def first_function(signal: FloatArray, longest_wave: float) -> FloatArray:
    """The first intrinsic mode function, with the intermittency check.

    Where the mode falls quiet, EMD fills its function with whatever is next slowest. So waves of
    more than `longest_wave` samples are taken out.
    """
    functions = decompose(signal, most=1, siftings=SIFTINGS).functions
    if not len(functions):
        return np.zeros_like(signal)
    half_wave = np.cumsum(np.diff(functions[0] > 0, prepend=False))
    return np.where(2 * np.bincount(half_wave)[half_wave] > longest_wave, 0.0, functions[0])


def _analytic(signal: FloatArray, count: int) -> ComplexArray:
    return fft.ifft(2 * fft.rfft(signal, count), count)
