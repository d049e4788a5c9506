"""A structure with its sections, and the mean wind on each strip of it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shmflow.aero import Flow, Section, TapCoefficients
from shmflow.aero.axes import for_loads
from shmflow.aero.frames import member_frames
from shmflow.arrays import FloatArray
from shmflow.structure import Member, ModalModel
from shmflow.wind import WindField


@dataclass(frozen=True)
class AeroelasticModel:
    structure: ModalModel
    sections: Mapping[str, Section]
    """By member name. A member without one carries no wind load."""
    air_density: float = 1.225
    static_twist: bool = False
    """Whether the twist under the mean wind adds to the angle of attack."""


@dataclass(frozen=True)
class Strips:
    """One member in one mean wind. Each of its elements is a strip."""

    name: str
    member: Member
    section: Section
    flow: Flow
    axes: FloatArray
    """Strips × 3 × 3: takes vectors from bridge axes to section axes."""
    shapes: FloatArray
    """Strips × 2 ends × freedoms in section axes × modes.

    The first six are the axis's. A section that deforms has one more for each tap: its inward
    movement beyond a rigid section's.
    """

    @property
    def speed(self) -> FloatArray:
        return np.linalg.norm(self.flow.velocity, axis=1)

    def modal_force(self, load: FloatArray) -> FloatArray:
        """Of a load per length (strips × 6) in section axes."""
        return np.einsum("s,sf,sefm->m", self.member.lengths / 2, load, self.shapes[:, :, :6])

    def mean_force(self) -> FloatArray:
        """Modal, over half the air density."""
        if taps := self.section.taps:
            pressure = self.member.lengths[:, None] / 2 * taps.pressure(self.flow)
            return np.einsum("st,setm->m", pressure, self.tap_shapes(taps))
        return self.modal_force(self.section.coefficients.load(self.flow, self.section.width))

    @property
    def deforms(self) -> bool:
        return self.shapes.shape[2] > 6

    def tap_shapes(self, taps: TapCoefficients) -> FloatArray:
        """The modal load per length of a unit pressure: strips × 2 ends × taps × modes."""
        rigid = taps.unit_loads @ self.shapes[:, :, :6]
        return rigid + taps.lengths[:, None] * self.shapes[:, :, 6:] if self.deforms else rigid


def place_in_wind(
    model: AeroelasticModel, wind: WindField, deflection: FloatArray | None = None
) -> list[Strips]:
    """The loaded members in this wind, their sections twisted by a modal ``deflection`` if any."""
    return [
        _strips(name, model.structure.members[name], section, wind, deflection)
        for name, section in model.sections.items()
    ]


def _strips(
    name: str, member: Member, section: Section, wind: WindField, deflection: FloatArray | None
) -> Strips:
    axes = member_frames(member.nodes, section.width_axis)
    if deflection is not None:
        axes = _twisted(axes, member.element_shapes.mean(axis=1)[:, 3:] @ deflection)
    mirrored = axes[:, 1] @ wind.axes[0] < 0
    axes[mirrored, 1] *= -1
    velocity = wind.speed(member.centres)[:, None] * (axes @ wind.axes[0])
    shapes = for_loads(axes)[:, None] @ member.element_shapes
    if (taps := section.taps) and taps.deformation is not None:
        inward = Member(member.nodes, taps.deformation).element_shapes
        acting = np.take_along_axis(inward, taps.opposite(mirrored)[:, None, :, None], axis=2)
        shapes = np.concatenate([shapes, acting], axis=2)
    return Strips(name, member, section, Flow(velocity, mirrored), axes, shapes)


def _twisted(axes: FloatArray, rotation: FloatArray) -> FloatArray:
    along, across, up = axes.swapaxes(0, 1)
    twist = np.sum(along * rotation, axis=1, keepdims=True)
    cosine, sine = np.cos(twist), np.sin(twist)
    return np.stack([along, cosine * across + sine * up, cosine * up - sine * across], axis=1)
