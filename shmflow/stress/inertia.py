"""The inertial load of each mode, MΦω² (Chen and Kareem, 2001, eqs. 3 and 12).

A modal model does not say where its mass lies. What is not given is fitted to the modal masses, as
uniform along each member. The loads are then adjusted to have exactly the modal forces KΦ.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from shmflow.arrays import FloatArray
from shmflow.stress.nodal import nodal_shapes, to_nodes
from shmflow.structure import Member, ModalModel

# Where the members hold less than this share of a motion's kinetic energy, the rest lies on parts
# that the shapes leave out. Making up for it on these members would take absurd loads.
_LEAST_SHARE = 0.1
# A mass that holds less of every mode than this need not be known.
_NEGLIGIBLE = 0.01
_MOST_MISFIT = 0.05
# The fit starts from this radius of gyration (m) and one mass for all, and is barely held there.
_GYRATION, _PULL = 5.0, 0.003


@dataclass(frozen=True)
class MemberMass:
    mass: float | None = None
    """kg/m."""
    inertia: float | None = None
    """About the member's own axis, in kg·m²/m."""


@dataclass(frozen=True)
class Inertia:
    loads: FloatArray
    """For a unit coordinate of each mode: nodes × freedoms × modes."""
    assumed: tuple[str, ...]
    """The members with a mass or an inertia that matters and was fitted."""
    misfit: float
    """The largest error in the modal mass matrix before the adjustment, as a ratio."""
    exact: bool
    """Whether the adjustment could give every mode its modal force."""

    @property
    def balanced(self) -> bool:
        """Whether the masses per length agree with the modal ones."""
        return self.misfit <= _MOST_MISFIT

    @property
    def known(self) -> bool:
        return self.balanced and not self.assumed


def inertial_loads(structure: ModalModel, masses: Mapping[str, MemberMass]) -> Inertia:
    members, scale = structure.members, 1 / np.sqrt(structure.mass)
    per_unit = [_per_unit_mass(member) * scale for member in members.values()]
    shares = np.array(
        [
            np.einsum("knfm,nfm->km", loads, member.shapes * scale)
            for loads, member in zip(per_unit, members.values(), strict=True)
        ]
    )
    stated = [masses.get(name, MemberMass()) for name in members]
    given = np.array([(one.mass, one.inertia) for one in stated], float)
    values = _completed(given, shares)
    moved = np.concatenate([np.tensordot(*pair, 1) for pair in zip(values, per_unit, strict=True)])
    matrix = np.tensordot(nodal_shapes(structure) * scale, moved, axes=([0, 1], [0, 1]))
    held, motions = np.linalg.eigh(matrix)
    inverse = motions / np.maximum(held, _LEAST_SHARE) @ motions.T
    matters = (np.isnan(given) & (values * shares.max(axis=2) > _NEGLIGIBLE)).any(axis=1)
    return Inertia(
        loads=moved @ inverse * (structure.stiffness * scale),
        assumed=tuple(name for name, one in zip(members, matters, strict=True) if one),
        misfit=float(np.abs(matrix - np.eye(len(matrix))).max()),
        exact=bool(held.min() >= _LEAST_SHARE),
    )


def _per_unit_mass(member: Member) -> FloatArray:
    """MΦ for a unit mass per length, and for a unit inertia: 2 × nodes × freedoms × modes."""
    shapes, lengths = member.element_shapes, member.lengths
    at_ends = (2 * shapes + shapes[:, ::-1]) * (lengths / 6)[:, None, None, None]
    axis = np.diff(member.nodes, axis=0) / lengths[:, None]
    moving, twisting = np.zeros_like(at_ends), np.zeros_like(at_ends)
    moving[:, :, :3] = at_ends[:, :, :3]
    twisting[:, :, 3:] = (axis[:, :, None] * axis[:, None])[:, None] @ at_ends[:, :, 3:]
    return np.array([to_nodes(member, moving), to_nodes(member, twisting)])


def _completed(given: FloatArray, shares: FloatArray) -> FloatArray:
    """Members × 2, with each NaN fitted. ``shares`` are of each modal mass, for a unit of each."""
    missing, start = np.isnan(given), np.ones_like(given) * [1.0, _GYRATION**2]
    if not missing.any():
        return given
    held = np.tensordot(start, shares, 2)
    start /= np.median(held[held > 0]) if held.any() else 1.0

    def filled(logarithms: FloatArray) -> FloatArray:
        values = given.copy()
        values[missing] = start[missing] * np.exp(logarithms)
        return values

    def misfits(logarithms: FloatArray) -> FloatArray:
        # Not as ratios, or a mode of parts that the shapes leave out would outweigh the rest.
        return np.append(np.tensordot(filled(logarithms), shares, 2) - 1, _PULL * logarithms)

    fit = least_squares(misfits, np.zeros(missing.sum()), bounds=(-20, 20), max_nfev=100)
    return filled(fit.x)
