"""The storm with planted faults gives the same tables in InfluxDB as in the embedded store."""

import pandas as pd
import pytest
import yaml

from shmflow.store import open_store
from shmflow.tables import TABLES, WINDOW_TABLES
from tests.support import shmflow

# Streams are compared over the first hour, whose results do not depend on what follows.
STREAMED_UNTIL = "2025-09-20T01:00"


@pytest.fixture(scope="module")
def storm(records):
    return records / "storm-faults"


def tables_after_run(bridge_path, store, *paths):
    outcome = shmflow("run", bridge_path, *paths, "--store", store)
    assert outcome.status == 0, outcome.err
    with open_store(store) as opened:
        return {name: opened.read_table("long-span", name) for name in TABLES}


@pytest.fixture(scope="module")
def expected(storm, tmp_path_factory):
    store = tmp_path_factory.mktemp("embedded") / "store"
    tables = tables_after_run(storm / "bridge.yaml", store, storm / "records")
    assert tables["response"]["start"].nunique() == 36
    assert "vortex" in tables["alerts"]["rule"].tolist()
    return tables


def assert_same(found, expected):
    for name, table in expected.items():
        pd.testing.assert_frame_equal(found[name], table, check_exact=True, obj=name)


def test_ingested_files_give_the_same_tables(influxd, storm, expected):
    found = tables_after_run(storm / "bridge.yaml", influxd.new_database(), storm / "records")
    assert_same(found, expected)


def logged_lines(path):
    """As a logger would write a file: the anemometer with a tag to a channel, the others wide."""
    rows = pd.read_csv(path, dtype=str)
    rows = rows[rows["time"] < STREAMED_UNTIL]
    times = " " + pd.to_datetime(rows.pop("time")).dt.as_unit("ns").astype("int64").astype(str)
    if path.name.startswith("wind"):
        return [line for name in rows for line in f"sonic,id={name} value=" + rows[name] + times]
    first, *others = (f"{name}=" + rows[name] for name in rows)
    return list("motion " + sum(("," + one for one in others), first) + times)


def test_streams_of_a_logger_give_the_same_tables(influxd, storm, expected, tmp_path):
    logged = influxd.new_database().rpartition("/")[2]
    for path in (storm / "records").iterdir():
        lines = logged_lines(path)
        for first in range(0, len(lines), 50_000):
            influxd.write(lines[first : first + 50_000], logged)
    content = yaml.safe_load((storm / "bridge.yaml").read_text())
    content |= {name: str(storm / content[name]) for name in ("modes", "shapes")}
    sonic = {"sensor_tag": "id", "channels": ["wind_a", "wind_b", "wind_c"]}
    content["streams"] = [
        {"database": logged, "measurement": "sonic", **sonic},
        {"database": logged, "measurement": "motion"},
    ]
    (tmp_path / "bridge.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    found = tables_after_run(tmp_path / "bridge.yaml", influxd.new_database())
    tables = {name: expected[name] for name in WINDOW_TABLES}
    assert_same(found, {name: one[one["start"] < STREAMED_UNTIL] for name, one in tables.items()})
