"""What a baseline learns, and how it is kept."""

import shutil

import numpy as np
import pandas as pd
import pytest

from shmflow import pipeline
from shmflow.bridge import load_bridge
from shmflow.clock import WINDOW
from shmflow.errors import ShmflowError
from shmflow.monitor import learn_baseline
from shmflow.simulation import Storm, simulate, write_records
from shmflow.store import open_store
from tests.support import START, edited_example, example_bridge, shmflow

BIAS, FLOOR, FACTOR, PER_KELVIN = 1.3, 0.004, 0.98, -6e-4


def few_sensors(content):
    content["sensors"] = {name: content["sensors"][name] for name in ("wind", "mid_z_left")}
    content["analysis"]["tracked_modes"] = ["T1"]
    content["limits"] = content["limits"][:1]


@pytest.fixture(scope="module")
def bridge(tmp_path_factory):
    return example_bridge(tmp_path_factory.mktemp("bridge"), few_sensors)


def invented_results(count, frequency_errors=(("T1", 0.001),)):
    random = np.random.default_rng(0)
    start = pd.to_datetime(START + WINDOW * np.arange(count), utc=True)
    predicted = np.exp(random.uniform(np.log(3e-4), np.log(0.1), count))
    from_wind = BIAS * predicted * np.sqrt(random.chisquare(60, count) / 60)
    levels = {
        "start": start,
        "predicted_rms": predicted,
        "measured_rms": np.hypot(from_wind, FLOOR * random.lognormal(0, 0.3, count)),
        "degrees_of_freedom": 60.0,
        "wind_error": 0.0,
    }
    temperature, modes = 20 + 5 * np.sin(np.arange(count) * 2 * np.pi / 144), []
    for name, error in frequency_errors:
        found = FACTOR * (1 + PER_KELVIN * (temperature - 20) + random.normal(0, error, count))
        cells = {"mode": name, "cause": "", "temperature": temperature, "model_frequency": 1.0}
        cells |= {"frequency_low": found - 1.645 * error, "frequency_high": found + 1.645 * error}
        cells |= {"frequency": found, "damping": np.nan, "model_damping": np.nan}
        modes.append(pd.DataFrame(levels | cells))
    return {
        "response": pd.DataFrame(levels | {"sensor": "mid_z_left", "relative_gain": np.nan}),
        "quality": pd.DataFrame({"start": start, "sensor": "mid_z_left", "flags": ""}),
        "modes": pd.concat(modes),
    }


def test_bias_floor_and_temperature_slope_are_recovered(bridge):
    baseline = learn_baseline(bridge, invented_results(576))
    level, frequency = baseline.sensors["mid_z_left"].level, baseline.modes["T1"].frequency
    assert level.bias_at(0.03) == pytest.approx(BIAS, rel=0.03)
    assert level.floor == pytest.approx(FLOOR, rel=0.08)
    # Its own 0.3, and what four days cannot show of other days.
    assert level.floor_scatter == pytest.approx(np.hypot(0.3, 0.16), rel=0.2)
    assert frequency.per_kelvin == pytest.approx(PER_KELVIN, rel=0.1)
    assert frequency.factor_at(-5) == pytest.approx(FACTOR * (1 - 25 * PER_KELVIN), rel=0.002)


def test_empty_nights_do_not_raise_the_bound_on_a_busy_day(bridge):
    results, random = invented_results(1440), np.random.default_rng(1)
    response = results["response"]
    traffic = FLOOR * np.sqrt(random.poisson(3, len(response)) / 3 + 1e-3)
    from_wind = BIAS * response["predicted_rms"] * random.lognormal(0, 0.09, len(response))
    response["measured_rms"] = np.hypot(from_wind, traffic)
    level = learn_baseline(bridge, results).sensors["mid_z_left"].level
    highest = level.floor * np.exp(2.576 * level.floor_scatter)
    assert np.quantile(traffic, 0.99) < highest < 1.5 * traffic.max()
    assert level.bias_at(0.03) == pytest.approx(BIAS, rel=0.05)


def test_a_poorly_known_slope_leans_on_the_other_modes(bridge):
    results = invented_results(144, [("T1", 0.001), ("T2", 0.001), ("V1", 0.03)])
    frequency = learn_baseline(bridge, results).modes["V1"].frequency
    assert frequency.per_kelvin == pytest.approx(PER_KELVIN, rel=0.3)
    assert frequency.per_kelvin_error > 2.5e-4


def test_one_day_earns_less_trust_than_ten(bridge):
    one, ten = (
        learn_baseline(bridge, invented_results(count)).sensors["mid_z_left"].level.scatter
        for count in (144, 1440)
    )
    assert one > 0.1
    assert ten < 0.06


@pytest.mark.parametrize(
    ("angles", "added"),
    [((-10, 0), 0), ((25, 0), 0.075), ((55, 0), 0.15), ((10, -3), 0.15), ((10, np.nan), 0)],
)
def test_doubt_returns_at_angles_that_the_period_never_saw(bridge, angles, added):
    results = invented_results(144)
    wind = results["quality"][["start"]].assign(selected=True, inclination=0.0)
    results["wind"] = wind.assign(yaw=np.resize([5.0, 15.0], len(wind)))
    level = learn_baseline(bridge, results).sensors["mid_z_left"].level
    assert level.uncertainty_at(0.03, 0.15, angles) == pytest.approx(np.hypot(level.scatter, added))


def test_a_short_period_is_refused(bridge):
    with pytest.raises(ShmflowError, match="needs 24"):
        learn_baseline(bridge, invented_results(23))


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    """A bridge file, its store with baseline 1, and records that are not yet in that store."""
    folder = tmp_path_factory.mktemp("calibrated")
    path, store = edited_example(folder, few_sensors), folder / "store"
    bridge = load_bridge(path)
    first = simulate(bridge, Storm([0, 15_000], [12, 20], 150), START)
    later = simulate(bridge, Storm([0, 600], [15, 15], 330), START + 50 * WINDOW)
    ingested = shmflow("ingest", path, *write_records(first, folder / "first"), "--store", store)
    assert ingested.status == 0, ingested.err
    outcome = shmflow("calibrate", path, "--store", store, "--note", "as built")
    assert "Baseline 1, from 25 windows" in outcome.out, outcome.err
    return path, store, write_records(later, folder / "later")


@pytest.fixture
def store(calibrated, tmp_path):
    return shutil.copytree(calibrated[1], tmp_path / "store")


def in_use(path, location):
    bridge = load_bridge(path)
    with open_store(str(location)) as store:
        return pipeline.chosen_baseline(store, bridge).applied_to(bridge)


def test_a_baseline_is_used_and_never_moves_by_itself(calibrated, store):
    path, _, later = calibrated
    before = in_use(path, store)
    assert shmflow("run", path, *later, "--store", store).status == 0
    response = shmflow("export", path, "response", "--store", store).table()
    assert response["baseline"].tolist() == [1] * 26
    assert in_use(path, store) == before


def test_versions_are_kept_listed_and_chosen(calibrated, store):
    path = calibrated[0]
    first = in_use(path, store)
    assert shmflow("calibrate", path, "--store", store, "--use", 0).status == 0
    assert in_use(path, store).version == 0
    assert "Baseline 2" in shmflow("calibrate", path, "--store", store).out
    assert shmflow("calibrate", path, "--store", store, "--use", 1).status == 0
    assert in_use(path, store) == first
    listed = shmflow("calibrate", path, "--store", store, "--list").out.splitlines()
    (chosen,) = [line for line in listed if "in use" in line]
    assert "as built" in chosen
    assert sum("2025-09-20" in line for line in listed) == 2
    refused = shmflow("calibrate", path, "--store", store, "--use", 3)
    assert refused.status != 0
    assert "0, 1, 2" in refused.err


@pytest.mark.parametrize(
    ("change", "version", "sensors"),
    [
        (lambda content: content["limits"][0].update(warning=30), 1, ["mid_z_left"]),
        (lambda content: content["sensors"]["mid_z_left"].update(y=10), 1, []),
        (lambda content: content["members"]["deck"].update(width=30), 0, []),
    ],
    ids=["limit", "sensor", "model"],
)
def test_what_a_change_of_the_bridge_file_voids(store, tmp_path, change, version, sensors):
    path = edited_example(tmp_path / "new", lambda content: (few_sensors(content), change(content)))
    baseline = in_use(path, store)
    assert (baseline.version, list(baseline.sensors)) == (version, sensors)
