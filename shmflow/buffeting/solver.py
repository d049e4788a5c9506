"""The multimode coupled buffeting response, by pseudo-excitation in modal space.

After Xu, Zhu and Xiang (2003), "Buffeting response of long suspension bridges to skew winds".
"""

from collections.abc import Sequence

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.buffeting.coverage import coverage
from shmflow.buffeting.forces import BuffetingForces
from shmflow.buffeting.grid import FrequencyGrid, resolving_grid
from shmflow.buffeting.model import AeroelasticModel
from shmflow.buffeting.motion import Equations
from shmflow.buffeting.poles import InWindModes, in_wind_modes
from shmflow.buffeting.response import Response
from shmflow.buffeting.statics import equilibrium
from shmflow.buffeting.tap_forces import Part
from shmflow.errors import ShmflowError
from shmflow.signals import Band
from shmflow.wind import WindField

# Frequencies are solved a few at a time. Their matrices then stay in the processor's cache, and
# only the result takes much memory.
_MOST_VALUES_AT_ONCE = 40_000
_FEWEST_FREQUENCIES_AT_ONCE = 8


class UnstableError(ShmflowError):
    """The model flutters or diverges in this wind, so it has no steady response."""

    def __init__(self, message: str, modes: InWindModes) -> None:
        super().__init__(message)
        self.modes = modes


def predict_response(
    model: AeroelasticModel, wind: WindField, band: Band | FrequencyGrid
) -> Response:
    """The response within a band of frequencies (Hz), or on a grid of the caller's own.

    Raises :class:`UnstableError` if the model flutters or diverges in this wind.
    """
    structure, state = model.structure, equilibrium(model, wind)
    modes = in_wind_modes(state.equations, structure.frequency, state.diverges)
    _require_stable(modes, structure.names)
    forces = BuffetingForces(state.members, wind, model.air_density)
    grid = band if isinstance(band, FrequencyGrid) else _grid_for(band, modes, forces.peaks)
    spectra, signature = _modal_spectra(state.equations, forces, grid.frequency, "incident"), None
    if forces.has_signature:
        signature = _modal_spectra(state.equations, forces, grid.frequency, "signature")
        spectra += signature
    beyond = coverage(state.members, structure.names, modes.frequency)
    return Response(grid, spectra, state.deflection, modes, beyond, signature)


def _require_stable(modes: InWindModes, names: Sequence[str]) -> None:
    if modes.diverges:
        raise UnstableError("the model diverges statically in this wind", modes)
    if not modes.stable:
        worst = int(np.argmin(modes.damping))
        raise UnstableError(
            f"the model flutters in this wind: mode {names[worst]} has a damping of "
            f"{modes.damping[worst]:.2%} at {modes.frequency[worst]:.3f} Hz",
            modes,
        )


def _grid_for(band: Band, modes: InWindModes, of_forces: FloatArray) -> FrequencyGrid:
    resonances = np.column_stack([modes.poles.imag, -modes.poles.real]) / (2 * np.pi)
    return resolving_grid(band, *np.vstack([resonances, of_forces]).T)


def _modal_spectra(
    equations: Equations, forces: BuffetingForces, frequency: FloatArray, part: Part
) -> FloatArray:
    spectra = np.empty((len(frequency), *equations.stiffness.shape))
    size = max(_MOST_VALUES_AT_ONCE // equations.stiffness.size, _FEWEST_FREQUENCIES_AT_ONCE)
    batches = [slice(start, start + size) for start in range(0, len(frequency), size)]
    impedances = equations.impedance_in_batches(frequency, batches)
    loads = forces.pseudo_loads(frequency, batches, part)
    for batch, impedance, load in zip(batches, impedances, loads, strict=True):
        motion = np.linalg.solve(impedance, load)
        parts = np.ascontiguousarray(motion).view(float)  # Re(Y Yᴴ) as one real product
        np.matmul(parts, parts.mT, out=spectra[batch])
    return spectra
