"""What a period known to be healthy taught of one bridge. It never changes once it is stored."""

from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from shmflow.bridge import Bridge

FORMAT = 1

# Outside the response that was calibrated on, doubt grows by this much in each factor of e.
_EXTRAPOLATION = 0.08
# Force coefficients change with the wind's angles, and so does their error. This many degrees of
# yaw or inclination from any that was calibrated on, the model is in its full doubt again.
_UNLIKE_YAW, _UNLIKE_INCLINATION = 20.0, 2.0
_LEAST_FREQUENCY_TOLERANCE = 0.005
# Seasons move a frequency by about this much, which a baseline without temperature cannot know.
_SEASONAL_TOLERANCE = 0.012
_SEASONAL_KELVIN = 15.0


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Level(_Record):
    """How a healthy RMS relates to the predicted one. Scatters are of natural logarithms."""

    bias: float = 1.0
    exponent: float = 0.0
    """The bias goes as the prediction to this power, within ``span``."""
    span: tuple[float, float] | None = None
    """The predictions that the bias was learnt on. None if the wind was too light to learn it."""
    scatter: float = 0.0
    floor: float = 0.0
    """The RMS without wind: traffic and noise."""
    floor_scatter: float = 0.0
    yaws: tuple[float, float] | None = None
    """The sizes of yaw that the bias was learnt on, in degrees. None if they are not known."""
    inclinations: tuple[float, float] | None = None

    def bias_at(self, predicted: float) -> float:
        if self.span is None:
            return 1.0
        middle = np.sqrt(self.span[0] * self.span[1])
        return float(self.bias * (np.clip(predicted, *self.span) / middle) ** self.exponent)

    def uncertainty_at(
        self, predicted: float, uncalibrated: float, angles: tuple[float, float] | None = None
    ) -> float:
        """``angles`` are the wind's yaw and inclination, in degrees."""
        if self.span is None:
            return uncalibrated
        beyond = abs(np.log(max(predicted, 1e-300) / np.clip(predicted, *self.span)))
        unlike = self._unlike(*angles) if angles else 0.0
        added = np.hypot(_EXTRAPOLATION * beyond, unlike * uncalibrated)
        return float(np.hypot(self.scatter, min(added, uncalibrated)))

    def _unlike(self, yaw: float, inclination: float) -> float:
        across = _outside(abs(yaw), self.yaws) / _UNLIKE_YAW
        upward = _outside(inclination, self.inclinations) / _UNLIKE_INCLINATION
        return float(np.hypot(across, upward))


def _outside(value: float, span: tuple[float, float] | None) -> float:
    return max(0.0, span[0] - value, value - span[1]) if span else 0.0


class SensorBaseline(_Record):
    signature: str
    level: Level
    relative_gain: float = 1.0
    gain_scatter: float | None = None


class FrequencyBaseline(_Record):
    """The identified frequency over the model's."""

    factor: float
    scatter: float
    temperature: float | None = None
    """At which ``factor`` holds, in °C. None if there was no thermometer."""
    per_kelvin: float = 0.0
    per_kelvin_error: float = 0.0

    def factor_at(self, temperature: float) -> float:
        warmer = self._warmer(temperature)
        return self.factor * (1.0 if warmer is None else float(np.exp(self.per_kelvin * warmer)))

    def tolerance_at(self, temperature: float) -> float:
        warmer = self._warmer(temperature)
        if warmer is None:
            return max(
                _SEASONAL_TOLERANCE, 3 * self.scatter, _SEASONAL_KELVIN * abs(self.per_kelvin)
            )
        doubt = float(np.hypot(self.scatter, self.per_kelvin_error * warmer))
        return max(_LEAST_FREQUENCY_TOLERANCE, 3 * doubt)

    def _warmer(self, temperature: float) -> float | None:
        if self.temperature is None or np.isnan(temperature):
            return None
        return temperature - self.temperature


class DampingBaseline(_Record):
    """Factors on the two parts of the model's damping."""

    structural: float
    aerodynamic: float


class ModeBaseline(_Record):
    level: Level | None = None
    frequency: FrequencyBaseline | None = None
    damping: DampingBaseline | None = None


class Baseline(_Record):
    """The default is no baseline at all."""

    format: int = FORMAT
    version: int = 0
    start: int = 0
    end: int = 0
    windows: int = 0
    note: str = ""
    signature: str = ""
    """Of the model that it corrects."""
    sensors: dict[str, SensorBaseline] = Field(default_factory=dict)
    modes: dict[str, ModeBaseline] = Field(default_factory=dict)

    def applied_to(self, bridge: Bridge) -> Self:
        """Without what no longer holds: all of it if the model has changed."""
        if self.signature != bridge.signatures.model:
            return type(self)()
        current = bridge.signatures.sensors
        kept = {
            name: one for name, one in self.sensors.items() if one.signature == current.get(name)
        }
        return self.model_copy(update={"sensors": kept})

    def mode(self, name: str) -> ModeBaseline:
        return self.modes.get(name) or ModeBaseline()


NO_BASELINE = Baseline()
