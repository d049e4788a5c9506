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
    measured = [_co_coherence(pair.lines) for pair in pairs]
    decay = np.concatenate(
        [one[0] * pair.separation for one, pair in zip(measured, pairs, strict=True)]
    )
    coherence = np.concatenate([one[1] for one in measured])
    misfit = (coherence - np.exp(-np.outer(np.exp(_LOG_FACTORS), decay))) ** 2
    mean = 0.0
    for _ in range(3):
        # Each pass weighs the bins by the last fit. Weights that varied with the factor on trial
        # would favour whichever is hardest to test.
        scatter = (1 - np.exp(-2 * np.exp(mean) * decay)) ** 2 / (2 * _LINES_PER_BIN)
        cost = misfit @ (1 / (scatter * TAPER_VARIANCE_FACTOR + _MISFIT**2))
        cost += (_LOG_FACTORS / _PRIOR_SPREAD) ** 2
        weights = np.exp((cost.min() - cost) / 2)
        mean = float(np.average(_LOG_FACTORS, weights=weights))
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
