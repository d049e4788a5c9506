import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from shmflow.structure.crossings import Crossing, Vehicle, extract_lines
from tests.support import shmflow

SPAN, GAUGE = 20.0, 8.0
TRUCK = Vehicle(np.array([0.0, 4.0, 5.3]), np.array([60e3, 90e3, 90e3]))
AXLES = "0:60e3,4:90e3,5.3:90e3"


def moment_line(x):
    """Of a simply supported beam, scaled to a strain per newton."""
    line = np.minimum(x * (SPAN - GAUGE), GAUGE * (SPAN - x)) / SPAN
    return 1e-10 * np.maximum(line, 0)


def record(entry, speed, noise=0.0, seed=0):
    time = np.arange(0, 25, 0.02)
    strain = moment_line((time[:, None] - entry) * speed - TRUCK.offsets) @ TRUCK.loads
    scatter = noise * strain.max() * np.random.default_rng(seed).normal(size=len(time))
    return time, strain + scatter + 2e-5 + 3e-7 * time


def write_runs(folder):
    paths = [folder / "first.csv", folder / "second.csv"]
    for seed, (path, run) in enumerate(zip(paths, [(5.0, 2.0), (3.0, 2.6)], strict=True)):
        time, strain = record(*run, noise=0.005, seed=seed)
        pd.DataFrame({"Time": time, "G": strain * 1e6, "dead": 0.0}).to_csv(path, index=False)
    return paths


def run(paths, *more, axles=AXLES):
    known = ["--gauges", "G,dead", "--unit", "microstrain", "--axles", axles, "--speed", 2]
    return shmflow("load-test", *paths, *known, "--path", 100, 120, *more)


@pytest.mark.parametrize(("noise", "tolerance"), [(0.0, 1e-3), (0.02, 0.04)])
def test_a_beams_line_is_recovered_through_noise_offset_and_drift(noise, tolerance):
    points = np.linspace(0, SPAN, 101)
    time, strain = record(5.0, 2.0, noise)
    found = extract_lines(time, strain[:, None], TRUCK, Crossing(5.0, 2.0), points)
    truth = moment_line(points)
    assert np.abs(found.lines[:, 0] - truth).max() < tolerance * truth.max()


def test_the_command_finds_the_entry_and_the_second_runs_speed(tmp_path):
    out, plot = tmp_path / "lines.csv", tmp_path / "lines.html"
    result = run(write_runs(tmp_path), "--peak-at", 108, "--out", out, "--plot", plot, "--json")
    runs = json.loads(result.out)["runs"]
    assert [one["entry"] for one in runs] == pytest.approx([5.0, 3.0], abs=0.06)
    assert runs[1]["speed"] == pytest.approx(2.6, rel=0.005)
    table = pd.read_csv(out)
    truth = moment_line(table["x"] - 100)
    assert np.abs(table["G"] - truth).max() < 0.03 * truth.max()
    assert "for dead." in result.err
    assert "µε per kN" in plot.read_text() or "\\u00b5\\u03b5 per kN" in plot.read_text()


@pytest.mark.parametrize(
    ("more", "axles", "message"),
    [
        ((), "0:60,4:90", "too light"),
        ((), "0;60e3", "metres behind the first axle"),
        (("--entry", 20), AXLES, "does not cover"),
        (("--peak-at", 8), AXLES, "not on the path"),
        (("--reference", "dead"), AXLES, "never moves"),
        (("--time", "t"), AXLES, "no column 't'"),
    ],
)
def test_bad_input_is_explained(tmp_path, more, axles, message):
    result = run(write_runs(tmp_path), *more, axles=axles)
    assert result.status == 1
    assert message in result.err


def test_the_two_measured_runs_agree_in_shape(shared: Path):
    paths = sorted((shared / "records" / "load-test").glob("*.csv"))
    assumed = ["--axles", "0:70e3,5:80e3,6.3:80e3", "--speed", 2.235, "--path", 0, 10]
    result = shmflow(
        "load-test", *paths, "--gauges", "B*", "--unit", "microstrain", *assumed, "--json"
    )
    gauges = pd.DataFrame(json.loads(result.out)["gauges"]).T
    strong = gauges["peak"].abs() > 0.1 * gauges["peak"].abs().max()
    assert (len(gauges), strong.sum() > 15) == (29, True)
    assert gauges["agreement"].min() > 0.95
    assert gauges["agreement"][strong].min() > 0.99
