import json

import numpy as np
import pandas as pd
import pytest

from shmflow.examples import EXAMPLES
from shmflow.wind import von_karman_spectra
from tests.support import edited_example, shmflow

MEAN = ["--speed", 20, "--direction", 150]
WIND = [*MEAN, "--intensity", 0.1, 0.1, 0.05, "--scales", 200, 80, 30]


@pytest.fixture
def bridge(tmp_path):
    return edited_example(tmp_path)


def answer(*arguments):
    return json.loads(shmflow(*arguments, "--json").out)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_commands_in_each_examples_comments_work(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    assert shmflow("init", "--example", name).status == 0
    text = (tmp_path / "bridge.yaml").read_text().replace("\\\n#", "")
    commands = [line.split()[2:] for line in text.splitlines() if line.startswith("#     shmflow")]
    for command in [["check", "bridge.yaml"], *commands]:
        assert shmflow(*command).status == 0


def test_results_along_the_span_match_the_sensors_on_it(bridge):
    found = answer("predict", bridge, *WIND, "--along", "deck", "--spectra")
    deck = found["along"]["deck"]
    middle, lateral = deck["x"].index(600), deck["displacement"]["uy"]
    for name in ("rms", "mean", "total_rms", "peak_factor", "minimum", "maximum"):
        assert lateral[name][middle] == pytest.approx(found[name]["gnss_y"])
    assert found["total_rms"]["gnss_y"] > found["rms"]["gnss_y"]
    variance = np.trapezoid(found["spectra"]["gnss_y"], found["frequency"])
    assert variance == pytest.approx(found["modal_covariance"][0][0], rel=0.03)


def test_measured_spectra_give_what_their_formula_gives(bridge):
    frequency, path = np.geomspace(0.001, 1, 80), bridge.with_name("wind.csv")
    spectra = von_karman_spectra(20, (0.1, 0.1, 0.05), (200, 80, 30))
    table = pd.DataFrame({one.component: one(frequency) for one in spectra}, frequency)
    table.to_csv(path, index_label="frequency")
    measured = answer("predict", bridge, *MEAN, "--wind-spectra", path)
    assert measured["rms"] == pytest.approx(answer("predict", bridge, *WIND)["rms"], rel=0.002)
    table.loc[:0.3].to_csv(path, index_label="frequency")
    assert "span the band" in shmflow("predict", bridge, *MEAN, "--wind-spectra", path).err


@pytest.mark.parametrize(
    "option", [["--spectrum", "kaimal"], ["--friction-velocity", 0.8], ["--static-twist"]]
)
def test_each_option_of_the_wind_reaches_the_result(bridge, option):
    plain, changed = (answer("predict", bridge, *WIND, *more)["rms"] for more in ([], option))
    assert changed != pytest.approx(plain, rel=1e-4)
    assert changed == pytest.approx(plain, rel=0.35)


def test_beyond_the_flutter_speed_there_is_no_number(bridge):
    speed = answer("flutter", bridge)["speed"]
    assert answer("predict", bridge, *WIND, "--speed", 0.99 * speed)["stable"]
    outcome = shmflow("predict", bridge, *WIND, "--speed", 1.01 * speed, "--json")
    assert outcome.status == 1
    assert json.loads(outcome.out)["rms"] is None
    assert "flutters" in outcome.err


def test_flutter_by_yaw_or_direction_or_not_at_all(bridge):
    by_yaw = answer("flutter", bridge, "--yaw", -25)
    assert by_yaw["yaw"] == -25
    assert answer("flutter", bridge, "--direction", 125)["speed"] == pytest.approx(by_yaw["speed"])
    assert answer("flutter", bridge, "--yaw", 90)["speed"] is None
    assert "No flutter up to 30.0 m/s" in shmflow("flutter", bridge, "--max-speed", 30).out


def test_wind_beyond_a_table_is_a_warning_in_both_outputs(tmp_path):
    bridge = edited_example(tmp_path, name="typhoon-sam")
    outcome = shmflow("predict", bridge, *WIND, "--inclination", 8, "--json")
    assert "inclination of 8.0°" in outcome.err
    assert "inclination of 8.0°" in json.loads(outcome.out)["warnings"][0]


def test_sensitivity_ranks_the_inputs(bridge):
    index = answer("sensitivity", bridge, *WIND)["index"]["far_z"]
    assert list(np.abs(list(index.values()))) == sorted(np.abs(list(index.values())), reverse=True)
    assert index["deck.admittance_lift"] > 0.3
    assert abs(index["T2.mass"]) < 0.01
