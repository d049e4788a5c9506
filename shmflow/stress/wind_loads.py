"""The wind's own load on a bridge: its mean, and the background that acts quasi-statically."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from shmflow.aero.axes import for_loads
from shmflow.arrays import FloatArray
from shmflow.buffeting import AeroelasticModel, FrequencyGrid
from shmflow.buffeting.forces import BuffetingForces
from shmflow.buffeting.model import Strips
from shmflow.buffeting.statics import equilibrium
from shmflow.signals import Band
from shmflow.stress.nodal import assemble, member_rows
from shmflow.structure import Member
from shmflow.wind import WindField

# The forces have no resonances, so a few Gauss points in ln(f) integrate them.
_POINTS_PER_E_FOLD, _FEWEST_POINTS = 6, 12


class WindLoads:
    """Of one model in one wind. Loads are nodal arrays."""

    def __init__(self, model: AeroelasticModel, wind: WindField) -> None:
        self.structure, self.state = model.structure, equilibrium(model, wind)
        self._wind, self._density = wind, model.air_density

    @cached_property
    def mean(self) -> FloatArray:
        at_ends = {}
        for strips in self.state.members:
            load = strips.section.coefficients.load(strips.flow, strips.section.width)
            halves = self._density / 4 * strips.member.lengths[:, None] * load
            at_ends[strips.name] = np.repeat(halves[:, None] @ for_loads(strips.axes), 2, axis=1)
        return assemble(self.structure, at_ends)

    @cached_property
    def modal_forces(self) -> BuffetingForces:
        return BuffetingForces(self.state.members, self._wind, self._density)

    def background_covariance(self, band: Band) -> FloatArray:
        """Of the modal coordinates, were they to follow the gusts in ``band`` statically.

        Chen and Kareem (2001), eq. 33, with the terms between modes.
        """
        grid, stiffness = _smooth_grid(band), self.structure.stiffness
        forces = np.tensordot(grid.weights, self.modal_forces.spectra(grid.frequency).real, 1)
        return forces / np.outer(stiffness, stiffness)

    def load_response_covariance(self, influence: FloatArray, band: Band) -> FloatArray:
        """Of each nodal load with the background response that has this nodal influence.

        Over that response's RMS, it is Kasperski's load-response-correlation load (eqs. 22, 46).
        """
        grid, rows, members = _smooth_grid(band), member_rows(self.structure), self.state.members
        lines = [
            Member(one.member.nodes, influence[rows[one.name], :, None]).element_shapes
            for one in members
        ]
        response = self._forces(lines)
        freedoms = self._forces([np.broadcast_to(np.eye(6), (1, 2, 6, 6))] * len(members))
        spectra = freedoms.with_response(response, grid.frequency)
        pairs = zip(members, spectra, strict=True)
        return assemble(self.structure, {strips.name: grid.weights @ one for strips, one in pairs})

    def _forces(self, shapes: list[FloatArray]) -> BuffetingForces:
        """On other shapes than the modes, given at the ends of elements in bridge axes."""
        members: list[Strips] = [
            replace(strips, shapes=for_loads(strips.axes)[:, None] @ one)
            for strips, one in zip(self.state.members, shapes, strict=True)
        ]
        return BuffetingForces(members, self._wind, self._density)


def _smooth_grid(band: Band) -> FrequencyGrid:
    width = np.log(band[1] / band[0])
    count = max(int(_POINTS_PER_E_FOLD * width), _FEWEST_POINTS)
    points, weights = np.polynomial.legendre.leggauss(count)
    frequency = band[0] * np.exp(width * (points + 1) / 2)
    return FrequencyGrid(frequency, weights * frequency * width / 2)
