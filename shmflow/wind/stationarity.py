"""Whether a wind keeps its mean through a record and, if not, the mean that it follows."""

import numpy as np
from scipy import fft

from shmflow.arrays import FloatArray
from shmflow.signals.emd import decompose

_BLOCKS = 120
# Cosines 1 to 3 (periods of 400 s and more, in ten minutes) against the next 21.
_SLOW, _FASTER = slice(1, 4), slice(4, 25)
# The F distribution's 0.1 % point is 8. Turbulence itself has more power in the slow cosines, by
# a factor of up to 1.5 in strong wind.
_SIGNIFICANT = 12.0
# A change of this share of the speed, or 11° in direction, begins to matter to the response.
_MATERIAL = 0.2
_SHORTEST_PERIOD_SHARE = 0.3


def is_stationary(turbulence: FloatArray, speed: float) -> bool:
    """For u and v (rows, NaN in holes). It fails if a slow change is both real and large."""
    for component in turbulence[:2]:
        cosines = fft.dct(_block_means(component), norm="ortho")
        slow = fft.idct(cosines[: _SLOW.stop], n=_BLOCKS, norm="ortho")
        real = np.mean(cosines[_SLOW] ** 2) > _SIGNIFICANT * np.mean(cosines[_FASTER] ** 2)
        if real and np.ptp(slow) > _MATERIAL * speed:
            return False
    return True


def varying_mean(component: FloatArray) -> FloatArray:
    """The EMD's residue, with its functions whose period is 0.3 of the record or more."""
    parts = decompose(_block_means(component))
    crossings = np.count_nonzero(np.diff(parts.functions > 0, axis=1), axis=1)
    mean = parts.residue + parts.functions[crossings <= 2 / _SHORTEST_PERIOD_SHARE].sum(axis=0)
    centres = (np.arange(_BLOCKS) + 0.5) * len(component) / _BLOCKS - 0.5
    return np.interp(np.arange(len(component)), centres, mean)


def _block_means(component: FloatArray) -> FloatArray:
    present = np.flatnonzero(np.isfinite(component))
    block = present * _BLOCKS // len(component)
    counts = np.bincount(block, minlength=_BLOCKS)
    filled = np.flatnonzero(counts)
    means = np.bincount(block, component[present], _BLOCKS)[filled] / counts[filled]
    return np.interp(np.arange(_BLOCKS), filled, means)
