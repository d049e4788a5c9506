"""Virtual sensors against a simulated gauge that they never see."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
import yaml

from shmflow.bridge import load_bridge
from shmflow.clock import SECOND, WINDOW
from shmflow.errors import BridgeFileError
from shmflow.monitor.observation import observe_window
from shmflow.monitor.outlook import Outlook
from shmflow.monitor.watch import exceeded_so_far
from shmflow.monitor.window import assess_window
from shmflow.pipeline.status import current_status
from shmflow.signals import Series
from shmflow.simulation import Fault, Storm, simulate
from shmflow.store import open_store
from shmflow.store.status import Level
from tests.support import START, edited_example, example_bridge, shmflow, window_samples

PER_MODE = {"V1": 2.5e7, "V2": 0.6e7, "V3": 3e7, "V4": -2e7}
MODAL = {"kind": "modal", "quantity": "moment", "x": 300, "per_mode": PER_MODE}
STIFFNESS = 1e11
"""Takes the strain of the gauge ``truth`` to that moment."""
NORMAL = 150


def regression(quantity, **terms):
    return {"kind": "regression", "quantity": quantity, "terms": terms}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("virtual")
    first = edited_example(folder / "a", lambda one: one.update(virtual_sensors={"modal": MODAL}))
    options = ("--speed", 30, "--hours", 1, "--fewest", 0.995, "--name", "trained")
    done = shmflow("train", first, "--target", "modal", *options)
    assert done.status == 0, done.err
    first.write_text(first.read_text() + done.out)
    pasted = yaml.safe_load(first.read_text())["virtual_sensors"]

    def edit(content):
        per_mode = {mode: gain / STIFFNESS for mode, gain in PER_MODE.items()}
        content["sensors"]["truth"] = {"kind": "strain", "unit": "strain", "per_mode": per_mode}
        content["virtual_sensors"] = pasted | {
            "heave": regression("displacement", mid_z_left=0.5, mid_z_right=0.5),
            "mixed": regression("force", flange=1e10, gnss_y=1e5) | {"intercept": 4e5},
        }
        content["limits"] = [
            {"sensor": "trained", "statistic": "dynamic_peak", "warning": 8e6},
            {"sensor": "mixed", "statistic": "peak", "warning": 1e8},
        ]

    return edited_example(folder / "b", edit)


@pytest.fixture(scope="module")
def bridge(path):
    return load_bridge(path)


def records(bridge, yaw=0, speed=25, faults=(), windows=1):
    storm = Storm([0, 600 * windows], [speed, speed], NORMAL + yaw)
    return simulate(bridge, storm, START, faults, seed=100 + yaw)


@pytest.fixture(scope="module")
def blocks(bridge):
    return records(bridge, windows=3)


@pytest.fixture
def samples(blocks):
    return window_samples(blocks, 0)


def assessed(bridge, samples):
    window = observe_window(bridge, START, samples)
    tables = assess_window(bridge, [window])
    return window, *({row["sensor"]: row for row in tables[one]} for one in ("virtual", "limits"))


def stored(folder, bridge, blocks):
    with open_store(str(folder), create=True) as store:
        for block in blocks.values():
            store.write_samples(bridge.name, block)
    return folder


def cut(series, first, last):
    kept = (series.times < START + first * SECOND) | (series.times >= START + last * SECOND)
    return Series(series.times[kept], series.values[kept])


@pytest.mark.parametrize("yaw", [15, 30, 45])
def test_trained_under_normal_wind_it_holds_under_skew_wind(bridge, yaw):
    window, rows, _ = assessed(bridge, window_samples(records(bridge, yaw), 0))
    truth = STIFFNESS * window.motions["truth"].rms
    predicted = STIFFNESS * window.comparison.sensors["truth"].predicted
    for name in ("trained", "modal"):
        assert rows[name]["applies"]
        assert rows[name]["rms"] == pytest.approx(truth, rel=0.05)
        assert rows[name]["predicted_rms"] == pytest.approx(predicted)
        assert np.isnan(rows[name]["mean"])


def test_when_another_mode_takes_over_the_regression_is_never_ok(path, bridge, tmp_path):
    locked = records(bridge, speed=12, faults=[Fault("vortex", "V4", -200, size=0.15)])
    window, rows, limits = assessed(bridge, window_samples(locked, 0))
    assert not rows["trained"]["applies"]
    assert "mode V4" in rows["trained"]["evidence"]
    assert not window.recordings["trained"].traces
    assert limits["trained"]["level"] == "unknown"
    assert rows["modal"]["rms"] == pytest.approx(STIFFNESS * window.motions["truth"].rms, rel=0.05)
    assert shmflow("run", path, "--store", stored(tmp_path, bridge, locked)).status == 0
    with open_store(str(tmp_path)) as store:
        store.write_document(bridge.name, "service", "watch", str(START + WINDOW))
        status = current_status(store, bridge, START + WINDOW)
    assert status.level > Level.OK
    assert "The regression does not apply" in status.reason


def test_integrated_acceleration_follows_the_receiver_to_the_ends_of_the_window(bridge, samples):
    banded = regression("displacement", gnss_z=1, far_z=0)
    spec = bridge.virtual_sensors["heave"].regression.model_validate(banded)
    sensors = dict(bridge.virtual_sensors)
    sensors["receiver"] = replace(sensors["heave"], regression=spec)
    window = observe_window(replace(bridge, virtual_sensors=sensors), START, samples)
    heave, receiver = (window.recordings[name].values[0] for name in ("heave", "receiver"))
    assert np.std(heave - receiver) < 0.03 * receiver.std()
    assert np.abs(heave - receiver).max() < 0.1 * np.abs(receiver).max()


def test_gauges_of_mixed_rates_keep_their_mean_and_slow_parts(bridge, samples):
    window, rows, limits = assessed(bridge, samples)
    expected = 4e5 + 1e4 * samples["flange"].values[::2] + 1e2 * samples["gnss_y"].values
    assert np.std(window.recordings["mixed"].values[0] - expected) < 0.01 * expected.std()
    assert rows["mixed"]["mean"] == pytest.approx(expected.mean(), rel=1e-3)
    assert limits["mixed"]["value"] == pytest.approx(expected.max(), rel=0.01)
    assert limits["mixed"]["level"] == "ok"


@pytest.mark.parametrize(
    ("spoil", "why"),
    [
        (lambda one: Series.empty(), "gave no data"),
        (lambda one: Series(one.times, 0 * one.values + 1), "is faulty"),
        (lambda one: Series(one.times, 3 * one.values), "is out of line"),
        (lambda one: Series(one.times[::10], one.values[::10]), "is sampled too slowly"),
    ],
)
def test_an_unfit_input_gives_no_number_unless_others_suffice(bridge, samples, spoil, why):
    samples["mid_z_left"] = spoil(samples["mid_z_left"])
    window, rows, _ = assessed(bridge, samples)
    assert (rows["heave"]["applies"], window.recordings["heave"].traces) == (False, ())
    assert np.isnan([rows["heave"]["rms"], rows["heave"]["peak"]]).all()
    assert all(f"mid_z_left {why}" in rows[name]["evidence"] for name in ("heave", "modal"))
    assert rows["modal"]["rms"] == pytest.approx(STIFFNESS * window.motions["truth"].rms, rel=0.05)


def test_a_modal_combination_gives_no_number_for_modes_that_nothing_sees(bridge, samples):
    samples |= {name: Series.empty() for name in samples if "_z" in name and "mid" not in name}
    row = assessed(bridge, samples)[1]["modal"]
    assert not row["applies"]
    assert "do not show its modes" in row["evidence"]


def test_a_long_gap_leaves_a_peak_but_no_rms_and_no_ok(bridge, samples):
    samples["flange"] = cut(samples["flange"], 200, 450)
    _, rows, limits = assessed(bridge, samples)
    assert np.isnan(rows["mixed"]["rms"])
    assert rows["mixed"]["peak"] > 4e5
    assert limits["mixed"]["level"] == "unknown"


def test_they_change_no_other_result(bridge, samples):
    bare = replace(bridge, virtual_sensors={}, limits=())
    first, second = (
        assess_window(one, [observe_window(one, START, samples)]) for one in (bridge, bare)
    )
    for table in ("response", "modes", "quality"):
        np.testing.assert_equal(first[table], second[table])
    assert not second["virtual"]


def test_the_watch_sees_a_peak_before_the_window_closes(bridge, samples):
    whole = np.abs(observe_window(bridge, START, samples).recordings["trained"].values[0])
    early = {name: cut(one, 360, 600) for name, one in samples.items()}
    (row,) = exceeded_so_far(bridge, START, early)
    assert row["value"] == pytest.approx(whole[: len(whole) * 6 // 10].max(), rel=0.1)
    assert not exceeded_so_far(bridge, START, early, bridge.virtual_sensors["trained"].inputs)


def test_a_store_gives_alerts_a_table_and_a_trained_gauge(path, bridge, blocks, tmp_path):
    store = ("--store", stored(tmp_path, bridge, blocks))
    assert shmflow("run", path, *store).status == 0
    assert shmflow("export", path, "virtual", *store).table()["applies"].sum() == 12
    (alert,) = shmflow("export", path, "alerts", *store).table().to_dict("records")
    assert (alert["target"], "N·m" in alert["message"]) == ("trained:dynamic_peak", True)
    scale = ("--quantity", "moment", "--factor", STIFFNESS)
    done = shmflow("train", path, "--target", "truth", *store, *scale, "--fewest", 0.995, "--json")
    terms = json.loads(done.out)["virtual_sensors"]["truth_regression"]["terms"]
    simulated = bridge.virtual_sensors["trained"].regression.terms
    # The two edges of one section move nearly alike, so only their sum is well determined.
    assert terms.keys() == simulated.keys() == {"third_z_left", "third_z_right"}
    assert sum(terms.values()) == pytest.approx(sum(simulated.values()), rel=0.05)
    done = shmflow("train", path, "--target", "truth", "--on", "gnss_y", *store)
    assert (done.status, done.out, "cannot stand in" in done.err) == (1, "", True)


def test_check_predict_and_outlook_know_them(path, bridge):
    assert re.search(r"trained +moment \(N·m\) +regression +the band", shmflow("check", path).out)
    wind = ("--speed", 25, "--direction", NORMAL, "--intensity", 0.14, 0.12, 0.08)
    found = json.loads(shmflow("predict", path, *wind, "--scales", 180, 80, 35, "--json").out)
    assert found["rms"]["trained"] == pytest.approx(STIFFNESS * found["rms"]["truth"])
    outlook = Outlook(bridge, NORMAL)
    assert 2.5 < outlook.values(25)[0] / found["rms"]["trained"] < 4
    assert outlook.values(1)[1] == pytest.approx(4e5, rel=0.02)


@pytest.mark.parametrize(
    ("sensors", "message"),
    [
        ({"v": regression("force", flang=1)}, "v.terms.flang: .* Did you mean flange"),
        ({"v": regression("force", wind=1)}, "no real motion sensor 'wind'"),
        ({"v": regression("force", far_z=1) | {"intercept": 1}}, "gives no mean"),
        ({"v": MODAL | {"per_mode": {"V9": 1}}}, "no mode 'V9'"),
        ({"v": MODAL}, "Use dynamic_peak"),
        ({"flange": MODAL}, "a real sensor has that name"),
    ],
)
def test_a_wrong_entry_is_refused(tmp_path, sensors, message):
    limits = [{"sensor": "v", "statistic": "peak", "alarm": 1}]
    with pytest.raises(BridgeFileError, match=message):
        example_bridge(tmp_path, lambda one: one.update(virtual_sensors=sensors, limits=limits))


def test_the_examples_comment_is_a_valid_entry(tmp_path):
    path = edited_example(tmp_path)
    path.write_text(re.sub(r"(?m)^# (?=virtual_sensors:|  )", "", path.read_text()))
    assert load_bridge(path).limits[-1].sensor in load_bridge(path).virtual_sensors
