import numpy as np
import pytest

from shmflow.signals.emd import decompose

TIME = np.arange(2000) / 10
FAST, SLOW = np.sin(2 * np.pi * 0.5 * TIME), 2 * np.sin(2 * np.pi * 0.06 * TIME)
TREND = 5 + 0.02 * TIME
SIGNAL = FAST + SLOW + TREND
INSIDE = slice(400, -400)  # the envelopes are extrapolated near the ends


def test_two_tones_and_a_trend_come_apart_fastest_first():
    parts = decompose(SIGNAL, most=2)
    assert parts.functions[0, INSIDE] == pytest.approx(FAST[INSIDE], abs=0.03)
    assert parts.functions[1, INSIDE] == pytest.approx(SLOW[INSIDE], abs=0.1)
    assert parts.residue[INSIDE] == pytest.approx(TREND[INSIDE], abs=0.1)


def test_what_is_not_asked_for_stays_in_the_residue():
    parts = decompose(SIGNAL, most=1, siftings=2)
    assert len(parts.functions) == 1
    assert parts.residue[INSIDE] == pytest.approx((SLOW + TREND)[INSIDE], abs=0.03)


def test_the_parts_sum_to_the_signal():
    noise = np.random.default_rng(0).standard_normal(500)
    parts = decompose(noise)
    assert parts.functions.sum(axis=0) + parts.residue == pytest.approx(noise)


@pytest.mark.parametrize("unit", [1e-9, 1e6])
def test_the_unit_does_not_matter(unit):
    scaled = decompose(SIGNAL * unit, most=2).functions / unit
    assert scaled == pytest.approx(decompose(SIGNAL, most=2).functions, abs=1e-6)


@pytest.mark.parametrize("signal", [np.full(50, 3.0), np.arange(50.0), np.arange(3.0), np.empty(0)])
def test_what_does_not_oscillate_is_all_residue(signal):
    parts = decompose(signal)
    assert parts.functions.shape == (0, signal.size)
    assert parts.residue == pytest.approx(signal)


@pytest.mark.parametrize(
    ("signal", "options", "message"),
    [
        (np.append(SIGNAL, np.nan), {}, "finite"),
        (np.append(SIGNAL, np.inf), {}, "finite"),
        (np.ones((2, 50)), {}, "one signal"),
        (SIGNAL, {"most": 0}, "at least 1"),
        (SIGNAL, {"siftings": 0}, "at least 1"),
    ],
)
def test_bad_input_is_refused(signal, options, message):
    with pytest.raises(ValueError, match=message):
        decompose(signal, **options)
