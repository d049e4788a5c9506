"""Where a mode can be identified, the numbers and their intervals are right."""

import numpy as np
import pytest
from scipy import signal

from benchmarks.damping_scores import score, trials
from tests.damping.scenarios import SCENARIOS, SINGLE, SPAN


def test_a_hundred_hours_of_well_observed_modes():
    figures = score(trials(SCENARIOS["well observed"], range(100)))
    assert figures.identified >= 0.95
    assert figures.median_error <= 0.15
    assert abs(figures.bias) <= 0.05
    assert 0.85 <= figures.damping_held <= 0.95
    assert 0.85 <= figures.frequency_held <= 0.95


@pytest.mark.parametrize(
    ("scenario", "hours"),
    [
        ("load trebling", 10),
        ("wrong model", 10),
        ("noise as strong as the signal", 10),
        ("displacement only", 10),
        ("six modes, two sensors", 7),
        ("pair 2 % apart, five sensors", 20),
        ("pair 10 % apart, one sensor", 20),
        ("neighbour 3 % away, not in the model", 40),
        ("three gaps", 10),
        ("three bad sensors", 10),
        ("low-pass just above a mode", 10),
        ("low-pass on two sensors", 10),
    ],
)
def test_harder_records(scenario, hours):
    # Of 40 estimates, 90 % intervals hold in under 75 % once in 700 draws.
    figures = score(trials(SCENARIOS[scenario], range(hours)))
    assert figures.identified >= 0.9
    assert figures.median_error <= 0.2
    assert min(figures.damping_held, figures.frequency_held) >= 0.75


def test_a_loss_of_damping_is_reported_whatever_the_model_expects():
    table = trials(SCENARIOS["damping a third of the model's"], range(10))
    assert score(table).identified >= 0.9
    assert (table.damping / table.true_damping).median() == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    ("scenario", "minutes"), [("5 % drop, 20 minutes ago", 20), ("lock-in, first 30 minutes", 30)]
)
def test_only_what_follows_a_change_is_used(scenario, minutes):
    table = trials(SCENARIOS[scenario], range(20))
    assert score(table).identified >= 0.9
    assert score(table).worst_frequency < 0.01
    assert table.duration.median() / 60 == pytest.approx(minutes, abs=3)
    assert (table.damping / table.true_damping).median() == pytest.approx(1, abs=0.25)


def test_gaps_are_not_counted_as_data():
    table = trials(SCENARIOS["three gaps"], [0])
    assert table.duration.to_numpy() == pytest.approx(0.91 * 3600, abs=2)


def test_the_amplitude_is_the_resonant_rms_of_the_modal_coordinate():
    random = np.random.default_rng(0)
    motion = SPAN.motion(random)
    amplitudes = [estimate.amplitude for estimate in SPAN.identify(SPAN.read(random, motion))]
    resonant = [
        signal.sosfilt(signal.butter(6, 0.7 * frequency, "high", fs=SPAN.rate, output="sos"), mode)
        for frequency, mode in zip(SPAN.frequencies, motion[0], strict=True)
    ]
    assert amplitudes == pytest.approx(np.std(resonant, axis=1).tolist(), rel=0.1)


def test_scale_offsets_and_drift_do_not_matter():
    signals, unit = SINGLE.record(0), 1e-7
    drifting = unit * (signals + np.linspace(10, 30, signals.shape[1]))
    (plain,) = SINGLE.identify(signals)
    (scaled,) = SINGLE.but(acceleration_gain=unit * SINGLE.acceleration_gain).identify(drifting)
    assert scaled.damping == pytest.approx(plain.damping, rel=1e-4)
    assert scaled.amplitude == pytest.approx(plain.amplitude, rel=1e-4)


def test_the_expected_damping_does_not_enter_the_fit():
    signals = SINGLE.record(0)
    (low,), (high,) = (SINGLE.but(damping=[value]).identify(signals) for value in (0.002, 0.012))
    assert low.identified
    assert low == high


def test_estimates_come_in_the_order_asked():
    estimates = SPAN.identify(SPAN.record(0), wanted=[3, 0])
    assert [each.frequency for each in estimates] == pytest.approx([0.48, 0.14], rel=0.01)
