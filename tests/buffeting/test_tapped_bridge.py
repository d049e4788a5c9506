"""A tapped member in a bridge file, through the commands."""

import json
import runpy

import numpy as np
import pandas as pd
import pytest

from benchmarks.taps import write_large_bridge
from shmflow.bridge import load_bridge
from shmflow.buffeting.sensitivity import _section_changes
from shmflow.examples import write_example
from tests.support import edited_example, shmflow

TURBULENCE = ["--intensity", 0.116, 0.09, 0.058, "--scales", 200, 70, 22]


@pytest.fixture
def folder(tmp_path):
    return write_example(tmp_path, "twin-box").parent


def predicted(folder, speed, direction=90, *more):
    wind = ["--speed", speed, "--direction", direction, *TURBULENCE]
    return json.loads(shmflow("predict", folder, *wind, *more, "--json").out)


def test_the_assumed_outline_gives_the_published_sectional_coefficients(folder):
    """Zhu (2014), Table 8.2: the sums of the two boxes."""
    found = load_bridge(folder).model.sections["deck"].taps.sectional(53.3)
    assert (found.lift, found.lift_slope) == pytest.approx((-0.101, 2.874), rel=0.1)
    assert (found.moment, found.moment_slope) == pytest.approx((0.030, 0.865), rel=0.1)
    assert "64 taps on 4 plates" in shmflow("check", folder).out


def test_signature_turbulence_matters_in_light_wind_and_fades_in_strong(folder):
    shares = []
    for speed in (5, 55):
        found = predicted(folder, speed)
        rms, incident, signature = (
            found[key]["mid_z_left"] for key in ("rms", "incident_rms", "signature_rms")
        )
        assert np.hypot(incident, signature) == pytest.approx(rms)
        shares.append((signature / rms) ** 2)
    assert shares[0] > 0.5
    assert shares[1] < 0.001


def test_stresses_follow_the_modal_covariance_and_the_side_of_the_wind(folder):
    table = pd.read_csv(folder / "stresses.csv")
    right, left = (
        predicted(folder, 30, one, "--stresses", folder / "stresses.csv") for one in (90, 270)
    )
    gain = table[table["point"] == "right_bottom"]["stress"].to_numpy()
    variance = gain @ right["modal_covariance"] @ gain
    assert right["stresses"]["rms"]["right_bottom"] == pytest.approx(np.sqrt(variance))
    for key in ("rms", "mean"):
        mirrored = left["stresses"][key]["left_bottom"]
        assert mirrored == pytest.approx(right["stresses"][key]["right_bottom"])


def test_shapes_at_the_surface_add_only_what_a_rigid_section_lacks(tmp_path):
    path = edited_example(
        tmp_path, lambda file: file["members"]["deck"]["taps"].update(shapes="skin.csv"), "twin-box"
    )
    axis = pd.read_csv(tmp_path / "shapes.csv")[["mode", "x", "uy", "uz", "rx"]]
    skin = axis.merge(pd.read_csv(tmp_path / "deck-taps.csv").iloc[::9], how="cross")
    skin["uy"] -= skin["z"] * skin["rx"]
    skin["uz"] += skin["y"] * skin["rx"] + 0.25 * ((skin["tap"] == 110) & (skin["mode"] == "V1"))
    skin[["mode", "tap", "x", "uy", "uz"]].to_csv(tmp_path / "skin.csv", index=False)
    expected = np.zeros((66, 64, 7))
    expected[:, 9, 1] = -0.25  # a tap on top that rises moves outward
    found = load_bridge(path).model.sections["deck"].taps.deformation
    assert np.abs(found - expected).max() < 1e-6
    assert "takes every section as rigid" in shmflow("simulate", path, tmp_path / "records").err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda taps: taps.assign(length=0), "line 2, length: '0' must be above zero"),
        (lambda taps: taps.assign(tap=101), "line 3, tap: '101' is given twice"),
        (lambda taps: taps.assign(normal_y=2), "unit vector"),
        (lambda taps: taps.eval("normal_y = -normal_y\nnormal_z = -normal_z"), "point into"),
        (lambda taps: taps.eval("y = y / 80\nz = z / 80"), "full scale"),
        (lambda taps: taps.drop(columns="incident_centre"), "needs incident_centre"),
        (lambda taps: taps.assign(incident_span_peak=1.2), "must be from 0 to 1"),
        (lambda taps: taps.assign(signature_height=None), "Give all of"),
        (lambda taps: taps.assign(plate="skin"), "no tap is on that plate"),
        (lambda taps: taps.iloc[1:], "'101' is not a tap"),
    ],
)
def test_a_faulty_table_of_taps_is_refused_with_its_place(folder, change, message):
    change(pd.read_csv(folder / "deck-taps.csv")).to_csv(folder / "deck-taps.csv", index=False)
    outcome = shmflow("check", folder)
    assert outcome.status == 1
    assert message in outcome.err


def test_sensitivity_varies_the_taps_own_inputs(folder):
    section = load_bridge(folder).model.sections["deck"]
    changes = dict(_section_changes(section))
    assert {"cp", "cp_slope", "signature_span_decay", "incident_chord_decay"} < set(changes)
    assert not {"width", "admittance_lift"} & set(changes)
    assert changes["incident_admittance"](2.0).taps.section.taps[0].incident.height == 4.0


def test_the_comparison_script_finds_the_two_loadings_close(folder, capsys):
    script, bridge = runpy.run_path("examples/twin_box_loads.py"), load_bridge(folder)
    script["compare"](bridge, {"V1": np.eye(7)[1]}, 35.0)
    taps, sectional = map(float, capsys.readouterr().out.split()[-5:-3])
    assert taps == pytest.approx(sectional, rel=0.05)


def test_a_window_of_64_taps_65_segments_and_50_modes_is_monitored(tmp_path):
    bridge, records = write_large_bridge(tmp_path), tmp_path / "records"
    storm = ["--hours", 1 / 6, "--speed", 20, "--steady"]
    assert shmflow("simulate", bridge, records, *storm).status == 0
    assert shmflow("run", bridge, records, "--store", tmp_path / "store").status == 0
    table = shmflow("export", bridge, "response", "--store", tmp_path / "store").table()
    assert list(table["verdict"]) == ["agree"] * 8
    assert np.mean(table["measured_rms"] / table["predicted_rms"]) == pytest.approx(1, abs=0.2)
