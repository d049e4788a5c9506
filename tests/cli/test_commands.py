import json
import subprocess
import sys

import pytest

from shmflow.tables import TABLES
from tests.support import edited_example, shmflow

WIND = ["--direction", 150, "--intensity", 0.1, 0.1, 0.05, "--scales", 200, 80, 30]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder in which a user has run init, simulate and run."""
    folder = tmp_path_factory.mktemp("site")
    assert shmflow("init", folder).status == 0
    assert shmflow("simulate", folder, folder / "records", "--hours", 0.5, "--steady").status == 0
    assert shmflow("run", folder, folder / "records", "--store", folder / "store").status == 0
    return folder


def test_help_loads_no_numerical_library():
    code = "import sys, shmflow.cli; sys.exit(bool({'numpy', 'pandas'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_check_says_what_it_understood(site):
    outcome = shmflow("check", site / "bridge.yaml")
    assert (outcome.status, outcome.err) == (0, "")
    assert "wind from 150° or 330° is square" in outcome.out
    assert "z: V2, V3, T1" in outcome.out


def test_check_warns_of_likely_slips(tmp_path):
    def slip(content):
        content["sensors"]["far_z"].update(x=1200)
        content["sensors"]["wind"].update(x=60_000)

    path, modes = edited_example(tmp_path, slip), tmp_path / "modes.csv"
    modes.write_text(modes.read_text().replace("13200000", "13200"))
    warnings = shmflow("check", path).err
    assert all(one in warnings for one in ("no mode moves far_z", "wind stands far", "22 kg/m"))


def test_init_overwrites_nothing(site):
    outcome = shmflow("init", site)
    assert outcome.status == 1
    assert "exists already" in outcome.err


@pytest.mark.parametrize("table", TABLES)
def test_every_table_exports_with_its_columns(site, table):
    rows = shmflow("export", site, table, "--store", site / "store").table()
    assert list(rows.columns) == list(TABLES[table].columns)


def test_export_of_a_period(site):
    period = ["--from", "2025-09-20T08:10+08:00", "--to", "2025-09-20T00:20Z"]
    rows = shmflow("export", site, "wind", "--store", site / "store", *period).table()
    assert rows["start"].tolist() == ["2025-09-20T00:10:00Z"]


def test_results_of_another_model_come_with_a_warning(site, tmp_path):
    path = edited_example(tmp_path, lambda content: content.update(air_density=1.3))
    assert "3 windows" in shmflow("export", path, "wind", "--store", site / "store").err


def test_a_second_run_has_nothing_to_do(site):
    outcome = shmflow("run", site, site / "records", "--store", site / "store")
    assert outcome.status == 0
    assert outcome.err.count(" 0 new samples") == 4
    assert "up to date" in outcome.err


def test_a_bad_file_is_named_and_the_rest_is_analysed(site, tmp_path):
    bad = tmp_path / "bad.csv"
    bad.write_text("time,far_z\nyesterday,1\n")
    outcome = shmflow("run", site, bad, site / "records/sonic.csv", "--store", tmp_path / "store")
    assert outcome.status == 1
    assert "bad.csv" in outcome.err
    assert len(shmflow("export", site, "wind", "--store", tmp_path / "store").table()) == 3


def test_predict_prints_json_or_a_table(site):
    answer = json.loads(shmflow("predict", site, "--speed", 20, *WIND, "--json").out)
    assert answer["mean"]["gnss_y"] > 0
    assert f"{answer['rms']['far_z']:.4g}" in shmflow("predict", site, "--speed", 20, *WIND).out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "{site}/absent.yaml"], "absent.yaml"),
        (["export", "{site}", "wnid"], "Use one of: wind"),
        (["export", "{site}", "wind", "--store", "{site}/nowhere"], "nowhere"),
        (["export", "{site}", "wind", "--store", "{site}/store", "--from", "noon"], "'noon'"),
        (["report", "{site}", "--store", "{site}/store", "--out", "{site}/modes.csv"], "not a rep"),
        (["ingest", "{site}", "x.csv", "--timezone", "Mars"], "unknown time zone"),
        (["predict", "{site}", "--speed", "nan", *WIND], "--speed"),
        (["predict", "{site}", "--speed", 140, *WIND], "in this wind"),
        (["predict", "{site}", "--speed", 20, *WIND, "--intensity", 12, 10, 5], "0.12"),
        (["simulate", "{site}", "{site}/records"], "not empty"),
        (["simulate", "{site}", "{site}/new", "--fault", "gain,nobody,0,1,2"], "target"),
        (["demo", "{site}"], "another folder"),
    ],
)
def test_bad_input_gets_a_message_and_no_data(site, arguments, message):
    outcome = shmflow(*(str(one).format(site=site) for one in arguments))
    assert outcome.status in (1, 2)
    assert message in outcome.err
    assert outcome.out == ""
