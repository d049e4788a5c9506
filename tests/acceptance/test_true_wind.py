"""The prediction for the healthy storm's true wind."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline

from shmflow.bridge import load_bridge, write_modal_tables
from shmflow.structure import Member
from tests.support import shmflow

TURBULENCE = ["--intensity", 0.15, 0.13, 0.09, "--scales", 200, 90, 40, "--inclination", 2.25]


def predict(path, speed=25.0, direction=12.15):
    outcome = shmflow(
        "predict", path, "--speed", speed, "--direction", direction, *TURBULENCE, "--json"
    )
    return json.loads(outcome.out)


@pytest.fixture
def storm(records):
    return records / "storm-healthy"


def truth_errors(storm):
    speeds = pd.read_csv(storm / "truth/wind.csv", index_col="start")["nominal_speed"]
    truth = pd.read_csv(storm / "truth/response.csv", index_col=["start", "sensor"])["expected_rms"]
    found = {start: pd.Series(predict(storm, speed)["rms"]) for start, speed in speeds.items()}
    return pd.DataFrame(found).T / truth.unstack() - 1


def test_every_window_of_the_truth(storm):
    errors = truth_errors(storm)
    assert errors.shape == (36, 12)
    assert (errors.abs() <= 0.02).all(axis=None)


def remeshed(storm, folder, count):
    structure = load_bridge(storm).structure
    deck = structure.members["deck"]
    distances = np.linspace(0, deck.length, count)
    member = Member(deck.points_at(distances), CubicSpline(deck.distances, deck.shapes)(distances))
    folder.mkdir()
    (folder / "bridge.yaml").write_text((storm / "bridge.yaml").read_text())
    structure = replace(structure, members={"deck": member})
    write_modal_tables(structure, folder / "modes.csv", folder / "shapes.csv")
    return folder


@pytest.mark.parametrize("speed", [6.0, 35.0])
def test_the_mesh_does_not_matter(storm, tmp_path, speed):
    coarse, fine = (predict(remeshed(storm, tmp_path / str(n), n), speed) for n in (21, 161))
    assert coarse["rms"] == pytest.approx(fine["rms"], rel=0.02)


def test_wind_mirrored_across_the_deck_swaps_left_and_right(storm):
    north, south = predict(storm), predict(storm, direction=2 * 73 - 12.15)
    swapped = {"left": "right", "right": "left"}
    for name, rms in north["rms"].items():
        other = "_".join(swapped.get(word, word) for word in name.split("_"))
        if name != "strain_a":  # its gauge sits on one side
            assert south["rms"][other] == pytest.approx(rms, rel=1e-6)
    assert south["mean"]["gps_y"] == pytest.approx(-north["mean"]["gps_y"])
    assert south["mean"]["gps_z"] == pytest.approx(north["mean"]["gps_z"])


def test_wind_mirrored_along_the_deck_swaps_its_ends(storm):
    bridge = load_bridge(storm)
    edge = bridge.readout.of_displacement(bridge.deck.shapes[:, 2] + 13 * bridge.deck.shapes[:, 3])
    winds = [bridge.design_wind(25, 343 + yaw, [0.1] * 3, [90] * 3, 2) for yaw in (30, -30)]
    east, west = (bridge.predict(wind).readings(edge).rms for wind in winds)
    assert east == pytest.approx(west[::-1], rel=1e-4, abs=1e-9)
