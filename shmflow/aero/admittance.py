"""Aerodynamic admittances: the factor on a buffeting force's amplitude, as a function of fB/U.

Most published forms are the squared modulus, which multiplies the force's spectrum. Each class here
gives the root of that.
"""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from scipy.special import j0, j1

from shmflow.aero.derivatives import theodorsen
from shmflow.arrays import ComplexArray, FloatArray


@runtime_checkable
class Measured(Protocol):
    """An admittance that holds its end values outside a range of fB/U."""

    @property
    def known(self) -> tuple[float, float]: ...


@dataclass(frozen=True)
class Sears:
    """The modulus of Sears's function: a thin aerofoil in a vertical gust."""

    def __call__(self, reduced: FloatArray) -> FloatArray:
        half = np.pi * reduced
        return np.abs((j0(half) - 1j * j1(half)) * theodorsen(half) + 1j * j1(half))


@dataclass(frozen=True)
class Liepmann:
    """Liepmann's approximation of it: |χ|² = 1 / (1 + 2π² fB/U)."""

    def __call__(self, reduced: FloatArray) -> FloatArray:
        return (1 + 2 * np.pi**2 * reduced) ** -0.5


@dataclass(frozen=True)
class Davenport:
    """|χ|² = 2 (a - 1 + exp(-a)) / a², with a = decay × fB/U.

    With ``on_amplitude`` that expression is χ itself, as in the IABSE benchmark.
    """

    decay: float = 7.0
    on_amplitude: bool = False

    def __call__(self, reduced: FloatArray) -> FloatArray:
        length = np.maximum(self.decay * reduced, 1e-6)
        value = 2 * (length + np.expm1(-length)) / length**2
        return value if self.on_amplitude else np.sqrt(value)


@dataclass(frozen=True)
class Vickery:
    """χ = 1 / (1 + (2 f √A / U)^(4/3)), for a bluff body. ``size`` is √A over the width."""

    size: float = 1.0

    def __call__(self, reduced: FloatArray) -> FloatArray:
        return 1 / (1 + (2 * self.size * reduced) ** (4 / 3))


@dataclass(frozen=True)
class LogCubic:
    """lg |χ|² = Σ αᵢ (lg K)ⁱ with K = ωB/U: Zhao et al. (2020), eq. 13.

    A cubic runs away, so its end values hold outside ``limits`` of K.
    """

    coefficients: tuple[float, float, float, float]
    limits: tuple[float, float] = (0.1, 10.0)

    @property
    def known(self) -> tuple[float, float]:
        return self.limits[0] / (2 * np.pi), self.limits[1] / (2 * np.pi)

    def __call__(self, reduced: FloatArray) -> FloatArray:
        logarithm = np.log10(np.clip(2 * np.pi * reduced, *self.limits))
        return 10 ** (np.polyval(self.coefficients[::-1], logarithm) / 2)


@dataclass(frozen=True)
class TwoPeak:
    """|χ|² = Σ height / (1 + sharpness (fB/U - centre)²): Zhu (2014), eq. 3.28.

    Each peak is (height, sharpness, centre).
    """

    incident: tuple[float, float, float]
    signature: tuple[float, float, float] = (0.0, 0.0, 0.0)

    def __call__(self, reduced: FloatArray) -> FloatArray:
        incident, signature = (
            height / (1 + sharpness * (reduced - centre) ** 2)
            for height, sharpness, centre in (self.incident, self.signature)
        )
        return np.sqrt(incident + signature)


@dataclass(frozen=True)
class AdmittanceTable:
    """Values at rising fB/U, for motion as exp(+iωt). Linear in ln(fB/U) between them."""

    reduced_frequency: tuple[float, ...]
    real: tuple[float, ...]
    imag: tuple[float, ...] = ()

    @property
    def known(self) -> tuple[float, float]:
        return self.reduced_frequency[0], self.reduced_frequency[-1]

    def __call__(self, reduced: FloatArray) -> FloatArray | ComplexArray:
        values = np.array(self.real) + (1j * np.array(self.imag) if any(self.imag) else 0.0)
        return np.interp(
            np.log(np.clip(reduced, *self.known)), np.log(self.reduced_frequency), values
        )


_ZHAO_FORCES = ("lift", "moment", "drag")
ZHAO_SECTIONS = {
    "plate": (
        (0.02, -0.90, -0.29, 0.16), (-0.19, -0.96, -0.74, 0.15), (-0.90, -0.71, 0.17, 0.19)),
    "streamlined-1": (
        (-0.80, -1.23, -0.31, 0.08), (-0.72, -1.18, -0.54, -0.05), (-0.65, -0.49, 0.64, 0.24)),
    "streamlined-2": (
        (-0.77, -1.55, -0.10, 0.22), (-0.72, -1.45, -0.39, 0.05), (-0.53, -0.27, 0.65, 0.19)),
    "streamlined-rails": (
        (-0.79, -1.47, -0.13, 0.25), (-0.40, -1.05, -0.60, -0.09), (-0.74, -0.81, 0.49, 0.33)),
    "double-sided": (
        (-0.23, -1.36, -0.35, 0.24), (0.90, -0.61, -0.83, -0.17), (0.01, -0.48, -0.06, 0.10)),
    "double-sided-rails": (
        (-0.11, -1.43, -0.28, 0.34), (1.57, -0.12, -1.01, -0.41), (-0.08, -0.35, -0.03, 0.00)),
    "truss": (
        (0.78, -0.47, -0.42, -0.05), (-0.54, -0.10, -0.78, -0.67), (-0.90, -0.95, -0.03, 0.06)),
    "single-box": (
        (0.26, -1.32, -1.47, -0.45), (0.02, -1.06, -1.32, -0.71), (-0.60, -0.76, -1.13, -0.65)),
    "twin-box": (
        (0.87, -0.05, -1.58, -1.17), (0.09, -1.07, -1.79, -0.72), (-0.47, -0.46, -1.18, -0.86)),
}  # fmt: skip
"""Zhao et al. (2020), Table 3: α₀ to α₃ for lift, moment and drag."""


def zhao_admittance(section: str, force: str) -> LogCubic:
    """Of one of the nine sections. Roll takes the lift's; side force and yaw moment the drag's."""
    measured = {"roll": "lift", "side": "drag", "yaw_moment": "drag"}.get(force, force)
    return LogCubic(ZHAO_SECTIONS[section][_ZHAO_FORCES.index(measured)])
