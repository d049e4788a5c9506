"""`shmflow modes`, as a new user meets it."""

import json

import pytest

from shmflow.examples.sources import SOURCES
from tests.support import shmflow

WIND = ["--speed", 15, "--direction", 90, "--intensity", 0.1, 0.08, 0.05, "--scales", 200, 70, 20]


@pytest.mark.parametrize("kind", SOURCES)
def test_each_example_leads_to_a_prediction(tmp_path, kind):
    assert shmflow("modes", "--example", kind, tmp_path).status == 0
    made = shmflow("modes", tmp_path / "model.yaml", "--out", tmp_path, "--count", 4, "--json")
    assert made.status == 0, made.err
    result = json.loads(made.out)
    names = [mode["mode"] for mode in result["modes"]]
    assert "placeholders" in made.err
    assert shmflow("check", tmp_path / "bridge.yaml").status == 0
    stresses = ["--stresses", tmp_path / "stresses.csv"] if result["stress_points"] else []
    predicted = json.loads(shmflow("predict", tmp_path, *WIND, *stresses, "--json").out)
    assert predicted["rms"]["acc_z_left"] > 0
    assert bool(predicted.get("stresses")) == (kind in ("suspension", "frame"))
    assert (
        f"V1, {result['modes'][names.index('V1')]['frequency']:.4g} Hz"
        in (tmp_path / "modes.html").read_text()
    )


def test_nothing_is_overwritten_unless_told(tmp_path):
    shmflow("modes", "--example", "universal", tmp_path)
    assert "exists already" in shmflow("modes", "--example", "suspension", tmp_path).err
    for name in ("bridge.yaml", "shapes.csv"):
        (tmp_path / name).write_text("mine")
    before = sorted(tmp_path.iterdir())
    command = ["modes", tmp_path / "model.yaml", "--out", tmp_path, "--count", 1]
    refused = shmflow(*command)
    assert refused.status == 1
    assert "shapes.csv already. Give --force" in refused.err
    assert sorted(tmp_path.iterdir()) == before
    assert (tmp_path / "shapes.csv").read_text() == "mine"
    assert shmflow(*command, "--force").status == 0
    assert (tmp_path / "shapes.csv").read_text().startswith("mode,member")
    assert (tmp_path / "bridge.yaml").read_text() == "mine"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "neither a Universal File nor"),
        ("kind: suspention", "Did you mean suspension?"),
        ("span: 100", "has no `kind`"),
        ("shapes: shapes.csv", "is a bridge file"),
        ("%%MatrixMarket matrix coordinate real symmetric", "is one matrix"),
    ],
)
def test_what_is_not_a_source_is_explained(tmp_path, content, message):
    (tmp_path / "source").write_text(content)
    outcome = shmflow("modes", tmp_path / "source")
    assert outcome.status == 1
    assert message in outcome.err
