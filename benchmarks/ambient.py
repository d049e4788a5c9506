"""Ambient response by exact time integration, sharing no formula with the estimator."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, signal

from shmflow.damping import ModeEstimate, Observation, identify_modes

OVERSAMPLING = 3
RUN_IN = 1500.0  # s, discarded so that the start is forgotten

Motion = tuple[np.ndarray, np.ndarray]
LoadLevel = Callable[[np.ndarray], np.ndarray]


def oscillator(force: np.ndarray, frequency: float, damping: float, step: float) -> Motion:
    """Displacement and acceleration under a force per unit mass that is linear within each step."""
    angular = 2 * np.pi * frequency
    dynamics = np.array([[0, 1], [-(angular**2), -2 * damping * angular]])
    system = (dynamics, np.array([[0.0], [1.0]]), linalg.block_diag(1.0, 1.0), np.zeros((2, 1)))
    numerators, denominator = signal.ss2tf(*signal.cont2discrete(system, step, "foh")[:4])
    displacement, velocity = (signal.lfilter(row, denominator, force) for row in numerators)
    return displacement, force + dynamics[1] @ [displacement, velocity]


@dataclass(frozen=True)
class Bridge:
    """Modes of unit RMS under turbulence-like forces, and the sensors that see them."""

    frequencies: np.ndarray
    damping: np.ndarray
    displacement_gain: np.ndarray
    acceleration_gain: np.ndarray
    rate: float
    flat_to: np.ndarray | None = None

    def but(self, **changes: ArrayLike) -> Self:
        return replace(self, **{key: np.array(value, float) for key, value in changes.items()})

    def motion(
        self, random: np.random.Generator, minutes: float = 60, wind: LoadLevel | None = None
    ) -> Motion:
        """Modes x samples of q and q''. `wind` scales the force over a time from 0 to 1."""
        step = 1 / (self.rate * OVERSAMPLING)
        lead, count = round(RUN_IN * self.rate), round(minutes * 60 * self.rate)
        time = (np.arange((lead + count + 20) * OVERSAMPLING) / OVERSAMPLING - lead) / count
        level = wind(time.clip(0, 1)) if wind else 1.0
        memory = np.exp(-2 * np.pi * 0.02 * step)
        modes = []
        for frequency, damping in zip(self.frequencies, self.damping, strict=True):
            angular = 2 * np.pi * frequency
            force = signal.lfilter([1], [1, -memory], random.standard_normal(time.size))
            colour = abs(1 - memory * np.exp(-1j * angular * step))
            force *= level * colour * np.sqrt(4 * damping * angular**3 / step)
            modes.append(oscillator(force, frequency, damping, step))
        sampled = signal.resample_poly(np.array(modes), 1, OVERSAMPLING, axis=-1)
        return sampled[:, 0, lead : lead + count], sampled[:, 1, lead : lead + count]

    def read(
        self,
        random: np.random.Generator,
        motion: Motion,
        noise: ArrayLike = 0.05,
        shape_error: float = 0.0,
    ) -> np.ndarray:
        """The sensors' records. `noise` is a share of each sensor's RMS."""
        wrong = 1 + shape_error * random.standard_normal(self.displacement_gain.shape)
        clean = (self.displacement_gain * wrong) @ motion[0]
        clean += (self.acceleration_gain * wrong) @ motion[1]
        scatter = (noise * clean.std(axis=1))[:, None]
        return clean + scatter * random.standard_normal(clean.shape)

    def record(
        self, seed: int, minutes: float = 60, wind: LoadLevel | None = None, **reading: ArrayLike
    ) -> np.ndarray:
        random = np.random.default_rng(seed)
        return self.read(random, self.motion(random, minutes, wind), **reading)

    def identify(
        self, signals: np.ndarray, wanted: Sequence[int] | None = None
    ) -> list[ModeEstimate]:
        """Identify with this bridge as the model."""
        gains = self.displacement_gain, self.acceleration_gain
        observation = Observation(signals, self.rate, *gains, self.flat_to)
        return identify_modes(observation, self.frequencies, self.damping, wanted)


def beam(
    frequencies: ArrayLike,
    damping: ArrayLike,
    places: ArrayLike,
    half_waves: Sequence[int] | None = None,
    displacement: bool = False,
) -> Bridge:
    """A simply supported span with a vertical sensor at each of `places` (0 to 1)."""
    frequencies = np.array(frequencies, float)
    half_waves = half_waves or range(1, frequencies.size + 1)
    shapes = np.sin(np.pi * np.outer(places, half_waves))
    gains = (shapes, 0 * shapes) if displacement else (0 * shapes, shapes)
    damping = np.broadcast_to(damping, frequencies.shape).astype(float)
    return Bridge(frequencies, damping, *gains, rate=max(2.0, 5 * frequencies.max()))


PLACES = [0.15, 0.3, 0.45, 0.6, 0.85]
SPAN = beam([0.14, 0.21, 0.33, 0.48], [0.02, 0.015, 0.01, 0.006], PLACES)
"""Four well-observed modes."""
