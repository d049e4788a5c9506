"""How forces follow two correlated gusts, band by band: Zhao et al. (2020), eqs. 5 to 7.

Those equations are the least-squares solution of F = Hu u + Hw w over a band's Fourier lines. As
they stand, any change of the strong term across the band leaks into the weak one, which may be a
thirtieth of it. So here each H is a polynomial across the band, and another polynomial takes up
what the record's ends leak: the local polynomial method. Motion is as exp(+iωt).
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import fft, special

from shmflow.arrays import ComplexArray, FloatArray

__all__ = ["FEWEST_SAMPLES", "GustTransfer", "gust_transfer"]

FEWEST_SAMPLES = 256

_FIRST_LINE, _FEWEST_LINES = 2, 24
_END_TERMS = 3
# A cubic costs half as much error again as a line, so a degree is used only where the last fails.
# The higher ones follow a delay, whose phase may turn by a whole circle across a wide band.
_DEGREES, _DEGREE_LEVEL = (1, 3, 5, 7, 11), 0.01
# Beyond this squared coherence, u and w are one gust and their effects cannot be told apart.
_MOST_COHERENCE = 0.999
# A band this far below the strongest holds only rounding errors.
_EMPTY = 1e-12


@dataclass(frozen=True)
class GustTransfer:
    """Each array has a row for each band. Spectra are one-sided, per Hz."""

    frequency: FloatArray
    transfer: ComplexArray
    """Bands × forces × (u, w)."""
    error: FloatArray
    """The RMS of each complex error."""
    coherence: FloatArray
    """Bands × forces: the share of a force's spectrum that u and w explain together."""
    gust_spectra: FloatArray
    force_spectra: FloatArray
    uw_coherence: FloatArray
    """Squared."""


def gust_transfer(
    gusts: FloatArray, forces: FloatArray, rate: float, per_decade: int = 10, lead: float = 0.0
) -> GustTransfer:
    """From even records (rows) of u and w, which were measured ``lead`` seconds upwind.

    Bands in which the two gusts are absent or alike are left out. Raises ValueError if all are.
    """
    count = gusts.shape[1]
    frequency = fft.rfftfreq(count, 1 / rate)
    wind, load = (
        fft.rfft(one - one.mean(axis=1, keepdims=True)).T * np.sqrt(2 / (rate * count))
        for one in (gusts, forces)
    )
    wind *= np.exp(-2j * np.pi * frequency * lead)[:, None]
    bands = _bands((count + 1) // 2, per_decade)
    spectra = np.array([_power(wind[band]) for band in bands]).reshape(-1, 2)
    rows = []
    for band, spectrum in zip(bands, spectra, strict=True):
        if spectrum.min() <= _EMPTY * spectra.max():
            continue
        alike = abs(np.mean(wind[band, 0] * wind[band, 1].conj())) ** 2 / spectrum.prod()
        if alike < _MOST_COHERENCE:
            fits = zip(*(_fit(wind[band], one) for one in load[band].T), strict=True)
            rows.append((frequency[band].mean(), *fits, spectrum, _power(load[band]), alike))
    if not rows:
        raise ValueError("u and w do not vary independently at any frequency")
    return GustTransfer(*map(np.array, zip(*rows, strict=True)))


def _power(lines: ComplexArray) -> FloatArray:
    return np.mean(np.abs(lines) ** 2, axis=0)


def _bands(lines: int, per_decade: int) -> list[slice]:
    edges = [_FIRST_LINE]
    while edges[-1] + _FEWEST_LINES <= lines:
        wide = round(edges[-1] * 10 ** (1 / per_decade))
        edges.append(min(max(wide, edges[-1] + _FEWEST_LINES), lines))
    return [slice(*pair) for pair in pairwise(edges)]


def _fit(wind: ComplexArray, force: ComplexArray) -> tuple[ComplexArray, FloatArray, float]:
    """Hu and Hw at the band's middle, their errors, and the multiple coherence."""
    best = _polynomial_fit(wind, force, _DEGREES[0])
    for degree in _DEGREES[1:]:
        if len(force) < 2 * (2 * (degree + 1) + _end_terms(degree)):
            break
        richer = _polynomial_fit(wind, force, degree)
        if not richer.improves_on(best):
            break
        best = richer
    total = float(_power(force))
    return best.transfer, best.error, max(1 - best.noise / total, 0.0) if total else 0.0


@dataclass(frozen=True)
class _Fit:
    transfer: ComplexArray
    error: FloatArray
    noise: float
    """The spectrum of what is left."""
    freedom: int

    def improves_on(self, simpler: "_Fit") -> bool:
        """By an F test."""
        extra = simpler.freedom - self.freedom
        critical = special.fdtri(2 * extra, 2 * self.freedom, 1 - _DEGREE_LEVEL)
        gained = (simpler.noise * simpler.freedom - self.noise * self.freedom) / extra
        return bool(gained > critical * self.noise)


def _end_terms(degree: int) -> int:
    """What the ends leak turns across a band as fast as the transfer does."""
    return max(_END_TERMS, degree)


def _polynomial_fit(wind: ComplexArray, force: ComplexArray, degree: int) -> _Fit:
    across, size = np.linspace(-1, 1, len(force))[:, None], np.sqrt(_power(wind))
    terms = [wind / size * across**power for power in range(degree + 1)]
    design = np.hstack([*terms, across ** np.arange(_end_terms(degree))])
    inverse = np.linalg.pinv(design)
    solution, freedom = inverse @ force, len(force) - design.shape[1]
    noise = float(np.sum(np.abs(force - design @ solution) ** 2)) / freedom
    error = np.sqrt(noise) * np.linalg.norm(inverse[:2], axis=1)
    return _Fit(solution[:2] / size, error / size, noise, freedom)
