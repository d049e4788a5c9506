"""The modal equations of motion in a mean wind, self-excited forces included."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from shmflow.aero import Derivatives, Flow
from shmflow.aero.axes import PLANE_MOTIONS, local_angles
from shmflow.aero.derivatives import missing_masks, quasi_steady_matrices, unsteady_matrix
from shmflow.arrays import ComplexArray, FloatArray, IntArray
from shmflow.buffeting.model import AeroelasticModel, Strips

# Strips whose wind agrees this closely share one look-up of their derivatives, at their mean wind.
_SPEED_STEP = 0.02
_ANGLE_STEP = np.radians(0.5)


@dataclass(frozen=True)
class _UnsteadyMember:
    derivatives: Derivatives
    width: float
    flow: Flow
    """One row for each group of strips."""
    integrals: FloatArray
    """(Groups × 3 × 3) × (modes × modes): integrals of products of shapes, times ½ρ."""

    def weights(self, frequency: FloatArray) -> ComplexArray:
        matrix = unsteady_matrix(self.derivatives, frequency, self.flow, self.width)
        return matrix.reshape(len(frequency), -1)


@dataclass(frozen=True)
class Equations:
    """M q'' + C q' + K q - Q(f) q = buffeting force. C and K hold the quasi-steady terms."""

    mass: FloatArray
    """The diagonal."""
    damping: FloatArray
    stiffness: FloatArray
    static_stiffness: FloatArray
    """Against a steady deflection: from the static coefficients, whatever the derivatives."""
    unsteady: Sequence[_UnsteadyMember]

    def unsteady_forces(self, frequency: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The real and imaginary part of Q: frequencies × modes × modes."""
        shape = (len(frequency), *self.stiffness.shape)
        real, imag = np.zeros(shape), np.zeros(shape)
        for member in self.unsteady:
            weights = member.weights(frequency)
            real += (np.ascontiguousarray(weights.real) @ member.integrals).reshape(shape)
            imag += (np.ascontiguousarray(weights.imag) @ member.integrals).reshape(shape)
        return real, imag

    def impedance(self, frequency: FloatArray) -> ComplexArray:
        """Force per displacement in harmonic motion: frequencies × modes × modes."""
        return next(self.impedance_in_batches(frequency, [slice(None)]))

    def impedance_in_batches(
        self, frequency: FloatArray, batches: Sequence[slice]
    ) -> Iterator[ComplexArray]:
        """The same for each slice of the frequencies in turn, from one look-up of derivatives."""
        circular = 2 * np.pi * frequency[:, None]
        constant = [self.stiffness, self.damping, np.diag(self.mass)]
        weights = [np.ones_like(circular), 1j * circular, -(circular**2)]
        weights += [-member.weights(frequency) for member in self.unsteady]
        matrices = [matrix.reshape(1, -1) for matrix in constant]
        matrices += [member.integrals for member in self.unsteady]
        by_frequency, terms = np.hstack(weights), np.vstack(matrices, dtype=complex)
        for batch in batches:
            yield (by_frequency[batch] @ terms).reshape(-1, *self.stiffness.shape)


def equations_of_motion(model: AeroelasticModel, members: Sequence[Strips]) -> Equations:
    structure, half_density = model.structure, model.air_density / 2
    damping, stiffness = np.diag(structure.viscous_damping), np.diag(structure.stiffness)
    static_stiffness = stiffness.copy()
    unsteady = []
    for strips in members:
        section = strips.section
        plane = PLANE_MOTIONS @ strips.shapes[:, :, :6]
        loaded = shapes = _at_gauss_points(strips, plane) * np.sqrt(half_density)
        if (taps := section.taps) and strips.deforms:
            # The work of the distributed pressures on the deformation, in two parts: of those that
            # carry the sectional forces, and of the rest, which are in balance.
            swept = taps.lengths[:, None] * strips.shapes[:, :, 6:]
            swept = _at_gauss_points(strips, swept) * np.sqrt(half_density)
            loaded = shapes + taps.spread.T @ swept
            twisting, moving = (
                _modal_matrix(swept, taps.distributed(np.zeros((3, 3)), pressures), shapes)
                for pressures in taps.quasi_steady_pressures(strips.flow, section.width)
            )
            static_stiffness -= twisting
            stiffness -= twisting
            damping -= moving
        by_displacement, by_velocity = quasi_steady_matrices(
            section.coefficients, strips.flow, section.width
        )
        in_phase, in_quadrature = missing_masks(section.derivatives)
        static_stiffness -= _modal_matrix(loaded, by_displacement, shapes)
        stiffness -= _modal_matrix(loaded, by_displacement * in_phase, shapes)
        damping -= _modal_matrix(loaded, by_velocity * in_quadrature, shapes)
        if section.derivatives:
            unsteady.append(_unsteady_member(strips, section.derivatives, loaded, shapes))
    return Equations(structure.mass, damping, stiffness, static_stiffness, unsteady)


def _at_gauss_points(strips: Strips, ends: FloatArray) -> FloatArray:
    """Strips × 2 × motions × modes, weighted so that sums of products are integrals."""
    mean, half_rise = (ends[:, 0] + ends[:, 1]) / 2, (ends[:, 1] - ends[:, 0]) / 2
    points = np.stack([mean - half_rise / np.sqrt(3), mean + half_rise / np.sqrt(3)], axis=1)
    return points * np.sqrt(strips.member.lengths / 2)[:, None, None, None]


def _modal_matrix(loaded: FloatArray, per_length: FloatArray, shapes: FloatArray) -> FloatArray:
    count = shapes.shape[-1]
    return loaded.reshape(-1, count).T @ (per_length[:, None] @ shapes).reshape(-1, count)


def _unsteady_member(
    strips: Strips, derivatives: Derivatives, loaded: FloatArray, shapes: FloatArray
) -> _UnsteadyMember:
    count = shapes.shape[-1]
    velocities, mirrored, integrals = [], [], []
    for group in _groups_in_like_wind(strips):
        lengths = strips.member.lengths[group]
        velocities.append(np.average(strips.flow.velocity[group], axis=0, weights=lengths))
        mirrored.append(strips.flow.mirrored[group[0]])
        flat = shapes[group].reshape(-1, 3 * count)
        rows = flat if loaded is shapes else loaded[group].reshape(flat.shape)
        products = (rows.T @ flat).reshape(3, count, 3, count)
        integrals.append(products.transpose(0, 2, 1, 3).reshape(9, -1))
    flow = Flow(np.array(velocities), np.array(mirrored))
    return _UnsteadyMember(derivatives, strips.section.width, flow, np.vstack(integrals))


def _groups_in_like_wind(strips: Strips) -> list[IntArray]:
    yaw, inclination = local_angles(strips.flow.velocity)
    speed = np.log(np.maximum(strips.speed, 1e-6))
    keys = np.column_stack(
        [speed / _SPEED_STEP, yaw / _ANGLE_STEP, inclination / _ANGLE_STEP, strips.flow.mirrored]
    )
    _, group = np.unique(np.rint(keys - keys[0]).astype(int), axis=0, return_inverse=True)
    return [np.flatnonzero(group.ravel() == index) for index in range(group.max() + 1)]
