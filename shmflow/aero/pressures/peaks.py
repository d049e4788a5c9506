"""Find the signature peak of an admittance, and fit Zhu's two peaks (eq. 3.28) to it."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from shmflow.aero.pressures.spectra import Grid, quasi_steady, running_mean
from shmflow.aero.taps import Peak
from shmflow.arrays import FloatArray

__all__ = ["FLANK", "Admittance", "fit_admittance"]

# A signature peak is this many times higher than its flanks, at ± this share of its frequency.
LEAST_CONTRAST, FLANK = 2.5, 0.25
FEWEST_LINES = 12
# The incident peak is fitted up to this fB/U. Beyond it a tap mostly reads its own noise.
INCIDENT_REACH = 2.0


@dataclass(frozen=True)
class Admittance:
    spectrum: FloatArray  # measured, of the coefficient
    by_gust: FloatArray  # the quasi-steady amplitudes of u and w
    reduced: FloatArray
    incident: Peak
    signature: Peak | None

    @property
    def quasi_steady(self) -> FloatArray:
        return quasi_steady(self.by_gust)

    @property
    def measured(self) -> FloatArray:
        """|χ|²: eq. 3.16."""
        return self.spectrum / self.quasi_steady

    @property
    def parts(self) -> FloatArray:
        """The fitted |χ|², incident and signature."""
        peaks = self.incident, self.signature or Peak(0.0)
        return np.array([peak.squared(self.reduced) for peak in peaks])

    @property
    def shares(self) -> FloatArray:
        return self.parts / self.parts.sum(axis=0)

    @property
    def rms_ratio(self) -> float:
        """Of the fit to the measurement, over all the lines."""
        return float(np.sqrt(self.parts.sum(axis=0) @ self.quasi_steady / self.spectrum.sum()))


def fit_admittance(
    grid: Grid, spectrum: FloatArray, by_gust: FloatArray, band: tuple[float, float]
) -> Admittance:
    """``band`` holds the fB/U between which a signature peak is looked for.

    Both peaks are fitted at once to the whole pressure, since each has a tail under the other.
    """
    reduced, measured = grid.reduced, np.maximum(spectrum / quasi_steady(by_gust), 1e-30)
    centre = _find_signature(reduced, spectrum, measured, band)
    used = reduced <= min(INCIDENT_REACH, (1 - FLANK) * (centre or np.inf))
    smooth = running_mean(measured, 0.02, 1)
    top = np.argmax(smooth[reduced <= reduced[used][-1] / 2])
    # For each peak: the logarithms of its height and sharpness, and its centre.
    start = [np.log(smooth[top]), np.log(4.0), reduced[top]]
    lower, upper = [-80.0, -7.0, 0.0], [80.0, -2 * np.log(grid.step), reduced[used][-1]]
    if centre:
        used |= np.abs(reduced / centre - 1) <= FLANK
        start += [np.log(np.interp(centre, reduced, smooth)), -2 * np.log(0.04 * centre), centre]
        lower += [-80.0, -2 * np.log(FLANK * centre), (1 - FLANK) * centre]
        upper += [80.0, -2 * np.log(grid.step / 4), (1 + FLANK) * centre]

    def deviance(values: FloatArray) -> FloatArray:
        """Whittle's likelihood, as least squares: a spectrum scatters in proportion to itself."""
        ratio = measured[used] / sum(peak.squared(reduced[used]) for peak in _peaks(values))
        return np.sign(ratio - 1) * np.sqrt(2 * np.abs(ratio - 1 - np.log(ratio)))

    found = _peaks(least_squares(deviance, np.clip(start, lower, upper), bounds=(lower, upper)).x)
    return Admittance(spectrum, by_gust, reduced, found[0], found[1] if centre else None)


def _peaks(values: FloatArray) -> list[Peak]:
    return [
        Peak(float(np.exp(height)), float(np.exp(sharpness)), float(centre))
        for height, sharpness, centre in values.reshape(-1, 3)
    ]


def _find_signature(
    reduced: FloatArray, spectrum: FloatArray, measured: FloatArray, band: tuple[float, float]
) -> float | None:
    """The strongest peak of both pressure and admittance: not a peak or a dip of the wind."""
    found = (reduced >= band[0]) & (reduced <= band[1]) & (reduced * (1 + FLANK) <= reduced[-1])
    found[:FEWEST_LINES] = False
    for values in (spectrum, measured):
        broad = running_mean(values, 0.06, 2)
        flanks = [np.interp(reduced * (1 + side), reduced, broad) for side in (-FLANK, FLANK)]
        found &= running_mean(values, 0.02, 1) > LEAST_CONTRAST * np.maximum(*flanks)
    if not found.any():
        return None
    return float(reduced[np.argmax(found * running_mean(spectrum, 0.02, 1))])
