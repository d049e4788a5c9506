"""A short run of the study in ``benchmarks/verdicts``, which is too long for a test."""

from benchmarks.verdicts import detection, healthy
from benchmarks.verdicts.bridges import mistaken_bridge, true_bridge
from benchmarks.verdicts.judging import START, judge
from benchmarks.verdicts.storms import HOUR
from shmflow.monitor.baseline import NO_BASELINE
from shmflow.simulation import Storm, simulate

BRIDGE, SEED = "cable-stayed", 0


def assert_quiet(figures):
    assert figures["flagged"] <= 0.02
    assert figures["assessed"] >= 0.9
    assert not figures["alerts"]
    assert not figures["quality flags"]


def test_a_healthy_bridge_raises_nothing():
    assert_quiet(healthy.false_alarms(healthy.exact_model(BRIDGE, 1, SEED, hours=3)))


def test_calibration_quiets_a_mistaken_model():
    baseline, before = healthy.calibration(BRIDGE, SEED, hours=2)
    assert healthy.false_alarms(before)["flagged"] > 0.2
    # In less wind, traffic hides what the wind does to so light a deck.
    storm = Storm([0, 2 * HOUR], [20, 28], 80, traffic=100)
    blocks = simulate(true_bridge(BRIDGE, thermometer=True), storm, START, seed=SEED)
    after = judge(mistaken_bridge(BRIDGE, thermometer=True), blocks, baseline)
    assert_quiet(healthy.false_alarms(after))


def test_heavy_traffic_on_a_light_deck_is_named_and_raises_nothing():
    bridge = true_bridge(BRIDGE)
    blocks = simulate(bridge, Storm([0, HOUR], [7, 7], 80, traffic=1000), START, seed=SEED)
    tables = judge(bridge, blocks)
    assert tables["response"]["measured_rms"].max() > 0.05
    assert set(tables["response"]["cause"]) == {"traffic"}
    assert tables["alerts"].empty


def test_strong_lock_in_is_not_blamed_on_sensors():
    case = detection.Case("suspension", "vortex", ["V3"], [0.2], (6, 10), 0, 1)
    found = next(detection.trials(case, {"suspension": NO_BASELINE}, seed=1))
    assert found["minutes"] == 20
    assert not found["others"]
