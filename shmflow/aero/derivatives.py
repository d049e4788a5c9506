"""Flutter derivatives: the load that a section's own motion causes.

The one convention inside is Scanlan's on the full width B, with K = ωB/U. For harmonic motion
r = (downwind, upward, nose-up), the load per length is Q r, with

    Q = ½ρB²ω² | P4 + iP1       P6 + iP5       B (P3 + iP2)  |
               | H6 + iH5       H4 + iH1       B (H3 + iH2)  |
               | B (A6 + iA5)   B (A4 + iA1)   B² (A3 + iA2) |
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import hankel2

from shmflow.aero.axes import PLANE_MOTIONS, in_plane
from shmflow.aero.coefficients import Coefficients, Flow
from shmflow.arrays import BoolArray, ComplexArray, FloatArray

STIFFNESS_NAMES = (("P4", "P6", "P3"), ("H6", "H4", "H3"), ("A6", "A4", "A3"))
DAMPING_NAMES = (("P1", "P5", "P2"), ("H5", "H1", "H2"), ("A5", "A1", "A2"))
DERIVATIVE_NAMES = tuple(f"{letter}{index}" for letter in "PHA" for index in range(1, 7))


class Derivatives(Protocol):
    @property
    def names(self) -> frozenset[str]:
        """The derivatives that are given. The others take their quasi-steady values."""

    def values(self, frequency: FloatArray, flow: Flow, width: float) -> Mapping[str, FloatArray]:
        """By name: frequencies × strips. A given derivative that is left out is zero."""

    def out_of_range(self, flow: Flow) -> str:
        """Says how the flow's angles lie outside what is known; empty if they do not."""

    def covers(self, frequency: FloatArray, flow: Flow, width: float) -> BoolArray:
        """For each frequency, whether its reduced velocity is within what is known."""


@dataclass(frozen=True)
class FlatPlate:
    """Theodorsen's flat plate, without added inertia in A3, and with no lateral derivatives.

    In skew wind only the wind in the section's plane acts.
    """

    names: frozenset[str] = frozenset(DERIVATIVE_NAMES)

    def values(self, frequency: FloatArray, flow: Flow, width: float) -> Mapping[str, FloatArray]:
        speed = np.maximum(np.linalg.norm(in_plane(flow.velocity), axis=1), 1e-6)
        inverse = speed / (2 * np.pi * frequency[:, None] * width)  # 1/K
        circulation = theodorsen(0.5 / inverse)
        real, imag = circulation.real, circulation.imag
        return {
            "H1": -2 * np.pi * real * inverse,
            "H2": np.pi / 2 * (1 + real + 4 * imag * inverse) * inverse,
            "H3": 2 * np.pi * (real * inverse - imag / 4) * inverse,
            "H4": np.pi / 2 * (1 + 4 * imag * inverse),
            "A1": -np.pi / 2 * real * inverse,
            "A2": -np.pi / 8 * (1 - real - 4 * imag * inverse) * inverse,
            "A3": np.pi / 2 * (real * inverse - imag / 4) * inverse,
            "A4": np.pi / 2 * imag * inverse,
        }

    def out_of_range(self, flow: Flow) -> str:
        return ""

    def covers(self, frequency: FloatArray, flow: Flow, width: float) -> BoolArray:
        return np.ones(len(frequency), bool)


def theodorsen(reduced: FloatArray) -> ComplexArray:
    """Theodorsen's function of k = ωb/U, on the half-width b."""
    reduced = np.clip(reduced, 1e-9, 1e6)
    first = hankel2(1, reduced)
    return first / (first + 1j * hankel2(0, reduced))


def unsteady_matrix(
    derivatives: Derivatives, frequency: FloatArray, flow: Flow, width: float
) -> ComplexArray:
    """Q over half the air density, from the given derivatives: frequencies × strips × 3 × 3."""
    values = derivatives.values(frequency, flow, width)
    matrix = np.zeros((len(frequency), len(flow.velocity), 3, 3), complex)
    for row, column in np.ndindex(3, 3):
        matrix.real[..., row, column] = values.get(STIFFNESS_NAMES[row][column], 0.0)
        matrix.imag[..., row, column] = values.get(DAMPING_NAMES[row][column], 0.0)
    lever = np.array([1.0, 1.0, width])
    squared = (2 * np.pi * frequency * width) ** 2
    return matrix * squared[:, None, None, None] * np.outer(lever, lever)


def quasi_steady_matrices(
    coefficients: Coefficients, flow: Flow, width: float
) -> tuple[FloatArray, FloatArray]:
    """The load per displacement and per velocity, over half the air density: strips × 3 × 3.

    They linearise the static load, with the relative wind taken a quarter of the width upwind of
    the axis. Rows and columns are as in Q.
    """
    load, gradient = coefficients.load(flow, width), coefficients.gradient(flow, width)
    nose_up = np.array([-1.0, 0.0, 0.0])
    # A turned section sees the wind turned the other way, and its load turns with it.
    turned_load = np.cross(nose_up, load.reshape(-1, 2, 3)).reshape(-1, 6)
    turned_wind = -np.cross(nose_up, flow.velocity)
    by_twist = turned_load + np.einsum("sij,sj->si", gradient, turned_wind)
    by_displacement = np.zeros((len(load), 3, 3))
    by_displacement[:, :, 2] = by_twist @ PLANE_MOTIONS.T
    relative_wind = -np.array([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, width / 4]])
    return by_displacement, PLANE_MOTIONS @ gradient @ relative_wind


def missing_masks(derivatives: Derivatives | None) -> tuple[BoolArray, BoolArray]:
    """Where the real and the imaginary part of Q are left to quasi-steady theory."""
    given = list(derivatives.names) if derivatives else []
    return ~np.isin(STIFFNESS_NAMES, given), ~np.isin(DAMPING_NAMES, given)
