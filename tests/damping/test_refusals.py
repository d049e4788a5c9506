"""Where a mode cannot be identified, it is empty and says why."""

from dataclasses import asdict, replace

import numpy as np
import pytest

from benchmarks.ambient import beam
from benchmarks.damping_scores import trials
from shmflow.damping import Observation, Reason, identify_modes
from shmflow.damping.sifting import first_function
from tests.damping.scenarios import SCENARIOS, SINGLE, SPAN, absent, frequency_drop, pair


def reasons(bridge, signals):
    return [estimate.reason for estimate in bridge.identify(signals)]


@pytest.mark.parametrize(
    ("scenario", "modes", "reason"),
    [
        ("white noise", [0, 1, 2, 3], Reason.NOT_EXCITED),
        ("red noise", [0, 1, 2, 3], Reason.NOT_EXCITED),
        ("absent mode", [1], Reason.NOT_EXCITED),
        ("absent one of a pair", [1], Reason.NOT_EXCITED),
        ("pair 1 % apart, one sensor", [0, 1], Reason.NOT_SEPARATED),
        ("pair 3 % apart, one sensor", [0, 1], Reason.NOT_SEPARATED),
        ("low-pass below two modes", [2, 3], Reason.OUT_OF_BAND),
        ("lock-in throughout", [0], Reason.HARMONIC),
        ("lock-in, last 10 minutes", [0], Reason.HARMONIC),
    ],
)
def test_the_right_modes_are_refused_for_the_right_reason(scenario, modes, reason):
    table = trials(SCENARIOS[scenario], range(8))
    refused = table["mode"].isin(modes)
    assert set(table.reason[refused]) == {reason}
    assert set(table.reason[~refused]) <= {""}


@pytest.mark.parametrize("scenario", ["lock-in, wandering phase", "weak lock-in"])
def test_lock_in_that_is_hard_to_see_is_mostly_refused(scenario):
    assert (trials(SCENARIOS[scenario], range(30)).reason == Reason.HARMONIC).mean() >= 0.8


def test_an_absent_mode_does_not_take_the_peak_of_a_neighbour_that_looks_the_same():
    table = trials(absent(pair(0.06, [0.5]), 1), range(10))
    assert table[table["mode"] == 1].damping.isna().all()


def test_a_change_too_recent_to_measure_is_not_taken_for_damping():
    assert set(trials(frequency_drop(0.05, 55), range(8)).reason) == {Reason.CHANGING}


def test_a_mode_with_every_sensor_on_a_node():
    bridge = beam([0.15, 0.25], 0.01, [0.5])
    assert reasons(bridge, bridge.record(0)) == ["", Reason.NOT_OBSERVED]


def test_a_mode_too_fast_for_the_sample_rate():
    assert reasons(SINGLE.but(frequencies=[0.9]), SINGLE.record(0)) == [Reason.OUT_OF_BAND]


@pytest.mark.parametrize("value", [np.nan, np.inf, 0.0, 9.81])
def test_dead_sensors_leave_every_number_empty(value):
    (estimate,) = SINGLE.identify(np.full((2, 7200), value))
    numbers = asdict(estimate)
    assert numbers.pop("reason") == Reason.NO_DATA
    assert np.isnan(list(numbers.values())).all()
    assert not estimate.identified


def test_no_samples_and_no_sensors():
    assert reasons(SINGLE, np.empty((2, 0))) == [Reason.NO_DATA]
    assert reasons(beam([0.2], 0.01, []), np.empty((0, 7200))) == [Reason.NOT_OBSERVED]


def test_records_too_short_or_too_broken():
    broken = SINGLE.record(0)
    broken[:, ::300] = np.nan
    assert reasons(SINGLE, broken) == [Reason.TOO_SHORT]
    assert reasons(SINGLE, SINGLE.record(0, minutes=3)) == [Reason.TOO_SHORT]
    slow = beam([0.05], 0.01, [0.5])
    assert reasons(slow, slow.record(0, minutes=10)) == [Reason.TOO_SHORT]


def test_the_intermittency_check_keeps_slow_waves_out_of_a_quiet_mode():
    samples = np.arange(1600)
    mode = np.sin(2 * np.pi * samples / 8) * (np.abs(samples - 800) > 300)
    function = first_function(mode + 0.5 * np.sin(2 * np.pi * samples / 70), longest_wave=16)
    assert np.abs(function[620:980]).max() < 0.05
    assert function[50:400] == pytest.approx(mode[50:400], abs=0.05)


def observation():
    return Observation(np.zeros((5, 10)), 2.0, SPAN.displacement_gain, SPAN.acceleration_gain)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"signals": np.zeros(10)}, "sensors x samples"),
        ({"signals": np.zeros((10, 5))}, "sensors x modes"),
        ({"rate": 0.0}, "rate"),
        ({"flat_to": np.nan}, "positive"),
        ({"flat_to": np.ones(2)}, "each sensor"),
        ({"acceleration_gain": np.ones((5, 1))}, "shape"),
        ({"acceleration_gain": np.full((5, 4), np.nan)}, "finite"),
    ],
)
def test_a_malformed_observation_is_an_error(change, message):
    with pytest.raises(ValueError, match=message):
        replace(observation(), **change)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((SPAN.frequencies[:2], SPAN.damping), "4 modes"),
        ((-SPAN.frequencies, SPAN.damping), "positive"),
        ((SPAN.frequencies, SPAN.damping * np.nan), "finite"),
        ((SPAN.frequencies, SPAN.damping, [4]), "from 0 to 3"),
    ],
)
def test_a_malformed_model_is_an_error(arguments, message):
    with pytest.raises(ValueError, match=message):
        identify_modes(observation(), *arguments)
