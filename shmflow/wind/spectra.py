"""Turbulence spectra, one-sided, in (m/s)² per Hz."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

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


@dataclass(frozen=True)
class Kaimal:
    """Kaimal's form, 4σ²T / (1 + 6fT)^(5/3) with T = scale / speed, for any component."""

    sigma: float
    scale: float
    speed: float

    @classmethod
    def simiu(
        cls, component: Literal["u", "v"], friction_velocity: float, height: float, speed: float
    ) -> "Kaimal":
        """As Simiu and Scanlan give it, with n = fz/U: fS/u*² = 200n / (1 + 50n)^(5/3) for u, and
        15n / (1 + 9.5n)^(5/3) for v."""
        level, knee = (200.0, 50.0) if component == "u" else (15.0, 9.5)
        return cls(friction_velocity * (1.5 * level / knee) ** 0.5, knee * height / 6, speed)

    def __call__(self, frequency: FloatArray) -> FloatArray:
        time_scale = self.scale / self.speed
        return 4 * self.sigma**2 * time_scale / (1 + 6 * frequency * time_scale) ** INERTIAL_SLOPE


@dataclass(frozen=True)
class Panofsky:
    """Panofsky's vertical spectrum, 4σ²T / (1 + 4fT)² with T = scale / speed.

    With the height for a scale and σ² = 1.5 u*², it is fS/u*² = 6n / (1 + 4n)².
    """

    sigma: float
    scale: float
    speed: float

    def __call__(self, frequency: FloatArray) -> FloatArray:
        time_scale = self.scale / self.speed
        return 4 * self.sigma**2 * time_scale / (1 + 4 * frequency * time_scale) ** 2


@dataclass(frozen=True)
class MeasuredSpectrum:
    """Positive densities at rising frequencies: straight on log axes between, level beyond."""

    frequency: FloatArray
    density: FloatArray

    def __call__(self, frequency: FloatArray) -> FloatArray:
        return np.exp(np.interp(np.log(frequency), np.log(self.frequency), np.log(self.density)))
