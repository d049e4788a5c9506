"""``shmflow pressures``, from files to a prediction."""

import json
import shlex
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml

from shmflow.bridge import load_bridge
from shmflow.cli.pressure_files import read_run, write_model, write_run
from shmflow.simulation.tapped_model import simulate_run, twin_box
from tests.support import edited_example, shmflow

MODEL = twin_box(per_plate=2, strips=2)


@pytest.fixture(scope="module")
def small_test(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pressures")
    write_model(folder / "taps.csv", MODEL)
    for angle, samples in ((0, 3400), (3, 600)):
        write_run(folder / f"{angle}.csv", simulate_run(MODEL, angle, samples, 0), MODEL)
    return folder


@pytest.fixture
def pressures(small_test, tmp_path, monkeypatch):
    shutil.copytree(small_test, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    words = (
        "taps.csv --width 0.6 --depth 0.05 --strips A=0,B=0.03 --record 0=0.csv --record 3=3.csv"
    )
    return lambda *more: shmflow("pressures", *words.split(), *more)


def edit(path, change):
    change(pd.read_csv(path)).to_csv(path, index=False)


def test_the_example_gives_an_entry_that_drives_a_prediction(tmp_path):
    command = shlex.split(shmflow("pressures", "--example", tmp_path).out)
    outcome = shmflow(*command[1:], "--json")
    answer = json.loads(outcome.out)
    assert answer["faults"] == [{"column": "B_202", "attack": 0, "fault": "blocked"}]
    assert "B_202 at 0° is blocked" in outcome.err
    assert answer["signature_frequency"] == pytest.approx(52, rel=0.02)
    page = (tmp_path / "pressures.html").read_text()
    assert "RMS of the signature part" in page
    assert '<script src="http' not in page

    def predict(members):
        path = edited_example(tmp_path / "bridge", lambda bridge: bridge.update(members))
        for table in tmp_path.glob("deck-*.csv"):
            shutil.copy(table, path.parent)
        wind = "--speed 20 --intensity 0.1 0.08 0.06 --scales 150 50 20 --json"
        outcome = shmflow(
            "predict", path, "--direction", load_bridge(path).bearing + 90, *wind.split()
        )
        assert outcome.status == 0, outcome.err
        shutil.rmtree(path.parent)
        return json.loads(outcome.out)

    tapped = predict(yaml.safe_load((tmp_path / "deck-entry.yaml").read_text()))
    sums = {name: one["coefficient"] for name, one in answer["sectional"].items()}
    sums |= {f"{name}_slope": one["slope"] for name, one in answer["sectional"].items()}
    sectional = predict({"members": {"deck": {"width": 31, "coefficients": sums}}})
    assert tapped["mean"] == pytest.approx(sectional["mean"], rel=1e-3, abs=1e-12)
    assert all(0.2 < tapped["rms"][name] / rms < 5 for name, rms in sectional["rms"].items())
    assert "exists already" in shmflow("pressures", "--example", tmp_path).err


def test_the_table_names_what_was_left_out(pressures):
    outcome = pressures("--exclude", "102,A_301", "--signature", 10, 30)
    assert "no signature peak." in outcome.out.splitlines()[0]
    assert "not fitted" in next(row for row in outcome.out.splitlines() if row.startswith("  102"))
    for words in ("A_301 at 0° is excluded", "use 101's values", "one-sided"):
        assert words in outcome.err


def test_a_spreadsheets_table_reads_like_plain_csv(small_test, tmp_path):
    table = pd.read_csv(small_test / "3.csv").rename(columns={"time": "Time (s)"})
    table.to_csv(tmp_path / "3.csv", sep=";", decimal=",", index=False)
    plain, other = (read_run(one / "3.csv", 3, MODEL, 1.225) for one in (small_test, tmp_path))
    assert other.rate == pytest.approx(200)
    np.testing.assert_allclose(other.cp, plain.cp)
    np.testing.assert_allclose(plain.cp, simulate_run(MODEL, 3, 600, 0).cp, atol=1e-5)


def test_names_stay_text_in_the_page(pressures, tmp_path):
    write_model(tmp_path / "taps.csv", replace(MODEL, plates=("</script><b>top",) * 8))
    assert pressures("--plot", "page.html").status == 0
    assert "<b>top" not in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("path", "change", "words"),
    [
        ("0.csv", lambda t: t[:1000], "at 0° is too short"),
        ("0.csv", lambda t: t.drop(index=[100, 101]), "not evenly spaced near 0.495 s"),
        ("0.csv", lambda t: t.drop(columns="B_401"), "B_401 is missing"),
        ("0.csv", lambda t: t.assign(u=t.u - 12), "Give it with its mean"),
        ("0.csv", lambda t: t.assign(w=t.w.where(t.index != 7)), "w has no value in row 8"),
        ("taps.csv", lambda t: t.assign(y=1000 * t.y), "Give metres"),
        ("taps.csv", lambda t: t.assign(normal_y=-t.normal_y, normal_z=-t.normal_z), "into the"),
        ("taps.csv", lambda t: t.assign(tap=101), "given twice"),
    ],
)
def test_a_bad_file_is_refused_with_a_remedy(pressures, path, change, words):
    edit(path, change)
    outcome = pressures()
    assert (outcome.status, outcome.out) == (1, "")
    assert words in outcome.err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--unit cp", "which no wind gives"),
        ("--attack 2", "no --record is at that angle"),
        ("--record up.csv", "give degrees"),
        ("--record 5=absent.csv", "absent.csv"),
        ("--strips A=0,B=0", "its own name and place"),
        ("--exclude 109", "there is no tap '109'"),
        ("--out entry", "--full-width"),
        ("--record 5=deck-cp.csv --out . --full-width 30", "would overwrite"),
    ],
)
def test_a_bad_option_is_refused_with_a_remedy(pressures, options, words):
    outcome = pressures(*options.split())
    assert outcome.status == 1
    assert words in outcome.err


def test_an_example_that_cannot_be_written_is_not_announced(tmp_path):
    (tmp_path / "file").touch()
    outcome = shmflow("pressures", "--example", tmp_path / "file")
    assert outcome.status == 1 and outcome.err.startswith("error: ")
    assert outcome.err.count("\n") == 1
