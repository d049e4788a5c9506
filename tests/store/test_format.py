"""Stored data opens in every later release. Each format leaves a frozen store here."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from shmflow.clock import SECOND, WINDOW, parse_time
from shmflow.signals.series import Block
from shmflow.store import Provenance, Written, open_store
from shmflow.tables import TABLES

T0 = parse_time("2025-09-20T00:00:00Z")


@pytest.fixture
def first_format(folder):
    shutil.copytree(Path(__file__).with_name("format_1"), folder)
    with closing(sqlite3.connect(folder / "shmflow.sqlite")) as connection:
        connection.executescript((folder / "dump.sql").read_text())
    with open_store(folder) as store:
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
    assert first_format.read_table("b", "alerts")["rule"].tolist() == ["stale"]
    for name, table in TABLES.items():
        assert list(first_format.read_table("b", name)) == list(table.columns)
