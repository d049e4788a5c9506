"""What changes within the record: the strength of the wind, and the mode itself.

The tests rest on the envelope of a lightly damped oscillator being a complex Ornstein-Uhlenbeck
process. Its decay rate is the load's power over the motion's energy; over a time T, that rate and
the mean angular frequency both have the variance rate / T.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shmflow.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from shmflow.damping.band import Band
from shmflow.damping.peaks import Spectrum

# The load's level is averaged over this many independent samples, which holds it to about 7 %.
LEVEL_SAMPLES = 50
LEVEL_KNOTS = 25
# Changes are looked for between this many equal blocks of the record.
BLOCKS = 24
# The log-likelihoods that a step in frequency, a sinusoid and a burst must add. An ordinary mode
# reaches each in under one record in a hundred; a sinusoid is sought in the most places.
SIGNIFICANT_STEP = 10.0
SIGNIFICANT_SINUSOID = 12.0
SIGNIFICANT_BURST = 7.5
# Below this a step may be chance, and what follows it was then picked for being off the truth.
SURE_STEP = 15.0
# Lock-in makes the damping look low. Where it is under this share of the model's, less evidence is
# asked for: a true loss of damping is then refused more often, and seen in a later window.
SUSPECT_SHARE, SUSPECT_RELIEF = 0.6, 4.0
# Only there is a limit cycle sought too, over this many blocks or more. In a heavily damped mode or
# a shorter spell, the band's own smoothing holds the amplitude much as a limit cycle does.
SIGNIFICANT_CYCLE, SHORTEST_CYCLE = 7.0, 8
# Spells within this log-likelihood of the best fit about as well.
AS_GOOD = 1.0
# A step or drift in frequency is let pass if it adds less than this share to the damping.
HARMLESS_BROADENING = 0.2
# A sinusoid is sought at this many frequencies, up to a line either side of the strongest.
DETUNINGS = 9
# Wind changes the damping up to about threefold within an hour, and the hour's mean is then still
# of use. A larger fall is a burst of self-excited motion.
BURST_RATIO = 4.0


@dataclass(frozen=True)
class History:
    """The mode's motion and load at the samples clear of gaps, in order of time."""

    times: FloatArray  # s
    motion: ComplexArray  # the envelope, of mean square 1
    turning: FloatArray  # rad/s: the envelope's angular frequency times its squared magnitude
    load: FloatArray  # the load's power, of mean 1
    rate: float  # 1/s, the decay rate of the whole record
    step: float  # s

    @property
    def decays(self) -> float:
        """The record's length in decay times."""
        return self.rate * self.step * self.times.size

    @property
    def blocks(self) -> int:
        return min(BLOCKS, self.times.size)

    def running(self, values: NDArray[Any]) -> NDArray[Any]:
        """Sums along the last axis up to each edge of a block, over the number of samples."""
        sums = np.zeros((*values.shape[:-1], self.blocks + 1), dtype=values.dtype)
        sums[..., 1:] = values.cumsum(axis=-1)[..., self._edges[1:] - 1]
        return sums / self.times.size

    def time_of(self, edge: int) -> float:
        return float(self.times[self._edges[edge] - 1])

    @property
    def _edges(self) -> IntArray:
        return np.arange(self.blocks + 1) * self.times.size // self.blocks


def _shares(band: Band, spectrum: Spectrum, own: BoolArray) -> tuple[FloatArray, FloatArray]:
    """The share of the density that is in the `own` peaks, and the density."""
    parts = spectrum.parts(band.frequencies)
    density = parts.sum(axis=0)
    return parts[:-1][own].sum(axis=0) / density, density


def _sample_times(band: Band) -> FloatArray:
    return band.timing.starts[:, None] + band.timing.times(band.frequencies.size)


def load_level(band: Band, spectrum: Spectrum, own: BoolArray) -> FloatArray:
    """The slowly varying RMS of the mode's load, about 1, at the samples of the band's envelope.

    Dividing by it lets every minute count alike. It is read from the whitened signal and not from
    the mode's amplitude, whose own slow swelling and fading is the very evidence of damping.
    """
    share, density = _shares(band, spectrum, own)
    interior, times = band.timing.interior(share.size), _sample_times(band)
    power = np.abs(band.envelope(np.sqrt(share / density))[interior]) ** 2
    bandwidth = share.sum() ** 2 / (share @ share) / band.timing.period
    # A Gaussian kernel averages over 2√π standard deviations.
    spread = LEVEL_SAMPLES / bandwidth / (2 * np.sqrt(np.pi))
    known = times[interior]
    knots = np.linspace(known[0], known[-1], LEVEL_KNOTS)
    distance = ((knots[:, None] - known) / spread) ** 2 / 2
    kernel = np.exp(distance.min(axis=1, keepdims=True) - distance)
    level = kernel @ power / kernel.sum(axis=1)
    return np.sqrt(np.interp(times, knots, level / power.mean()))


def history(band: Band, spectrum: Spectrum, own: BoolArray) -> History:
    """Follow the `own` peaks through the record, with the floor and the other peaks taken out."""
    share, density = _shares(band, spectrum, own)
    interior, gain = band.timing.interior(share.size), np.sqrt(share)
    # Each stretch's envelope is referred to its own start; refer them all to the strongest line.
    strongest = band.frequencies[(share * band.density).argmax()]
    shift = band.frequencies[0] * band.timing.times(share.size) - strongest * _sample_times(band)
    motion = band.envelope(gain)
    spin = band.envelope(gain * 2 * np.pi * band.frequencies)
    load = np.abs(band.envelope(gain / np.sqrt(density))[interior]) ** 2
    energy = np.mean(np.abs(motion[interior]) ** 2)
    rates = 2 * np.pi * spectrum.frequencies * spectrum.damping
    return History(
        times=_sample_times(band)[interior],
        motion=(motion * np.exp(2j * np.pi * shift))[interior] / np.sqrt(energy),
        turning=(spin * motion.conj()).real[interior] / energy,
        load=load / load.mean(),
        # The envelope's energy is twice the signal's variance.
        rate=float(2 * rates[own] @ spectrum.variances[own] / energy),
        step=band.timing.period / share.size,
    )


def frequency_step(history: History) -> float | None:
    """The time at which the frequency changed, if it did. Unseen, that would pass for damping.

    A doubtful change is put at the record's end, which leaves nothing to identify from.
    """
    power = np.abs(history.motion) ** 2
    sums = history.running(np.array([np.ones(power.size), history.load, power, history.turning]))
    sides = np.array([sums[:, 1:-1], sums[:, -1:] - sums[:, 1:-1]])
    time, load, energy, turning = sides.swapaxes(0, 1)  # each is (before, after) x edges
    step = np.diff(turning / energy, axis=0)[0] / history.rate
    evidence = step**2 * history.decays / (2 * (load / time / energy).sum(axis=0))
    best = int(evidence.argmax())
    broadening = step[best] ** 2 * energy[:, best].prod()
    if evidence[best] < SIGNIFICANT_STEP or broadening < HARMLESS_BROADENING:
        return None
    return history.time_of(best + 1 if evidence[best] > SURE_STEP else history.blocks)


def harmonic_end(history: History, expected_rate: float) -> float | None:
    """When self-excited motion, such as vortex lock-in, ended; the record's end if it has not."""
    if _is_steady(history):
        return float(history.times[-1])
    starts, stops = np.triu_indices(history.blocks + 1, k=1)
    evidence = np.maximum(
        _sinusoid_evidence(history, starts, stops) - SIGNIFICANT_SINUSOID,
        _burst_evidence(history, starts, stops) - SIGNIFICANT_BURST,
    )
    if history.rate < SUSPECT_SHARE * expected_rate:
        cycle = _limit_cycle_evidence(history, starts, stops) - SIGNIFICANT_CYCLE
        evidence = np.maximum(evidence + SUSPECT_RELIEF, cycle)
    if evidence.max() < 0:
        return None
    # Of the spells that fit about as well, take the latest end: a remnant would bias what follows.
    return history.time_of(stops[evidence > evidence.max() - AS_GOOD].max())


def _sinusoid_evidence(history: History, starts: IntArray, stops: IntArray) -> FloatArray:
    """The log-likelihood added by a sinusoid of fixed amplitude and phase in each spell."""
    times = history.times - history.times[0]
    detuning = np.linspace(-1, 1, DETUNINGS)[:, None] / times[-1]
    sums = history.running(history.motion * np.exp(2j * np.pi * detuning * times))
    time = history.running(np.ones(times.size))
    share = (np.abs(sums[:, stops] - sums[:, starts]) ** 2).max(axis=0) / (
        time[stops] - time[starts]
    )
    return history.decays * share / (2 * np.maximum(1 - share, 1e-9))


def _burst_evidence(history: History, starts: IntArray, stops: IntArray) -> FloatArray:
    """The same for far more motion than the load explains, whatever its phase does."""
    power = np.abs(history.motion) ** 2
    sums = history.running(np.array([np.ones(power.size), history.load, power]))
    partial = stops - starts < history.blocks
    time, load, energy = sums[:, stops[partial]] - sums[:, starts[partial]]
    inside, outside = load / energy, (1 - load) / (1 - energy)  # decay rates, over the record's
    pooled = 1 / (time / inside + (1 - time) / outside)
    gain = history.decays * (time * inside + (1 - time) * outside - pooled) / 2
    evidence = np.zeros(starts.size)
    evidence[partial] = np.where(outside > BURST_RATIO * inside, gain, 0.0)
    return evidence


def _limit_cycle_evidence(history: History, starts: IntArray, stops: IntArray) -> FloatArray:
    """The same for a damping that grows with amplitude and so holds it, as van der Pol's does.

    This finds a lock-in whose phase wanders with the wind, which no one sinusoid fits.
    """
    power = np.abs(history.motion) ** 2
    sums = history.running(np.vstack([history.load, power ** np.arange(4)[:, None]]))
    load, time, first, second, third = sums[:, stops] - sums[:, starts]
    score = np.maximum(2 * first - second * time / first, 0.0)
    information = np.maximum(third - second**2 / first, 1e-12)
    evidence = history.decays * load / time * score**2 / information / 2
    return np.where(stops - starts >= SHORTEST_CYCLE, evidence, 0.0)


def _is_steady(history: History) -> bool:
    """Whether the amplitude is held steadier than buffeting can leave it.

    A buffeted mode's amplitude has a squared coefficient of variation of 0.27 in a long record,
    and of about a sixth of the decay times in a short one. The limit lies well below both.
    """
    amplitude = np.abs(history.motion)
    variation = amplitude.var() / amplitude.mean() ** 2
    return bool(variation < history.decays / (7 * history.decays + 35))
