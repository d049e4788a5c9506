"""The wind speeds at which a model flutters and diverges."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.buffeting.coverage import Coverage, coverage
from shmflow.buffeting.model import AeroelasticModel
from shmflow.buffeting.poles import InWindModes, in_wind_modes
from shmflow.buffeting.statics import equilibrium
from shmflow.wind import WindField

WindAt = Callable[[float], WindField]
"""The wind for a mean speed, in m/s."""

# An instability that comes and goes within one step of the search is missed.
_STEP_RATIO = 1.03
_SLOWEST = 1.0
_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Flutter:
    speed: float
    frequency: float
    mode: int
    """The still-air mode whose branch loses its damping."""
    shares: FloatArray
    """Of each still-air mode in the kinetic energy of the fluttering motion."""


@dataclass(frozen=True)
class Stability:
    flutter: Flutter | None
    """None if there is none in the speeds searched. Galloping counts as flutter."""
    divergence_speed: float | None
    speeds: FloatArray
    frequency: FloatArray
    """Speeds × modes, up to the first instability."""
    damping: FloatArray
    coverage: Coverage

    @property
    def critical_speed(self) -> float | None:
        """The lower of the two."""
        speeds = (self.flutter.speed if self.flutter else None, self.divergence_speed)
        return min((speed for speed in speeds if speed is not None), default=None)


def modes_in_wind(model: AeroelasticModel, wind: WindField) -> InWindModes:
    """Every mode's frequency and total damping, whether stable or not."""
    state = equilibrium(model, wind)
    return in_wind_modes(state.equations, model.structure.frequency, state.diverges)


def find_stability(model: AeroelasticModel, wind_at: WindAt, highest: float = 200.0) -> Stability:
    """Search the speeds up to ``highest``. Flutter is sought only below divergence."""
    count = int(np.log(max(highest / _SLOWEST, 2.0)) / np.log(_STEP_RATIO)) + 2
    speeds = np.geomspace(min(_SLOWEST, highest / 2), highest, count)
    divergence = _onset(lambda speed: equilibrium(model, wind_at(speed)).diverges, speeds)
    if divergence is not None:
        speeds = np.append(speeds[speeds < 0.999 * divergence], 0.999 * divergence)
    solved: dict[float, InWindModes] = {}

    def unstable(speed: float) -> bool:
        solved[speed] = modes_in_wind(model, wind_at(speed))
        return not solved[speed].stable

    onset, flutter = _onset(unstable, speeds), None
    if onset is not None and solved[onset].diverges:
        divergence = onset
    elif onset is not None:
        flutter = _flutter(onset, solved[onset])
    stable = speeds[speeds < (onset or np.inf)]
    frequency, damping = (
        np.array([getattr(solved[speed], name) for speed in stable]).reshape(
            len(stable), len(model.structure.names)
        )
        for name in ("frequency", "damping")
    )
    beyond = _coverage(model, wind_at(onset or float(speeds[-1])), flutter)
    return Stability(flutter, divergence, stable, frequency, damping, beyond)


def _onset(unstable: Callable[[float], bool], speeds: FloatArray) -> float | None:
    """The lowest speed that is unstable: by steps, then by bisection."""
    low = 0.0
    for high in speeds.tolist():
        if unstable(high):
            while high - low > _TOLERANCE * max(high, _SLOWEST):
                middle = (low + high) / 2
                low, high = (low, middle) if unstable(middle) else (middle, high)
            return high
        low = high
    return None


def _flutter(speed: float, modes: InWindModes) -> Flutter:
    mode = int(np.argmin(modes.damping))
    return Flutter(speed, float(modes.frequency[mode]), mode, np.abs(modes.shapes[mode]) ** 2)


def _coverage(model: AeroelasticModel, wind: WindField, flutter: Flutter | None) -> Coverage:
    """At the end of the search. If it found flutter, only that branch's frequency matters."""
    # Admittances play no part in stability.
    sections = {name: replace(one, admittances={}) for name, one in model.sections.items()}
    members = equilibrium(replace(model, sections=sections), wind).members
    frequency = modes_in_wind(model, wind).frequency
    found = coverage(members, model.structure.names, frequency, flutter.mode if flutter else None)
    return replace(found, taps=())
