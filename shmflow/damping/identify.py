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
from shmflow.damping.steadiness import frequency_step, harmonic_end, history, load_level
from shmflow.damping.stretches import Selection, Transform, select, transform, usable_samples

# With fewer cycles the band holds too few Fourier lines to tell a peak from the floor.
FEWEST_CYCLES = 40
# A record of fewer decay times (2π f ζ T) than this cannot resolve the peak's width.
FEWEST_DECAYS = 1.5
# If the model expects fewer than the first number, only estimates that chance has pushed high would
# be resolved; so the record is too short, unless it shows more than chance can give (the second).
FEWEST_EXPECTED_DECAYS, SURE_DECAYS = 2.5, 10.0
# Where the model expects more than this, an unresolved peak is harmonic motion.
AMPLE_DECAYS = 6.0
# A peak that is only just significant is so because chance made it narrow. Ask for over twice that.
LEAST_PROMINENCE = 30.0
# A standard error above this share of the damping leaves an interval that says nothing.
MOST_ERROR = 1.0
# A sensor's spectrum must reach this far above a mode, for the peak to have a shoulder.
LEAST_HEADROOM = 1.05
MOST_CHANGES = 2
# Seconds that must follow a change: a ten-minute window, less the doubt about when it came.
SHORTEST_AFTER_CHANGE = 400.0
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


@dataclass(frozen=True)
class _Resonance:
    """A mode found in its band."""

    band: Band  # with the load levelled
    spectrum: Spectrum
    match: Match
    amplitude: float


def identify_modes(
    observation: Observation,
    frequencies: FloatArray,
    damping: FloatArray,
    wanted: Sequence[int] | None = None,
) -> list[ModeEstimate]:
    """One estimate for each `wanted` mode (by default all), in the order asked.

    `frequencies` (Hz) and `damping` (ratio) are what the model expects of every mode in this wind.
    The frequencies say where to look and which peak is whose. The damping only says whether the
    record is long enough, and how hard to look for lock-in. Neither enters the fit.
    """
    modes = observation.displacement_gain.shape[1]
    frequencies, damping = np.asarray(frequencies, float), np.asarray(damping, float)
    if frequencies.shape != (modes,) or damping.shape != (modes,):
        raise ValueError(f"the gains have {modes} modes: give a frequency and a damping for each")
    if not (np.isfinite([frequencies, damping]).all() and (frequencies > 0).all()):
        raise ValueError("the expected frequencies must be positive, and the damping finite")
    wanted = range(modes) if wanted is None else wanted
    if not all(0 <= mode < modes for mode in wanted):
        raise ValueError(f"wanted modes are numbered from 0 to {modes - 1}")
    problem = _Problem(
        observation,
        frequencies,
        damping,
        usable_samples(observation.signals),
        observation.visibility(),
        cache(partial(transform, observation)),
    )
    estimates = []
    for mode in wanted:
        try:
            estimates.append(_identify(problem, mode))
        except NotIdentifiedError as refusal:
            estimates.append(ModeEstimate(reason=refusal.reason.value))
    return estimates


def _identify(problem: _Problem, mode: int) -> ModeEstimate:
    """Use the whole record or, if the mode changed within it, what came after the change."""
    visibility, fast = _visibility(problem, mode)
    rate, usable = problem.observation.rate, problem.usable & fast[:, None]
    expected_rate = 2 * np.pi * problem.frequencies[mode] * problem.damping[mode]
    for _ in range(MOST_CHANGES + 1):
        resonance = _find(problem, select(usable, rate, visibility), mode)
        course = history(resonance.band, resonance.spectrum, resonance.match.alike)
        harmonic = harmonic_end(course, expected_rate)
        change = frequency_step(course) if harmonic is None else harmonic
        if change is None:
            return _measure(resonance, expected_rate)
        usable = usable & (np.arange(usable.shape[1]) > change * rate)
        if np.count_nonzero(course.times > change) * course.step < SHORTEST_AFTER_CHANGE:
            raise NotIdentifiedError(Reason.CHANGING if harmonic is None else Reason.HARMONIC)
    raise NotIdentifiedError(Reason.CHANGING)


def _find(problem: _Problem, selection: Selection, mode: int) -> _Resonance:
    sensors = _sensor_band(problem, selection, mode)
    band = sensors.combine(modal_weights(sensors.shapes, problem.frequencies, mode))
    spectrum = survey(band)
    match = _match(problem, sensors, band, spectrum, mode)
    parts = spectrum.parts(band.frequencies)
    variance = band.density @ (parts[match.peak] / parts.sum(axis=0)) / band.timing.period
    levelled = band.scaled(1 / load_level(band, spectrum, match.alike))
    spectrum = survey(levelled, spectrum)
    match = _match(problem, sensors, band, spectrum, mode)
    return _Resonance(levelled, spectrum, match, float(np.sqrt(variance)))


def _measure(resonance: _Resonance, expected_rate: float) -> ModeEstimate:
    """Band-pass, EMD, random decrement and Hilbert fit."""
    band, spectrum, peak = resonance.band, resonance.spectrum, resonance.match.peak
    if not resonance.match.certain:
        raise NotIdentifiedError(Reason.NOT_SEPARATED)
    if spectrum.prominence(peak, band) < LEAST_PROMINENCE:
        raise NotIdentifiedError(Reason.NOT_EXCITED)
    gain = pass_band(band, spectrum.frequencies[peak], spectrum.damping[peak])
    decay = fit_decay(sift(band, gain), band, gain, spectrum, peak)
    duration = band.timing.duration
    _check_resolved(decay.rate * duration, expected_rate * duration)
    if decay.rate_error > MOST_ERROR * decay.rate:
        raise NotIdentifiedError(Reason.POOR_FIT)
    return _estimate(decay, resonance.amplitude, duration)


def _check_resolved(decays: float, expected: float) -> None:
    if decays < FEWEST_DECAYS:
        raise NotIdentifiedError(Reason.HARMONIC if expected > AMPLE_DECAYS else Reason.TOO_SHORT)
    if expected < FEWEST_EXPECTED_DECAYS and decays < SURE_DECAYS:
        raise NotIdentifiedError(Reason.TOO_SHORT)


def _visibility(problem: _Problem, mode: int) -> tuple[FloatArray, BoolArray]:
    """How well each sensor sees the mode, and which sensors are fast enough for it."""
    fast = problem.observation.highest >= LEAST_HEADROOM * problem.frequencies[mode]
    visibility = problem.visibility[:, mode]
    if visibility.any() and not visibility[fast].any():
        raise NotIdentifiedError(Reason.OUT_OF_BAND)
    return visibility * fast, fast


def _sensor_band(problem: _Problem, selection: Selection, mode: int) -> SensorBand:
    frequency, observation = problem.frequencies[mode], problem.observation
    transformed = problem.transform(selection)
    if frequency * transformed.timing.duration < FEWEST_CYCLES:
        raise NotIdentifiedError(Reason.TOO_SHORT)
    sensors = list(selection.sensors)
    shapes = (observation.shapes(frequency) * (problem.visibility > 0))[sensors]
    peers = shapes[:, mode] * observation.accelerometers[sensors]
    high = min(frequency * (1 + HALF_WIDTH), observation.highest[sensors].min())
    return cut_band(transformed, frequency * (1 - HALF_WIDTH), high, shapes, peers)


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
    frequency, damping = decay.angular / (2 * np.pi), decay.rate / decay.angular
    relative_error = decay.rate_error / decay.rate
    # The frequency's error is itself known only as well as the damping: widen as Student does.
    margin = NORMAL_95 * (1 + relative_error**2) * decay.angular_error / (2 * np.pi)
    # The damping's variance grows in proportion to the damping, so its root scatters evenly.
    root_margin = NORMAL_95 * relative_error / 2
    return ModeEstimate(
        frequency=frequency,
        frequency_low=frequency - margin,
        frequency_high=frequency + margin,
        damping=damping,
        damping_low=damping * (1 - root_margin) ** 2,
        damping_high=damping * (1 + root_margin) ** 2,
        amplitude=amplitude,
        duration=duration,
    )
