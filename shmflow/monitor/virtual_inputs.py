"""Real sensors as a virtual one needs them: trusted, on one clock, and as displacements.

Training and monitoring both go through here, so that they cannot differ.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from shmflow.arrays import BoolArray, FloatArray
from shmflow.bridge import Bridge
from shmflow.clock import WINDOW_SECONDS
from shmflow.monitor.motion import (
    TRUSTED_SHARE_OF_RATE,
    MeasuredMotion,
    measure_motion,
    shortest_stretch,
    slow_times,
)
from shmflow.monitor.recording import Recording, record_sensor
from shmflow.signals import Series, Trace, resample, spectral_lines
from shmflow.signals.trace import Period, runs
from shmflow.stress.expansion import without_end_velocities
from shmflow.stress.participation import participation_ratios

_SAME_CLOCK = 0.01
_FAULTS = {
    "clipped": "is clipped",
    "uncompensated": "has no temperature to be corrected with",
}


@dataclass(frozen=True)
class Stretch:
    """An unbroken run of the slow clock, as cosine lines: sensors × frequencies."""

    run: slice
    frequency: FloatArray
    cosines: FloatArray


@dataclass(frozen=True)
class Inputs:
    """What the real sensors gave in one window."""

    bridge: Bridge
    recordings: Mapping[str, Recording]
    motions: Mapping[str, MeasuredMotion]
    out_of_line: Collection[str]

    @property
    def slow_rate(self) -> float:
        return len(slow_times(self.bridge.band)) / WINDOW_SECONDS

    def fault(self, name: str) -> str:
        """Why this sensor cannot be built on, to follow its name. Empty if it can."""
        recording = self.recordings[name]
        if not recording.availability:
            return "gave no data"
        if not (recording.traces and recording.sound):
            return "is faulty"
        if recording.jumps:
            return "jumped"
        for flag in (flag for flag in _FAULTS if flag in recording.flags):
            return _FAULTS[flag]
        if name in self.out_of_line:
            return "is out of line with the other sensors"
        if TRUSTED_SHARE_OF_RATE * recording.rate < self.bridge.band[1]:
            return "is sampled too slowly for the band"
        return "" if self.present(name).any() else "has no unbroken stretch that is long enough"

    def present(self, name: str) -> BoolArray:
        return np.isfinite(self.motions[name].slow)

    def displacements(self, names: Sequence[str]) -> list[Trace]:
        """On one clock, each from its zero. With an accelerometer among them, within the band."""
        if all(self.bridge.motion_sensors[name].zero is not None for name in names):
            return self._unfiltered(names)
        return self._in_band(names)

    def participation(self, name: str) -> dict[str, float]:
        """Of each mode, in this sensor's displacement."""
        structure, band = self.bridge.structure, self.bridge.band
        lines = spectral_lines(self._in_band([name])[0], band[1])
        if lines is None:
            return {}
        ratios = participation_ratios(lines, structure.frequency, band)
        return dict(zip(structure.names, ratios.tolist(), strict=True))

    def stretches(self, names: Sequence[str]) -> Iterator[Stretch]:
        """Those that the sensors share."""
        sensors, lowest = [self.bridge.motion_sensors[name] for name in names], self.bridge.band[0]
        slow = np.array([self.motions[one.name].slow - (one.zero or 0.0) for one in sensors])
        shortest = shortest_stretch(self.bridge.band) * self.slow_rate
        for run in runs(np.isfinite(slow.sum(axis=0))):
            if (count := run.stop - run.start) < shortest:
                continue
            frequency = np.arange(count) * self.slow_rate / (2 * count)
            cosines = fft.dct(slow[:, run], norm="ortho")
            for row in (row for row, one in enumerate(sensors) if one.zero is None):
                cosines[row] = without_end_velocities(cosines[row], frequency, lowest)
            yield Stretch(run, frequency, cosines)

    def _in_band(self, names: Sequence[str]) -> list[Trace]:
        lowest, highest = self.bridge.band
        integrated = np.array([self.bridge.motion_sensors[name].zero is None for name in names])
        values = np.full((len(names), len(slow_times(self.bridge.band))), np.nan)
        for one in self.stretches(names):
            cosines = one.cosines * ((one.frequency >= lowest) & (one.frequency < highest))
            cosines[integrated, 1:] /= -((2 * np.pi * one.frequency[1:]) ** 2)
            values[:, one.run] = fft.idct(cosines, norm="ortho")
        return [Trace(row, self.slow_rate) for row in values]

    def _unfiltered(self, names: Sequence[str]) -> list[Trace]:
        """At the slowest one's times. If clocks differ, all pass the same filter."""
        traces = [self.recordings[name].traces[0] for name in names]
        clock = min(traces, key=lambda one: one.rate)
        values = [one.values for one in traces]
        if not all(_same_clock(one, clock) for one in traces):
            highest = TRUSTED_SHARE_OF_RATE * clock.rate
            values = [resample(one, clock.times, highest) for one in traces]
        zeros = [self.bridge.motion_sensors[name].zero or 0.0 for name in names]
        return [replace(clock, values=one - zero) for one, zero in zip(values, zeros, strict=True)]


def measure_inputs(
    bridge: Bridge,
    names: Sequence[str],
    samples: Mapping[str, Series],
    period: Period,
    out_of_line: Collection[str] = (),
) -> Inputs:
    """It takes a whole window and its wind to find which are ``out_of_line``, so they are given."""
    recordings = {name: record_sensor(bridge, name, samples, period) for name in names}
    motions = {
        name: measure_motion(bridge.motion_sensors[name], one, bridge.band)
        for name, one in recordings.items()
    }
    return Inputs(bridge, recordings, motions, out_of_line)


def _same_clock(first: Trace, second: Trace) -> bool:
    return len(first.values) == len(second.values) and bool(
        np.abs(first.times - second.times).max() * first.rate < _SAME_CLOCK
    )
