"""Looking ahead: the wind speed at which each limit would be reached, from one direction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import special

from shmflow.arrays import FloatArray
from shmflow.bridge import Bridge, Limit
from shmflow.buffeting import Readings, UnstableError, predict_response
from shmflow.buffeting.grid import resolving_grid
from shmflow.clock import WINDOW_SECONDS
from shmflow.monitor.baseline import NO_BASELINE, Baseline, Level
from shmflow.structure import Readout
from shmflow.wind import COMPONENTS, WindField, yaw_angle
from shmflow.wind.statistics import GUST_SECONDS

HIGHEST_SPEED = 100.0
CHANCE = 0.05
"""Of one window reaching a limit at its ``possible`` speed."""

_SPEEDS = np.geomspace(3.0, HIGHEST_SPEED, 21)
_HALVINGS = 7
_RARE = float(special.ndtri(1 - CHANCE))
# Turbulence differs from storm to storm by about this much, in its logarithm. This is judged.
_TURBULENCE_SCATTER = 0.2
_STRONG_WIND, _FEWEST_WINDOWS, _SECTOR = 10.0, 12, 30.0
_GUST_BAND = (1 / WINDOW_SECONDS, 2.0)


@dataclass(frozen=True)
class Turbulence:
    intensities: Sequence[float] = (0.14, 0.12, 0.08)
    scales: Sequence[float] = (180.0, 80.0, 35.0)
    inclination: float = 0.0
    source: str = "assumed"


def usual_turbulence(wind: pd.DataFrame, direction: float) -> Turbulence:
    """Medians of the fits in strong, steady wind: from that direction, if there is enough."""
    strong = wind[wind["selected"] & wind["stationary"] & ~wind["in_wake"]]
    strong = strong[strong["speed"] >= _STRONG_WIND].dropna(
        subset=[f"fit_{name}_{one}" for name in ("sigma", "scale") for one in COMPONENTS]
    )
    near = strong[((strong["direction"] - direction + 180) % 360 - 180).abs() <= _SECTOR]
    for rows, source in ((near, "measured"), (strong, "measured from other directions")):
        if len(rows) >= _FEWEST_WINDOWS:
            return Turbulence(
                [float((rows[f"fit_sigma_{one}"] / rows["speed"]).median()) for one in COMPONENTS],
                [float(rows[f"fit_scale_{one}"].median()) for one in COMPONENTS],
                float(rows["inclination"].fillna(0).median()) if rows is near else 0.0,
                source,
            )
    return Turbulence()


def usual_offsets(response: pd.DataFrame) -> dict[str, float]:
    """What each sensor's mean holds besides the wind: dead load, temperature, a wrong zero."""
    offsets = (response["measured_mean"] - response["predicted_mean"]).groupby(response["sensor"])
    return {str(name): float(one) for name, one in offsets.median().dropna().items()}


@dataclass(frozen=True)
class Reach:
    """Mean speeds at the deck's middle. Infinite if beyond the search, NaN if not known."""

    expected: float
    possible: float
    note: str = ""


@dataclass(frozen=True)
class _Values:
    """Of every limit in one wind: in a usual window, and in a rare one."""

    usual: FloatArray
    rare: FloatArray
    unstable: bool = False
    doubt: str = ""


@dataclass(frozen=True)
class Outlook:
    bridge: Bridge
    direction: float
    turbulence: Turbulence = field(default_factory=Turbulence)
    baseline: Baseline = NO_BASELINE
    offsets: Mapping[str, float] = field(default_factory=dict)
    _known: dict[float, _Values] = field(default_factory=dict, init=False, repr=False)

    def values(self, speed: float) -> FloatArray:
        """The expected statistic of each of the bridge's limits."""
        return self._at(speed).usual

    def reach(self, index: int, level: float) -> Reach:
        """Of the bridge's limit with this index."""
        expected, beyond = self._first_speed(index, level, "usual")
        possible, _ = self._first_speed(index, level, "rare")
        moves = self.bridge.limits[index].sensor in self.bridge.responses
        if moves and np.isnan(expected):
            return Reach(expected, possible, beyond.doubt)
        unstable = "The model flutters or diverges at about that speed."
        return Reach(expected, possible, unstable if moves and beyond.unstable else "")

    def _first_speed(self, index: int, level: float, kind: str) -> tuple[float, _Values]:
        def value(speed: float) -> float:
            return float(getattr(self._at(speed), kind)[index])

        for low, high in pairwise([_SPEEDS[0], *_SPEEDS]):
            if np.isnan(value(high)):
                return np.nan, self._at(high)
            if value(high) < level:
                continue
            # Response is near a power of speed, except close to an instability.
            for _ in range(_HALVINGS):
                if value(high) < 2 * value(low):
                    break
                middle = np.sqrt(low * high)
                low, high = (middle, high) if value(middle) < level else (low, middle)
            if low == high or not 0 < value(low) < value(high) < np.inf:
                return float(low), self._at(high)
            share = np.log(level / value(low)) / np.log(value(high) / value(low))
            return float(low * (high / low) ** share), self._at(high)
        return np.inf, self._at(high)

    def _at(self, speed: float) -> _Values:
        if speed not in self._known:
            self._known[speed] = self._work_out(speed)
        return self._known[speed]

    def _work_out(self, speed: float) -> _Values:
        bridge, turbulence = self.bridge, self.turbulence
        wind = bridge.design_wind(
            speed, self.direction, turbulence.intensities, turbulence.scales, turbulence.inclination
        )
        values = np.full((len(bridge.limits), 2), np.nan)
        moving = [one.sensor in bridge.responses for one in bridge.limits]
        for index in np.flatnonzero(np.logical_not(moving)).tolist():
            values[index] = _of_wind(bridge, bridge.limits[index], wind)
        doubt, unstable = self._beyond_settings(), False
        if any(moving) and not doubt:
            try:
                values[moving], doubt = self._of_motion(wind)
            except UnstableError:
                values[moving], unstable = np.inf, True
        return _Values(values[:, 0], values[:, 1], unstable, doubt)

    def _beyond_settings(self) -> str:
        settings = self.bridge.analysis
        if abs(yaw_angle(self.direction, self.bridge.bearing)) > settings.max_yaw + 1e-9:
            return f"The yaw is beyond {settings.max_yaw:g}°, up to which the model is trusted."
        if abs(self.turbulence.inclination) > settings.max_inclination:
            return f"The inclination is beyond {settings.max_inclination:g}°."
        return ""

    def _of_motion(self, wind: WindField) -> tuple[FloatArray | float, str]:
        bridge = self.bridge
        # Peaks are unfiltered, so they take in the slow gusts below the band.
        response = predict_response(bridge.model, wind, (1 / WINDOW_SECONDS, bridge.band[1]))
        if response.coverage.angles:
            return np.nan, response.coverage.angles[0]
        limits = [one for one in bridge.limits if one.sensor in bridge.responses]
        readouts = (bridge.responses[one.sensor].readout for one in limits)
        readings = response.readings(Readout.stacked([*readouts], len(bridge.structure.names)))
        rows = [
            Readings(readings.grid, spectrum[None], mean[None])
            for spectrum, mean in zip(readings.spectra, readings.mean, strict=True)
        ]
        return np.array([self._statistic(*pair) for pair in zip(limits, rows, strict=True)]), ""

    def _offset(self, name: str) -> float:
        virtual = self.bridge.virtual_sensors.get(name)
        stated = virtual.regression.intercept if virtual and virtual.regression else 0.0
        return self.offsets.get(name, stated)

    def _statistic(self, limit: Limit, whole: Readings) -> tuple[float, float]:
        in_band = whole.within(*self.bridge.band)
        from_zero = self.bridge.responses[limit.sensor].zero is not None
        if limit.sensor in self.bridge.virtual_sensors and not from_zero:
            whole = in_band
        known, rms = self.baseline.sensors.get(limit.sensor), float(in_band.rms[0])
        level = known.level if known else Level()
        angles = yaw_angle(self.direction, self.bridge.bearing), self.turbulence.inclination
        model = level.uncertainty_at(rms, self.bridge.analysis.model_uncertainty, angles)
        if limit.statistic == "rms":
            usual = float(np.hypot(rms * level.bias_at(rms), level.floor))
            chance = 1 / np.sqrt(2 * in_band.degrees_of_freedom()[0])
            return usual, usual * _margin(chance, model, _TURBULENCE_SCATTER)
        counts = from_zero and limit.statistic == "peak"
        pushed = float(whole.mean[0]) * counts
        mean = abs(pushed + self._offset(limit.sensor) * counts)
        sigma = float(np.hypot(whole.rms[0] * level.bias_at(rms), level.floor))
        # Either side counts, unless a mean takes one side far nearer to the limit.
        sides = 1 + np.exp(-4 * mean / max(sigma, 1e-300))
        factor = float(whole.peak_factor(WINDOW_SECONDS * sides)[0])
        chance = np.hypot(_peak_scatter(factor), 1 / np.sqrt(2 * whole.degrees_of_freedom()[0]))
        swing = factor * sigma
        rare = swing * _margin(chance, model, _TURBULENCE_SCATTER)
        return mean + swing, mean + abs(pushed) * (_margin(model) - 1) + rare


def _of_wind(bridge: Bridge, limit: Limit, wind: WindField) -> tuple[float, float]:
    mean = float(wind.speed(np.array([bridge.anemometers[limit.sensor].position]))[0])
    if limit.statistic == "speed":
        return mean, mean
    grid = resolving_grid(_GUST_BAND, np.empty(0), np.empty(0))
    along, across, up = (one(grid.frequency) for one in wind.stations[0].spectra)
    averaging = np.sinc(grid.frequency * GUST_SECONDS) ** 2
    readings = Readings(grid, np.array([along, across + up]) * averaging, np.zeros(2))
    factor = float(readings.peak_factor()[0])
    swing, sideways = factor * readings.rms[0], readings.rms[1]
    rare = swing * _margin(_peak_scatter(factor), _TURBULENCE_SCATTER)
    return float(np.hypot(mean + swing, sideways)), float(np.hypot(mean + rare, sideways))


def _peak_scatter(factor: float) -> float:
    """Of a Gaussian process's largest value, over its mean (Davenport, 1964)."""
    return float(np.pi / np.sqrt(6) / factor**2)


def _margin(*scatters: float) -> float:
    return float(np.exp(_RARE * np.linalg.norm(scatters)))
