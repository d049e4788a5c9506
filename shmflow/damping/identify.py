"""The chain from sensor records to each mode's frequency and damping."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from shmflow.arrays import BoolArray, FloatArray
from shmflow.damping.assignment import Match, match_peak
from shmflow.damping.band import HALF_WIDTH, Band, SensorBand, cut_band, modal_weights
from shmflow.damping.decrement import Decay, fit_decay
from shmflow.damping.estimate import ModeEstimate, NotIdentifiedError, Reason
from shmflow.damping.observation import Observation
from shmflow.damping.peaks import Spectrum, survey
from shmflow.damping.sifting import pass_band, sift
from shmflow.damping.steadiness import load_level
from shmflow.damping.stretches import Selection, Transform, select, transform, usable_samples

FEWEST_CYCLES = 40
NORMAL_95 = 1.645


@dataclass(frozen=True)
class _Problem:
    """What the modes of one call share."""

    observation: Observation
    frequencies: FloatArray
    damping: FloatArray
    usable: BoolArray
    visibility: FloatArray
    transform: Callable[[Selection], Transform]


def identify_modes(
    observation: Observation,
    frequencies: FloatArray,
    damping: FloatArray,
    wanted: Sequence[int] | None = None,
) -> list[ModeEstimate]:
    """One estimate for each `wanted` mode (by default all), in the order asked."""
    problem = _Problem(
        observation,
        np.asarray(frequencies, dtype=float),
        np.asarray(damping, dtype=float),
        usable_samples(observation.signals),
        observation.visibility(),
        cache(partial(transform, observation)),
    )
    estimates = []
    for mode in range(len(frequencies)) if wanted is None else wanted:
        try:
            estimates.append(_identify(problem, mode))
        except NotIdentifiedError as refusal:
            estimates.append(ModeEstimate(reason=refusal.reason.value))
    return estimates


def _identify(problem: _Problem, mode: int) -> ModeEstimate:
    selection = select(problem.usable, problem.observation.rate, problem.visibility[:, mode])
    sensors = _sensor_band(problem, selection, mode)
    band = sensors.combine(modal_weights(sensors.shapes, problem.frequencies, mode))
    spectrum = survey(band)
    match = _match(problem, sensors, band, spectrum, mode)
    if not match.certain:
        raise NotIdentifiedError(Reason.NOT_SEPARATED)
    peak = match.peak
    parts = spectrum.parts(band.frequencies)
    amplitude = np.sqrt(band.density @ (parts[peak] / parts.sum(axis=0)) / band.timing.period)
    band = band.scaled(1 / load_level(band, spectrum, peak))
    spectrum = survey(band, spectrum)
    centre = spectrum.frequencies[peak]
    half_width = min(
        max(20 * spectrum.damping[peak] * centre, 15 / band.timing.period),
        centre - band.frequencies[0],
        band.frequencies[-1] - centre,
    )
    gain = pass_band(band.frequencies, centre, half_width)
    decay = fit_decay(sift(band, gain), band, gain, spectrum, peak)
    return _estimate(decay, float(amplitude), band.timing.duration)


def _sensor_band(problem: _Problem, selection: Selection, mode: int) -> SensorBand:
    frequency, observation = problem.frequencies[mode], problem.observation
    highest = 0.45 * observation.rate
    if frequency * 1.1 > highest:
        raise NotIdentifiedError(Reason.OUT_OF_BAND)
    transformed = problem.transform(selection)
    if frequency * transformed.timing.duration < FEWEST_CYCLES:
        raise NotIdentifiedError(Reason.TOO_SHORT)
    sensors = list(selection.sensors)
    shapes = (observation.shapes(frequency) * (problem.visibility > 0))[sensors]
    peers = shapes[:, mode] * observation.accelerometers[sensors]
    low, high = frequency * (1 - HALF_WIDTH), min(frequency * (1 + HALF_WIDTH), highest)
    return cut_band(transformed, low, high, shapes, peers)


def _match(
    problem: _Problem, sensors: SensorBand, band: Band, spectrum: Spectrum, mode: int
) -> Match:
    if not len(spectrum.peaks):
        raise NotIdentifiedError(Reason.NOT_EXCITED)
    parts = spectrum.parts(band.frequencies)
    emphasis = (parts[:-1] / parts.sum(axis=0)) ** 2
    shapes = sensors.shapes_along(band, emphasis)
    return match_peak(
        spectrum.frequencies, spectrum.variances, shapes, problem.frequencies, sensors.shapes, mode
    )


def _estimate(decay: Decay, amplitude: float, duration: float) -> ModeEstimate:
    if decay.rate * duration < 2:
        raise NotIdentifiedError(Reason.HARMONIC)
    frequency = float(decay.angular / (2 * np.pi))
    margin = float(NORMAL_95 * decay.angular_error / (2 * np.pi))
    damping = float((decay.rate - 0.5 / duration) / decay.angular)
    factor = float(np.exp(NORMAL_95 * decay.rate_error / decay.rate))
    return ModeEstimate(
        frequency,
        frequency - margin,
        frequency + margin,
        damping,
        damping / factor,
        damping * factor,
        amplitude,
        duration,
    )
