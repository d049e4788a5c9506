"""Simulated cases with known truth, shared by the tests and the published figures.

Each takes a seed and returns the true bridge, the model to identify with, and the records.
"""

import numpy as np
from scipy import fft

from benchmarks.ambient import PLACES, SPAN, beam

SINGLE = beam([0.25], 0.008, [0.3, 0.5])


def plain(bridge, model=None, **recording):
    return lambda seed: (bridge, model or bridge, bridge.record(seed, **recording))


def altered(bridge, alter, **recording):
    def case(seed):
        signals = bridge.record(seed, **recording)
        alter(signals, np.random.default_rng([seed, 1]))
        return bridge, bridge, signals

    return case


def _gaps(signals, _):
    count = signals.shape[1]
    for start in (0.2, 0.45, 0.8):
        signals[:, round(start * count) : round((start + 0.03) * count)] = np.nan


def _dropouts(signals, random):
    signals[:, random.integers(signals.shape[1], size=6)] = np.nan


def _bad_sensors(signals, _):
    signals[0] = 0.3
    signals[1, : signals.shape[1] // 2] = np.nan
    signals[2] *= 3


def _knocks(signals, random):
    for sample in random.integers(signals.shape[1], size=5):
        signals[random.integers(len(signals)), sample] += 20 * signals.std()


def _white_noise(signals, random):
    signals[:] = random.standard_normal(signals.shape)


def _red_noise(signals, random):
    signals[:] = random.standard_normal(signals.shape).cumsum(axis=1)


def low_passed(cutoff, sensors=slice(None), bridge=SPAN):
    """Some records were resampled from a slower rate, window by window."""

    def alter(signals, _):
        lines = fft.dct(signals[sensors].reshape(-1, 6, signals.shape[1] // 6))
        lines[..., round(2 * cutoff / bridge.rate * lines.shape[-1]) :] = 0
        signals[sensors] = fft.idct(lines).reshape(-1, signals.shape[1])

    flat_to = np.full(len(PLACES), np.inf)
    flat_to[sensors] = cutoff
    return altered(bridge.but(flat_to=flat_to), alter)


def absent(bridge, mode):
    def case(seed):
        random = np.random.default_rng(seed)
        motion = np.array(bridge.motion(random))
        motion[:, mode] = 0
        return bridge, bridge, bridge.read(random, motion)

    return case


def lock_in(start, stop, amplitude=5.0, wander=0.0):
    """A sinusoid between two minutes, `amplitude` times the buffeting RMS.

    `wander` is how far its phase drifts in ten minutes, in radians RMS.
    """

    def case(seed):
        random = np.random.default_rng(seed)
        motion = np.array(SINGLE.motion(random))
        minute = np.arange(motion.shape[-1]) / SINGLE.rate / 60
        level = amplitude * np.minimum(minute - start, stop - minute).clip(0, 2) / 2
        drift = wander * random.standard_normal(minute.size).cumsum() / np.sqrt(600 * SINGLE.rate)
        angular = 2 * np.pi * SINGLE.frequencies[0]
        wave = level * np.sin(angular * 60 * minute + drift)
        motion[:, 0] += [wave, -(angular**2) * wave]
        return SINGLE, SINGLE, SINGLE.read(random, motion)

    return case


def frequency_drop(share, minute):
    after = SINGLE.but(frequencies=SINGLE.frequencies * (1 - share))

    def case(seed):
        signals, first = SINGLE.record([seed, 1]), round(minute * 60 * SINGLE.rate)
        signals[:, first:] = after.record(seed)[:, first:]
        return after, SINGLE, signals

    return case


def pair(spacing, places=PLACES):
    return beam([0.2, 0.2 * (1 + spacing)], [0.008, 0.016], places, half_waves=[1, 3])


def unmodelled(spacing):
    both = pair(spacing)
    return plain(both, beam(both.frequencies[:1], both.damping[:1], PLACES))


CROWDED = beam([0.11, 0.14, 0.18, 0.23, 0.29, 0.36], 0.012, [0.13, 0.42])
DISPLACED = beam(SPAN.frequencies, SPAN.damping, PLACES, displacement=True)
WRONG_MODEL = SPAN.but(frequencies=SPAN.frequencies * [1.06, 0.94, 1.05, 0.95], damping=[0.005] * 4)

SCENARIOS = {
    "well observed": plain(SPAN),
    "ten minutes": plain(SPAN, minutes=10),
    "damping 0.2 %": plain(SPAN.but(damping=[0.002] * 4)),
    "damping 5 %": plain(SPAN.but(damping=[0.05] * 4)),
    "load trebling": plain(SPAN, wind=lambda time: 1 + 2 * time),
    "wrong model": plain(SPAN, WRONG_MODEL, shape_error=0.2),
    "noise as strong as the signal": plain(SPAN, noise=1.0),
    "displacement only": plain(DISPLACED, noise=0.3),
    "six modes, two sensors": plain(CROWDED),
    "pair 2 % apart, five sensors": plain(pair(0.02)),
    "pair 1 % apart, one sensor": plain(pair(0.01, [0.5])),
    "pair 3 % apart, one sensor": plain(pair(0.03, [0.5])),
    "pair 5 % apart, one sensor": plain(pair(0.05, [0.5])),
    "pair 10 % apart, one sensor": plain(pair(0.1, [0.5])),
    "neighbour 3 % away, not in the model": unmodelled(0.03),
    "three gaps": altered(SPAN, _gaps),
    "six lost samples": altered(SPAN, _dropouts),
    "three bad sensors": altered(SPAN, _bad_sensors),
    "spikes": altered(SPAN, _knocks),
    "low-pass just above a mode": low_passed(0.56),
    "low-pass below two modes": low_passed(0.3),
    "low-pass on two sensors": low_passed(0.25, [0, 3], DISPLACED),
    "white noise": altered(SPAN, _white_noise),
    "red noise": altered(SPAN, _red_noise),
    "absent mode": absent(SPAN, 1),
    "absent one of a pair": absent(pair(0.03), 1),
    "lock-in throughout": lock_in(-5, 65),
    "lock-in, last 10 minutes": lock_in(50, 65),
    "lock-in, first 30 minutes": lock_in(-5, 30),
    "lock-in, wandering phase": lock_in(20, 65, wander=1.5),
    "lock-in throughout, wandering phase": lock_in(-5, 65, amplitude=3, wander=1.5),
    "damping a third of the model's": plain(SPAN.but(damping=SPAN.damping / 3), SPAN),
    "weak lock-in": lock_in(-5, 65, amplitude=1.5),
    "5 % drop, 20 minutes ago": frequency_drop(0.05, 40),
    "2 % drop, 30 minutes ago": frequency_drop(0.02, 30),
}
