"""Random decrement, and the Hilbert fit of its signature."""

from dataclasses import dataclass

import numpy as np

from shmflow.arrays import ComplexArray, FloatArray, IntArray
from shmflow.damping.band import Band
from shmflow.damping.estimate import NotIdentifiedError, Reason
from shmflow.damping.peaks import Spectrum
from shmflow.damping.sifting import ModeFunction

# The fit ends when the signature has decayed by exp(-LAST_DECAY). Later lags repeat the errors of
# the early ones and add their own.
LAST_DECAY = 0.5
# ...and no later than this share of the shortest stretch.
LAST_SHARE = 0.1
LAGS = 8


@dataclass(frozen=True)
class Decay:
    """A free decay exp((-rate + i angular) t), with the standard errors of its two numbers."""

    angular: float  # rad/s, undamped
    rate: float  # 1/s
    angular_error: float
    rate_error: float


def random_decrement(pieces: list[ComplexArray], lags: IntArray) -> ComplexArray:
    """The mean of the segments that follow a trigger, 1 at lag zero: the mode's free decay.

    Every sample is a trigger, and each segment is weighted by its starting value. That is the
    least-squares form of the average; it equals the correlation function and wastes no data.
    """
    sums = np.zeros((3, lags.size), dtype=complex)
    for piece in pieces:
        for column, lag in enumerate(lags):
            start, end = piece[: piece.size - lag], piece[lag:]
            sums[:, column] += np.vdot(start, end), np.vdot(start, start), np.vdot(end, end)
    # Normalising by both ends keeps the amplitude at a piece's edges from passing for decay.
    return 2 * sums[0] / (sums[1] + sums[2]).real


def fit_decay(
    function: ModeFunction, band: Band, gain: FloatArray, spectrum: Spectrum, peak: int
) -> Decay:
    """Fit straight lines to the log amplitude and the phase of the signature's early lags.

    The band-pass, the noise and the neighbours all bend the signature. So the lines are fitted to
    its ratio to the signature that the surveyed spectrum would give through the same filter, and
    their slopes say how far the mode's decay and frequency are from the survey's.
    """
    angular = 2 * np.pi * spectrum.frequencies[peak]
    rate = spectrum.damping[peak] * angular
    lags = _early_lags(function, rate)
    times = lags * function.step
    density, slopes = spectrum.linearised(band.frequencies)
    waves = np.exp(2j * np.pi * np.outer(times, band.frequencies - function.shift))
    power = gain**2 * density
    expected = waves @ power / power.sum()
    line = times / (times @ times)
    measured = line @ np.log(random_decrement(function.pieces, lags) / expected)
    # How the fitted slope answers to a relative change in each line of the periodogram.
    influence = ((line / expected) @ waves - line.sum()) * power / power.sum()
    place = spectrum.place(peak)
    own = [place, place + 1]
    response = np.array([influence.imag, influence.real])
    sensitivity = response @ slopes[own].T
    if not np.linalg.det(sensitivity) < 0:
        raise NotIdentifiedError(Reason.POOR_FIT)
    change = np.linalg.solve(sensitivity, [measured.imag, measured.real])
    errors = _errors(np.linalg.solve(sensitivity, response), slopes, own, band, spectrum)
    surveyed = np.array([angular, rate])
    return Decay(*(surveyed * (1 + change)).tolist(), *(surveyed * errors).tolist())


def _early_lags(function: ModeFunction, rate: float) -> IntArray:
    shortest = min(piece.size for piece in function.pieces)
    last = min(LAST_DECAY / rate / function.step, LAST_SHARE * shortest)
    return np.unique(np.ceil(np.linspace(last / LAGS, last, LAGS)).astype(np.int64))


def _errors(
    response: FloatArray, slopes: FloatArray, own: list[int], band: Band, spectrum: Spectrum
) -> FloatArray:
    """Standard errors of the two fitted numbers, given their `response` to the periodogram.

    Its lines scatter independently by their own mean. They act directly, and also through the
    surveyed floor, load and neighbours.
    """
    information = band.independence * slopes @ slopes.T + spectrum.prior_information()
    through_survey = response @ slopes.T
    through_survey[:, own] = 0
    carried = np.linalg.solve(information, through_survey.T).T
    total = response - band.independence * carried @ slopes
    from_prior = carried**2 @ spectrum.prior_information().diagonal()
    return np.sqrt((total**2).sum(axis=1) / band.independence + from_prior)
