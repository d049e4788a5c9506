"""Sparse structural matrices: constraints, static solutions and the lowest modes."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from shmflow.arrays import FloatArray, IntArray

__all__ = [
    "Flexibility",
    "MechanismError",
    "Sparse",
    "constrained_basis",
    "lowest_modes",
    "scattered",
]

Sparse: TypeAlias = sparse.csr_array

# Of a matrix scaled to a unit diagonal. Rounding gives a mechanism about 1e-16, and a
# cantilever of a thousand elements has 5e-13.
_LEAST_STIFFNESS = 1e-14
_DENSE_UP_TO = 150


class MechanismError(ValueError):
    """Some motion meets no stiffness or, if ``buckles``, less than none."""

    def __init__(self, motion: FloatArray, buckles: bool = False) -> None:
        super().__init__("the structure buckles" if buckles else "the structure is a mechanism")
        self.motion, self.buckles = motion, buckles


class Flexibility:
    """A factorised stiffness matrix. Raises ``MechanismError`` unless it is positive definite."""

    def __init__(self, stiffness: Sparse) -> None:
        diagonal = np.abs(stiffness.diagonal())
        if not diagonal.all():
            raise MechanismError((diagonal == 0).astype(float))
        self._scale = sparse.diags_array(diagonal**-0.5)
        scaled = (self._scale @ stiffness @ self._scale).tocsc()
        try:
            self._factors = _factorise(scaled)
        except RuntimeError:
            shifted = _factorise(scaled + 1e-12 * sparse.eye_array(len(diagonal), format="csc"))
            raise MechanismError(self._scale @ _softest(shifted)) from None
        softest = _softest(self._factors)
        if abs(softest @ (scaled @ softest)) < _LEAST_STIFFNESS:
            raise MechanismError(self._scale @ softest)
        # By Sylvester's law, the pivots have the signs of the eigenvalues.
        if self._factors.U.diagonal().min() < 0:
            raise MechanismError(self._scale @ softest, buckles=True)

    def solve(self, loads: FloatArray) -> FloatArray:
        return self._scale @ self._factors.solve(self._scale @ loads)


def scattered(blocks: Iterable[tuple[IntArray, FloatArray]], size: int) -> Sparse:
    """The sum of square matrices, each given with its freedoms."""
    parts = [(np.repeat(at, len(at)), np.tile(at, len(at)), block.ravel()) for at, block in blocks]
    if not parts:
        return Sparse((size, size))
    rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
    return Sparse((values, (rows, columns)), shape=(size, size))


def constrained_basis(constraints: Iterable[Mapping[int, float]], size: int) -> Sparse:
    """All freedoms × those left free when each weighted sum of freedoms must be zero.

    Elimination is exact, where a stiff spring would spoil the conditioning. A constraint that
    follows from the others is passed over.
    """
    bound: dict[int, dict[int, float]] = {}
    for constraint in constraints:
        terms = _substituted(constraint, bound)
        pivot = max(terms, key=lambda freedom: abs(terms[freedom]), default=None)
        if pivot is None or abs(terms[pivot]) < 1e-9:
            continue
        weight = terms.pop(pivot)
        new = {pivot: {freedom: -value / weight for freedom, value in terms.items()}}
        bound |= {key: _substituted(row, new) for key, row in bound.items() if pivot in row} | new
    basis = sparse.eye_array(size, format="lil")
    for freedom, row in bound.items():
        for other, value in row.items():
            basis[freedom, other] = value
    return Sparse(basis.tocsc()[:, [freedom for freedom in range(size) if freedom not in bound]])


def lowest_modes(
    stiffness: Sparse, mass: Sparse, count: int, flexibility: Flexibility | None = None
) -> tuple[FloatArray, FloatArray]:
    """Frequencies in Hz, and freedoms × modes of unit modal mass. Fewer if there are no more."""
    size = stiffness.shape[0]
    flexibility = flexibility or Flexibility(stiffness)
    with_mass = np.count_nonzero(mass.diagonal())
    if with_mass <= max(_DENSE_UP_TO, 3 * count):
        # Inverted, since the mass matrix may be singular.
        inverse, shapes = linalg.eigh(mass.toarray(), stiffness.toarray())
        real = inverse > 1e-13 * inverse.max(initial=0)
        squares, shapes = 1 / inverse[real], shapes[:, real]
    else:
        # A few spare modes keep the last of a repeated pair from being passed over.
        solve = LinearOperator((size, size), flexibility.solve, dtype=float)
        squares, shapes = eigsh(stiffness, count + 4, mass, sigma=0, OPinv=solve, v0=_start(size))
    order = np.argsort(squares)[:count]
    shapes = shapes[:, order]
    return np.sqrt(squares[order]) / (2 * np.pi), shapes / np.sqrt(
        np.sum(shapes * (mass @ shapes), axis=0)
    )


def _factorise(matrix: Any) -> Any:
    return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})


def _start(size: int) -> FloatArray:
    """Without symmetry, which would hide half the modes, and the same on every run."""
    return np.random.default_rng(0).standard_normal(size)


def _softest(factors: Any) -> FloatArray:
    motion = _start(factors.shape[0])
    for _ in range(3):
        motion = factors.solve(motion)
        motion /= np.linalg.norm(motion)
    return motion


def _substituted(
    terms: Mapping[int, float], bound: Mapping[int, Mapping[int, float]]
) -> dict[int, float]:
    result: dict[int, float] = {}
    for freedom, weight in terms.items():
        for other, share in bound.get(freedom, {freedom: 1.0}).items():
            result[other] = result.get(other, 0.0) + weight * share
    return result
