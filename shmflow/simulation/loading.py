"""The wind's load on short strips of a member, by differencing the instantaneous force.

Nothing here uses the prediction's linearisation, so that each checks the other.
"""

from dataclasses import dataclass

import numpy as np

from shmflow.aero import Admittance, Flow, Section
from shmflow.aero.axes import PLANE_MOTIONS, for_loads
from shmflow.aero.derivatives import missing_masks, unsteady_matrix
from shmflow.aero.frames import member_frames
from shmflow.arrays import FloatArray
from shmflow.structure import Member
from shmflow.wind import WindField

_STEP = 1e-6


@dataclass(frozen=True)
class LoadedStrips:
    """Equal strips of one member in a wind of unit speed. Loads are over half the air density."""

    section: Section
    length: float
    points: FloatArray
    axes: FloatArray
    """Strips × 3 × 3, from bridge axes to section axes."""
    flow: Flow
    shapes: FloatArray
    """Strips × 6 freedoms in section axes × modes."""

    @classmethod
    def cut(
        cls, member: Member, section: Section, wind: WindField, longest: float
    ) -> "LoadedStrips":
        count = max(int(np.ceil(member.length / longest)), 4)
        distances = (np.arange(count) + 0.5) * member.length / count
        elements = np.searchsorted(member.distances, distances) - 1
        axes = member_frames(member.nodes, section.width_axis)[elements]
        mirrored = axes[:, 1] @ wind.axes[0] < 0
        axes[:, 1] *= np.where(mirrored, -1.0, 1.0)[:, None]
        points = member.points_at(distances)
        flow = Flow(wind.speed(points)[:, None] * (axes @ wind.axes[0]), mirrored)
        shapes = for_loads(axes) @ member.shapes_at(distances)
        return cls(section, member.length / count, points, axes, flow, shapes)

    def mean_force(self) -> FloatArray:
        return self.length * np.einsum("sf,sfm->m", self._load(), self.shapes)

    def force_per_gust(self, wind_axes: FloatArray) -> list[tuple[Admittance | None, FloatArray]]:
        """By admittance: the modal force of a unit gust: components × modes × strips."""
        if self.section.taps:  # its pressures are drawn apart from the gusts
            return [(None, np.zeros((3, self.shapes.shape[-1], len(self.points))))]
        columns = [self._load(_STEP * unit) - self._load(-_STEP * unit) for unit in np.eye(3)]
        gradient = np.stack(columns, axis=-1) / (2 * _STEP)
        gusts = self.axes @ wind_axes.T
        return [
            (admittance, self.length * np.einsum("sfc,sfm->cms", part @ gusts, self.shapes))
            for admittance, part in self.section.split_by_admittance(gradient, self.flow)
        ]

    def self_excited(self, speed: float, frequency: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The modal force per displacement and per velocity, at a mean ``speed``.

        Flutter derivatives are read at the frequency of the mode that moves, as Guo et al. do.
        """
        section = self.section
        in_phase, in_quadrature = missing_masks(section.derivatives)
        motions = PLANE_MOTIONS @ self.shapes
        by_displacement = (speed**2 * self._by_displacement() * in_phase) @ motions
        by_velocity = (speed * self._by_velocity() * in_quadrature) @ motions
        if section.derivatives:
            flow = Flow(speed * self.flow.velocity, self.flow.mirrored)
            matrix = unsteady_matrix(section.derivatives, frequency, flow, section.width)
            loads = np.einsum("msij,sjm->sim", matrix, motions)
            by_displacement += loads.real
            by_velocity += loads.imag / (2 * np.pi * frequency)
        rows = self.length * motions.reshape(-1, len(frequency)).T
        return rows @ by_displacement.reshape(rows.T.shape), rows @ by_velocity.reshape(
            rows.T.shape
        )

    def _by_displacement(self) -> FloatArray:
        result = np.zeros((len(self.points), 3, 3))
        change = self._load(twist=_STEP) - self._load(twist=-_STEP)
        result[:, :, 2] = change @ PLANE_MOTIONS.T / (2 * _STEP)
        return result

    def _by_velocity(self) -> FloatArray:
        # The velocity of the point a quarter of the width upwind, for each unit motion.
        velocities = np.array([[0, 1, 0], [0, 0, 1], [0, 0, self.section.width / 4]])
        columns = [self._load(-_STEP * one) - self._load(_STEP * one) for one in velocities]
        return PLANE_MOTIONS @ np.stack(columns, axis=-1) / (2 * _STEP)

    def _load(self, gust: FloatArray | float = 0.0, twist: float = 0.0) -> FloatArray:
        """The instantaneous load on a section turned nose-up by ``twist``, in the unturned axes."""
        cosine, sine = np.cos(twist), np.sin(twist)
        turned = np.array([[1, 0, 0], [0, cosine, -sine], [0, sine, cosine]])
        flow = Flow((self.flow.velocity + gust) @ turned.T, self.flow.mirrored)
        load = self.section.coefficients.load(flow, self.section.width)
        return (load.reshape(-1, 2, 3) @ turned).reshape(-1, 6)
