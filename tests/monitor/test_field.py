import numpy as np
import pytest

from shmflow.monitor import assess_window, observe_window
from shmflow.signals import Series
from shmflow.simulation import Storm, simulate
from tests.support import START, example_bridge, window_samples


def with_sonics(folder, places, **wind):
    def edit(file):
        sonic = file["sensors"].pop("wind")
        for name, place in places.items():
            file["sensors"][name] = sonic | place | {"channels": [f"{name}_{one}" for one in "abc"]}
        file["limits"] = []
        file["wind"].update(wind)

    return example_bridge(folder, edit)


def steady_samples(bridge, direction):
    return window_samples(simulate(bridge, Storm([0, 600], [20, 20], direction), START), 0)


@pytest.mark.parametrize(
    ("direction", "windward", "leeward"), [(140, "right", "left"), (340, "left", "right")]
)
def test_the_windward_anemometer_is_chosen_and_the_other_stands_in(
    tmp_path, direction, windward, leeward
):
    bridge = with_sonics(tmp_path, {"left": {"y": 17}, "right": {"y": -17}})
    samples = steady_samples(bridge, direction)
    chosen = observe_window(bridge, START, samples).exposure
    assert (chosen.selected.anemometer.name, chosen.in_wake) == (windward, False)
    assert len(chosen.field.stations) == 1
    del samples[f"{windward}_a"]
    chosen = observe_window(bridge, START, samples).exposure
    assert (chosen.selected.anemometer.name, chosen.in_wake) == (leeward, True)


def test_speed_varies_between_anemometers_and_one_on_a_tower_is_left_out(tmp_path):
    bridge = with_sonics(
        tmp_path, {"west": {"x": 300}, "east": {"x": 900}, "top": {"x": 0, "z": 120}}
    )
    samples = steady_samples(bridge, 150)
    for name in (f"east_{one}" for one in "abc"):
        samples[name] = Series(samples[name].times, 1.2 * samples[name].values)
    window = observe_window(bridge, START, samples)
    west, east = (window.winds[name].statistics.speed for name in ("west", "east"))
    speeds = window.exposure.field.speed(np.array([[0, 0, 65], [600, 0, 65], [1200, 0, 65]]))
    assert speeds == pytest.approx([west, (west + east) / 2, east])


def test_coherence_is_fitted_where_anemometers_are_close(tmp_path):
    places = {f"s{x}": {"x": x} for x in (560, 575, 590, 605)}
    truth = with_sonics(tmp_path / "truth", places, coherence={"w": [6, 13, 6]})
    samples, bridge = steady_samples(truth, 150), with_sonics(tmp_path / "file", places)
    rows = assess_window(bridge, [observe_window(bridge, START, samples)])["wind"]
    (row,) = (row for row in rows if row["selected"])
    assert (row["decay_u"], row["decay_w"]) == pytest.approx((10, 13), rel=0.25)
    fixed = with_sonics(tmp_path / "fixed", places, fit_coherence=False)
    assert observe_window(fixed, START, samples).exposure.field.coherence[2][1] == 6.5


def test_wind_beyond_a_table_gets_no_verdict(tmp_path):
    bridge = example_bridge(tmp_path, name="typhoon-sam")
    tables = assess_window(bridge, [observe_window(bridge, START, steady_samples(bridge, 30))])
    assert {(row["verdict"], row["cause"]) for row in tables["response"]} == {
        ("unassessed", "wind")
    }
    assert "outside 0° to 31°" in tables["response"][0]["evidence"]
