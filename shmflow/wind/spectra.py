"""Turbulence spectra, one-sided, in (m/s)² per Hz."""

from dataclasses import dataclass
from typing import Literal, Protocol

from shmflow.arrays import FloatArray

Component = Literal["u", "v", "w"]
COMPONENTS: tuple[Component, ...] = ("u", "v", "w")
INERTIAL_SLOPE = 5 / 3


class Spectrum(Protocol):
    def __call__(self, frequency: FloatArray) -> FloatArray: ...


@dataclass(frozen=True)
class VonKarman:
    """Von Karman's spectrum for a standard deviation (m/s), integral scale (m) and mean speed.

    With another ``slope`` the tail falls as f^-slope, and sigma and scale are mere parameters.
    """

    component: Component
    sigma: float
    scale: float
    speed: float
    slope: float = INERTIAL_SLOPE

    def __call__(self, frequency: FloatArray) -> FloatArray:
        time_scale = self.scale / self.speed
        reduced = (frequency * time_scale) ** 2
        plateau = 4 * self.sigma**2 * time_scale
        if self.component == "u":
            return plateau * (1 + 70.8 * reduced) ** (-self.slope / 2)
        return plateau * (1 + 755.2 * reduced) * (1 + 283.2 * reduced) ** (-self.slope / 2 - 1)
