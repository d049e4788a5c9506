"""The wind over a whole bridge: what a prediction is made for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from shmflow.arrays import ComplexArray, FloatArray
from shmflow.wind.spectra import COMPONENTS, Kaimal, Panofsky, Spectrum, VonKarman

SpectrumForm = Literal["von-karman", "kaimal", "panofsky"]

DEFAULT_COHERENCE = ((3.0, 10.0, 10.0), (3.0, 6.5, 6.5), (3.0, 6.5, 3.0))
# The power law is not followed below this height (m), where it would give no wind at all.
_LOWEST_HEIGHT = 2.0


@dataclass(frozen=True)
class Station:
    """The wind at one place: ``x`` along the bridge, at ``height``."""

    speed: float
    spectra: Sequence[Spectrum]
    """Of u, v and w."""
    x: float = 0.0
    height: float = 10.0
    uw_coherence: Callable[[FloatArray], FloatArray | ComplexArray] | None = None
    """The u-w cross-spectrum E[u conj(w)] over the root of the two auto-spectra."""


@dataclass(frozen=True)
class WindField:
    """A wind of one direction whose speed and turbulence may vary from place to place.

    Speed and spectral amplitude are linear in x between stations and constant beyond them. Speed
    follows a power law in z; the spectra do not change with height.
    """

    axes: FloatArray
    """The unit vectors u, v and w, as rows, in bridge axes."""
    stations: Sequence[Station]
    coherence: Sequence[Sequence[float]] = DEFAULT_COHERENCE
    """Decay constants: a row for each of u, v and w, of along-wind, across and upward."""
    profile_exponent: float = 0.0

    def speed(self, points: FloatArray) -> FloatArray:
        """The mean speed at points (rows of x, y, z)."""
        heights = np.maximum([station.height for station in self.stations], _LOWEST_HEIGHT)
        speeds = np.array([station.speed for station in self.stations])
        at_unit_height = self._shares(points) @ (speeds / heights**self.profile_exponent)
        return at_unit_height * np.maximum(points[:, 2], _LOWEST_HEIGHT) ** self.profile_exponent

    def amplitude(self, frequency: FloatArray, points: FloatArray) -> FloatArray:
        """The square root of the spectra: components × frequencies × points."""
        spectra = [[spectrum(frequency) for spectrum in one.spectra] for one in self.stations]
        return np.moveaxis(np.sqrt(spectra), 0, -1) @ self._shares(points).T

    def uw_coherence(
        self, frequency: FloatArray, points: FloatArray
    ) -> FloatArray | ComplexArray | None:
        """Frequencies × points, or None where u and w are independent everywhere."""
        curves = [station.uw_coherence for station in self.stations]
        if not any(curves):
            return None
        values = [curve(frequency) if curve else np.zeros(len(frequency)) for curve in curves]
        return np.array(values).T @ self._shares(points).T

    def coherence_coordinates(self, component: int, points: FloatArray) -> FloatArray:
        """Points stretched so that root coherence is exp(-f × their distance / speed)."""
        return points @ self.axes.T * np.array(self.coherence[component])

    def _shares(self, points: FloatArray) -> FloatArray:
        """Each station's weight at each point. Stations at the same x share equally."""
        places, which, counts = np.unique(
            [station.x for station in self.stations], return_inverse=True, return_counts=True
        )
        hats = np.array([np.interp(points[:, 0], places, unit) for unit in np.eye(len(places))])
        return hats[which].T / counts[which]


def von_karman_spectra(
    speed: float, intensities: Sequence[float], scales: Sequence[float]
) -> tuple[VonKarman, ...]:
    """The spectra of u, v and w for their turbulence intensities and integral scales (m)."""
    return tuple(
        VonKarman(component, intensity * speed, scale, speed)
        for component, intensity, scale in zip(COMPONENTS, intensities, scales, strict=True)
    )


def model_spectra(
    form: SpectrumForm, speed: float, intensities: Sequence[float], scales: Sequence[float]
) -> tuple[Spectrum, ...]:
    """The same in any form. Panofsky's is for w alone, so u and v then take Kaimal's."""
    if form == "von-karman":
        return von_karman_spectra(speed, intensities, scales)
    kinds: list[Callable[[float, float, float], Spectrum]] = [Kaimal, Kaimal]
    kinds.append(Panofsky if form == "panofsky" else Kaimal)
    return tuple(
        kind(intensity * speed, scale, speed)
        for kind, intensity, scale in zip(kinds, intensities, scales, strict=True)
    )
