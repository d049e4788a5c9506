"""Chen and Kareem's (2001) closed forms, for modes that the wind does not couple."""

from dataclasses import dataclass

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.errors import ShmflowError
from shmflow.signals import Band
from shmflow.stress.wind_loads import WindLoads

_MOST_STEPS, _TOLERANCE = 200, 1e-8


@dataclass(frozen=True)
class UncoupledModes:
    frequency: FloatArray
    """In wind, in Hz (eq. 39)."""
    damping: FloatArray
    """Structural and aerodynamic (eqs. 40 and 53)."""
    background: FloatArray
    """The RMS of each modal coordinate (eq. 33)."""
    resonant: FloatArray
    """The same for white noise at the level of its own frequency (eq. 38)."""


def uncoupled_modes(loads: WindLoads, background_band: Band) -> UncoupledModes:
    """Each mode as if it were alone. Eq. 38 is printed without the square on the modal mass."""
    frequency, damping = _effective(loads)
    forces = np.einsum("mmm->m", loads.modal_forces.spectra(frequency)).real
    stiffness = loads.structure.mass * (2 * np.pi * frequency) ** 2
    resonant = np.pi * frequency * forces / (4 * damping * stiffness**2)
    background = np.diag(loads.background_covariance(background_band))
    return UncoupledModes(frequency, damping, *np.sqrt(np.maximum([background, resonant], 0.0)))


def _effective(loads: WindLoads) -> tuple[FloatArray, FloatArray]:
    structure = loads.structure
    frequency = structure.frequency
    for _ in range(_MOST_STEPS):
        impedance = np.einsum("mmm->m", loads.state.equations.impedance(frequency))
        inertia = structure.mass * (2 * np.pi * frequency) ** 2
        squared, damping = 1 + impedance.real / inertia, impedance.imag / (2 * inertia)
        failing = (squared <= 0) | (np.abs(squared - 1) > _TOLERANCE) | (damping <= 0)
        if not failing.any():
            return frequency, damping
        if np.any(squared <= 0):
            failing = squared <= 0
            break
        frequency = frequency * np.sqrt(squared)
    raise ShmflowError(
        f"mode {structure.names[int(np.argmax(failing))]} is not stable by itself in this wind, "
        "so the closed forms do not hold. Use the coupled method."
    )
