"""Static condensation of a segment to its masters, and expansion back (Zhu 2014, section 7.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from shmflow.arrays import FloatArray, IntArray
from shmflow.structure.elements import rigid_arm
from shmflow.structure.solving import Flexibility, MechanismError, Sparse

__all__ = ["SuperElement", "condense", "rigid_sections"]

_COLUMNS_AT_ONCE = 64


@dataclass(frozen=True)
class SuperElement:
    """A segment as its masters see it."""

    stiffness: FloatArray
    """Masters × masters (eq. 7.3)."""
    shapes: FloatArray
    """The segment's freedoms × masters: how it deforms when one master moves by a unit."""
    slaves: IntArray
    interior: Flexibility | None
    """Of the slaves, with the masters held."""

    def reduce(self, matrix: Sparse) -> FloatArray:
        """A mass or damping matrix on the masters (eqs. 7.4 and 7.5)."""
        return _projected(matrix, self.shapes)

    def loads(self, loads: FloatArray) -> FloatArray:
        """Loads anywhere in the segment as loads on the masters (eq. 7.6)."""
        return self.shapes.T @ loads

    def held(self, loads: FloatArray) -> FloatArray:
        """The displacements under ``loads`` with the masters held."""
        moved = np.zeros(loads.shape)
        if self.interior:
            moved[self.slaves] = self.interior.solve(loads[self.slaves])
        return moved

    def expand(self, masters: FloatArray, loads: FloatArray | None = None) -> FloatArray:
        """Every freedom's displacement from the masters' (eq. 7.9)."""
        moved = self.shapes @ masters
        return moved if loads is None else moved + self.held(loads)


def condense(stiffness: Sparse, masters: Sparse | IntArray | Sequence[int]) -> SuperElement:
    """``masters`` lists freedoms, or is a matrix of freedoms × masters as from ``rigid_sections``.

    Raises ``MechanismError`` if part of the segment can move while the masters are held.
    """
    size, stiffness = stiffness.shape[0], Sparse(stiffness)
    ties = Sparse(
        masters if sparse.issparse(masters) else sparse.eye_array(size, format="csc")[:, masters]
    )
    slaves = np.flatnonzero(abs(ties).sum(axis=1) == 0)
    shapes, interior = ties.toarray(), None
    if len(slaves):
        try:
            interior = Flexibility(stiffness[slaves][:, slaves])
        except MechanismError as error:
            motion = np.zeros(size)
            motion[slaves] = error.motion
            raise MechanismError(motion, error.buckles) from None
        coupling = (stiffness[slaves] @ ties).tocsc()
        for block in _blocks(shapes):
            shapes[slaves, block] = -interior.solve(coupling[:, block].toarray())
    return SuperElement(_projected(stiffness, shapes), shapes, slaves, interior)


def rigid_sections(
    points: FloatArray, sections: Sequence[tuple[FloatArray, IntArray]], per_node: int
) -> Sparse:
    """Freedoms × six masters a section. A section is a centre, and the nodes that follow it.

    Each node has ``per_node`` freedoms in turn: three translations, or all six.
    """
    ties = sparse.lil_array((len(points) * per_node, 6 * len(sections)))
    for index, (centre, nodes) in enumerate(sections):
        rows = (per_node * nodes[:, None] + np.arange(per_node)).ravel()
        arms = [rigid_arm(point - centre)[:per_node] for point in points[nodes]]
        if arms:
            ties[rows, 6 * index : 6 * index + 6] = np.vstack(arms)
    return Sparse(ties)


def _blocks(shapes: FloatArray) -> list[slice]:
    """A few columns at a time, so that no second array is as large as ``shapes``."""
    return [slice(at, at + _COLUMNS_AT_ONCE) for at in range(0, shapes.shape[1], _COLUMNS_AT_ONCE)]


def _projected(matrix: Sparse, shapes: FloatArray) -> FloatArray:
    product = np.hstack([shapes.T @ (matrix @ shapes[:, block]) for block in _blocks(shapes)])
    return (product + product.T) / 2
