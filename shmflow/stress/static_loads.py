"""The static load that gives one response its peak, after Chen and Kareem (2001).

It is the most probable load at the instant of that peak: each part's covariance with the response,
times the peak factor over the response's RMS (eqs. 10 and 25). Loads are nodal arrays.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.buffeting import Response
from shmflow.clock import WINDOW_SECONDS
from shmflow.errors import ShmflowError
from shmflow.stress.inertia import Inertia
from shmflow.stress.nodal import nodal_shapes
from shmflow.stress.uncoupled import uncoupled_modes
from shmflow.stress.wind_loads import WindLoads
from shmflow.structure import ModalModel

Method = Literal["cqc", "srss", "closed-form"]

# A response with less than this share of the strain energy that its size allows is rounding error.
_STILL = 1e-20


@dataclass(frozen=True)
class Effect:
    """A response that is proportional to the deflection: a displacement, force or stress."""

    per_mode: FloatArray
    """For a unit coordinate of each mode."""
    influence: FloatArray
    """For a unit static load at each node and freedom."""

    @classmethod
    def of_modes(cls, structure: ModalModel, per_mode: FloatArray) -> "Effect":
        return cls(per_mode, nodal_shapes(structure) @ (per_mode / structure.stiffness))

    @classmethod
    def of_influence(cls, influence: FloatArray, inertia: Inertia) -> "Effect":
        """Eq. 4. The result is only as well known as the masses."""
        return cls(np.tensordot(influence, inertia.loads, 2), influence)

    def under(self, load: FloatArray) -> float:
        return float(np.sum(self.influence * load))


@dataclass(frozen=True)
class Fluctuation:
    """Covariances of the modal coordinates, in two parts that add up to the whole."""

    background: FloatArray
    resonant: FloatArray
    gusts: FloatArray | None = None
    """Of the wind's nodal loads with one effect's background. Without it, that part is inertial."""

    @property
    def covariance(self) -> FloatArray:
        return self.background + self.resonant

    def uncorrelated(self) -> "Fluctuation":
        background, resonant = (np.diag(np.diag(one)) for one in (self.background, self.resonant))
        return replace(self, background=background, resonant=resonant)


@dataclass(frozen=True)
class PeakLoad:
    """The load that takes an effect from its mean to its peak."""

    background: FloatArray
    resonant: FloatArray
    rms: float
    background_share: float
    """Of the variance: the square of eq. 24a."""


def predicted_fluctuation(
    loads: WindLoads,
    response: Response,
    effect: Effect,
    method: Method = "cqc",
    from_gusts: bool = True,
) -> Fluctuation:
    """``response`` is to the same wind, from one cycle a window upward.

    The background ends at the frequency of the mode that adds most to the effect. The resonant
    part is the rest of the coupled response, unless the method is ``closed-form``.
    """
    covariance = response.modal_covariance
    leading = np.argmax(effect.per_mode**2 * np.diag(covariance))
    highest = min(loads.structure.frequency[leading], response.grid.frequency[-1])
    band = (1 / WINDOW_SECONDS, max(float(highest), 2 / WINDOW_SECONDS))
    gusts = loads.load_response_covariance(effect.influence, band) if from_gusts else None
    if method == "closed-form":
        modes = uncoupled_modes(loads, band)
        return Fluctuation(np.diag(modes.background**2), np.diag(modes.resonant**2), gusts)
    background = loads.background_covariance(band)
    fluctuation = Fluctuation(background, covariance - background, gusts)
    return fluctuation.uncorrelated() if method == "srss" else fluctuation


def peak_load(
    structure: ModalModel,
    effect: Effect,
    inertia: Inertia,
    fluctuation: Fluctuation,
    peak_factor: float,
) -> PeakLoad:
    """A negative peak factor gives the load for the minimum."""
    per_mode, stiffness = effect.per_mode, structure.stiffness
    loads = _returning(effect, inertia, stiffness)
    resonant = loads @ (fluctuation.resonant @ per_mode)
    background = fluctuation.gusts
    if background is None:
        background = loads @ (fluctuation.background @ per_mode)
    variance = effect.under(background + resonant)
    most = (per_mode**2 @ (1 / stiffness)) * (np.diag(fluctuation.covariance) @ stiffness)
    if not variance > _STILL * most:
        raise ShmflowError(
            "this response does not fluctuate, so it has no peak. "
            "Choose one that the modes move, in a wind with turbulence."
        )
    rms = float(np.sqrt(variance))
    share = effect.under(background) / variance
    return PeakLoad(peak_factor / rms * background, peak_factor / rms * resonant, rms, share)


def _returning(effect: Effect, inertia: Inertia, stiffness: FloatArray) -> FloatArray:
    """Inertial loads that return at least this effect, where they cannot return every one."""
    if inertia.exact:
        return inertia.loads
    shape = inertia.loads @ (effect.per_mode / stiffness**2)
    if effect.under(shape) <= 0:
        raise ShmflowError(
            "no load on the members in the shapes gives this response. "
            "Add the members that its modes move."
        )
    missing = effect.per_mode - np.tensordot(effect.influence, inertia.loads, 2)
    return inertia.loads + shape[..., None] * missing / effect.under(shape)
