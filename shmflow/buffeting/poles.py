"""The frequency and damping of every mode in wind.

Each branch solves λ²M + λ(C - Im Q/ω) + K - Re Q = 0 with Q taken at its own ω = Im λ.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from shmflow.arrays import BoolArray, ComplexArray, FloatArray
from shmflow.buffeting.motion import Equations

_TOLERANCE = 1e-6
_NEWTON_STEPS = 8
_CAREFUL_STEPS = 60
# Each branch has matrices of its own, so all together would take memory as the cube of the modes.
_MOST_VALUES_AT_ONCE = 250_000
# An overdamped branch has no frequency of its own; its derivatives are read at this share of the
# still-air one.
_LOWEST_SHARE = 0.02
_SLOW = 1e-7  # Hz


@dataclass(frozen=True)
class InWindModes:
    """One branch for each still-air mode: the one that moves most like it."""

    poles: ComplexArray
    """The eigenvalues λ, in rad/s."""
    shapes: ComplexArray
    """Branches × modes, of unit length in mass-normalised coordinates."""
    diverges: bool
    """Whether the wind has taken away all stiffness against some steady deflection."""

    @property
    def frequency(self) -> FloatArray:
        """The natural frequency |λ|/2π, in Hz."""
        return np.abs(self.poles) / (2 * np.pi)

    @property
    def damping(self) -> FloatArray:
        """The total ratio: structural and aerodynamic."""
        return -self.poles.real / np.abs(self.poles)

    @property
    def stable(self) -> bool:
        return not self.diverges and bool(np.all(self.poles.real < 0))


def in_wind_modes(equations: Equations, still_air: FloatArray, diverged: bool) -> InWindModes:
    """Solve for all branches. ``still_air`` holds the modes' frequencies in Hz."""
    damping, stiffness = _matrices(equations, still_air)
    # Each column at its own mode's frequency: exact to first order in the coupling.
    column = np.arange(len(still_air))
    poles, shapes = _paired_roots(damping[column, :, column].T, stiffness[column, :, column].T)
    if equations.unsteady:
        poles, shapes = _refined(equations, still_air, poles, shapes)
    creeps = bool(np.any((poles.imag == 0) & (poles.real >= 0)))
    return InWindModes(poles, shapes, diverged or creeps)


def diverges(equations: Equations) -> bool:
    """By the static slopes, or by the flutter derivatives' own limit in slow motion."""
    stiffnesses = [equations.static_stiffness]
    if equations.unsteady:
        stiffnesses.append(equations.stiffness - equations.unsteady_forces(np.array([_SLOW]))[0][0])
    roots = np.linalg.eigvals(np.array(stiffnesses) / equations.mass[:, None])
    return bool(np.any((roots.real <= 0) & (np.abs(roots.imag) <= 1e-9 * np.abs(roots))))


def _matrices(equations: Equations, frequency: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Mass-normalised damping and stiffness at each frequency."""
    real, imag = equations.unsteady_forces(frequency)
    scale = 1 / np.sqrt(np.outer(equations.mass, equations.mass))
    damping = equations.damping - imag / (2 * np.pi * frequency[:, None, None])
    return damping * scale, (equations.stiffness - real) * scale


def _roots(damping: FloatArray, stiffness: FloatArray) -> tuple[ComplexArray, ComplexArray]:
    """One root for each mode, with its shape as a row."""
    count = len(damping)
    state = np.block([[np.zeros((count, count)), np.eye(count)], [-stiffness, -damping]])
    poles, vectors = np.linalg.eig(state)
    # An overdamped mode has two real roots. The slower ones govern, so those are kept.
    kept = np.lexsort((-poles.real, -np.sign(poles.imag)))[:count]
    shapes = vectors[:count, kept].T.astype(complex)
    return poles[kept].astype(complex), shapes / np.linalg.norm(shapes, axis=1, keepdims=True)


def _paired_roots(damping: FloatArray, stiffness: FloatArray) -> tuple[ComplexArray, ComplexArray]:
    poles, shapes = _roots(damping, stiffness)
    _, order = linear_sum_assignment(np.abs(shapes.T) ** 2, maximize=True)
    return poles[order], shapes[order]


def _branch_frequency(poles: ComplexArray, still_air: FloatArray) -> FloatArray:
    return np.maximum(poles.imag / (2 * np.pi), _LOWEST_SHARE * still_air)


def _refined(
    equations: Equations, still_air: FloatArray, guesses: ComplexArray, guessed: ComplexArray
) -> tuple[ComplexArray, ComplexArray]:
    """Newton's method on all branches at once, and the slow way for any that it loses."""
    poles, shapes = guesses.copy(), guessed.copy()
    active, step = np.arange(len(poles)), np.zeros_like(poles)
    at_once = max(_MOST_VALUES_AT_ONCE // shapes.size, 1)
    for _ in range(_NEWTON_STEPS):
        for start in range(0, len(active), at_once):
            some = active[start : start + at_once]
            step[some], shapes[some] = _newton_step(
                equations, still_air[some], poles[some], shapes[some]
            )
        poles[active] -= step[active]
        active = active[np.abs(step[active]) > _TOLERANCE * np.abs(poles[active])]
        if not len(active):
            break
    lost = _shares_a_root(poles, shapes) | (poles.imag < 0)
    lost[active] = True
    settled, order = (poles[~lost], shapes[~lost]), np.lexsort((guesses.real, guesses.imag))
    for rank, branch in enumerate(order[lost[order]]):
        poles[branch], shapes[branch] = _followed(
            equations, still_air[[branch]], guesses[[branch]], rank, settled
        )
    return poles, shapes


def _newton_step(
    equations: Equations, still_air: FloatArray, poles: ComplexArray, shapes: ComplexArray
) -> tuple[ComplexArray, ComplexArray]:
    damping, stiffness = _matrices(equations, _branch_frequency(poles, still_air))
    # An uncoupled mode's root is exact, and the matrix there singular: step just off it.
    nudge = 1e-10 * np.abs(poles)
    pole = (poles + nudge)[:, None, None]
    matrix = pole * damping + stiffness
    diagonal = np.arange(shapes.shape[1])
    matrix[:, diagonal, diagonal] += pole[:, 0] ** 2
    slope = 2 * pole * shapes[..., None] + damping @ shapes[..., None]
    improved = np.linalg.solve(matrix, slope)[..., 0]
    step = 1 / np.sum(shapes.conj() * improved, axis=1) - nudge
    return step, improved / np.linalg.norm(improved, axis=1, keepdims=True)


def _shares_a_root(poles: ComplexArray, shapes: ComplexArray) -> BoolArray:
    same = np.abs(poles[:, None] - poles) < 1e-3 * np.abs(poles)
    same &= np.abs(shapes.conj() @ shapes.T) > 0.999
    return same.sum(axis=1) > 1


def _followed(
    equations: Equations,
    lowest: FloatArray,
    guess: ComplexArray,
    rank: int,
    settled: tuple[ComplexArray, ComplexArray],
) -> tuple[complex, ComplexArray]:
    """Iterate one branch's frequency, solving the whole eigenproblem each time.

    It keeps its ``rank`` in frequency among the roots that no ``settled`` branch claims, so no two
    branches can end on the same root.
    """
    frequency = _branch_frequency(guess, lowest)
    for _ in range(_CAREFUL_STEPS):
        damping, stiffness = _matrices(equations, frequency)
        poles, shapes = _roots(damping[0], stiffness[0])
        unlike = np.abs(settled[0][:, None] - poles) / np.abs(settled[0][:, None])
        unlike += 1 - np.abs(settled[1].conj() @ shapes.T) ** 2
        free = np.delete(np.arange(len(poles)), linear_sum_assignment(unlike)[1])
        found = free[np.lexsort((poles[free].real, poles[free].imag))[rank]]
        change = _branch_frequency(poles[[found]], lowest) - frequency
        if abs(change[0]) <= _TOLERANCE * frequency[0]:
            break
        frequency = frequency + 0.7 * change
    return poles[found], shapes[found]
