"""What to simulate: a storm, and what goes wrong during it. Times are seconds from its start."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shmflow.arrays import BoolArray, FloatArray

ROOM = 20.0


@dataclass(frozen=True)
class Storm:
    """Von Karman turbulence from one direction, on a mean speed that changes slowly."""

    times: Sequence[float]
    speeds: Sequence[float]
    """At ``times``, in m/s at the middle of the deck; linear between them."""
    direction: float
    inclination: float = 0.0
    intensities: Sequence[float] = (0.14, 0.12, 0.08)
    scales: Sequence[float] = (180.0, 80.0, 35.0)
    traffic: float = 0.0
    """Lorries an hour, on average over a day that starts with the storm."""
    temperatures: Sequence[float] | None = None
    """At ``times``, in °C. By default 20 throughout."""
    frequency_per_kelvin: float = 0.0
    """The relative change of every frequency, from 20 °C."""

    def __post_init__(self) -> None:
        if len(self.times) != len(self.speeds) or len(self.times) < 2:
            raise ValueError("a storm needs a speed for each of two or more times")
        if self.times[0] != 0 or np.any(np.diff(self.times) <= 0) or min(self.speeds) <= 0:
            raise ValueError("a storm's times must rise from 0, and its speeds be above 0")

    @classmethod
    def typhoon(
        cls, hours: float, peak_speed: float, direction: float, inclination: float = 0.0
    ) -> "Storm":
        """A wind that rises from a third of its peak and falls back to it."""
        share = np.linspace(0, 1, 49)
        speeds = peak_speed * (1 + 2 * np.sin(np.pi * share) ** 2) / 3
        return cls((share * hours * 3600).tolist(), speeds.tolist(), direction, inclination)

    @property
    def duration(self) -> float:
        return self.times[-1]

    def speed(self, times: FloatArray) -> FloatArray:
        return np.interp(times, self.times, self.speeds)

    def temperature(self, times: FloatArray) -> FloatArray:
        return np.interp(times, self.times, self.temperatures or [ROOM] * len(self.times))


@dataclass(frozen=True)
class Fault:
    """Something that holds over [start, end), to a mode or a sensor named ``target``.

    ============  ======  ==========================================================
    kind          target  size
    ============  ======  ==========================================================
    frequency     mode    factor on its frequency
    damping       mode    factor on its structural damping
    vortex        mode    amplitude of a steady oscillation of its modal coordinate
    gain          sensor  factor on its reading
    spikes        sensor  height, in SI, of about three spikes a minute
    clipped       sensor  the reading, in SI, at which it saturates
    jump          sensor  offset, in SI
    stuck, gap    sensor  not used
    ============  ======  ==========================================================
    """

    kind: str
    target: str
    start: float
    end: float = np.inf
    size: float = 0.0

    def active(self, times: FloatArray) -> BoolArray:
        return (times >= self.start) & (times < self.end)


MODE_FAULTS = ("frequency", "damping", "vortex")
SENSOR_FAULTS = ("gain", "spikes", "clipped", "jump", "stuck", "gap")
