"""Static coefficients: the load that a steady wind puts on a section."""

from dataclasses import dataclass, fields, replace
from typing import Protocol

import numpy as np

from shmflow.aero.axes import in_plane, local_wind_axes
from shmflow.arrays import BoolArray, FloatArray


@dataclass(frozen=True)
class Flow:
    """The mean wind on a number of strips of one member."""

    velocity: FloatArray
    """Strips × 3, in section axes."""
    mirrored: BoolArray
    """Where the wind blows against the member's width axis, so section axes are a mirror image."""


class Coefficients(Protocol):
    """Loads are per length and over half the air density, in section axes."""

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of the coefficients that are not zero."""

    def scaled(self, name: str, factor: float) -> "Coefficients":
        """With one of the inputs multiplied by ``factor``."""

    def load(self, flow: Flow, width: float) -> FloatArray:
        """The instantaneous load: strips × 6."""

    def gradient(self, flow: Flow, width: float) -> FloatArray:
        """The load's derivative by the velocity: strips × 6 × 3."""

    def force_axes(self, flow: Flow) -> FloatArray:
        """The directions of drag, side force and lift, as rows: strips × 3 × 3."""

    def out_of_range(self, flow: Flow) -> str:
        """Says how the flow lies outside what is known of the section; empty if it does not."""


@dataclass(frozen=True)
class LinearCoefficients:
    """Coefficients that are linear in the angle of attack, with the cosine rule for skew wind.

    In wind axes, on the width (the moment on its square): lift up, moment nose-up, slopes per
    radian. Only the wind in the section's plane acts.
    """

    drag: float = 0.0
    lift: float = 0.0
    moment: float = 0.0
    drag_slope: float = 0.0
    lift_slope: float = 0.0
    moment_slope: float = 0.0

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(field.name for field in fields(self) if getattr(self, field.name))

    def scaled(self, name: str, factor: float) -> "LinearCoefficients":
        return replace(self, **{name: getattr(self, name) * factor})

    def load(self, flow: Flow, width: float) -> FloatArray:
        speed, attack = _speed_and_attack(flow)
        return speed[:, None] ** 2 * _section_load(*self._at(attack), attack, width)

    def gradient(self, flow: Flow, width: float) -> FloatArray:
        speed, attack = _speed_and_attack(flow)
        drag, lift, moment = self._at(attack)
        by_speed = 2 * _section_load(drag, lift, moment, attack, width)
        # Turning the wind also turns the directions of drag and lift.
        slope = np.full_like(attack, self.moment_slope)
        by_turn = _section_load(
            self.drag_slope - lift, self.lift_slope + drag, slope, attack, width
        )
        axes = self.force_axes(flow)
        return speed[:, None, None] * (
            by_speed[:, :, None] * axes[:, None, 0] + by_turn[:, :, None] * axes[:, None, 2]
        )

    def force_axes(self, flow: Flow) -> FloatArray:
        return local_wind_axes(in_plane(flow.velocity))

    def out_of_range(self, flow: Flow) -> str:
        return ""

    def _at(self, attack: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        return (
            self.drag + self.drag_slope * attack,
            self.lift + self.lift_slope * attack,
            self.moment + self.moment_slope * attack,
        )


def _speed_and_attack(flow: Flow) -> tuple[FloatArray, FloatArray]:
    _, across, up = flow.velocity.T
    return np.hypot(across, up), np.arctan2(up, across)


def _section_load(
    drag: FloatArray, lift: FloatArray, moment: FloatArray, attack: FloatArray, width: float
) -> FloatArray:
    load = np.zeros((len(attack), 6))
    load[:, 1] = width * (drag * np.cos(attack) - lift * np.sin(attack))
    load[:, 2] = width * (drag * np.sin(attack) + lift * np.cos(attack))
    load[:, 3] = -(width**2) * moment
    return load
