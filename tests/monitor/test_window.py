"""One simulated window, spoilt in various ways."""

import numpy as np
import pandas as pd
import pytest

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
