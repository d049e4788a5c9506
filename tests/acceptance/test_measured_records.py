"""Real instruments: Hardanger Bridge, and a flux tower with EddyPro's result."""

import numpy as np
import pandas as pd
import pytest

from shmflow.wind import wind_statistics
from tests.support import edited_example, shmflow

VISIBLE = {
    "L1": 0.052,
    "L3": 0.183,
    "V2": 0.142,
    "V5": 0.276,
    "V7": 0.401,
    "V9": 0.547,
    "T1": 0.368,
}


@pytest.fixture(scope="module")
def hardanger(records, tmp_path_factory):
    """The two files are not simultaneous, so they are loaded a day apart."""
    folder = records / "hardanger"
    bridge, store = folder / "bridge.yaml", ["--store", tmp_path_factory.mktemp("real") / "store"]
    wind = [folder / "records/wind.txt", "--rate", 3, "--start", "2020-01-01T00:00Z"]
    motion = [folder / "records/acceleration.txt", "--start", "2020-01-02T00:00Z"]
    assert shmflow("ingest", bridge, *wind, *store).status == 0
    assert shmflow("run", bridge, *motion, *store).status == 0
    return lambda name: shmflow("export", bridge, name, *store).table()


def test_hardanger_has_three_windows_of_wind_each_with_a_prediction(hardanger):
    wind, response = hardanger("wind"), hardanger("response")
    assert wind.groupby("start")["selected"].sum().tolist() == [1, 1, 1]
    along = (
        wind["speed"] * np.cos(np.radians(wind["yaw"])) * np.cos(np.radians(wind["inclination"]))
    )
    assert along.groupby(wind["sensor"]).mean().tolist() == pytest.approx(
        [18.76, 18.99, 19.30], abs=0.01
    )
    predicted = response[response["predicted_rms"] > 0]
    assert predicted.groupby("start").size().to_dict() == dict.fromkeys(wind["start"], 4)


def test_hardanger_gets_no_verdict(hardanger):
    response = hardanger("response")
    assert set(response["verdict"]) == {"unassessed"}
    assert response["cause"].notna().all()


def test_hardangers_frequencies(hardanger):
    found = hardanger("modes").query("start == '2020-01-02T00:20:00Z'").set_index("mode")
    errors = (found["frequency"] / pd.Series(VISIBLE) - 1).abs()
    assert (errors <= 0.02).sum() >= 6


@pytest.fixture(scope="module")
def eddypro(records):
    table = pd.read_csv(records / "eddypro/eddypro_DE-HoH_full_output_example.csv", skiprows=[0, 2])
    return table[table["filename"].str.contains("201907301200")].iloc[0]


def test_half_an_hour_against_eddypro(records, eddypro):
    record = pd.read_csv(records / "eddypro/DE-HoH_EC_201907301200_v01.csv", na_values=[-9999])
    found = wind_statistics(record[["U", "V", "W"]].to_numpy().T, 20.0, 0.0)
    assert found.speed == pytest.approx(eddypro["wind_speed"], rel=0.005)
    assert found.kinetic_energy == pytest.approx(eddypro["TKE"], rel=0.005)
    # EddyPro corrects the tilt in another way, which the stress feels.
    assert found.friction_velocity == pytest.approx(eddypro["u*"], rel=0.05)


def test_three_windows_from_the_command_line_add_up_to_eddypros(records, eddypro, tmp_path):
    bridge = edited_example(
        tmp_path, lambda file: file["sensors"]["wind"].update(channels=[*"UVW"])
    )
    record = [records / "eddypro/DE-HoH_EC_201907301200_v01.csv", "--rate", 20]
    store = ["--store", tmp_path / "store"]
    assert shmflow("run", bridge, *record, "--start", "2019-07-30T11:30Z", *store).status == 0
    wind = shmflow("export", bridge, "wind", *store).table()
    azimuth, rise = np.radians(wind[["direction", "inclination"]].to_numpy().T)
    unit = [np.cos(azimuth) * np.cos(rise), np.sin(azimuth) * np.cos(rise), np.sin(rise)]
    means = wind["speed"].to_numpy() * np.array(unit)
    energy = wind["kinetic_energy"].mean() + means.var(axis=1).sum() / 2
    assert np.linalg.norm(means.mean(axis=1)) == pytest.approx(eddypro["wind_speed"], rel=0.005)
    assert energy == pytest.approx(eddypro["TKE"], rel=0.005)
