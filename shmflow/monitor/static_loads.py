"""The equivalent static load for a design wind or a monitored window, and what it rests on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge import Bridge
from shmflow.buffeting import Readings, Response, predict_response
from shmflow.clock import WINDOW_SECONDS
from shmflow.errors import ShmflowError
from shmflow.monitor.modal_estimate import estimate_modes
from shmflow.monitor.observation import WindowObservation
from shmflow.stress.inertia import Inertia
from shmflow.stress.static_loads import (
    Effect,
    Fluctuation,
    Method,
    PeakLoad,
    peak_load,
    predicted_fluctuation,
)
from shmflow.stress.wind_loads import WindLoads
from shmflow.structure import Readout
from shmflow.wind import WindField

# Shares of a variance that the sensors see: less than the first is refused, or the second told.
_LEAST_OBSERVED, _WELL_OBSERVED = 0.25, 0.9
_UNOBSERVED_MODE = 0.5
# A mode plays a part in a response if it holds this share of its variance.
_PART = 0.01


@dataclass(frozen=True)
class LoadRequest:
    effect: Effect
    inertia: Inertia
    minimum: bool = False
    peak_factor: float | None = None
    """By default, that expected in ten minutes."""
    method: Method = "cqc"
    from_gusts: bool = True
    """Whether a predicted background load follows the wind's own, or else the inertial one."""


@dataclass(frozen=True)
class EquivalentLoad:
    mean: FloatArray | None
    """None where the wind is not known."""
    peak: PeakLoad
    peak_factor: float
    fluctuation: Fluctuation
    warnings: tuple[str, ...]
    observed: FloatArray | None = None
    """If measured: the share of each mode's variance that the sensors see."""
    observed_share: float | None = None
    """The same for the response."""


def predicted_load(bridge: Bridge, wind: WindField, request: LoadRequest) -> EquivalentLoad:
    """Raises UnstableError if the model has no steady response in this wind."""
    effect, response = request.effect, _whole_response(bridge, wind)
    loads = WindLoads(bridge.model, wind)
    fluctuation = predicted_fluctuation(loads, response, effect, request.method, request.from_gusts)
    readings = response.readings(Readout.of_displacement(effect.per_mode))
    warnings = response.coverage.warnings
    if request.method != "closed-form":
        warnings += tuple(_beyond_band(bridge, effect))
    return _load(bridge, request, loads.mean, fluctuation, readings, warnings)


def window_load(bridge: Bridge, window: WindowObservation, request: LoadRequest) -> EquivalentLoad:
    """From the response that is predicted for the window's wind."""
    wind, doubt = _covered_wind(window), window.prediction.doubt
    if wind is None:
        raise ShmflowError(
            f"the model does not cover this window's wind. {doubt} "
            "Use the measured response, or another window."
        )
    load = predicted_load(bridge, wind, request)
    light = (f"{doubt} Other loads may well outweigh it.",) if doubt else ()
    return replace(load, warnings=(*light, *load.warnings))


def measured_load(
    bridge: Bridge, window: WindowObservation, request: LoadRequest
) -> EquivalentLoad:
    """From the window's measured motion. The mean is the model's, in the measured wind."""
    wind, per_mode = _covered_wind(window), request.effect.per_mode
    estimate = estimate_modes(bridge, window, _whole_response(bridge, wind) if wind else None)
    share = estimate.observed_share(per_mode)
    observed = np.array([estimate.observed_share(one) for one in np.eye(len(per_mode))])
    parts = per_mode**2 * estimate.expected
    unseen = (observed < _UNOBSERVED_MODE) & (parts > _PART * parts.sum())
    blind = _blindness(bridge, share, np.flatnonzero(unseen).tolist())
    if share < _LEAST_OBSERVED:
        raise ShmflowError(f"too little was measured. {blind} Use the predicted response.")
    warnings = [*_beyond_band(bridge, request.effect)]
    if share < _WELL_OBSERVED or unseen.any():
        warnings.append(f"{blind} The rest is left out, so the peak is too small.")
    if left_out := [name for name in bridge.motion_sensors if name not in estimate.sensors]:
        warnings.append(f"Left out as faulty, broken or absent: {', '.join(left_out)}.")
    if wind is None:
        warnings.append(
            f"The model does not cover this window's wind. {window.prediction.doubt} "
            "The mean load is unknown: it is written as zero, and the total lacks it. "
            "How much the sensors miss is judged from an assumed spectrum of gusts."
        )
    fluctuation = estimate.fluctuation
    if request.method != "cqc":
        fluctuation = fluctuation.uncorrelated()
    mean = WindLoads(bridge.model, wind).mean if wind else None
    load = _load(bridge, request, mean, fluctuation, estimate.readings(per_mode), tuple(warnings))
    return replace(load, observed=observed, observed_share=share)


def _load(
    bridge: Bridge,
    request: LoadRequest,
    mean: FloatArray | None,
    fluctuation: Fluctuation,
    readings: Readings,
    warnings: tuple[str, ...],
) -> EquivalentLoad:
    factor = request.peak_factor or float(readings.peak_factor()[0])
    signed = -factor if request.minimum else factor
    peak = peak_load(bridge.structure, request.effect, request.inertia, fluctuation, signed)
    return EquivalentLoad(mean, peak, factor, fluctuation, warnings)


def _whole_response(bridge: Bridge, wind: WindField) -> Response:
    return predict_response(bridge.model, wind, (1 / WINDOW_SECONDS, bridge.band[1]))


def _covered_wind(window: WindowObservation) -> WindField | None:
    covered = window.prediction.covered and window.prediction.response is not None
    return window.exposure.field if covered and window.exposure else None


def _blindness(bridge: Bridge, share: float, modes: list[int]) -> str:
    names = ", ".join(bridge.structure.names[mode] for mode in modes)
    which = f", and under half of that of mode {names}" if modes else ""
    return f"The sensors observe about {share:.0%} of this response's variance{which}."


def _beyond_band(bridge: Bridge, effect: Effect) -> Iterator[str]:
    structure = bridge.structure
    at_equal_energy = effect.per_mode**2 / structure.stiffness
    beyond = (structure.frequency > bridge.band[1]) & (
        at_equal_energy > _PART * at_equal_energy.sum()
    )
    if beyond.any():
        names = ", ".join(np.array(structure.names)[beyond])
        yield f"The resonance of mode {names} lies above the band, and is left out."
