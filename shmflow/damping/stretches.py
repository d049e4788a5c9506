"""Choose the sensors and the unbroken stretches of time to use, and transform each stretch."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from shmflow.arrays import BoolArray, ComplexArray, FloatArray
from shmflow.damping.estimate import NotIdentifiedError, Reason
from shmflow.damping.observation import Observation

# Seconds. A shorter piece between two gaps is mostly edge, and would blur the spectrum.
SHORTEST_STRETCH = 240.0
# Share of a stretch faded at either end, so that strong motion stays in its own band.
FADE = 0.02
# Scatter falls with the root of the duration but hardly at all with more sensors, so half of the
# sensors are given up to gain a fifth more time.
SENSOR_EXPONENT = 0.25

Stretch = tuple[int, int]  # first sample, and one past the last


@dataclass(frozen=True)
class Selection:
    """Sensors, and the stretches in which every one of them has data."""

    sensors: tuple[int, ...]
    stretches: tuple[Stretch, ...]


@dataclass(frozen=True)
class Timing:
    """Where the stretches lie. Each is padded to `period`, so that they share frequency lines."""

    starts: FloatArray  # s
    durations: FloatArray  # s
    period: float  # s

    @property
    def duration(self) -> float:
        return float(self.durations.sum())

    @property
    def effective_duration(self) -> float:
        """The integral of the squared fade."""
        return self.duration * (1 - 1.25 * FADE)

    def times(self, count: int) -> FloatArray:
        """Seconds into a stretch of `count` samples that span the period."""
        return np.arange(count) * self.period / count

    def interior(self, count: int) -> BoolArray:
        """Stretches x `count`: the samples that are neither faded nor padding."""
        position = self.times(count) / self.durations[:, None]
        return (position >= FADE) & (position <= 1 - FADE)


@dataclass(frozen=True)
class Transform:
    """Fourier transforms of displacement (or strain); line k is at k / period Hz."""

    lines: ComplexArray  # stretches x sensors x lines, in the sensor's unit times seconds
    timing: Timing


def usable_samples(signals: FloatArray) -> BoolArray:
    """Finite samples of the sensors that move at all."""
    finite = np.isfinite(signals)
    highest = signals.max(axis=1, where=finite, initial=-np.inf)
    lowest = signals.min(axis=1, where=finite, initial=np.inf)
    return finite & (highest > lowest)[:, None]


def select(usable: BoolArray, rate: float, visibility: FloatArray) -> Selection:
    """Trade sensors against time for one mode, which each sensor sees with `visibility`."""
    if not visibility.any():
        raise NotIdentifiedError(Reason.NOT_OBSERVED)
    missing = usable.shape[1] - np.count_nonzero(usable, axis=1)
    alive = missing < usable.shape[1]
    if not visibility[alive].any():
        raise NotIdentifiedError(Reason.NO_DATA)
    # A sensor that is blind to the mode helps to tell its neighbours, but is not worth any time.
    seeing = np.flatnonzero(alive & (visibility > 0))
    order = seeing[np.lexsort((-visibility[seeing], missing[seeing]))]
    worth = np.cumsum(visibility[order] ** 2) ** SENSOR_EXPONENT
    common = np.ones(usable.shape[1], dtype=bool)
    stretches = _stretches(common, rate)
    best_score, best = 0.0, stretches[:0]
    for sensor, sensors_worth in zip(order, worth, strict=True):
        if missing[sensor]:
            common &= usable[sensor]
            stretches = _stretches(common, rate)
        score = sensors_worth * sum(stop - start for start, stop in stretches)
        if score > best_score:
            best_score, best = score, stretches
    if not best:
        raise NotIdentifiedError(Reason.TOO_SHORT)
    complete = np.all([usable[:, start:stop].all(axis=1) for start, stop in best], axis=0)
    return Selection(tuple(np.flatnonzero(complete).tolist()), best)


def _stretches(usable: BoolArray, rate: float) -> tuple[Stretch, ...]:
    edges = np.flatnonzero(np.diff(usable, prepend=False, append=False)).reshape(-1, 2).tolist()
    return tuple((start, stop) for start, stop in edges if stop - start >= SHORTEST_STRETCH * rate)


def transform(observation: Observation, selection: Selection) -> Transform:
    """Transform each stretch by itself, so that no filter ever reaches across a gap."""
    sensors = list(selection.sensors)
    starts, stops = np.array(selection.stretches).T
    size = fft.next_fast_len(int((stops - starts).max()), real=True)
    lines = np.stack(
        [
            fft.rfft(_faded(observation.signals[sensors, start:stop]), size)
            for start, stop in selection.stretches
        ]
    )
    rate = observation.rate
    angular = 2 * np.pi * fft.rfftfreq(size, 1 / rate)
    lines[:, observation.accelerometers[sensors], 1:] *= -1 / angular[1:] ** 2
    lines *= 1 / rate
    return Transform(lines, Timing(starts / rate, (stops - starts) / rate, size / rate))


def _faded(signals: FloatArray) -> FloatArray:
    count = signals.shape[1]
    position = np.linspace(-1, 1, count)
    level = signals - signals.mean(axis=1, keepdims=True)
    level -= np.outer(level @ position / (position @ position), position)
    level *= np.sin(np.pi / 2 * np.minimum((1 - np.abs(position)) / (2 * FADE), 1)) ** 2
    return level
