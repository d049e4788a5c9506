"""The probable cause of each disagreement, with its evidence. The first that fits is named."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from shmflow.bridge import Bridge
from shmflow.monitor.modes import ModeState
from shmflow.monitor.observation import WindowObservation

_MOST_OF_IT = 0.5
# Sensors whose variance comes from the same modes in the same shares have a likeness of 1.
_ALIKE, _FEWEST_ALIKE, _APART_FROM_ALIKE = 0.7, 2, 2.0
_NEARLY_ALL = 0.6
# Traffic does not shake a heavy span harder than this, in m/s² RMS within its band. A lighter one
# it may shake as hard as the weight of three lorries (N) would accelerate its lightest mode.
_MOST_FROM_TRAFFIC, _LORRIES_WEIGHT = 0.05, 6e5
_SKEW = 45.0


@dataclass(frozen=True)
class Diagnosis:
    bridge: Bridge
    window: WindowObservation
    states: Mapping[int, ModeState]
    verdicts: Mapping[str, str]
    locked_before: Collection[int]
    """The modes that were locked in during the window before."""

    def explain(self, name: str) -> tuple[str, str]:
        """The cause and its evidence, for a sensor that is above or below."""
        tests = {
            "sensor": self._out_of_line,
            "vortex": self._vortex,
            "frequency": self._frequency,
            "damping": self._damping,
            "traffic": self._traffic,
            "wind": self._wind,
        }
        ratio = f"The RMS is {self._ratio(name):.2f} times what was expected."
        for cause, test in tests.items():
            if evidence := test(name):
                return cause, f"{evidence} {ratio}"
        if alone := self._alone(name):
            return "sensor", f"{alone} {ratio}"
        return "unknown", f"{ratio} {self._company(name)}"

    def _ratio(self, name: str) -> float:
        return self.window.motions[name].rms / self.window.comparison.sensors[name].expected

    def _out_of_line(self, name: str) -> str:
        gain = self.window.comparison.out_of_line.get(name)
        if gain is None or (gain > 1) != (self.verdicts[name] == "above"):
            return ""
        return f"It reads {gain:.2f} times what the other sensors show of the same modes."

    def _alone(self, name: str) -> str:
        """Catches what is no error of gain, such as noise or drift."""
        bands, names = self.window.comparison.bands, list(self.verdicts)
        if bands is None:
            return ""
        unit = bands.shares / np.maximum(np.linalg.norm(bands.shares, axis=1, keepdims=True), 1e-12)
        likeness = unit @ unit[names.index(name)]
        alike = [
            one for one, like in zip(names, likeness, strict=True) if like > _ALIKE and one != name
        ]
        ratios = [self._ratio(one) for one in alike if self.verdicts[one] != "unassessed"]
        if len(ratios) < _FEWEST_ALIKE:
            return ""
        own = self._ratio(name)
        if own < _APART_FROM_ALIKE * max(ratios) and own > min(ratios) / _APART_FROM_ALIKE:
            return ""
        return f"None of the {len(ratios)} other sensors that see the same modes shows it."

    def _vortex(self, name: str) -> str:
        locked = self.window.comparison.lock_in
        mode = self._behind(name, {*locked, *self.locked_before})
        if mode is None:
            return ""
        if mode in locked:
            return locked[mode].evidence
        return f"Mode {self.bridge.structure.names[mode]} is still ringing from lock-in."

    def _frequency(self, name: str) -> str:
        changed = [mode for mode, state in self.states.items() if state.frequency.changed]
        mode = self._behind(name, changed, or_dominant=True)
        return "" if mode is None else self.states[mode].frequency.evidence

    def _damping(self, name: str) -> str:
        # Less damping can only explain more motion.
        sign = -1 if self.verdicts[name] == "above" else 1
        changed = [mode for mode, state in self.states.items() if sign * state.damping.score > 1]
        mode = self._behind(name, changed, or_dominant=True)
        return "" if mode is None else self.states[mode].damping.evidence

    def _behind(self, name: str, modes: Iterable[int], or_dominant: bool = False) -> int | None:
        """The chief of ``modes``, if they hold most of the sensor's excess, or of its variance."""
        comparison, modes = self.window.comparison, list(modes)
        if comparison.bands is None or not modes:
            return None
        bands, expected = comparison.bands, comparison.sensors[name]
        cells = (
            list(self.verdicts).index(name),
            [self.bridge.tracked_modes.index(one) for one in modes],
        )
        predicted = bands.predicted[cells] * (expected.from_wind / expected.predicted) ** 2
        excess = self.window.motions[name].rms ** 2 - expected.expected**2
        shares = np.nan_to_num(bands.measured[cells] - predicted) / excess
        shares = np.maximum(shares, bands.shares[cells]) if or_dominant else shares
        return modes[int(np.argmax(shares))] if shares.sum() >= _MOST_OF_IT else None

    def _traffic(self, name: str) -> str:
        """Vehicles press on the deck. They move it up and down and twist it, but hardly sway it."""
        window = self.window
        speed = window.exposure.selected.statistics.speed if window.exposure else np.inf
        if self.verdicts[name] != "above" or speed > self.bridge.analysis.traffic_speed:
            return ""
        accelerometer = self.bridge.motion_sensors[name].quantity == "acceleration"
        if (
            (accelerometer and window.motions[name].rms > self._most_from_traffic())
            or self._sway_shares(name)
            or not any(map(self._pressed, self.bridge.motion_sensors[name].readout.modes_seen()))
            or self._alone(name)
        ):
            return ""
        return f"The wind is only {speed:.1f} m/s, and vehicles can cause such unsteady motion."

    def _sway_shares(self, name: str) -> bool:
        """Some of a twist leaks into the sway's reading, so it must be off by a like factor."""
        comparison = self.window.comparison
        excess = self.window.motions[name].rms / comparison.sensors[name].from_wind
        expected = comparison.modes
        swaying = [
            motion.rms > max(expected[mode].high, expected[mode].from_wind * excess**0.5)
            for mode, motion in comparison.motions.items()
            if not self._pressed(mode)
        ]
        return bool(swaying) and all(swaying)

    def _most_from_traffic(self) -> float:
        rise = np.abs(self.bridge.deck.shapes[:, 2]).max(axis=0)
        per_newton = float(np.max(rise**2 / self.bridge.structure.mass))
        return max(_MOST_FROM_TRAFFIC, _LORRIES_WEIGHT * per_newton)

    def _pressed(self, mode: int) -> bool:
        _, sway, rise, twist = np.abs(self.bridge.deck.shapes[:, :4, mode]).max(axis=0)
        return bool(rise + 10 * twist > sway / 2)

    def _wind(self, name: str) -> str:
        """Nearly every sensor is off the same way, and the wind is less well known than usual."""
        exposure, response = self.window.exposure, self.window.prediction.response
        alike, assessed = self._count(name)
        if exposure is None or response is None or alike < _NEARLY_ALL * assessed:
            return ""
        wind = exposure.selected
        doubts = {
            "the only working anemometer is in the deck's wake": exposure.in_wake,
            "the vertical turbulence is assumed": wind.assumed,
            "the wind is not stationary": wind.trend,
            f"the wind is at a yaw of {wind.yaw:.0f}°": abs(wind.yaw) > _SKEW,
            "some modes are beyond the tested reduced velocities": response.coverage.frequencies,
        }
        found = [doubt for doubt, holds in doubts.items() if holds]
        return (
            f"{alike} of {assessed} sensors are off the same way, and {found[0]}." if found else ""
        )

    def _count(self, name: str) -> tuple[int, int]:
        verdicts = list(self.verdicts.values())
        return verdicts.count(self.verdicts[name]), len(verdicts) - verdicts.count("unassessed")

    def _company(self, name: str) -> str:
        alike, assessed = self._count(name)
        if alike == 1:
            return "No other sensor is off the same way."
        hint = (
            ", which points to the anemometer or the model"
            if alike >= _NEARLY_ALL * assessed
            else ""
        )
        return f"{alike} of {assessed} sensors are off the same way{hint}."
