"""A structure with its sections, and the mean wind on each strip of it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shmflow.aero import Flow, Section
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
    """Strips × 2 ends × 6 freedoms in section axes × modes."""

    @property
    def speed(self) -> FloatArray:
        return np.linalg.norm(self.flow.velocity, axis=1)

    def modal_force(self, load: FloatArray) -> FloatArray:
        """Of a load per length (strips × 6) in section axes."""
        return np.einsum("s,sf,sefm->m", self.member.lengths / 2, load, self.shapes)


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
    return Strips(name, member, section, Flow(velocity, mirrored), axes, shapes)


def _twisted(axes: FloatArray, rotation: FloatArray) -> FloatArray:
    along, across, up = axes.swapaxes(0, 1)
    twist = np.sum(along * rotation, axis=1, keepdims=True)
    cosine, sine = np.cos(twist), np.sin(twist)
    return np.stack([along, cosine * across + sine * up, cosine * up - sine * across], axis=1)
