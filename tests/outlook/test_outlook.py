"""The outlook's speeds, against storms made in the time domain."""

import json

import numpy as np
import pandas as pd
import pytest

from shmflow.monitor.baseline import Baseline, Level, SensorBaseline
from shmflow.monitor.limits import limit_rows
from shmflow.monitor.observation import observe_window
from shmflow.monitor.outlook import Outlook, Turbulence, usual_offsets, usual_turbulence
from shmflow.simulation import Storm, simulate
from tests.support import START, edited_example, example_bridge, shmflow, window_samples

LIMITS = [
    {"sensor": "wind", "statistic": "gust", "warning": 35},
    {"sensor": "mid_z_left", "statistic": "peak", "warning": 0.6},
    {"sensor": "mid_z_left", "statistic": "rms", "warning": 0.2},
    {"sensor": "gnss_y", "statistic": "peak", "warning": 0.8},
    {"sensor": "gnss_z", "statistic": "dynamic_peak", "warning": 1.0},
]
HEADER = "time,speed,direction\n"


def limited(content):
    content["limits"] = LIMITS


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return edited_example(tmp_path_factory.mktemp("bridge"), limited)


@pytest.fixture(scope="module")
def bridge(tmp_path_factory):
    return example_bridge(tmp_path_factory.mktemp("bridge"), limited)


def test_the_expected_values_are_those_of_a_simulated_storm(bridge):
    blocks = simulate(bridge, Storm([0, 30 * 600], [26, 26], 140.0), START)
    windows = (
        observe_window(bridge, START + index * 600 * 10**9, window_samples(blocks, index))
        for index in range(30)
    )
    measured = [[row["value"] for row in limit_rows(bridge, window)] for window in windows]
    assert Outlook(bridge, 140.0).values(26) == pytest.approx(np.mean(measured, axis=0), rel=0.08)


@pytest.mark.parametrize("index", range(len(LIMITS)))
def test_at_its_speed_a_limit_is_just_reached(bridge, index):
    outlook, level = Outlook(bridge, 170.0), LIMITS[index]["warning"]
    reach = outlook.reach(index, level)
    assert outlook.values(reach.expected)[index] == pytest.approx(level, rel=0.02)
    assert 0.6 * reach.expected < reach.possible < 0.95 * reach.expected


def test_a_limit_that_buffeting_never_reaches_is_reached_at_flutter(tmp_path):
    def far(content):
        content["limits"] = [
            {
                "sensor": next(iter(content["sensors"].keys() - {"wind"})),
                "statistic": "peak",
                "alarm": 1e6,
            }
        ]

    bridge = example_bridge(tmp_path, far, "flat-plate")
    direction = bridge.bearing + 90
    reach = Outlook(bridge, direction).reach(0, 1e6)
    assert reach.expected == pytest.approx(bridge.stability(direction).critical_speed, rel=0.01)
    assert "flutters" in reach.note


def test_a_baseline_moves_the_speed(bridge):
    doubled = SensorBaseline(signature="", level=Level(bias=2.0, span=(0.01, 1.0), scatter=0.1))
    calibrated = Outlook(bridge, 150.0, baseline=Baseline(sensors={"mid_z_left": doubled}))
    bare = Outlook(bridge, 150.0).reach(2, 0.1)
    assert calibrated.reach(2, 0.2).expected == pytest.approx(bare.expected)


def test_a_standing_offset_counts_towards_a_peak_from_zero(bridge):
    means = {"measured_mean": [0.5, 0.7, 9.0], "predicted_mean": [0.1, 0.3, np.nan]}
    offsets = usual_offsets(pd.DataFrame({"sensor": "gnss_y", **means}))
    shifted, bare = (Outlook(bridge, 150.0, offsets=one).values(25) for one in (offsets, {}))
    assert shifted - bare == pytest.approx([0, 0, 0, 0.4, 0], abs=1e-3)


def test_the_sites_own_turbulence_is_used_where_there_is_enough():
    fits = {f"fit_{name}_{one}": 2.0 for name in ("sigma", "scale") for one in "uvw"}
    flags = {"selected": True, "stationary": True, "in_wake": False}
    wind = pd.DataFrame(
        {"direction": [355.0] * 12, "speed": 20.0, "inclination": 2.0} | fits | flags
    )
    assert usual_turbulence(wind, 10) == Turbulence([0.1] * 3, [2.0] * 3, 2.0, "measured")
    assert usual_turbulence(wind, 180).source == "measured from other directions"
    assert usual_turbulence(wind[:5], 10) == Turbulence()


def test_beyond_the_models_angles_only_the_winds_limits_are_known(path):
    outcome = shmflow("outlook", path, "--direction", 60, "--json")
    known = [one["directions"][0]["known"] for one in json.loads(outcome.out)["limits"]]
    assert known == [True, False, False, False, False]
    assert "turbulence is assumed" in outcome.err
    assert shmflow("outlook", path, "--direction", 60).out.count("not known") == 4


def test_a_forecast_gives_the_times_at_which_the_speed_is_passed(path, bridge, tmp_path):
    rows = "2031-01-01T08:00,0,150,x\n2031-01-01T18:00,216,150,x\n2031-01-02T04:00,0,150,x\n"
    (tmp_path / "forecast.csv").write_text("Time,Speed,Direction,other\n" + rows)
    options = ["--forecast", tmp_path / "forecast.csv", "--unit", "km/h", "--timezone", "+08:00"]
    limits = json.loads(shmflow("outlook", path, *options, "--json").out)["limits"]
    steps = np.ceil(Outlook(bridge, 150.0).reach(1, 0.6).expected)  # 1 m/s in each ten minutes
    times = pd.Timestamp("2031-01-01") + pd.to_timedelta([10 * steps, 1200 - 10 * steps], "min")
    (period,) = limits[1]["expected"]
    assert list(period.values()) == [f"{one.isoformat()}Z" for one in times]
    assert f"Expected from {period['start']}" in shmflow("outlook", path, *options).out


def test_a_forecast_veers_by_the_shorter_way_and_says_what_it_cannot_know(path, tmp_path):
    (tmp_path / "north.csv").write_text(HEADER + "2031-01-01T00:00Z,8,355\n2031-01-01T01:00Z,8,5\n")
    (tmp_path / "along.csv").write_text(HEADER + "2031-01-01T00:00Z,8,60\n")
    assert "NOT KNOWN" not in shmflow("outlook", path, "--forecast", tmp_path / "north.csv").out
    assert (
        shmflow("outlook", path, "--forecast", tmp_path / "along.csv").out.count("NOT KNOWN") == 4
    )


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ("01/02/2031,9,0", "line 3, time"),
        ("2030-12-31T23:00Z,9,0", "Sort the rows"),
        ("2031-01-03T00:00Z,9,0", "Add rows"),
        ("2031-01-01T01:00Z,180,0", "--unit"),
        ("2031-01-01T01:00Z,9,NE", "line 3, direction"),
    ],
)
def test_a_bad_forecast_is_refused_by_its_place(path, tmp_path, row, complaint):
    (tmp_path / "forecast.csv").write_text(f"{HEADER}2031-01-01T00:00Z,9,0\n{row}\n")
    outcome = shmflow("outlook", path, "--forecast", tmp_path / "forecast.csv")
    assert outcome.status == 1
    assert "forecast.csv" in outcome.err
    assert complaint in outcome.err
