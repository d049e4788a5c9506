"""What a trace holds within a band of frequencies.

Everything here works on the cosine transform of each unbroken stretch. That gives a filter of gain
1 inside the band and 0 outside, so a measurement can be compared with a plain integral of a
predicted spectrum. It weighs every sample alike and has no start-up transient, and a slow drift
leaks far less than in a Fourier transform, because the mirrored record has no jump at its ends.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline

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
        return float(np.sqrt(self.variance_between(np.array(band))[0]))

    def variance_between(self, edges: FloatArray) -> FloatArray:
        return np.histogram(self.frequency, edges, weights=self.variance)[0]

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
        frequency, amplitude = _cosine_transform(trace.values[run], trace.rate)
        kept = (frequency > 0) & (frequency <= highest)
        frequencies.append(frequency[kept])
        variances.append(amplitude[kept] ** 2 / count)
    return Lines(np.concatenate(frequencies), np.concatenate(variances), count / trace.rate)


def resample(trace: Trace, times: FloatArray, highest: float, shortest: float = 0.0) -> FloatArray:
    """The trace without what lies above ``highest`` Hz, at ``times``. NaN in and around holes."""
    result = np.full(len(times), np.nan)
    for run in trace.stretches(max(shortest, 4 / trace.rate)):
        frequency, amplitude = _cosine_transform(trace.values[run], trace.rate)
        kept = amplitude[frequency <= highest]
        first = trace.offset + (run.start - 0.5) / trace.rate
        duration = len(amplitude) / trace.rate
        # Eight points a cycle let the spline follow the fastest line to 0.1 %.
        count = max(4 * len(kept), 4)
        smooth = fft.idct(kept, n=count, norm="ortho") * np.sqrt(count / len(amplitude))
        inside = np.abs(times - first - duration / 2) <= duration / 2 + 0.75 / trace.rate
        centres = first + (np.arange(count) + 0.5) * duration / count
        result[inside] = CubicSpline(centres, smooth)(times[inside])
    return result


def _cosine_transform(values: FloatArray, rate: float) -> tuple[FloatArray, FloatArray]:
    frequency = np.arange(len(values)) * (rate / (2 * len(values)))
    return frequency, fft.dct(values, norm="ortho")


def logarithmic_edges(band: Band, ratio: float, narrowest: float) -> FloatArray:
    """Bin edges that grow by ``ratio``, each a whole number of times ``narrowest`` Hz apart.

    They fall between the lines of a record whose lines are ``narrowest`` apart or half that.
    """
    count = max(int(np.ceil(np.log(band[1] / band[0]) / np.log(ratio))), 1)
    steps = np.unique(np.rint(np.geomspace(band[0], band[1], count + 1) / narrowest))
    return (steps - 0.25) * narrowest
