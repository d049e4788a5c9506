"""What changes within the record: the strength of the wind, and the mode itself."""

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.damping.band import Band
from shmflow.damping.peaks import Spectrum

# The load's level is averaged over this many independent samples, which holds it to about 7 %.
LEVEL_SAMPLES = 50


def load_level(band: Band, spectrum: Spectrum, peak: int) -> FloatArray:
    """The slowly varying RMS of the mode's load, about 1, at the samples of the band's envelope.

    Dividing by it lets every minute count alike. It is read from the whitened signal and not from
    the mode's amplitude, whose own slow swelling and fading is the very evidence of damping.
    """
    parts = spectrum.parts(band.frequencies)
    density = parts.sum(axis=0)
    share = parts[peak] / density
    power = np.abs(band.envelope(np.sqrt(share / density))) ** 2
    count = share.size
    interior = band.timing.interior(count)
    times = band.timing.starts[:, None] + band.timing.times(count)
    bandwidth = share.sum() ** 2 / (share @ share) / band.timing.period
    # A Gaussian kernel averages over 2√π standard deviations.
    spread = LEVEL_SAMPLES / bandwidth / (2 * np.sqrt(np.pi))
    known, power = times[interior], power[interior]
    knots = np.linspace(known[0], known[-1], 25)
    distance = ((knots[:, None] - known) / spread) ** 2 / 2
    kernel = np.exp(distance.min(axis=1, keepdims=True) - distance)
    level = kernel @ power / kernel.sum(axis=1)
    return np.sqrt(np.interp(times, knots, level / power.mean()))
