"""IABSE Task Group 3.1, steps 1.1a, 1.1c and 2a, each through a bridge file."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml

from shmflow.bridge import load_bridge
from shmflow.buffeting import FrequencyGrid, modes_in_wind, predict_response
from shmflow.examples import write_example
from shmflow.structure import Readout
from tests.support import shmflow

NAMES = ("drag", "drag_slope", "lift", "lift_slope", "moment", "moment_slope")
COEFFICIENTS = {
    "11c": (0.077, 0.27, 0.067, 4.37, 0.028, 1.17),
    "2a": (0.0463, -0.1507, -0.2062, 4.2284, 0.1202, 1.2247),
}
OUTPUTS = {"y": (1, 1.0), "z": (2, 1.0), "zeq": (3, 31 / 2)}


def section_tables():
    modes = pd.DataFrame(
        {"mode": [1, 2, 3], "frequency": [0.052, 0.1, 0.278], "mass": [22740, 22740, 2.47e6]}
    )
    rows = [(mode + 1, x, 60, *np.eye(3)[mode]) for mode in range(3) for x in (0, 1)]
    return modes, pd.DataFrame(rows, columns=["mode", "x", "z", "uy", "uz", "rx"])


def span_tables(source):
    modes = pd.read_csv(source / "step2a_modes.csv").iloc[:, :3]
    nodes = pd.read_csv(source / "step2a_nodes.csv")
    shapes = pd.read_csv(source / "step2a_shapes.csv").merge(nodes).sort_values(["mode", "node"])
    # Wind blows towards +y, so nose-up is a negative rx.
    columns = {"mode": "mode", "x_m": "x", "z_m": "z", "y": "uy", "z": "uz", "theta": "rx"}
    shapes = shapes.assign(theta=-shapes["theta"])[list(columns)].rename(columns=columns)
    return modes.set_axis(["mode", "frequency", "mass"], axis=1), shapes


def write_case(case, source, folder):
    path = write_example(folder, "flat-plate")
    if case == "11a":
        return path
    modes, shapes = section_tables() if case == "11c" else span_tables(source)
    modes.assign(damping=0.003).to_csv(folder / "modes.csv", index=False)
    shapes.assign(member="deck", y=0).to_csv(folder / "shapes.csv", index=False)
    derivatives = pd.read_csv(source / f"step{case}_derivatives.csv")
    wide = derivatives.pivot(index="U_over_fB", columns="polimi_name", values="polimi_value")
    wide.to_csv(folder / "derivatives.csv", index_label="reduced_velocity")
    content = yaml.safe_load(path.read_text()) | {"sensors": {}}
    content["members"]["deck"] |= {
        "coefficients": dict(zip(NAMES, COEFFICIENTS[case], strict=True)),
        "flutter_derivatives": {"table": "derivatives.csv", "normalisation": "polimi"},
    }
    if case == "2a":
        content["wind"] = {"coherence": {"u": [0, 10, 10], "w": [0, 6.5, 3]}}
    path.write_text(yaml.safe_dump(content))
    return path


class Case:
    def __init__(self, name, source, folder):
        self.name, self.path = name, write_case(name, source, folder)
        self.bridge = load_bridge(self.path)
        self.table = pd.read_csv(source / "reference.csv").query("case == @name")
        self.computed = pd.read_csv(source / "computed.csv").query("case == @name")

    def reference(self, quantity):
        return self.table[self.table["quantity"] == quantity]

    def wind(self, speed):
        intensities = (0.0 if self.name == "11a" else 0.1, 0.0, 0.05)
        return self.bridge.design_wind(speed, 90.0, intensities, (200, 100, 20))

    def readings(self, speed, item, band):
        output, _, node = item.partition("@")
        freedom, lever = OUTPUTS[output]
        gain = lever * self.bridge.deck.shapes[int(node or 1) - 1, freedom]
        response = predict_response(self.bridge.model, self.wind(speed), band)
        return response.readings(Readout.of_displacement(gain))

    def flutter_error(self):
        found = json.loads(shmflow("flutter", self.path, "--json").out)["speed"]
        return found / self.reference("flutter_speed")["value"].item() - 1

    def spectrum_errors(self):
        errors = []
        for (speed, item), rows in self.reference("psd").groupby(["U_m_s", "item"]):
            grid = FrequencyGrid.trapezoid(rows["f_hz"].to_numpy())
            errors += list(self.readings(speed, item, grid).spectra[0] / rows["value"] - 1)
        return np.array(errors)

    def rms_errors(self):
        band = (1e-4 / (2 * np.pi), 4 / (2 * np.pi))
        rows = self.reference("rms").itertuples()
        return np.array([self.readings(r.U_m_s, r.item, band).rms[0] / r.value - 1 for r in rows])


@pytest.fixture
def case(request, shared, tmp_path):
    return Case(request.param, shared / "benchmarks/iabse", tmp_path)


@pytest.mark.parametrize("case", ["11a", "11c", "2a"], indirect=True)
def test_flutter_speed(case):
    assert abs(case.flutter_error()) <= 0.005


@pytest.mark.parametrize(("case", "count"), [("11a", 90), ("11c", 108)], indirect=["case"])
def test_the_sections_spectra(case, count):
    errors = case.spectrum_errors()
    assert len(errors) == count
    assert np.abs(errors).max() <= 0.02


@pytest.mark.parametrize("case", ["2a"], indirect=True)
def test_the_whole_bridges_rms(case):
    errors = case.rms_errors()
    assert len(errors) == 24
    assert np.abs(errors).max() <= 0.12


@pytest.mark.parametrize("case", ["11a", "11c", "2a"], indirect=True)
def test_damping_in_wind_against_an_independent_script(case):
    # The benchmark's notes exclude the plate's heave at 75 m/s, where it is nearly overdamped.
    rows = case.computed.query("quantity == 'damping' and value < 0.5")
    for row in rows.itertuples():
        found = modes_in_wind(case.bridge.model, case.wind(row.U_m_s)).damping
        assert found[int(row.item[4:]) - 1] == pytest.approx(row.ours, rel=0.02, abs=0.0002), row
