import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shmflow.clock import SECOND, WINDOW
from shmflow.signals import Series, Trace, regularise
from shmflow.signals.quality import inspect
from tests.support import gaussian_record

ANY = (-np.inf, np.inf)


def motion(seed=0, rate=10.0, noise=0.01):
    def spectrum(frequency):
        return 1 / ((1 - (frequency / 0.2) ** 2) ** 2 + (0.2 * frequency) ** 2)

    random = np.random.default_rng(seed)
    values = gaussian_record(spectrum, 600, rate, random)
    return values / values.std() + random.normal(0, noise, len(values))


def inspected(values, rate=10.0, plausible=ANY):
    return inspect(Trace(values, rate), plausible)


@given(
    st.integers(0, 999),
    st.sampled_from([1.0, 2.56, 10.0, 50.0]),
    st.sampled_from([0, 0.01, 1]),
    st.sampled_from([1e-9, 0.01, 0.3, 1.0]),
)
def test_a_healthy_record_is_left_alone_however_noisy_or_coarse(seed, rate, noise, resolution):
    values = np.round(motion(seed, rate, noise) / resolution) * resolution
    found = inspected(values, rate)
    assert found.flags == ()
    assert np.array_equal(found.trace.values, values)


def test_real_records_are_left_alone(records):
    for name, rate in (("wind", 3.0), ("acceleration", 2.0)):
        table = pd.read_csv(records / f"hardanger/records/{name}.txt").drop(
            columns="t", errors="ignore"
        )
        for column, window in np.ndindex(table.shape[1], 3):
            values = table.iloc[int(window * 600 * rate) :, column].to_numpy()[: int(600 * rate)]
            assert inspected(values, rate).flags == (), (name, column, window)


@given(st.lists(st.integers(0, 599), min_size=1, max_size=30, unique=True), st.integers(1, 3))
def test_spikes_are_replaced_and_nothing_else_changes(places, length):
    clean = motion()
    hit = (10 * np.array(places)[:, None] + 3 + np.arange(length)).ravel()
    spoilt = clean.copy()
    spoilt[hit] += 15
    found = inspected(spoilt)
    assert (found.flags, found.sound) == (("spikes",), True)
    assert np.array_equal(np.delete(found.trace.values, hit), np.delete(clean, hit))
    assert found.trace.values == pytest.approx(clean, abs=0.15)


def test_an_impact_that_rings_is_no_spike():
    values, after = motion(), np.arange(100) / 10
    values[3000:3100] += 40 * np.exp(-after / 1.5) * np.sin(2 * np.pi * 2.2 * after)
    assert np.array_equal(inspected(values).trace.values, values)


def test_a_held_value_is_taken_out():
    values = motion()
    values[1000:1400] = values[1000]
    found = inspected(values)
    assert found.flags == ("stuck",)
    assert np.flatnonzero(np.isnan(found.trace.values)).tolist() == list(range(1000, 1400))


@pytest.mark.parametrize("limits", [(-1.5, 1.5), (-9, 2.0)])
def test_clipping_cannot_be_repaired(limits):
    found = inspected(np.clip(motion(), *limits))
    assert (found.flags, found.sound) == (("clipped",), False)


def test_a_coarse_steady_oscillation_is_not_clipped():
    assert inspected(np.round(20.3 * np.sin(np.arange(6000) * 0.1173))).flags == ()


def test_a_jump_is_placed():
    found = inspected(motion() + 4.0 * (np.arange(6000) >= 2500))
    assert (found.flags, found.jumps.tolist()) == (("jump",), [2500])


def test_implausible_values_are_taken_out_and_too_many_spoil_the_record():
    values = motion()
    values[::1000] = -999
    found = inspected(values, plausible=(-50, 50))
    assert (found.flags, found.sound, np.nanmin(found.trace.values) > -50) == (
        ("range",),
        True,
        True,
    )
    values[::10] = -999
    assert not inspected(values, plausible=(-50, 50)).sound


@pytest.mark.parametrize("share", [0.2, 0.45])
def test_an_uneven_clock_is_measured_and_invents_no_holes(share):
    seconds = (np.arange(6000) + 0.5 + np.random.default_rng(0).uniform(-share, share, 6000)) / 10
    trace = regularise(Series((seconds * SECOND).astype(np.int64), seconds), 0, WINDOW)
    assert (trace.availability, trace.rate) == pytest.approx((1, 10), rel=1e-4)
    assert trace.jitter == pytest.approx(share / 10 / np.sqrt(3), rel=0.05)


@pytest.mark.parametrize("place", [0, 1, 5, -6, -2, -1])
def test_a_spike_at_an_end_of_the_record_is_found(place):
    values = np.sin(np.arange(6000) / 9) + np.random.default_rng(0).normal(0, 0.01, 6000)
    values[place] += 20
    found = inspect(Trace(values, 10.0), (-100, 100))
    assert found.flags == ("spikes",)
    assert np.nanmax(np.abs(found.trace.values)) < 1.1
    assert np.isnan(found.trace.values[place]) == (place in (0, -1))
