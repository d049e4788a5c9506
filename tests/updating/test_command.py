"""From monitoring and a load test to a revision that reprocessing uses."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml

from shmflow.bridge import load_bridge
from shmflow.modelling.frame import load_model
from shmflow.modelling.responses import Displacement, Strain
from shmflow.modelling.revision import write_revision
from shmflow.modelling.tables import write_tables
from shmflow.modelling.updating import paired_modes
from shmflow.structure import ModeSet
from shmflow.structure.naming import name_modes
from tests.support import shmflow

SPAN, TRUTH = 300.0, {"stiffness": 1.1, "mass": 1.03}
MODEL = """
format: 1
materials: {steel: {modulus: 200e9, density: 7850}}
sections:
  box: {material: steel, area: 1.2, iy: 18, iz: 400, torsion: 300, inertia_per_length: 4e5}
members:
  deck:
    start: [0, 0, 50]
    runs: [{to: [300, 0, 50], section: box, elements: 20, group: girder}]
supports:
  - {at: {member: deck, x: 0}, fix: [ux, uy, uz, rx]}
  - {at: {member: deck, x: 300}, fix: [uy, uz, rx]}
dead_load: false
stress_points: {flange: {at: {member: deck, x: 120}, fibre: [0, -3]}}
parameters:
  stiffness: {stiffness: girder, value: 1}
  mass: {mass: girder, value: 1}
"""
BRIDGE = """
format: 1  # a comment to keep
name: girder
bearing: 0
band: [0.05, 0.7]
modes: modes.csv
shapes: shapes.csv
members:
  deck:
    width: 20
    coefficients: {drag: 0.1, lift: 0, moment: 0, lift_slope: 4, moment_slope: 1}
    flutter_derivatives: quasi-steady
    admittance: unity
sensors:
  wind: {kind: sonic, x: 150, bearing: 0, unit: m/s, channels: [u, v, w]}
  heave: {kind: accelerometer, x: 110, axis: z, unit: m/s2}
  gauge: {kind: strain, unit: microstrain, per_mode: {V1: 300}}
virtual_sensors:
  bending: {kind: modal, quantity: moment, per_mode: {V1: 4e8}}
"""


@pytest.fixture
def site(tmp_path, monkeypatch):
    """The design's files, with modes of the opposite sign and another size than the solver's."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.yaml").write_text(MODEL)
    (tmp_path / "bridge.yaml").write_text(BRIDGE)
    model = load_model("model.yaml")
    write_tables(ModeSet(name_modes(model.modes(2).structure)), tmp_path)
    shapes, modes = pd.read_csv("shapes.csv"), pd.read_csv("modes.csv")
    shapes[shapes.columns[5:]] *= -2
    shapes.to_csv("shapes.csv", index=False)
    modes.assign(mass=4 * modes["mass"], damping=0.008).to_csv("modes.csv", index=False)
    real, x = model.with_parameters(TRUTH), np.linspace(0, SPAN, 31)
    lines = real.influence([Strain("flange"), Displacement("deck", 150)], "deck", x)
    pd.DataFrame({"x": x, "B7": lines[0], "uz@150": lines[1]}).to_csv("lines.csv", index=False)
    return real


def test_monitoring_and_a_load_test_give_a_revision_that_reprocessing_uses(site, tmp_path):
    old = load_bridge("bridge.yaml")
    real_modes = paired_modes(site, old.structure)[0]
    write_revision(tmp_path / "real", site, real_modes, tmp_path / "bridge.yaml")
    storm = ("--hours", 1.5, "--steady", "--speed", 22)
    assert shmflow("simulate", "real/bridge.yaml", "records", *storm).status == 0
    assert shmflow("run", "bridge.yaml", "records", "--store", "store").status == 0

    data = ("--bridge", "bridge.yaml", "--store", "store", "--lines", "lines.csv")
    result = shmflow("update", "model.yaml", *data, "--gauge", "B7=flange", "--out", "new")
    assert result.status == 0, result.err
    assert dict(load_model("new/model.yaml").parameters) == pytest.approx(TRUTH, rel=0.015)
    assert list(json.loads((tmp_path / "new/update.json").read_text())["renew"]) == ["bending"]
    assert "# a comment to keep" in (tmp_path / "new/bridge.yaml").read_text()
    new = load_bridge("new/bridge.yaml")
    assert new.structure.names == old.structure.names
    assert new.structure.damping == pytest.approx(0.008)
    assert new.deck.shapes == pytest.approx(old.deck.shapes, abs=1e-6)
    assert new.structure.mass == pytest.approx(old.structure.mass * TRUTH["mass"], rel=0.015)

    period = ("--from", "2025-09-20T00:00Z", "--to", "2025-09-20T01:30Z")
    assert shmflow("reprocess", "new/bridge.yaml", "--store", "store", *period).status == 0
    rows = shmflow("export", "new/bridge.yaml", "modes", "--store", "store").table()
    assert set(rows["fingerprint"].astype(str)) == {new.fingerprint} != {old.fingerprint}
    assert (rows["frequency"] / rows["model_frequency"]).median() == pytest.approx(1, abs=0.005)


def test_a_table_of_frequencies_alone_leaves_stiffness_and_mass_open(site, tmp_path):
    exact = np.pi / (2 * SPAN**2) * np.sqrt(200e9 * 18 * 1.1 / (1.2 * 7850 * 1.03))
    (tmp_path / "measured.csv").write_text(f"mode,frequency\nV1,{exact}\n")
    result = shmflow("update", "model.yaml", "--frequencies", "measured.csv", "--json")
    assert json.loads(result.out)["frequencies"]["V1"]["after"] == pytest.approx(exact, rel=1e-3)
    assert "stiffness is determined only in combination with mass" in result.err


def test_a_bridges_other_tables_go_with_the_revision(site, tmp_path):
    content = yaml.safe_load(BRIDGE)
    (tmp_path / "tunnel").mkdir()
    table = "inclination,drag,lift,moment\n-5,0.1,-0.3,-0.1\n0,0.1,0,0\n5,0.1,0.3,0.1\n"
    (tmp_path / "tunnel/modes.csv").write_text(table)
    content["members"]["deck"]["coefficients"] = {"table": "tunnel/modes.csv"}
    (tmp_path / "bridge.yaml").write_text(yaml.safe_dump(content))
    data = ("--bridge", "bridge.yaml", "--lines", "lines.csv")
    result = shmflow("update", "model.yaml", *data, "--out", "a/b")
    assert result.status == 0, result.err
    assert "left out: B7" in result.err
    deck = yaml.safe_load((tmp_path / "a/b/bridge.yaml").read_text())["members"]["deck"]
    assert (tmp_path / "a/b" / deck["coefficients"]["table"]).read_text() == table


@pytest.mark.parametrize(
    ("arguments", "table", "message"),
    [
        ("", "", "give --frequencies or --store"),
        ("--store store", "", "needs --bridge"),
        ("--frequencies t.csv", "mode,frequency\nV99,0.3\n", "line 2, mode: 'V99' is not a mode"),
        ("--frequencies t.csv", "mode,frequency\nV1,2.2\n", "Check its sign, place and unit"),
        ("--lines t.csv", "x,uz@150\n100,1e-7\n150,2e-7\n", "Check its sign, place and unit"),
        ("--lines t.csv", "x,flange\n100,1e-10\n900,1e-10\n", "member deck"),
        ("--lines t.csv", "x,G\n100,1\n", "--gauge COLUMN=POINT"),
        ("--lines lines.csv --gauge B7=flang", "", "Did you mean flange?"),
        ("--lines lines.csv --vary mas", "", "Did you mean mass?"),
        ("--lines lines.csv --vary mass=2:3", "", "around its value"),
        ("--lines lines.csv --out .", "", "exists already"),
    ],
)
def test_bad_input_is_explained(site, tmp_path, arguments, table, message):
    (tmp_path / "t.csv").write_text(table)
    result = shmflow("update", "model.yaml", *arguments.split())
    assert result.status == 1
    assert message in result.err
