"""Survey a band: its resonance peaks and the floor beneath them, by Whittle's likelihood.

The survey says whether anything is there, where to put the band-pass, and what else will come
through it. It is told nothing of the model's frequencies or damping.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from shmflow.arrays import FloatArray
from shmflow.damping.band import Band

# The log-likelihood that a peak must add. Noise alone reaches it in under one band in a thousand.
SIGNIFICANT = 13.0
# A bump that stands out by less than this before it is fitted will not be significant afterwards.
PROMISING = 7.0
MOST_PEAKS = 6
# Wider than this, a peak cannot be told from the floor within the band.
MOST_DAMPING = 0.15
# Floor and load are powers of frequency. This loose prior on the two exponents spans white
# displacement, white acceleration and turbulence, and matters only where the data say nothing.
EXPONENT, EXPONENT_SCATTER = -2.0, 2.0
# Holds the logarithms of the other parameters finite when the data cannot, as for an unseen floor.
LEAST_INFORMATION = 0.02
MOST_ITERATIONS = 30
CONVERGED = 0.02  # in log-likelihood

# The parameters: log floor, the floor's exponent and the load's, then for each peak the logarithms
# of frequency, damping and tail height (which is the load, and hardly correlates with damping).
FLOOR, FLOOR_EXPONENT, LOAD_EXPONENT, SHARED = 0, 1, 2, 3
PER_PEAK = 3


@dataclass(frozen=True)
class Spectrum:
    """Linear oscillators under one smooth load, over a smooth floor."""

    parameters: FloatArray
    reference: float  # Hz, where the powers of frequency are 1

    @property
    def peaks(self) -> FloatArray:
        return self.parameters[SHARED:].reshape(-1, PER_PEAK)

    @property
    def frequencies(self) -> FloatArray:
        return np.exp(self.peaks[:, 0])

    @property
    def damping(self) -> FloatArray:
        return np.exp(self.peaks[:, 1])

    @property
    def variances(self) -> FloatArray:
        """The area under each peak."""
        tilt = (self.frequencies / self.reference) ** self.parameters[LOAD_EXPONENT]
        return np.exp(self.peaks[:, 2]) * tilt * np.pi * self.frequencies / (4 * self.damping)

    def place(self, peak: int) -> int:
        """Where a peak's parameters begin."""
        return SHARED + PER_PEAK * peak

    def parts(self, frequencies: FloatArray) -> FloatArray:
        """The density of each peak and, in the last row, of the floor."""
        return self._evaluate(frequencies)[0]

    def prominence(self, peak: int, band: Band) -> float:
        """The log-likelihood that a peak is expected to add to all else in the band."""
        parts = self.parts(band.frequencies)
        excess = parts[peak] / np.delete(parts, peak, axis=0).sum(axis=0)
        return float(band.independence * (excess - np.log1p(excess)).sum())

    def linearised(self, frequencies: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The density, and the derivatives of its logarithm (parameters x frequencies)."""
        parts, position, squared, friction, response = self._evaluate(frequencies)
        density = parts.sum(axis=0)
        shares = parts / density
        slopes = np.empty((self.parameters.size, frequencies.size))
        slopes[FLOOR] = shares[-1]
        slopes[FLOOR_EXPONENT] = shares[-1] * position
        slopes[LOAD_EXPONENT] = (1 - shares[-1]) * position
        sharpness = 2 * shares[:-1] * response
        slopes[SHARED::PER_PEAK] = sharpness * (friction - 2 * squared * (1 - squared))
        slopes[SHARED + 1 :: PER_PEAK] = -sharpness * friction
        slopes[SHARED + 2 :: PER_PEAK] = shares[:-1]
        return density, slopes

    def prior_information(self) -> FloatArray:
        information = np.full(self.parameters.size, LEAST_INFORMATION)
        information[[FLOOR_EXPONENT, LOAD_EXPONENT]] = EXPONENT_SCATTER**-2
        return np.diag(information)

    def _evaluate(self, frequencies: FloatArray) -> tuple[FloatArray, ...]:
        floor, floor_exponent, load_exponent = self.parameters[:SHARED]
        natural, damping, height = np.exp(self.peaks.T[:, :, None])
        position = np.log(frequencies / self.reference)
        squared = (frequencies / natural) ** 2
        friction = 4 * damping**2 * squared
        response = 1 / ((1 - squared) ** 2 + friction)
        parts = np.empty((len(natural) + 1, frequencies.size))
        parts[:-1] = height * response * np.exp(load_exponent * position)
        parts[-1] = np.exp(floor + floor_exponent * position)
        return parts, position, squared, friction, response


@dataclass(frozen=True)
class _Periodogram:
    frequencies: FloatArray
    density: FloatArray
    independence: float
    resolution: float  # Hz


def survey(band: Band, start: Spectrum | None = None) -> Spectrum:
    """Fit the band, adding peaks for as long as each is significant."""
    data = _Periodogram(band.frequencies, band.density, band.independence, 1 / band.timing.period)
    spectrum, misfit = _refine(start or _floor_alone(data), data)
    while len(spectrum.peaks) < MOST_PEAKS:
        candidate = _with_next_peak(spectrum, data)
        if candidate is None:
            break
        candidate, candidate_misfit = _refine(candidate, data)
        if misfit - candidate_misfit < SIGNIFICANT:
            break
        spectrum, misfit = candidate, candidate_misfit
    return spectrum


def _floor_alone(data: _Periodogram) -> Spectrum:
    parameters = np.array([np.log(data.density.mean()), EXPONENT, EXPONENT])
    return Spectrum(parameters, float(data.frequencies.mean()))


def _with_next_peak(spectrum: Spectrum, data: _Periodogram) -> Spectrum | None:
    """Add a peak where the data most exceed the spectrum, looking at every width."""
    density = spectrum.parts(data.frequencies).sum(axis=0)
    ratio = data.density / density
    parameters = spectrum.parameters.copy()
    if not len(spectrum.peaks):
        # A floor fitted alone is lifted by the peaks; the median of an exponential is ln 2.
        lift = np.median(ratio) / np.log(2)
        ratio, density = ratio / lift, density * lift
        parameters[FLOOR] += np.log(lift)
    best_gain, best = PROMISING, None
    width = 1
    while width < ratio.size / 3:
        mean = uniform_filter1d(ratio, width)
        line = int(mean.argmax())
        excess = max(mean[line] - 1, 0.0)
        gain = max(width * data.independence, 1) * (excess - np.log1p(excess))
        if gain > best_gain:
            best_gain, best = gain, (line, width, excess)
        width = 2 * width + 1
    if best is None:
        return None
    line, width, excess = best
    frequency = data.frequencies[line]
    damping = max(width / 3, 1) * data.resolution / frequency
    load = (frequency / spectrum.reference) ** parameters[LOAD_EXPONENT]
    peak = np.log([frequency, damping, excess * density[line] * 4 * damping**2 / load])
    return Spectrum(np.concatenate([parameters, peak]), spectrum.reference)


def _misfit(spectrum: Spectrum, density: FloatArray, data: _Periodogram) -> float:
    """The negative logarithm of likelihood times prior."""
    exponents = spectrum.parameters[FLOOR_EXPONENT:SHARED] - EXPONENT
    whittle = data.independence * (np.log(density) + data.density / density).sum()
    return float(whittle + exponents @ exponents / (2 * EXPONENT_SCATTER**2))


def _refine(spectrum: Spectrum, data: _Periodogram) -> tuple[Spectrum, float]:
    """Fisher scoring, restrained as by Levenberg and Marquardt when a step fails."""
    prior = spectrum.prior_information()
    density, slopes = spectrum.linearised(data.frequencies)
    misfit = _misfit(spectrum, density, data)
    restraint = 0.0
    for _ in range(MOST_ITERATIONS):
        score = data.independence * slopes @ (data.density / density - 1)
        exponents = spectrum.parameters[FLOOR_EXPONENT:SHARED] - EXPONENT
        score[FLOOR_EXPONENT:SHARED] -= exponents / EXPONENT_SCATTER**2
        information = data.independence * slopes @ slopes.T + prior
        information.flat[:: len(prior) + 1] *= 1 + restraint
        step = np.asarray(np.linalg.solve(information, score), dtype=np.float64)
        trial = _stepped(spectrum, step, data)
        trial_density, trial_slopes = trial.linearised(data.frequencies)
        gain = misfit - _misfit(trial, trial_density, data)
        if gain > 0:
            spectrum, density, slopes, misfit = trial, trial_density, trial_slopes, misfit - gain
            restraint /= 4
        else:
            restraint = 4 * restraint + 0.3
        if abs(gain) < CONVERGED:
            break
    return spectrum, misfit


def _stepped(spectrum: Spectrum, step: FloatArray, data: _Periodogram) -> Spectrum:
    """Take a step no longer than the linearisation can be trusted for, and stay within bounds."""
    reach = np.full(step.size, 1.5)
    reach[SHARED::PER_PEAK] = 2 * spectrum.damping
    stepped = Spectrum(spectrum.parameters + step.clip(-reach, reach), spectrum.reference)
    peaks = stepped.peaks
    # A strong mode just outside the band is fitted by its tail, so it may lie a little beyond.
    peaks[:, 0] = peaks[:, 0].clip(*np.log(data.frequencies[[0, -1]] * (0.85, 1.15)))
    # No peak is narrower than the record can resolve.
    narrowest = np.log(data.resolution / (2 * np.pi)) - peaks[:, 0]
    peaks[:, 1] = peaks[:, 1].clip(narrowest, np.log(MOST_DAMPING))
    return stepped
