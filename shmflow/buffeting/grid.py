"""A frequency grid that resolves every resonance, however lightly damped."""

from dataclasses import dataclass

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.signals import Band

# Points per unit of asinh(distance from a peak / its half-width). At 1.25 a resonance is
# integrated to 0.002 %, and its square, which sets the scatter of a window, to 0.03 %.
_POINTS_PER_PEAK_UNIT = 1.25
_POINTS_PER_E_FOLD = 10.0
_FEWEST_POINTS = 240


@dataclass(frozen=True)
class FrequencyGrid:
    frequency: FloatArray
    weights: FloatArray
    """The integral of a function over the band is its values times these, summed."""

    @classmethod
    def trapezoid(cls, frequency: FloatArray) -> "FrequencyGrid":
        """On given frequencies. It is for the caller to see that they resolve the peaks."""
        steps = np.diff(frequency)
        return cls(frequency, (np.append(steps, 0.0) + np.append(0.0, steps)) / 2)


def resolving_grid(band: Band, peaks: FloatArray, half_widths: FloatArray) -> FrequencyGrid:
    """The midpoint rule in a variable that stretches each peak (Hz) in step with its sharpness.

    The integrand is smooth in that variable, so a dozen points a peak suffice.
    """

    def stretched(frequency: FloatArray) -> FloatArray:
        near = np.arcsinh((frequency[:, None] - peaks) / half_widths).sum(axis=1)
        return _POINTS_PER_E_FOLD * np.log(frequency) + _POINTS_PER_PEAK_UNIT * near

    def density(frequency: FloatArray) -> FloatArray:
        near = (1 / np.hypot(frequency[:, None] - peaks, half_widths)).sum(axis=1)
        return _POINTS_PER_E_FOLD / frequency + _POINTS_PER_PEAK_UNIT * near

    around = peaks[:, None] + half_widths[:, None] * np.sinh(np.linspace(-12, 12, 25))
    table = np.unique(np.clip(np.append(around, np.geomspace(*band, 60)), *band))
    positions = stretched(table)
    count = max(int(np.ceil(positions[-1] - positions[0])), _FEWEST_POINTS)
    step = (positions[-1] - positions[0]) / count
    wanted = positions[0] + (np.arange(count) + 0.5) * step
    frequency = np.interp(wanted, positions, table)
    for _ in range(3):
        frequency = np.clip(frequency - (stretched(frequency) - wanted) / density(frequency), *band)
    return FrequencyGrid(frequency, step / density(frequency))
