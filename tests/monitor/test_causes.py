"""Simulated hours with one thing wrong, which must be rightly named."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from shmflow.clock import WINDOW
from shmflow.monitor import assess_window, observe_window
from shmflow.simulation import Fault, Storm, simulate
from tests.support import START, example_bridge, window_samples


@pytest.fixture(scope="module")
def bridge(tmp_path_factory):
    return example_bridge(tmp_path_factory.mktemp("bridge"))


def last_window(bridge, speed, faults=(), count=1, truth=None, **storm):
    storm = Storm([0, 600 * count], [speed, speed], 140.0, **storm)
    blocks = simulate(truth or bridge, storm, START, faults)
    hour = [
        observe_window(bridge, START + i * WINDOW, window_samples(blocks, i)) for i in range(count)
    ]
    tables = {name: pd.DataFrame(rows) for name, rows in assess_window(bridge, hour).items()}
    return {
        name: rows.set_index("mode" if "mode" in rows else "sensor") if len(rows) else rows
        for name, rows in tables.items()
    }


def causes(tables):
    response = tables["response"]
    return response.loc[response["verdict"].isin(["above", "below"]), "cause"].to_dict()


@pytest.mark.parametrize("gain", [0.3, 2.5])
@pytest.mark.parametrize("sensor", ["third_z_left", "gnss_z", "flange"])
def test_one_sensor_out_of_line(bridge, sensor, gain):
    tables = last_window(bridge, 20, [Fault("gain", sensor, 0, size=gain)])
    assert causes(tables) == {sensor: "sensor"}
    assert tables["response"].loc[sensor, "relative_gain"] == pytest.approx(gain, rel=0.1)
    assert set(tables["modes"]["verdict"]) == {"agree"}


@pytest.mark.parametrize(("mode", "size", "amplitude"), [("V4", 0.15, 0.15), ("T1", 0.004, 0.062)])
def test_lock_in_with_its_amplitude_and_reduced_velocity(bridge, mode, size, amplitude):
    tables = last_window(bridge, 9, [Fault("vortex", mode, -600, size=size)])
    assert set(causes(tables).values()) == {"vortex"}
    assert not tables["response"]["out_of_line"].any()
    (row,) = tables["modes"].query("cause == 'vortex'").itertuples()
    frequency = bridge.structure.frequency[bridge.structure.names.index(mode)]
    assert (row.Index, row.reason) == (mode, "harmonic")
    assert row.lock_in_amplitude == pytest.approx(amplitude, rel=0.1)
    assert row.reduced_velocity == pytest.approx(9 / (frequency * 31), rel=0.1)
    hilbert = tables["hilbert"].loc[mode]
    assert np.median(hilbert["frequency"]) == pytest.approx(frequency, rel=0.003)
    assert np.median(hilbert["amplitude"]) == pytest.approx(size, rel=0.1)


def test_lock_in_is_seen_in_wind_too_light_for_a_verdict(bridge):
    tables = last_window(bridge, 4, [Fault("vortex", "V3", -600, size=0.1)])
    assert set(tables["response"]["verdict"]) == {"unassessed"}
    assert tables["modes"].query("cause == 'vortex'").index.tolist() == ["V3"]


def test_a_frequency_shift(bridge):
    modes = last_window(bridge, 15, [Fault("frequency", "T1", -1800, size=0.95)], 6)["modes"]
    assert modes.loc[modes["cause"] != "", "cause"].to_dict() == {"T1": "frequency"}
    assert "below the model's" in modes.loc["T1", "evidence"]


def with_damping(bridge, mode, damping):
    values = bridge.structure.damping.copy()
    values[bridge.structure.names.index(mode)] = damping
    return replace(
        bridge, model=replace(bridge.model, structure=replace(bridge.structure, damping=values))
    )


def test_a_failed_damper_and_the_option_to_feed_damping_back(bridge):
    damped = with_damping(bridge, "L2", 0.05)
    tables = last_window(damped, 15, count=6, truth=bridge)
    row = tables["modes"].loc["L2"]
    assert (row["cause"], row["verdict"]) == ("damping", "above")
    assert row["structural_damping_low"] < 0.006 < row["structural_damping_high"]
    assert row["structural_damping"] + row["aerodynamic_damping"] == pytest.approx(row["damping"])
    fed = replace(
        damped,
        analysis=damped.analysis.model_copy(
            update={"damping": "identified", "tracked_modes": ("L2",)}
        ),
    )
    with_file, with_identified, true = (
        one["response"].loc["third_y", "predicted_rms"]
        for one in (
            tables,
            last_window(fed, 15, count=6, truth=bridge),
            last_window(bridge, 15, count=6),
        )
    )
    assert abs(with_identified - true) < abs(with_file - true) / 2


def test_traffic_in_light_wind(bridge):
    found = causes(last_window(bridge, 5.5, traffic=3000))
    assert set(found.values()) == {"traffic"}


def test_a_wrong_model_is_not_blamed_on_any_sensor_or_mode(bridge):
    tables = last_window(
        replace(bridge, model=replace(bridge.model, air_density=0.3)), 20, truth=bridge
    )
    assert set(causes(tables).values()) == {"unknown"}
    assert "points to the anemometer or the model" in tables["response"].loc["far_z", "evidence"]


def as_propeller(content):
    content["sensors"]["wind"].update(
        kind="propeller", bearing=30, unit="km/h", channels=["speed", "vane"]
    )


def test_a_propeller_gives_verdicts_and_marks_what_it_assumes(bridge, tmp_path):
    tables, by_sonic = (
        last_window(example_bridge(tmp_path, as_propeller), 20),
        last_window(bridge, 20),
    )
    wind, sonic = tables["wind"].loc["wind"], by_sonic["wind"].loc["wind"]
    assert (wind["speed"], wind["direction"]) == pytest.approx(
        (sonic["speed"], sonic["direction"]), rel=0.002
    )
    assert wind["assumed"] == "w"
    assert wind[["sigma_w", "inclination", "friction_velocity"]].isna().all()
    response, narrow = tables["response"], by_sonic["response"]
    assert set(response["verdict"]) == {"agree"}
    assert np.all(response["high"] / response["low"] > narrow["high"] / narrow["low"])


def test_turbulence_unlike_the_assumed_is_put_down_to_the_wind(tmp_path):
    tables = last_window(example_bridge(tmp_path, as_propeller), 20, intensities=(0.04, 0.04, 0.12))
    assert set(causes(tables).values()) == {"wind"}


def test_a_rising_wind_is_detrended_and_a_squall_gets_no_verdict(bridge):
    def tables(speeds):
        blocks = simulate(
            bridge, Storm([0, 600], speeds, 140.0, intensities=(0.1, 0.08, 0.05)), START
        )
        return assess_window(bridge, [observe_window(bridge, START, window_samples(blocks, 0))])

    rising = tables([15, 25])
    (wind,) = rising["wind"]
    assert not wind["stationary"]
    assert wind["speed_change"] == pytest.approx(10, rel=0.3)
    assert wind["detrended_sigma_u"] < 2.2 < 3 < wind["sigma_u"]
    assert {row["verdict"] for row in rising["response"]} == {"agree"}
    assert {(row["verdict"], row["cause"]) for row in tables([6, 30])["response"]} == {
        ("unassessed", "wind")
    }
