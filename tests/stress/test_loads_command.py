"""``shmflow loads``, for a design wind and for monitored windows."""

import json

import numpy as np
import pandas as pd
import pytest

from shmflow.bridge import load_bridge
from shmflow.clock import format_time
from shmflow.errors import ShmflowError
from shmflow.monitor import observe_window
from shmflow.monitor.static_loads import LoadRequest, measured_load, window_load
from shmflow.simulation import Fault, Storm, simulate, simulate_motion, write_records
from shmflow.stress.inertia import inertial_loads
from shmflow.stress.nodal import nodal_shapes
from shmflow.stress.static_loads import Effect
from shmflow.views.static_loads import COMPONENTS
from tests.support import START, edited_example, shmflow, window_samples

WIND = ["--speed", 30, "--direction", 165, "--intensity", 0.12, 0.1, 0.06, "--scales", 200, 80, 30]
STORM = Storm([0, 600], [22, 22], 150)
# Far more than the wind would give, so that a result which leans on the prediction shows.
VORTEX = [Fault("vortex", "V4", 0, size=0.3)]


def with_masses(content):
    content["members"]["deck"] |= {"mass_per_length": 22e3, "inertia_per_length": 2.4e6}
    moment = {"kind": "modal", "quantity": "moment", "per_mode": {"V1": 4e6, "V3": -3e6}}
    content["virtual_sensors"] = {"bending": moment}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return edited_example(tmp_path_factory.mktemp("bridge"), with_masses)


@pytest.fixture(scope="module")
def bridge(path):
    return load_bridge(path)


@pytest.fixture(scope="module")
def blocks(bridge):
    return simulate(bridge, STORM, START, VORTEX, seed=4)


def answer(*arguments):
    outcome = shmflow(*arguments, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def deflection(bridge, rows):
    forces = np.tensordot(rows[list(COMPONENTS)].to_numpy(), nodal_shapes(bridge.structure), 2)
    return forces / bridge.structure.stiffness


def request(bridge, per_mode):
    structure = bridge.structure
    return LoadRequest(Effect.of_modes(structure, per_mode), inertial_loads(structure, {}))


@pytest.mark.parametrize("extreme", ["maximum", "minimum"])
@pytest.mark.parametrize("background", ["wind", "inertial"])
def test_the_table_returns_the_peak_that_predict_gives(path, bridge, extreme, background):
    options = ["--background", background] + ["--minimum"] * (extreme == "minimum")
    outcome = shmflow("loads", path, "--sensor", "flange", *WIND, *options)
    cases = {name: deflection(bridge, rows) for name, rows in outcome.table().groupby("case")}
    gain = bridge.motion_sensors["flange"].readout.displacement_gain[0]
    expected = answer("predict", path, *WIND)[extreme]["flange"]
    assert gain @ cases["total"] == pytest.approx(expected, rel=1e-6)
    assert cases["mean"] + cases["background"] + cases["resonant"] == pytest.approx(cases["total"])
    assert "warning" not in outcome.err


def test_every_way_to_name_a_response_agrees(path, bridge, tmp_path):
    def peak(*response):
        return answer("loads", path, *response, *WIND)["peak"]

    expected = peak("--sensor", "gnss_z")
    assert peak("--displacement", "uz", "--x", 600) == pytest.approx(expected)
    assert peak("--per-mode", "V2=1.35,V3=0.35") == pytest.approx(expected)
    assert peak("--sensor", "bending") == pytest.approx(peak("--per-mode", "V1=4e6,V3=-3e6"))
    shapes = bridge.deck.shapes[:, 2]
    line = {"x": bridge.deck.nodes[:, 0], "fz": shapes @ (shapes[20] / bridge.structure.stiffness)}
    pd.DataFrame(line)[::-1].to_csv(tmp_path / "line.csv", index=False)
    assert peak("--influence", tmp_path / "line.csv") == pytest.approx(expected)


def test_an_influence_line_may_jump_at_a_node(path, tmp_path):
    (tmp_path / "shear.csv").write_text("x,fy\n0,0\n300,-0.25\n300,0.75\n1200,0\n")
    square = [*WIND[:3], 150, *WIND[4:]]
    found = answer("loads", path, "--influence", tmp_path / "shear.csv", *square)
    assert abs(found["mean"]) == pytest.approx(1.2 / 2 * 30**2 * 31 * 0.08 * 300, rel=1e-3)


def test_srss_drops_the_correlations(path):
    response = ["loads", path, "--per-mode", "V3=1,T1=30", *WIND, "--background", "inertial"]
    coupled, apart = answer(*response), answer(*response, "--method", "srss")
    assert apart["rms"] == pytest.approx(coupled["srss_rms"])
    assert apart["rms"] != pytest.approx(coupled["rms"], rel=0.01)
    assert answer(*response, "--method", "closed-form")["rms"] == pytest.approx(apart["rms"], 0.15)


def test_an_assumed_mass_is_labelled_everywhere_and_changes_no_result(path, tmp_path):
    plain = edited_example(tmp_path / "plain", lambda content: content.update(name="<i>x"))
    page = tmp_path / "load.html"
    outcome = shmflow(
        "loads", plain, "--sensor", "flange", *WIND, "--case", "total", "--plot", page
    )
    assert set(outcome.table()["basis"]) == {"wind and inertia of assumed mass"}
    for text in (outcome.err, page.read_text()):
        assert "The mass of deck is assumed" in text
    assert "&lt;i&gt;x" in page.read_text()
    assert "<script src" not in page.read_text()
    heavy = edited_example(
        tmp_path / "heavy", lambda content: content["members"]["deck"].update(mass_per_length=1.0)
    )
    assert load_bridge(heavy).fingerprint == load_bridge(plain).fingerprint


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (WIND, "name the response"),
        (["--sensor", "flange"], "give a wind"),
        (["--sensor", "flang", *WIND], "flange"),
        (["--sensor", "mid_y", *WIND], "acceleration"),
        (["--sensor", "flange", "--measured", *WIND], "only a window"),
        (["--sensor", "flange", "--window", "2025-01-01", *WIND], "its own wind"),
        (["--displacement", "uz", "--x", 1300, *WIND], "from 0 to 1200"),
        (["--displacement", "uz", "--x", 1200, *WIND], "does not fluctuate"),
        (["--displacement", "ux", "--x", 600, *WIND], "does not fluctuate"),
        (["--per-mode", "V1=nan", *WIND], "cannot read"),
        (["--per-mode", "V9=1", *WIND], "no mode 'V9'"),
        (["--sensor", "flange", "--speed", 250, *WIND[2:]], "in this wind"),
    ],
)
def test_bad_input_is_refused_in_words(path, options, message):
    outcome = shmflow("loads", path, *options)
    assert (outcome.status, outcome.out) == (1, "")
    assert message in outcome.err


def test_what_is_measured_and_what_is_missed_make_up_the_simulated_motion(bridge, blocks):
    truth = simulate_motion(bridge, STORM, VORTEX, np.random.default_rng(4)).displacement
    window = observe_window(bridge, START, window_samples(blocks, 0))
    for per_mode in bridge.deck.shapes[7, 1:4]:
        load = measured_load(bridge, window, request(bridge, per_mode))
        whole = load.peak.rms / np.sqrt(load.observed_share)
        assert whole == pytest.approx(np.std(per_mode @ truth), rel=0.1)
    # Only accelerometers see the twist, and they miss its slow part.
    assert "the peak is too small" in load.warnings[0]


def test_without_wind_only_a_measured_load_is_given(bridge, blocks):
    samples = {key: one for key, one in window_samples(blocks, 0).items() if "wind" not in key}
    window, wanted = observe_window(bridge, START, samples), request(bridge, np.eye(8)[5])
    with pytest.raises(ShmflowError, match="No anemometer"):
        window_load(bridge, window, wanted)
    load = measured_load(bridge, window, wanted)
    assert load.mean is None
    assert "mean load is unknown" in " ".join(load.warnings)
    assert load.peak.rms == pytest.approx(0.3 / np.sqrt(2), rel=0.1)


def test_a_mode_that_no_sensor_sees_is_named(bridge, blocks):
    samples = window_samples(blocks, 0)
    kept = {key: one for key, one in samples.items() if key.startswith(("wind", "mid", "gnss"))}
    window = observe_window(bridge, START, kept)
    with pytest.raises(ShmflowError, match="mode V1"):
        measured_load(bridge, window, request(bridge, np.eye(8)[1]))
    load = measured_load(bridge, window, request(bridge, np.eye(8)[1] + 2 * np.eye(8)[2]))
    assert "mode V1. The rest is left out" in load.warnings[0]


def test_a_window_is_read_from_the_store(path, bridge, blocks, tmp_path):
    store = ["--store", tmp_path / "store"]
    assert shmflow("ingest", path, *write_records(blocks, tmp_path / "records"), *store).status == 0
    command = ["loads", path, "--sensor", "flange", *store, "--window"]
    predicted = answer(*command, format_time(START + 10**11))
    measured = answer(*command, format_time(START), "--measured")
    assert measured["rms"] == pytest.approx(
        window_samples(blocks, 0)["flange"].values.std() / 1e6, 0.05
    )
    assert measured["rms"] > 2 * predicted["rms"]
    rows = pd.DataFrame(measured["loads"]).query("case == 'total'")
    gain = bridge.motion_sensors["flange"].readout.displacement_gain[0]
    assert gain @ deflection(bridge, rows) == pytest.approx(measured["peak"])
    assert "no samples in the window" in shmflow(*command, "2020-01-01").err
