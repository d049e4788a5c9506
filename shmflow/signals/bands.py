"""What a trace holds within a band of frequencies.

Everything here works on the cosine transform of each unbroken stretch. That gives a filter of gain
1 inside the band and 0 outside, so a measurement can be compared with a plain integral of a
predicted spectrum. It weighs every sample alike and has no start-up transient, and a slow drift
leaks far less than in a Fourier transform, because the mirrored record has no jump at its ends.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import map_coordinates

from shmflow.arrays import FloatArray
from shmflow.signals.trace import Trace

Band = tuple[float, float]
"""The lowest and highest frequency, in Hz."""


@dataclass(frozen=True)
class Lines:
    """A variance split among frequencies: each line holds its share, in the unit squared."""

    frequency: FloatArray
    variance: FloatArray
    duration: float
    """Seconds of data behind the lines."""

    def rms(self, band: Band) -> float:
        inside = (self.frequency >= band[0]) & (self.frequency < band[1])
        return float(np.sqrt(self.variance[inside].sum()))

    def variance_between(self, edges: FloatArray) -> FloatArray:
        bins = np.searchsorted(edges, self.frequency, "right")
        return np.bincount(bins, self.variance, len(edges) + 1)[1:-1].astype(float)

    def density(self, edges: FloatArray) -> FloatArray:
        """The one-sided spectrum per Hz, averaged between neighbouring edges."""
        return self.variance_between(edges) / np.diff(edges)


def spectral_lines(trace: Trace, highest: float, shortest: float = 0.0) -> Lines | None:
    """The trace's variance up to ``highest`` Hz, from stretches of ``shortest`` seconds or more."""
    stretches = trace.stretches(shortest)
    count = sum(run.stop - run.start for run in stretches)
    if not count:
        return None
    frequencies, variances = [], []
    for run in stretches:
        frequency, amplitude = _cosines_up_to(trace, run, highest)
        frequencies.append(frequency[1:])
        variances.append(amplitude[1:] ** 2 / count)
    return Lines(np.concatenate(frequencies), np.concatenate(variances), count / trace.rate)


def resample(trace: Trace, times: FloatArray, highest: float, shortest: float = 0.0) -> FloatArray:
    """The trace without what lies above ``highest`` Hz, at ``times``. NaN in and around holes."""
    result = np.full(len(times), np.nan)
    for run in trace.stretches(max(shortest, 4 / trace.rate)):
        kept, length = _cosines_up_to(trace, run, highest)[1], run.stop - run.start
        first = trace.offset + (run.start - 0.5) / trace.rate
        duration = length / trace.rate
        # Eight points a cycle let the spline follow the fastest line to 0.1 %.
        count = fft.next_fast_len(max(4 * len(kept), 4), real=True)
        # This divisor turns the samples into the coefficients of the spline through them.
        spline = kept * 3 / (2 + np.cos(np.arange(len(kept)) * (np.pi / count)))
        smooth = fft.idct(spline, n=count, norm="ortho") * np.sqrt(count / length)
        inside = np.abs(times - first - duration / 2) <= duration / 2 + 0.75 / trace.rate
        places = (times[inside] - first) * (count / duration) - 0.5
        result[inside] = map_coordinates(smooth, [places], order=3, mode="reflect", prefilter=False)
    return result


def _cosines_up_to(trace: Trace, run: slice, highest: float) -> tuple[FloatArray, FloatArray]:
    amplitude = trace.cosines(run)
    spacing = trace.rate / (2 * len(amplitude))
    count = int(min(highest / spacing + 1, len(amplitude)))
    return np.arange(count) * spacing, amplitude[:count]


def logarithmic_edges(band: Band, ratio: float, narrowest: float) -> FloatArray:
    """Bin edges that grow by ``ratio``, each a whole number of times ``narrowest`` Hz apart.

    They fall between the lines of a record whose lines are ``narrowest`` apart or half that.
    """
    count = max(int(np.ceil(np.log(band[1] / band[0]) / np.log(ratio))), 1)
    steps = np.unique(np.rint(np.geomspace(band[0], band[1], count + 1) / narrowest))
    return (steps - 0.25) * narrowest
