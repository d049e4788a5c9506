"""The shared records: one measured bridge, and two storms from an independent simulator."""

import pytest

from benchmarks.damping_scores import score
from shmflow.damping import Reason
from tests.damping import recorded

# The windows of storm-faults/truth/faults.csv, counted from zero.
LOCK_IN, FIRST_DROPPED = range(4, 9), 24


@pytest.fixture(scope="module")
def faults(records):
    return recorded.storm(records / "storm-faults")


def test_hardanger_frequencies(records):
    estimates = recorded.hardanger(records)
    found = {mode: each.frequency for mode, each in estimates.items() if each.identified}
    assert len(found) >= 6
    assert found == pytest.approx({mode: recorded.HARDANGER[mode] for mode in found}, rel=0.02)


def test_the_healthy_storm(records):
    figures = score(recorded.storm(records / "storm-healthy").query("window >= 6"))
    assert figures.identified >= 0.75
    assert figures.median_error <= 0.2
    assert min(figures.damping_held, figures.frequency_held) >= 0.85


def test_the_frequency_drop_is_seen_from_its_first_window(faults):
    dropped = faults[(faults["mode"] == "T1") & (faults.window >= FIRST_DROPPED)]
    assert (dropped.frequency / dropped.true_frequency).to_numpy() == pytest.approx(0.95, abs=0.005)
    assert (dropped.frequency_high < 0.97 * dropped.true_frequency).all()


def test_no_other_frequency_appears_to_move(faults):
    sound = faults[(faults["mode"] != "T1") | (faults.window < FIRST_DROPPED)]
    sound = sound[sound.reason == ""]
    assert (sound.frequency_low < 1.01 * sound.true_frequency).all()
    assert (sound.frequency_high > 0.99 * sound.true_frequency).all()


def test_lock_in_is_not_reported_as_damping(faults):
    locked = faults[faults["mode"] == "V3"].set_index("window")
    assert set(locked.reason[LOCK_IN]) == {Reason.HARMONIC}
    after = locked.loc[LOCK_IN.stop : LOCK_IN.stop + 5].dropna()
    assert len(after) >= 3
    assert (after.damping_high > after.true_damping).all()
