"""A simulated bridge whose lift has Liepmann's admittance, while its file says unity."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml

from shmflow import pipeline
from shmflow.bridge import load_bridge
from shmflow.clock import WINDOW, format_time
from shmflow.monitor.admittance_windows import TABLES, buffeting_windows
from shmflow.monitor.baseline import NO_BASELINE, Baseline, Level, ModeBaseline
from shmflow.monitor.field_admittance import fit_correction, split_by_time
from shmflow.pipeline.field_admittance import _check
from shmflow.simulation import Logger, Storm, simulate
from shmflow.store import open_store
from tests.support import START, edited_example, shmflow

WINDOWS = 42


def small(content, admittance):
    kept = ("wind", "third_z_left", "mid_z_left", "mid_y")
    content["sensors"] = {name: content["sensors"][name] for name in kept}
    content["members"]["deck"]["admittance"] = admittance
    content["band"] = [0.03, 0.3]
    content["limits"] = []


def three_modes(folder, admittance):
    path = edited_example(folder, lambda content: small(content, admittance))
    for table in (folder / "modes.csv", folder / "shapes.csv"):
        pd.read_csv(table).query("mode in ['L1', 'V1', 'V3']").to_csv(table, index=False)
    return path


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("field")
    truth = load_bridge(three_modes(folder / "truth", {"lift": "liepmann"}))
    path = three_modes(folder, "unity")
    bridge = load_bridge(path)
    storm = Storm(np.linspace(0, 600 * WINDOWS, 4).tolist(), [14, 27, 15, 25], 150)
    loggers = {"sonic": Logger(2.5, 0.02), "accelerometer": Logger(2.5, 5e-5)}
    with open_store(str(folder / "store"), create=True, bridge=bridge) as store:
        for block in simulate(truth, storm, START, loggers=loggers).values():
            store.write_samples(bridge.name, block)
        pipeline.analyse_pending(store, bridge)
        tables = {name: store.read_table(bridge.name, name) for name in TABLES}
    return path, folder / "store", bridge, tables


@pytest.fixture(scope="module")
def study(site):
    path, before = site[0], site[0].read_bytes()
    out = path.with_name("proposal")
    outcome = shmflow("field-admittance", path, "--store", site[1], "--out", out, "--json")
    assert outcome.status == 0, outcome.err
    assert path.read_bytes() == before
    return json.loads(outcome.out)


def liepmann(reduced):
    return 1 / (1 + 2 * np.pi**2 * np.asarray(reduced))


def test_each_mode_shows_the_admittance_of_the_force_that_drives_it(study):
    forces = {name: mode["force"] for name, mode in study["modes"].items()}
    assert forces == {"L1": "drag", "V1": "lift", "V3": "lift"}
    for name, mode in study["modes"].items():
        truth = 1.0 if name == "L1" else liepmann(mode["reduced_frequency"][2])
        # The scatter of 25 windows leaves a standard error of 7 to 17 %.
        assert mode["squared"][2] == pytest.approx(truth, rel=0.25), name
        assert mode["in_file"] == pytest.approx([1] * 5)


def test_only_the_wrong_admittance_is_proposed_and_it_holds_on_later_windows(study):
    assert study["proposed"] == ["lift"] and study["fitted"][1] < study["checked"][0]
    assert study["checks"]["lift"]["after"] < study["checks"]["lift"]["before"] / 3
    assert "not clearly better" in study["checks"]["drag"]["objection"]


def test_the_proposal_loads_and_predicts_as_the_true_bridge(site, study):
    content = yaml.safe_load(site[0].read_text())
    content["members"]["deck"]["admittance"] = study["entry"]
    changed = site[0].with_name("changed.yaml")
    changed.write_text(yaml.safe_dump(content, sort_keys=False))

    def rms(path):
        bridge = load_bridge(path)
        wind = bridge.design_wind(20, 150, (0.14, 0.12, 0.08), (180, 80, 35))
        return np.sqrt(np.diag(bridge.predict(wind).modal_covariance))

    assert rms(changed) == pytest.approx(rms(site[0].with_name("truth")), rel=0.15)


def test_a_change_that_helps_one_mode_at_anothers_cost_is_not_proposed():
    starts = pd.date_range("2025-01-01", periods=12, freq="10min")
    helped = pd.DataFrame({"start": starts, "mode": "V1", "before": 0.8, "after": 0.3})
    harmed = helped.assign(mode="V3", before=0.1, after=-0.4)
    assert not _check(helped).objection
    assert "makes V3 worse" in _check(pd.concat([helped, harmed], ignore_index=True)).objection


def test_too_few_windows_are_refused(site):
    until = format_time(START + 20 * WINDOW)
    outcome = shmflow("field-admittance", site[0], "--store", site[1], "--to", until)
    assert outcome.status == 1 and "of 20 windows show plain buffeting" in outcome.err
    outcome = shmflow("field-admittance", site[0], "--store", site[1], "--to", "2020-01-01T00:00Z")
    assert outcome.status == 1 and "no modal results" in outcome.err


@pytest.mark.parametrize(
    ("table", "cells", "reason", "windows"),
    [
        ("modes", {"cause": "vortex"}, "lock-in", 2),
        ("modes", {"cause": "damping"}, "changed frequency or damping", 1),
        ("response", {"cause": "traffic"}, "light wind or traffic", 1),
        ("wind", {"speed": 9.0}, "light wind or traffic", 1),
        ("response", {"cause": "sensor", "verdict": "above"}, "sensor fault", 1),
        ("quality", {"flags": "spikes"}, "sensor fault", 1),
        ("wind", {"in_wake": True}, "wind unsteady, in the wake or assumed", 1),
    ],
)
def test_windows_that_are_not_plain_buffeting_are_left_out(site, table, cells, reason, windows):
    _, _, bridge, tables = site
    before = buffeting_windows(bridge, tables, NO_BASELINE)
    start = before.loc[before["left_out"] == "", "start"].iloc[0]
    spoilt = tables[table].copy()
    spoilt.loc[spoilt["start"] == start, list(cells)] = list(cells.values())
    after = buffeting_windows(bridge, tables | {table: spoilt}, NO_BASELINE)
    changed = after[after["left_out"] != before["left_out"]]
    assert set(changed["left_out"]) == {reason} and changed["start"].nunique() == windows


def test_a_mode_under_its_floor_of_traffic_is_left_out(site):
    _, _, bridge, tables = site
    floor = tables["modes"].query("mode == 'V1'")["measured_rms"].max()
    baseline = Baseline(modes={"V1": ModeBaseline(level=Level(floor=floor))})
    rows = buffeting_windows(bridge, tables, baseline)
    assert set(rows.loc[rows["left_out"] == "", "mode"]) == {"L1", "V3"}


def test_the_interval_holds_nine_in_ten_though_neighbours_are_alike():
    random, held = np.random.default_rng(0), []
    starts = pd.Series(pd.date_range("2025-01-01", periods=108, freq="10min"))
    for _ in range(150):
        reduced = np.exp(random.uniform(-2, -1, 108))
        scatter = 0.3 * np.convolve(random.normal(size=109), [1, 1], "valid")
        rows = pd.DataFrame({"start": starts, "reduced": reduced, "excess": scatter})
        correction, middle = fit_correction(split_by_time(rows)[0], 1), np.exp([-1.5])
        held.append(abs(np.log(correction(middle))) < np.log(correction.margin(middle)))
    assert np.mean(held) == pytest.approx(0.9, abs=0.06)
