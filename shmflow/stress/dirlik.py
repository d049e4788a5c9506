"""The expected fatigue damage of a stationary Gaussian stress, from its spectrum (Dirlik 1985)."""

import numpy as np
from scipy import special

from shmflow.arrays import FloatArray
from shmflow.stress.endurance import FatigueCurve

__all__ = ["dirlik_damage_rate"]

# Nearer than this to a single line, Dirlik's weights are 0/0, and their limit is Rayleigh's law.
_NARROWEST = 1e-6


def dirlik_damage_rate(frequency: FloatArray, variance: FloatArray, curve: FatigueCurve) -> float:
    """Damage per second. ``variance`` is the part of the stress's, in Pa², at each frequency (Hz).

    That is the one-sided spectrum times the width of each frequency's cell.
    """
    m0, m1, m2, m4 = (float(variance @ frequency**power) for power in (0, 1, 2, 4))
    if min(m0, m4) <= 0:
        return 0.0
    peaks_per_second = np.sqrt(m4 / m2)
    laws = _range_laws(np.sqrt(m2 / m0) / peaks_per_second, m1 / m0 / peaks_per_second)
    per_cycle = sum(
        weight * _weibull_damage(2 * np.sqrt(m0) * scale, shape, curve)
        for weight, scale, shape in laws
        if scale > 0
    )
    return float(peaks_per_second * per_cycle)


def _range_laws(irregularity: float, mean_frequency: float) -> list[tuple[float, float, int]]:
    """An exponential and two Rayleigh laws of range / 2σ, as Weibull's: weight, scale, shape."""
    if 1 - irregularity < _NARROWEST:
        return [(1.0, np.sqrt(2), 2)]
    d1 = 2 * (mean_frequency - irregularity**2) / (1 + irregularity**2)
    rest = 1 - irregularity - d1 + d1**2
    r = (irregularity - mean_frequency - d1**2) / rest
    d2 = rest / (1 - r)
    # Dirlik's Q = 1.25 (γ − D3 − D2·R) / D1 reduces to 1.25·D1.
    return [(d1, 1.25 * d1, 1), (d2, np.sqrt(2) * abs(r), 2), (1 - d1 - d2, np.sqrt(2), 2)]


def _weibull_damage(scale: float, shape: int, curve: FatigueCurve) -> float:
    """The mean damage of one cycle, integrated in closed form over each branch of the curve."""
    total = 0.0
    for branch in curve.branches:
        order = 1 + branch.slope / shape
        above = special.gammaincc(order, (np.array(branch[:2]) / scale) ** shape)
        moment = (scale / branch.lowest) ** branch.slope * special.gamma(order)
        total += moment * (above[0] - above[1]) / branch.cycles
    return total
