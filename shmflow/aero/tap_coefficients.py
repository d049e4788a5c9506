"""The pressures on a tapped section, and the sectional loads that they add up to."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.distance import cdist

from shmflow.aero.angles import AngleGrid
from shmflow.aero.axes import PLANE_MOTIONS, in_plane, local_wind_axes
from shmflow.aero.coefficients import Flow, LinearCoefficients
from shmflow.aero.taps import Tap, TappedSection
from shmflow.arrays import BoolArray, FloatArray, IntArray

__all__ = ["TapCoefficients"]

# Every tap takes some of a self-excited force, so that flat slopes cannot leave it nowhere to go.
_LEAST_SLOPE = 0.01


@dataclass(frozen=True)
class TapCoefficients:
    """Static coefficients from taps, with the cosine rule. Pressures are over half the air density.

    The taps give the section's size, so the ``width`` that the methods take plays no part.
    """

    section: TappedSection
    deformation: FloatArray | None = None
    """Each tap's inward movement beyond a rigid section's: the member's nodes × taps × modes."""
    cp_factor: float = 1.0
    cp_slope_factor: float = 1.0

    @property
    def inputs(self) -> tuple[str, ...]:
        return "cp", "cp_slope"

    def scaled(self, name: str, factor: float) -> "TapCoefficients":
        return replace(self, **{f"{name}_factor": getattr(self, f"{name}_factor") * factor})

    def load(self, flow: Flow, width: float) -> FloatArray:
        return self.pressure(flow) @ self.unit_loads

    def gradient(self, flow: Flow, width: float) -> FloatArray:
        return self.unit_loads.T @ self.pressure_gradient(flow)

    def force_axes(self, flow: Flow) -> FloatArray:
        return local_wind_axes(in_plane(flow.velocity))

    def out_of_range(self, flow: Flow) -> str:
        ends = [(tap.by_attack[0][0], tap.by_attack[-1][0]) for tap in self._curved]
        if not ends:
            return ""
        lowest, highest = np.array(ends).T
        return AngleGrid(inclination=np.array([lowest.max(), highest.min()])).out_of_range(flow)

    def pressure(self, flow: Flow) -> FloatArray:
        """Strips × taps."""
        return np.sum(in_plane(flow.velocity) ** 2, axis=1, keepdims=True) * self._at(flow)[0]

    def pressure_gradient(self, flow: Flow) -> FloatArray:
        """By the velocity: strips × taps × 3. Zhu's eq. 3.5."""
        cp, slope = self._at(flow)
        axes, speed = self.force_axes(flow), np.linalg.norm(in_plane(flow.velocity), axis=1)
        return speed[:, None, None] * (np.stack([2 * cp, slope], axis=-1) @ axes[:, ::2])

    def quasi_steady_pressures(self, flow: Flow, width: float) -> tuple[FloatArray, FloatArray]:
        """Per displacement and per velocity of the section: strips × taps × plane motions."""
        gradient = self.pressure_gradient(flow)
        by_displacement = np.zeros_like(gradient)
        turned_wind = np.cross([1.0, 0.0, 0.0], flow.velocity)
        by_displacement[..., 2] = np.einsum("stj,sj->st", gradient, turned_wind)
        return by_displacement, -gradient @ np.array([[0, 0, 0], [1, 0, 0], [0, 1, width / 4]])

    def distributed(self, sectional: FloatArray, quasi_steady: FloatArray) -> FloatArray:
        """The pressures (… × taps × 3) that add up to a self-excited matrix (… × 3 × 3).

        They are the quasi-steady ones, with the difference spread over the taps. Zhu's eq. 4.25
        scales them instead, which fails for a section whose own coefficient is near zero.
        """
        resultant = PLANE_MOTIONS @ self.unit_loads.T @ quasi_steady
        return quasi_steady + self.spread @ (sectional - resultant)

    def sectional(self, width: float, attack: float = 0.0) -> LinearCoefficients:
        """The section's coefficients and slopes, in wind axes, at an angle of attack in degrees."""
        angle = np.radians(attack)
        flow = Flow(np.array([[0.0, np.cos(angle), np.sin(angle)]]), np.array([False]))
        turn = np.array([[np.cos(angle), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0]])
        to_wind = np.vstack([turn, [0, 0, 1 / width]]) @ PLANE_MOTIONS @ self.unit_loads.T / width
        values, slopes = (to_wind @ one[0] for one in self._at(flow))
        slopes += [values[1], -values[0], 0.0]  # the axes turn with the wind
        return LinearCoefficients(*(values - slopes * angle).tolist(), *slopes.tolist())

    @cached_property
    def places(self) -> FloatArray:
        """Taps × (y, z)."""
        return np.array([(tap.y, tap.z) for tap in self.section.taps])

    @cached_property
    def normals(self) -> FloatArray:
        return np.array([tap.normal for tap in self.section.taps], float)

    @cached_property
    def lengths(self) -> FloatArray:
        return np.array([tap.length for tap in self.section.taps])

    @cached_property
    def unit_loads(self) -> FloatArray:
        """The load per length of a unit pressure at each tap: taps × 6."""
        force = np.pad(-self.lengths[:, None] * self.normals, ((0, 0), (1, 0)))
        return np.hstack([force, np.cross(np.pad(self.places, ((0, 0), (1, 0))), force)])

    @cached_property
    def spread(self) -> FloatArray:
        """Taps × 3: the least pressures that make a unit drag, lift and moment, each alone.

        A tap weighs as its slope does, so they gather where the pressure answers to the angle.
        """
        slopes = np.abs([tap.cp_slope for tap in self.section.taps])
        weights = (slopes + _LEAST_SLOPE) / self.lengths
        loads = self.unit_loads @ PLANE_MOTIONS.T
        return weights[:, None] * loads @ np.linalg.pinv(loads.T * weights @ loads, rcond=1e-12)

    def opposite(self, mirrored: BoolArray) -> IntArray:
        """Strips × taps: the tap at whose place each one's pressure acts."""
        features = np.hstack([self.places, self.normals * self.lengths.mean()])
        nearest = np.argmin(cdist(features * [-1, 1, -1, 1], features), axis=1)
        return np.where(mirrored[:, None], nearest, np.arange(len(nearest)))

    @cached_property
    def _curved(self) -> list[Tap]:
        return [tap for tap in self.section.taps if tap.by_attack]

    @cached_property
    def _curves(self) -> list[tuple[list[int], CubicHermiteSpline]]:
        """Through the values and slopes of the taps that share their angles."""
        groups: dict[tuple[float, ...], list[int]] = {}
        for index, tap in enumerate(self.section.taps):
            if tap.by_attack:
                groups.setdefault(tuple(row[0] for row in tap.by_attack), []).append(index)
        curves = []
        for angles, some in groups.items():
            _, cp, slope = np.array([self.section.taps[index].by_attack for index in some]).T
            curves.append((some, CubicHermiteSpline(np.radians(angles), cp, slope)))
        return curves

    def _at(self, flow: Flow) -> tuple[FloatArray, FloatArray]:
        """cp and its slope: strips × taps. Beyond the known angles the end slope is followed."""
        attack = np.arctan2(flow.velocity[:, 2], flow.velocity[:, 1])
        cp, slope = np.array([(tap.cp, tap.cp_slope) for tap in self.section.taps]).T
        cp = cp + np.outer(attack - np.radians(self.section.attack), slope)
        slope = np.tile(slope, (len(attack), 1))
        for some, curve in self._curves:
            inside = np.clip(attack, curve.x[0], curve.x[-1])
            slope[:, some] = curve(inside, 1)
            cp[:, some] = curve(inside) + (attack - inside)[:, None] * slope[:, some]
        return self.cp_factor * cp, self.cp_slope_factor * slope
