"""Stored data opens in every later release. Each format leaves a frozen store here."""

import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from shmflow.clock import SECOND, WINDOW, parse_time
from shmflow.errors import StoreError
from shmflow.signals.series import Block
from shmflow.store import Provenance, Written, open_store
from shmflow.tables import TABLES
from tests.store.builders import READS, WRITES

T0 = parse_time("2025-09-20T00:00:00Z")


def first_in_folder(folder):
    shutil.copytree(Path(__file__).with_name("format_1"), folder)
    with closing(sqlite3.connect(folder / "shmflow.sqlite")) as connection:
        connection.executescript((folder / "dump.sql").read_text())
    return folder


@pytest.fixture
def first_in_influx(influxd, url):
    influxd.write(Path(__file__).with_name("format_1_influx.txt").read_text().splitlines(), url)
    return url


@pytest.fixture(params=["embedded", "influx"])
def first_format(request, folder):
    embedded = request.param == "embedded"
    location = first_in_folder(folder) if embedded else request.getfixturevalue("first_in_influx")
    with open_store(location) as store:
        yield store


def test_samples_of_format_1_are_read_and_added_to(first_format):
    block = Block(T0 + np.array([2, 3]) * SECOND, {"a": np.array([3.5, 4.5])})
    assert first_format.write_samples("b", block) == Written(new=1, unchanged=1)
    read = first_format.read_samples("b", ["a", "c"], T0, T0 + WINDOW)
    assert read["a"].values.tolist() == [1.5, 2.5, 3.5, 4.5]
    assert (read["c"].times.tolist(), read["c"].values.tolist()) == ([T0 + SECOND], [-1])


def test_results_of_format_1_are_read(first_format):
    stamp = first_format.sample_stamps("b")[T0]
    assert first_format.analysed_windows("b") == {T0: Provenance("new", stamp)}
    assert first_format.read_table("b", "wind")["speed"].tolist() == [12]
    assert first_format.read_table("b", "wind", fingerprint="old")["speed"].tolist() == [11]
    assert first_format.read_table("b", "spectra")["density"][0].tolist() == [4, 2]
    assert set(first_format.read_table("b", "alerts")["rule"]) == {"stale"}
    for name, table in TABLES.items():
        assert list(first_format.read_table("b", name)) == list(table.columns)


def test_lists_and_documents_of_format_1_in_influxdb_are_read(first_in_influx):
    with open_store(first_in_influx) as store:
        assert store.read_table("b", "alerts")["target"].tolist() == ["first", "second", "open"]
        assert store.read_table("b", "events")["peak_speed"].tolist() == [12]
        assert store.read_documents("b", "baseline") == {"1": "a text in several parts"}


def test_a_newer_format_in_influxdb_is_refused_even_by_an_open_store(influxd, url, influx):
    assert influxd.query("SELECT version FROM shmflow_format", url)[0]["values"] == [[1, 1]]
    influxd.write(["shmflow_format version=2i 2"], url)
    for call in (*READS.values(), *WRITES.values(), lambda _: open_store(url, create=True)):
        with pytest.raises(StoreError, match=r"has format 2, .* reads format 1\. Upgrade shmflow"):
            call(influx)
    assert influxd.query("SHOW MEASUREMENTS", url)[0]["values"] == [["shmflow_format"]]


def test_the_documented_dashboard_queries_find_their_rows(influxd, first_in_influx):
    page = (Path(__file__).parents[2] / "docs" / "influxdb.md").read_text()
    queries = re.findall(r"```sql\n(.*?)```", page, re.DOTALL)
    found = [influxd.query(query, first_in_influx)[0]["values"] for query in queries]
    assert found == [[[T0, 12]], [[T0 + 2 * SECOND, "open", "", ""]]]
