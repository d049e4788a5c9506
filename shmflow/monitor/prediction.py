"""The model's answer to one window's wind, and whether a verdict can rest on it."""

from dataclasses import dataclass

from shmflow.bridge import Bridge
from shmflow.buffeting import InWindModes, Response, UnstableError
from shmflow.monitor.field import Exposure, not_covered, too_light


@dataclass(frozen=True)
class Prediction:
    response: Response | None
    """Even one that is doubted shows how the modes compare with each other."""
    modes: InWindModes | None
    covered: bool
    """Whether the model describes this wind, though it may be too light for a verdict."""
    doubt: str
    """Why no verdict can rest on it; empty if one can."""


def predict(bridge: Bridge, wind: Exposure | None) -> Prediction:
    if wind is None:
        return Prediction(None, None, False, "No anemometer gave a usable record.")
    light, beyond = too_light(bridge, wind.selected), not_covered(bridge, wind.selected)
    try:
        response = bridge.predict(wind.field)
    except UnstableError as error:
        doubt = light or beyond or f"There is no steady response: {error}."
        return Prediction(None, error.modes, not beyond, doubt)
    beyond = beyond or next(iter(response.coverage.angles), "")
    return Prediction(response, response.modes, not beyond, light or beyond)
