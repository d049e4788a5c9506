"""Beams, stays and rigid arms. A node has the six freedoms of ``FREEDOMS``."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import g as GRAVITY

from shmflow.arrays import FloatArray

__all__ = [
    "Beam",
    "Section",
    "arm_stiffness",
    "ernst_modulus",
    "geometric_stiffness",
    "local_axes",
    "rigid_arm",
    "turning",
]

# Four Gauss points integrate the product of two cubics exactly.
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_HERMITE = np.array([[1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1]], float)
_SIDEWAYS, _UPWARD = [1, 5, 7, 11], [2, 4, 8, 10]
_AT_AN_END = 1e-6


@dataclass(frozen=True)
class Section:
    """In a beam's own axes: x along it, y to its left, z on top."""

    modulus: float
    shear_modulus: float
    area: float
    iy: float
    """Second moment of area about y, for bending along z."""
    iz: float
    torsion: float
    mass_per_length: float
    inertia_per_length: float


@dataclass(frozen=True)
class Beam:
    """A straight Euler-Bernoulli element, in its own axes."""

    section: Section
    length: float

    def stiffness(self) -> FloatArray:
        one = self.section
        rigidity = one.modulus * np.array([one.area, 0, one.iy, one.iz])
        rigidity[1] = one.shear_modulus * one.torsion
        strains = np.array([self._strains(share) for share in (_POINTS + 1) / 2])
        return _integral(strains, rigidity, self.length)

    def mass(self) -> FloatArray:
        density = np.array([*[self.section.mass_per_length] * 3, self.section.inertia_per_length])
        motions = np.array([self.motion(share)[:4] for share in (_POINTS + 1) / 2])
        return _integral(motions, density, self.length)

    def motion(self, share: float) -> FloatArray:
        """The six freedoms at that share of the length × the twelve of the ends."""
        rows = np.zeros((6, 12))
        rows[0, [0, 6]] = rows[3, [3, 9]] = 1 - share, share
        rows[1:3] = _deflection(share, self.length, 0)
        sideways, upward = _deflection(share, self.length, 1)
        rows[4], rows[5] = -upward, sideways
        return rows

    def strain(self, share: float, fibre: tuple[float, float]) -> FloatArray:
        """Along the fibre at (y, z) from the centroid, for each freedom of the ends."""
        return np.array([1, 0, fibre[1], -fibre[0]]) @ self._strains(share)

    def clamped(
        self, load: FloatArray, loaded: float, share: float
    ) -> tuple["Beam", float, FloatArray]:
        """What nodal values miss: the response to a load within the element, its ends held.

        The load cuts the element in two. Returns the part in which ``share`` lies, the share of
        that part, and the motion of its ends.
        """
        if not _AT_AN_END < loaded < 1 - _AT_AN_END:
            return self, share, np.zeros(12)
        before, after = (Beam(self.section, self.length * part) for part in (loaded, 1 - loaded))
        moved = np.linalg.solve(before.stiffness()[6:, 6:] + after.stiffness()[:6, :6], load)
        if share <= loaded:
            return before, share / loaded, np.concatenate([np.zeros(6), moved])
        return after, (share - loaded) / (1 - loaded), np.concatenate([moved, np.zeros(6)])

    def _strains(self, share: float) -> FloatArray:
        """Stretch, twist, and the curvatures about y and z."""
        rows = np.zeros((4, 12))
        rows[0, [0, 6]] = rows[1, [3, 9]] = -1 / self.length, 1 / self.length
        sideways, upward = _deflection(share, self.length, 2)
        rows[2], rows[3] = -upward, sideways
        return rows


def geometric_stiffness(length: float) -> FloatArray:
    """Of a beam under a unit tension, in its own axes."""
    slopes = np.array([_deflection(share, length, 1) for share in (_POINTS + 1) / 2])
    return _integral(slopes, np.ones(2), length)


def ernst_modulus(
    modulus: float, area: float, mass_per_length: float, horizontal: float, tension: float
) -> float:
    """The tangent modulus of a straight bar as stiff as a sagging stay (Zhu 2014, eq. 5.1)."""
    weight = mass_per_length * GRAVITY * horizontal
    return modulus / (1 + weight**2 * area * modulus / (12 * tension**3))


def rigid_arm(offset: FloatArray) -> FloatArray:
    """The six freedoms of a point at ``offset`` from a node × those of the node."""
    x, y, z = offset
    arm = np.eye(6)
    arm[:3, 3:] = [[0, z, -y], [-z, 0, x], [y, -x, 0]]
    return arm


def arm_stiffness(offset: FloatArray, force: FloatArray) -> FloatArray:
    """Against a node's rotations, from a steady force on its rigid arm, as in a pendulum."""
    moment = np.outer(force, offset)
    return np.trace(moment) * np.eye(3) - (moment + moment.T) / 2


def local_axes(direction: FloatArray) -> FloatArray:
    """Rows x, y and z of a member. y is level and to its left; if it is upright, the bridge's y."""
    along = direction / np.linalg.norm(direction)
    upright = np.hypot(along[0], along[1]) < 1e-6
    left = np.array([0.0, 1.0, 0.0]) if upright else np.array([-along[1], along[0], 0.0])
    left /= np.linalg.norm(left)
    return np.array([along, left, np.cross(along, left)])


def turning(axes: FloatArray, nodes: int) -> FloatArray:
    """Turns the freedoms of that many nodes from bridge axes into ``axes``."""
    return np.kron(np.eye(2 * nodes), axes)


def _deflection(share: float, length: float, order: int) -> FloatArray:
    """That derivative of the deflections along y and z × the twelve freedoms."""
    powers = ((1, share, share**2, share**3), (0, 1, 2 * share, 3 * share**2), (0, 0, 2, 6 * share))
    cubics = _HERMITE @ powers[order] * (1, length, 1, length) / length**order
    rows = np.zeros((2, 12))
    rows[0, _SIDEWAYS], rows[1, _UPWARD] = cubics, cubics * (1, -1, 1, -1)
    return rows


def _integral(rows: FloatArray, density: FloatArray, length: float) -> FloatArray:
    return np.einsum("p,k,pki,pkj->ij", _WEIGHTS * length / 2, density, rows, rows)
