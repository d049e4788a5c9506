"""Six static coefficients by yaw and inclination, as measured on an oblique section model."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from shmflow.aero.angles import AngleGrid
from shmflow.aero.axes import FORCES, for_loads, local_wind_axes
from shmflow.aero.coefficients import Flow
from shmflow.arrays import FloatArray

# How each of FORCES changes when the section is seen from its other end, or in a mirror.
PARITY = np.array([1, -1, 1, -1, 1, -1])
# The end slope is followed this many degrees past a table, so that its edge is not a kink.
_RUN_ON = 0.5


@dataclass(frozen=True)
class CoefficientTable:
    """Coefficients in the local wind's axes, on the width (moments on its square).

    They are interpolated by cubic splines, whose slopes give the buffeting forces. Beyond the
    table the end values hold, and :meth:`out_of_range` says so.
    """

    grid: AngleGrid
    values: FloatArray
    """Sides × yaws × inclinations × FORCES. A second side is for mirrored flow."""

    def __post_init__(self) -> None:
        if self.values.shape[1:] != (*self.grid.shape, 6) or self.grid.shape[1] < 2:
            raise ValueError("give sides × yaws × two or more inclinations × six coefficients")

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(name for index, name in enumerate(FORCES) if self.values[..., index].any())

    def scaled(self, name: str, factor: float) -> "CoefficientTable":
        return replace(self, values=self.values * np.where(np.array(FORCES) == name, factor, 1.0))

    def load(self, flow: Flow, width: float) -> FloatArray:
        in_wind_axes = self._at(flow)[0] * _levers(width)
        squared = np.sum(self.grid.acting(flow) ** 2, axis=1, keepdims=True)
        return squared * np.einsum("sf,sfg->sg", in_wind_axes, for_loads(self.force_axes(flow)))

    def gradient(self, flow: Flow, width: float) -> FloatArray:
        """Xu, Zhu and Xiang's eq. 8, derived afresh and turned into section axes."""
        value, by_yaw, by_rise = (part.reshape(-1, 2, 3) for part in self._at(flow))
        rise = np.radians(self.grid.angles(flow)[1])[:, None]
        along, left, up = np.moveaxis(value, -1, 0)
        cosine, sine = np.maximum(np.cos(rise), 1e-6), np.sin(rise)
        # A gust changes the coefficients, and also turns the axes that they are stated in.
        by_yaw = by_yaw + np.stack([left * cosine, up * sine - along * cosine, -left * sine], -1)
        by_rise = by_rise + np.stack([-up, np.zeros_like(up), along], -1)
        by_v = -by_yaw / cosine[..., None] * (self.grid.yaw is not None)
        matrix = np.stack([2 * value, by_v, by_rise], -1).reshape(-1, 6, 3)
        axes, speed = self.force_axes(flow), np.linalg.norm(self.grid.acting(flow), axis=1)
        return speed[:, None, None] * for_loads(axes).mT @ (matrix * _levers(width)[:, None]) @ axes

    def force_axes(self, flow: Flow) -> FloatArray:
        return local_wind_axes(self.grid.acting(flow))

    def out_of_range(self, flow: Flow) -> str:
        return self.grid.out_of_range(flow)

    def _at(self, flow: Flow) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The coefficients, and their slopes per radian of yaw and of inclination."""
        yaw, inclination = self.grid.angles(flow)
        yaw_spline, inclination_spline, values = self._splines
        across, across_slope = _weights(yaw_spline, yaw)
        up, up_slope = _weights(inclination_spline, inclination)
        values = values[np.where(flow.mirrored, len(values) - 1, 0)]
        value, by_yaw, by_inclination = (
            np.einsum("sy,si,syif->sf", *pair, values)
            for pair in ((across, up), (across_slope, up), (across, up_slope))
        )
        return value, by_yaw, by_inclination

    @cached_property
    def _splines(self) -> tuple[CubicSpline | None, CubicSpline | None, FloatArray]:
        yaw, values = self.grid.yaw, self.values
        if yaw is not None and self.grid.one_sided:
            mirror = values[:, yaw > 0][:, ::-1] * PARITY
            square = np.where((yaw == 0)[:, None, None], PARITY > 0, True)
            yaw, values = np.append(-yaw[yaw > 0][::-1], yaw), np.hstack([mirror, values * square])
        return _cardinal(yaw), _cardinal(self.grid.inclination), values


def _levers(width: float) -> FloatArray:
    return np.repeat([width, width**2], 3)


def _cardinal(angles: FloatArray | None) -> CubicSpline | None:
    return None if angles is None else CubicSpline(angles, np.eye(len(angles)))


def _weights(spline: CubicSpline | None, angle: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Of each tabulated angle, in the value and in its slope per radian."""
    if spline is None:
        return np.ones((len(angle), 1)), np.zeros((len(angle), 1))
    inside = np.clip(angle, spline.x[0], spline.x[-1])
    slope = spline(inside, 1)
    beyond = np.clip(angle - inside, -_RUN_ON, _RUN_ON)[:, None]
    return spline(inside) + slope * beyond, slope * (180 / np.pi)
