"""The predicted motion, and what follows from it for any instrument."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.buffeting.coverage import Coverage
from shmflow.buffeting.grid import FrequencyGrid
from shmflow.buffeting.poles import InWindModes
from shmflow.clock import WINDOW_SECONDS
from shmflow.structure import Readout

_READINGS_AT_ONCE = 32


@dataclass(frozen=True)
class Readings:
    """What a set of instruments is expected to read. Each array has a row for each."""

    grid: FrequencyGrid
    spectra: FloatArray
    """One-sided, per Hz: readings × frequencies."""
    mean: FloatArray

    @cached_property
    def rms(self) -> FloatArray:
        """Within the band."""
        return np.sqrt(self.spectra @ self.grid.weights)

    @cached_property
    def shares(self) -> FloatArray:
        """The share of each reading's variance at each frequency of the grid."""
        variance = self.spectra * self.grid.weights
        return variance / np.maximum(variance.sum(axis=1, keepdims=True), np.finfo(float).tiny)

    def within(self, lowest: float | FloatArray, highest: float | FloatArray) -> "Readings":
        """Without what lies outside two frequencies (Hz), which may differ for each reading."""
        frequency = self.grid.frequency[:, None]
        inside = (frequency >= lowest) & (frequency <= highest)
        return Readings(self.grid, self.spectra * inside.T, self.mean)

    def degrees_of_freedom(self, duration: float | FloatArray = WINDOW_SECONDS) -> FloatArray:
        """Of the variance measured over ``duration`` seconds: 2T (∫S df)² / ∫S² df.

        That formula holds for long records. The one added is the limit for a record shorter than
        a mode's memory, which sees a single amplitude and so two degrees of freedom at least.
        """
        bandwidth = 1 / np.maximum(self.shares**2 @ (1 / self.grid.weights), 1e-12)
        return np.maximum(2 * duration * bandwidth + 1, 2.0)

    def peak_factor(self, duration: float = WINDOW_SECONDS) -> FloatArray:
        """The expected largest excursion to one side, over the RMS.

        Davenport's formula, with Der Kiureghian's lower rate of crossings for a narrow band,
        whose crests come in clumps.
        """
        first, second = (self.shares @ self.grid.frequency**power for power in (1, 2))
        spread = np.sqrt(np.maximum(1 - first**2 / np.maximum(second, 1e-300), 0.0))
        independent = np.where(spread > 0.1, 1.63 * spread**0.45 - 0.38, 2 * spread)
        crossings = np.sqrt(second) * duration * np.minimum(independent, 1.0)
        root = np.sqrt(2 * np.log(np.maximum(crossings, 2.1)))
        return root + np.euler_gamma / root

    def extremes(self, duration: float = WINDOW_SECONDS) -> tuple[FloatArray, FloatArray]:
        """The expected lowest and highest value."""
        excursion = self.peak_factor(duration) * self.rms
        return self.mean - excursion, self.mean + excursion


@dataclass(frozen=True)
class Response:
    """The motion of the modes in one wind."""

    grid: FrequencyGrid
    modal_spectra: FloatArray
    """The co-spectra of the modal coordinates, per Hz: frequencies × modes × modes."""
    modal_mean: FloatArray
    modes: InWindModes
    coverage: Coverage
    signature_spectra: FloatArray | None = None
    """The part of ``modal_spectra`` that tapped members' own turbulence causes, if any."""

    def parts(self) -> dict[str, "Response"]:
        """The incident and the signature part, whose variances add. Empty if it is all incident."""
        if self.signature_spectra is None:
            return {}
        whole = replace(self, signature_spectra=None)
        return {
            "incident": replace(whole, modal_spectra=self.modal_spectra - self.signature_spectra),
            "signature": replace(
                whole, modal_spectra=self.signature_spectra, modal_mean=0 * self.modal_mean
            ),
        }

    @property
    def modal_covariance(self) -> FloatArray:
        return np.tensordot(self.grid.weights, self.modal_spectra, axes=1)

    def rms(self, readouts: Sequence[Readout]) -> list[FloatArray]:
        """Of each readout's readings. For many, this is far quicker than finding their spectra."""
        squared = (2 * np.pi * self.grid.frequency) ** 2
        weights = self.grid.weights * squared ** np.arange(3)[:, None]
        moments = np.tensordot(weights, self.modal_spectra, axes=1)
        # Of the modal coordinates and their accelerations together.
        covariance = np.block([[moments[0], -moments[1]], [-moments[1], moments[2]]])
        gains = [np.hstack([one.displacement_gain, one.acceleration_gain]) for one in readouts]
        return [np.sqrt(np.maximum(np.sum(one @ covariance * one, axis=1), 0.0)) for one in gains]

    def readings(self, readout: Readout) -> Readings:
        spectra = np.empty((len(readout.displacement_gain), len(self.grid.frequency)))
        for first in range(0, len(spectra), _READINGS_AT_ONCE):
            rows = slice(first, first + _READINGS_AT_ONCE)
            some = Readout(readout.displacement_gain[rows], readout.acceleration_gain[rows])
            gain = some.gain(self.grid.frequency)
            spectra[rows] = np.einsum("frm,frm->rf", gain @ self.modal_spectra, gain)
        mean = readout.displacement_gain @ self.modal_mean
        return Readings(self.grid, np.maximum(spectra, 0.0), mean)
