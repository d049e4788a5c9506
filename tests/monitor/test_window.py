"""One simulated window, spoilt in various ways."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shmflow.clock import SECOND
from shmflow.monitor import assess_window, observe_window
from shmflow.signals import Series
from shmflow.simulation import Storm, simulate
from tests.support import START, example_bridge, window_samples

SONIC = ("wind_north", "wind_west", "wind_up")


@pytest.fixture(scope="module")
def bridge(tmp_path_factory):
    return example_bridge(tmp_path_factory.mktemp("bridge"))


@pytest.fixture(scope="module")
def blocks(bridge):
    return simulate(bridge, Storm([0, 600], [20, 20], 140.0), START, seed=1)


@pytest.fixture
def samples(blocks):
    return window_samples(blocks, 0)


def assess(bridge, samples, table="response"):
    rows = assess_window(bridge, [observe_window(bridge, START, samples)])[table]
    return pd.DataFrame(rows).set_index("sensor")


def changed(samples, names, change):
    return samples | {one: Series(samples[one].times, change(samples[one].values)) for one in names}


def test_a_healthy_window_agrees(bridge, samples):
    assert set(assess(bridge, samples)["verdict"]) == {"agree"}
    assert set(assess(bridge, samples, "quality")["flags"]) == {""}


@pytest.mark.parametrize(("gain", "verdict"), [(3.0, "above"), (0.3, "below")])
def test_the_prediction_never_sees_the_response(bridge, samples, gain, verdict):
    clean = assess(bridge, samples)
    spoilt = assess(bridge, changed(samples, ["far_z"], lambda values: gain * values))
    assert spoilt.loc["far_z", "verdict"] == verdict
    assert spoilt["predicted_rms"].equals(clean["predicted_rms"])
    assert set(spoilt.drop("far_z")["verdict"]) == {"agree"}


@pytest.mark.parametrize(
    ("spoil", "evidence"),
    [
        (
            lambda samples: {key: one for key, one in samples.items() if key not in SONIC},
            "No anemo",
        ),
        (lambda samples: changed(samples, SONIC, lambda values: values / 10), "below 5 m/s"),
        (lambda samples: changed(samples, SONIC, np.zeros_like), "No anemometer"),
        (lambda samples: changed(samples, SONIC[2:], lambda values: values + 6), "inclination"),
        (lambda samples: changed(samples, SONIC[:1], lambda values: values - 23), "yaw"),
    ],
)
def test_without_a_wind_that_the_model_covers_there_is_no_verdict(bridge, samples, spoil, evidence):
    response = assess(bridge, spoil(samples))
    assert set(zip(response["verdict"], response["cause"], strict=True)) == {("unassessed", "wind")}
    assert response["evidence"].str.contains(evidence).all()
    assert response["measured_rms"].notna().all()


@pytest.mark.parametrize(
    ("spoil", "flag"),
    [
        (lambda series: Series.empty(), "gap"),
        (lambda series: series.between(START, START + 200 * SECOND), "gap"),
        (lambda series: Series(series.times, np.ones(len(series))), "stuck"),
    ],
)
def test_a_bad_sensor_costs_that_sensor_alone(bridge, samples, spoil, flag):
    samples["mid_y"] = spoil(samples["mid_y"])
    response = assess(bridge, samples)
    assert response.loc["mid_y", ["verdict", "cause"]].tolist() == ["unassessed", "sensor"]
    assert set(response.drop("mid_y")["verdict"]) == {"agree"}
    assert assess(bridge, samples, "quality").loc["mid_y", "flags"] == flag


def test_limits_work_without_wind_and_missing_data_is_not_ok(bridge, samples):
    swaying = changed(samples, ["gnss_y"], lambda values: values + 3500)["gnss_y"]
    limits = assess(bridge, {"gnss_y": swaying}, "limits")
    assert limits["level"].to_dict() == {
        "wind": "unknown",
        "mid_z_left": "unknown",
        "gnss_y": "alarm",
    }
    assert limits.loc["gnss_y", "value"] == pytest.approx(swaying.values.max() / 1000)


def test_the_stored_spectra_hold_the_variance(bridge, samples):
    response, spectra = assess(bridge, samples), assess(bridge, samples, "spectra")
    for _, curve in spectra.loc["far_z"].iterrows():
        variance = np.trapezoid(curve["density"], curve["frequency"])
        expected = response.loc["far_z", f"{curve['quantity']}_rms"]
        assert np.sqrt(variance) == pytest.approx(expected, rel=0.04)


def test_a_spike_raises_no_exceedance_and_is_recorded(bridge, samples):
    clean = assess(bridge, samples, "limits")
    spoilt = changed(
        samples, ["mid_z_left", "wind_north"], lambda one: one + 100 * (np.arange(len(one)) == 900)
    )
    assert assess(bridge, spoilt, "limits")["value"].tolist() == pytest.approx(
        clean["value"].tolist()
    )
    assert assess(bridge, spoilt, "quality").query("flags == 'spikes'").index.tolist() == [
        "wind",
        "mid_z_left",
    ]


def test_a_jump_changes_no_rms_but_counts_as_a_displacement(bridge, samples):
    clean = assess(bridge, samples).loc["gnss_z"]
    spoilt = changed(samples, ["gnss_z"], lambda one: one + 2000 * (np.arange(len(one)) > 1400))
    row = assess(bridge, spoilt).loc["gnss_z"]
    assert row["measured_rms"] == pytest.approx(clean["measured_rms"], rel=0.02)
    assert row["measured_peak"] > 2


def test_a_clipped_sensor_gets_no_verdict_and_is_not_within_its_limit(bridge, samples):
    spoilt = changed(samples, ["mid_z_left"], lambda one: np.clip(one, -10, 10))
    assert "clipped" in assess(bridge, spoilt).loc["mid_z_left", "evidence"]
    assert assess(bridge, spoilt, "limits").loc["mid_z_left", "level"] == "unknown"


def test_noise_is_measured_and_allowed_for_until_it_hides_the_motion(bridge, samples):
    def row(millimetres):
        noise = np.random.default_rng(0).normal(0, millimetres, 3000)
        return assess(bridge, changed(samples, ["gnss_z"], lambda one: one + noise)).loc["gnss_z"]

    assert row(200)["noise"] == pytest.approx(0.2 * np.sqrt(0.57 / 2.5), rel=0.08)
    assert (row(200)["verdict"], row(2000)["verdict"]) == ("agree", "unassessed")


def test_an_uneven_clock_and_a_wrong_rate_are_flagged(samples, tmp_path):
    bridge = example_bridge(tmp_path, lambda file: file["sensors"]["mid_y"].update(rate=10.24))
    wobble = np.random.default_rng(0).integers(0, SECOND * 7 // 100, 6000)
    samples["far_z"] = Series(samples["far_z"].times + wobble, samples["far_z"].values)
    flags = assess(bridge, samples, "quality")["flags"]
    assert flags[flags != ""].to_dict() == {"mid_y": "rate", "far_z": "jitter"}
    assert set(assess(bridge, samples)["verdict"]) == {"agree"}


@given(st.randoms(use_true_random=False))
@settings(max_examples=25)
def test_no_wreck_of_a_record_stops_the_window(bridge, blocks, random):
    samples = window_samples(blocks, 0)
    wrecks = [
        lambda one: Series(one.times[:9], one.values[:9]),
        lambda one: Series(one.times[::40], one.values[::40]),
        lambda one: Series(one.times, one.values * 1e12),
        lambda one: Series(one.times, one.values * 1e-12),
        lambda one: Series(one.times, np.sign(one.values)),
        lambda one: Series(one.times, np.arange(len(one)) * 1e-3),
        lambda one: Series(one.times, np.where(np.arange(len(one)) % 500, 0.0, 9.0)),
        lambda one: Series(one.times[one.values > 0], one.values[one.values > 0]),
    ]
    wreck = random.choice(wrecks)
    for name in random.choice([SONIC, list(samples), random.sample(list(samples), 3)]):
        samples[name] = wreck(samples[name])
    response = assess(bridge, samples)
    assert ((response["verdict"] == "agree") == (response["cause"] == "")).all()
