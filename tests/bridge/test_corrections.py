"""Receivers' coordinates and fix codes, and gauges' temperature."""

from dataclasses import replace

import numpy as np
import pytest

from shmflow.clock import SECOND
from shmflow.errors import BridgeFileError
from shmflow.monitor import assess_window, observe_window
from shmflow.signals import Series
from shmflow.simulation import Storm, simulate
from tests.support import START, example_bridge, window_samples

ORIGIN = [22.35, 114.07, 75_000.0]  # the example's receiver logs in mm
GEODETIC = {"geodetic": ["lat", "lon", "h"], "origin": ORIGIN}
ENU = {"enu": ["e", "n", "u"], "origin": [8.3e8, 8.2e8, 75_000.0]}
FIX = {"fix": {"channel": "q", "accept": [4]}}
WARMING = {"compensation": {"thermometer": "air", "per_kelvin": 12, "reference": 20}}
STORM = Storm([0, 600], [22, 22], 150.0, temperatures=[30.0, 33.0])


def with_keys(folder, receiver=(), gauge=()):
    def edit(content):
        sensors = content["sensors"]
        sensors["air"] = {"kind": "temperature", "unit": "degF"}
        for name, keys in (("gnss_y", receiver), ("gnss_z", receiver), ("flange", gauge)):
            sensors[name].update(keys)
        content["limits"] = [{"sensor": "flange", "statistic": "peak", "warning": 1.0}]

    return example_bridge(folder, edit)


def rows(bridge, samples, table):
    tables = assess_window(bridge, [observe_window(bridge, START, samples)])
    return {row["sensor"]: row for row in tables[table]}


def logged(bridge):
    return window_samples(simulate(bridge, STORM, START), 0)


def earth_centred(latitude, longitude, height):
    latitude, longitude, squared = np.radians(latitude), np.radians(longitude), 6.69437999014e-3
    radius = 6378137 / np.sqrt(1 - squared * np.sin(latitude) ** 2)
    flat = (radius + height) * np.cos(latitude)
    rise = (radius * (1 - squared) + height) * np.sin(latitude)
    return np.array([flat * np.cos(longitude), flat * np.sin(longitude), rise])


def test_latitude_and_longitude_agree_with_earth_centred_coordinates(tmp_path):
    turned = with_keys(tmp_path, GEODETIC).motion_sensors["gnss_y"].projection
    moved = np.array(ORIGIN[:2]) + np.array([2e-5, -3e-5])
    rest = earth_centred(*ORIGIN[:2], 75)
    north, east = (earth_centred(*(ORIGIN[:2] + 1e-6 * one), 75) - rest for one in np.eye(2))
    north, east = north / np.linalg.norm(north), east / np.linalg.norm(east)
    left = np.cos(np.radians(330)) * north + np.sin(np.radians(330)) * east  # of a bearing of 60°
    expected = 1e3 * (earth_centred(*moved, 75) - rest) @ left
    assert turned.reading(moved[:, None]) == pytest.approx(expected, abs=0.01)


def test_east_and_north_are_turned_to_the_left_of_the_bearing(tmp_path):
    turned = with_keys(tmp_path, {"enu": ENU["enu"]}).motion_sensors["gnss_y"].projection
    assert turned.reading(np.eye(2)) == pytest.approx([-0.5, np.sqrt(3) / 2])


@pytest.mark.parametrize("receiver", [GEODETIC, ENU | FIX])
def test_corrected_sensors_give_the_results_of_plain_ones(tmp_path, receiver):
    plain, corrected = with_keys(tmp_path / "a"), with_keys(tmp_path / "b", receiver, WARMING)
    samples = logged(corrected)
    expected, found = rows(plain, logged(plain), "response"), rows(corrected, samples, "response")
    assert samples["flange"].values.mean() > 100 + 1e6 * expected["flange"]["measured_mean"]
    for name in ("gnss_y", "gnss_z", "flange"):
        for column in ("measured_rms", "measured_mean", "measured_peak"):
            assert found[name][column] == pytest.approx(expected[name][column], rel=1e-3, abs=2e-7)


def test_a_gauge_that_logs_counts_is_read_through_its_gain(tmp_path):
    plain, counting = with_keys(tmp_path / "a"), with_keys(tmp_path / "b", gauge={"gain": 0.01})
    samples = logged(plain)
    counts = samples | {"flange": replace(samples["flange"], values=100 * samples["flange"].values)}
    expected, found = rows(plain, samples, "response"), rows(counting, counts, "response")
    for column in ("measured_rms", "predicted_rms", "measured_peak"):
        assert found["flange"][column] == pytest.approx(expected["flange"][column])
    assert plain.channel_units.keys() - counting.channel_units.keys() == {"flange"}


def test_samples_without_a_fix_are_left_out(tmp_path):
    bridge = with_keys(tmp_path, ENU | FIX)
    samples = logged(bridge)
    clean = rows(bridge, samples, "response")["gnss_z"]["measured_peak"]
    seconds = (samples["u"].times - START) / SECOND
    floating = (seconds > 100.3) & (seconds < 400.5)
    samples["u"] = replace(samples["u"], values=samples["u"].values + 9000 * floating)
    samples["q"] = Series(samples["q"].times[::5], np.where(floating, 5.0, 4.0)[::5])
    quality = rows(bridge, samples, "quality")["gnss_z"]
    assert (quality["flags"], quality["usable"]) == ("fix gap", False)
    assert "accepted fix for 50%" in quality["problem"]
    assert rows(bridge, samples, "response")["gnss_z"]["measured_peak"] <= clean


def test_a_wrong_origin_is_a_fault_and_not_a_displacement(tmp_path):
    samples = logged(with_keys(tmp_path / "a", GEODETIC))
    wrong = with_keys(tmp_path / "b", GEODETIC | {"origin": [22.36, *ORIGIN[1:]]})
    assert "range" in rows(wrong, samples, "quality")["gnss_y"]["flags"]
    assert np.isnan(rows(wrong, samples, "response")["gnss_y"]["measured_peak"])


def test_without_its_thermometer_a_gauge_keeps_its_rms_and_loses_its_zero(tmp_path):
    bridge = with_keys(tmp_path, gauge=WARMING)
    samples = logged(bridge) | {"air": Series.empty()}
    row = rows(bridge, samples, "response")["flange"]
    assert (row["verdict"], np.isnan(row["measured_mean"])) == ("agree", True)
    assert rows(bridge, samples, "limits")["flange"]["level"] == "unknown"


@pytest.mark.parametrize(
    ("receiver", "gauge", "complaint"),
    [
        ({"geodetic": ["lat", "lon", "h"]}, {}, "give its origin"),
        (GEODETIC | {"origin": [114.07, 22.35, 0]}, {}, "latitude, longitude"),
        (GEODETIC | ENU, {}, "only one of"),
        ({"fix": {"channel": "flange", "accept": [4]}}, {}, "column of fix codes"),
        ({}, {"compensation": WARMING["compensation"] | {"thermometer": "wind"}}, "temperature"),
    ],
)
def test_a_slip_is_refused(tmp_path, receiver, gauge, complaint):
    with pytest.raises(BridgeFileError, match=complaint):
        with_keys(tmp_path, receiver, gauge)
