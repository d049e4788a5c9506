"""How fast coherence decays, from simultaneous records at two or more places."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.wind.periodogram import TAPER_VARIANCE_FACTOR, Periodogram

_LINES_PER_BIN = 10
# Real coherence is not exactly exponential, and falls short of 1 at low frequency. This much misfit
# is allowed in every bin, so that those bins do not rule the fit.
_MISFIT = 0.05
_LOG_FACTORS = np.linspace(-2.0, 2.0, 161)
_PRIOR_SPREAD = 0.6
_WIDEST_USEFUL_SPREAD = 0.25


@dataclass(frozen=True)
class Pair:
    """One turbulence component at two places."""

    lines: Periodogram
    separation: float
    """In seconds, by the expected decay constants: root coherence is exp(-f × this)."""


@dataclass(frozen=True)
class CoherenceFit:
    factor: float
    """On the expected decay constants."""
    variance: float
    """Of its logarithm."""


def fit_coherence(pairs: Sequence[Pair]) -> CoherenceFit | None:
    """Fit the co-coherence, which is what a load that is spread along a member feels.

    Gives None when the records say too little, as when the places are far apart.
    """
    cost = (_LOG_FACTORS / _PRIOR_SPREAD) ** 2
    for pair in pairs:
        frequency, measured = _co_coherence(pair.lines)
        expected = np.exp(-np.outer(np.exp(_LOG_FACTORS), frequency * pair.separation))
        # Weights that followed the fit would favour whichever factor is hardest to test.
        usual = np.exp(-frequency * pair.separation)
        variance = (1 - usual**2) ** 2 * TAPER_VARIANCE_FACTOR / (2 * _LINES_PER_BIN) + _MISFIT**2
        cost = cost + np.sum((measured - expected) ** 2 / variance, axis=1)
    weights = np.exp((cost.min() - cost) / 2)
    mean = np.average(_LOG_FACTORS, weights=weights)
    spread = np.sqrt(np.average((_LOG_FACTORS - mean) ** 2, weights=weights))
    if spread > _WIDEST_USEFUL_SPREAD or abs(mean) > 0.9 * _LOG_FACTORS[-1]:
        return None
    return CoherenceFit(float(np.exp(mean)), float(spread**2))


def _co_coherence(lines: Periodogram) -> tuple[FloatArray, FloatArray]:
    order = np.argsort(lines.frequency)
    bins = order[: len(order) - len(order) % _LINES_PER_BIN].reshape(-1, _LINES_PER_BIN)
    # Flattening the spectrum first gives every line of a bin the same say.
    first, second = lines.lines[:, bins] * lines.frequency[bins] ** (2 / 3)
    powers = np.sum(np.abs(first) ** 2, axis=1) * np.sum(np.abs(second) ** 2, axis=1)
    cross = np.sum(first * second.conj(), axis=1).real
    return lines.frequency[bins].mean(axis=1), cross / np.sqrt(powers)
