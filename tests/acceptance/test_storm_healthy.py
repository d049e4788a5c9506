"""Six simulated hours that another program made, with their truth."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="module")
def storm(records, analysed):
    folder, export = records / "storm-healthy", analysed("storm-healthy")

    def table(name, *on):
        found = export(name)
        if not on:
            return found
        truth = pd.read_csv(folder / "truth" / f"{name}.csv")
        return truth.merge(found, "left", on=list(on), suffixes=("_true", ""))

    return table


def test_the_wind_in_every_window(storm):
    wind = storm("wind", "start")
    assert len(wind) == 36
    for name in ("speed", "sigma_u", "sigma_v", "sigma_w"):
        assert np.allclose(wind[name], wind[f"{name}_true"], rtol=0.01)
    for name in ("direction", "yaw", "inclination"):
        assert np.allclose(wind[name], wind[f"{name}_true"], rtol=0, atol=0.2)


def test_each_sensors_median_prediction(storm):
    response = storm("response", "start", "sensor")
    ratio = (response["predicted_rms"] / response["expected_rms"]).groupby(response["sensor"])
    assert len(ratio) == 12
    assert ratio.median().between(0.9, 1.1).all()


def test_a_healthy_bridge_is_left_in_peace(storm):
    verdict = storm("response")["verdict"]
    assert verdict.isin(["above", "below"]).mean() <= 0.02
    assert (verdict != "unassessed").mean() >= 0.9
    assert storm("alerts").empty
    assert storm("quality")["flags"].isna().all()


def test_damping_after_the_first_hour(storm):
    modes = storm("modes", "start", "mode").query("start >= '2025-09-20T01:00'")
    assert modes["damping"].notna().mean() >= 0.75
    assert (modes["damping"] / modes["damping_true"] - 1).abs().median() <= 0.2
