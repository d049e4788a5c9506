"""Six faults that another program planted in six simulated hours."""

import pandas as pd
import pytest


@pytest.fixture(scope="module")
def storm(analysed):
    return analysed("storm-faults")


@pytest.fixture(scope="module")
def faults(records):
    return pd.read_csv(records / "storm-faults/truth/faults.csv", index_col="fault")


def during(rows, fault):
    return rows["start"].between(fault["first_window"], fault["last_window"])


def test_gap_spikes_and_stuck_are_flagged_where_they_are_and_nowhere_else(storm, faults):
    quality = storm("quality")
    expected = pd.Series("", quality.index)
    for name, fault in faults.loc[["gap", "spikes", "stuck"]].iterrows():
        expected[during(quality, fault) & (quality["sensor"] == fault["target"])] = name
    assert quality["flags"].fillna("").tolist() == expected.tolist()


def test_the_spiked_wind_is_repaired(storm, faults, records):
    truth = pd.read_csv(records / "storm-faults/truth/wind.csv")
    wind = truth[during(truth, faults.loc["spikes"])].merge(storm("wind"), on="start")
    for name in ("speed", "sigma_u", "sigma_v", "sigma_w"):
        assert wind[f"{name}_y"].tolist() == pytest.approx(wind[f"{name}_x"].tolist(), rel=0.01)


def test_gain_and_vortex_are_named_in_their_windows(storm, faults):
    response = storm("response").query("verdict == 'above'")
    gain = response[during(response, faults.loc["gain"]) & (response["sensor"] == "acc2_z_left")]
    vortex = response[during(response, faults.loc["vortex"])]
    assert (gain["cause"] == "sensor").sum() >= 0.8 * 12
    assert set(vortex["cause"]) == {"vortex"}
    assert vortex["start"].nunique() >= 0.8 * 5


def test_each_lasting_fault_is_one_alert_and_there_is_no_other(storm, faults):
    rules = {"vortex": "vortex", "stuck": "sensor", "gain": "sensor", "frequency": "frequency"}
    expected = [
        (rule, *faults.loc[name, ["target", "first_window"]]) for name, rule in rules.items()
    ]
    assert sorted(storm("alerts")[["rule", "target", "start"]].itertuples(index=False)) == sorted(
        expected
    )
