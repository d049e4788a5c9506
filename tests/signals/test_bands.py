import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shmflow.signals import Trace, resample, spectral_lines

TIMES = np.arange(6000) / 10
BAND = (0.03, 0.6)


def band_rms(values):
    return spectral_lines(Trace(values, 10.0), BAND[1], shortest=60).rms(BAND)


@given(st.floats(0.06, 0.55), st.floats(0, 6.28))
def test_the_gain_is_one_within_the_band(frequency, phase):
    wave = np.sin(2 * np.pi * frequency * TIMES + phase)
    assert band_rms(wave) == pytest.approx(wave.std(), rel=0.01)


def test_offset_drift_and_fast_motion_are_left_out():
    wave = np.sin(2 * np.pi * 0.2 * TIMES)
    spoilt = wave + 500 + TIMES / 30 + 2 * np.sin(2 * np.pi * 1.7 * TIMES)
    assert band_rms(spoilt) == pytest.approx(np.sqrt(0.5), rel=0.005)


def test_white_noise_counts_by_bandwidth():
    noise = np.random.default_rng(0).normal(size=(50, len(TIMES)))
    assert np.mean([band_rms(one) ** 2 for one in noise]) == pytest.approx(0.57 / 5, rel=0.02)


def test_nothing_is_filtered_across_a_gap():
    values = np.sin(2 * np.pi * 0.2 * TIMES) + 1000 * (TIMES > 300)
    values[2900:3100] = np.nan
    assert band_rms(values) == pytest.approx(np.sqrt(0.5), rel=0.01)


def test_resampling_keeps_slow_motion_and_its_phase_without_aliasing():
    values = np.sin(2 * np.pi * 0.3 * (TIMES + 0.04)) + np.sin(2 * np.pi * 2.2 * TIMES)
    values[3000:3200] = np.nan
    times = np.arange(1440) / 2.4
    slow = resample(Trace(values, 10.0, offset=0.04), times, 0.75)
    assert np.isnan(slow[(times > 300.2) & (times < 319.8)]).all()
    away_from_ends = (times > 20) & (times < 280)
    assert slow[away_from_ends] == pytest.approx(
        np.sin(2 * np.pi * 0.3 * times[away_from_ends]), abs=0.01
    )
