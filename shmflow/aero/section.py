"""A member's cross-section, as the wind sees it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from shmflow.aero.axes import FORCES, for_loads, local_wind_axes
from shmflow.aero.coefficients import Coefficients, Flow
from shmflow.aero.derivatives import Derivatives
from shmflow.aero.tap_coefficients import TapCoefficients
from shmflow.arrays import ComplexArray, FloatArray

Admittance = Callable[[FloatArray], FloatArray | ComplexArray]
"""The factor on a buffeting force's amplitude, as a function of fB/U. It must be hashable."""


@dataclass(frozen=True)
class Section:
    width: float
    coefficients: Coefficients
    derivatives: Derivatives | None = None
    """None for quasi-steady ones."""
    admittances: Mapping[tuple[str, str], Admittance] = field(default_factory=dict)
    """By force and turbulence component, such as ("lift", "w"). Unity where left out."""
    width_axis: tuple[float, float, float] | None = None
    """Which way the width lies, in bridge axes. By default level, or y for an upright member."""

    @property
    def taps(self) -> TapCoefficients | None:
        """Of a section that is described by taps. They have admittances of their own."""
        return self.coefficients if isinstance(self.coefficients, TapCoefficients) else None

    def split_by_admittance(
        self, gradient: FloatArray, flow: Flow
    ) -> list[tuple[Admittance | None, FloatArray]]:
        """A load's gradient (strips × 6 × 3), as the parts that share an admittance."""
        if not self.admittances:
            return [(None, gradient)]
        forces = for_loads(self.coefficients.force_axes(flow))
        components = local_wind_axes(flow.velocity)
        in_wind_axes = forces @ gradient @ components.mT
        masks: dict[Admittance | None, FloatArray] = {}
        for row, column in np.ndindex(6, 3):
            admittance = self.admittances.get((FORCES[row], "uvw"[column]))
            masks.setdefault(admittance, np.zeros((6, 3)))[row, column] = 1.0
        return [
            (admittance, forces.mT @ (in_wind_axes * mask) @ components)
            for admittance, mask in masks.items()
        ]
