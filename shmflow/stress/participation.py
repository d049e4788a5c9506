"""Modal participation ratios (Guo, Ge, Zhao and Shao 2013, eq. 17)."""

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.signals import Band, Lines

__all__ = ["participation_ratios"]

HALF_WIDTH = 0.1
"""Of a mode's band, over its frequency. Wind and temperature seldom move it further."""


def participation_ratios(displacement: Lines, frequencies: FloatArray, band: Band) -> FloatArray:
    """The share of the variance within ``band`` that lies around each of ``frequencies`` (Hz).

    The bands of close modes overlap. They are not divided, since a small shift of frequency
    would then pass for one mode replacing the other.
    """
    total = displacement.variance_between(np.array(band))[0]
    edges = np.clip(np.outer(frequencies, [1 - HALF_WIDTH, 1 + HALF_WIDTH]), *band)
    around = np.array([displacement.variance_between(pair)[0] for pair in edges])
    return around / total if total > 0 else np.zeros(len(frequencies))
