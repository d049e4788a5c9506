"""The embedded store's folder: opening it, its files, damage and growth of the tables."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from shmflow.clock import SECOND, WINDOW
from shmflow.errors import StoreError
from shmflow.signals.series import Block
from shmflow.store import Written, open_store, samples
from shmflow.tables import TABLES, WINDOW_TABLES, WindowResult


def ramp(first=0, count=100, names="ab"):
    rows = np.arange(first, first + count)
    return Block(rows * SECOND, dict.fromkeys(names, rows + 0.5))


def parquet_files(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*.parquet")}


def test_a_missing_store_is_an_error_and_is_not_made(folder):
    with pytest.raises(StoreError, match="there is no store at"):
        open_store(folder)
    assert not folder.exists()


@pytest.mark.parametrize("create", [False, True])
def test_other_files_are_not_taken_for_a_store(tmp_path, create):
    (tmp_path / "thesis.txt").write_text("mine")
    with pytest.raises(StoreError, match="not a shmflow store"):
        open_store(tmp_path, create=create)
    with pytest.raises(StoreError, match="is a file"):
        open_store(tmp_path / "thesis.txt", create=create)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]


def test_an_unknown_kind_of_address_is_refused_without_its_secrets():
    with pytest.raises(StoreError, match="not supported") as caught:
        open_store("postgres://me:hunter2@db.invalid/shm?p=hunter2", create=True)
    assert "hunter2" not in str(caught.value)


def test_a_folder_may_have_any_name(tmp_path):
    folder = tmp_path / "a b?c#d%20é"
    with open_store(folder, create=True) as store:
        store.write_samples("../../b", ramp())
    with open_store(str(folder)) as store:
        assert store.read_samples("../../b", ["a"], 0, WINDOW)["a"].values[-1] == 99.5
    assert list(tmp_path.iterdir()) == [folder]


def test_a_newer_format_is_refused(embedded, folder):
    with closing(sqlite3.connect(folder / "shmflow.sqlite")) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (1,)
        connection.execute("PRAGMA user_version = 2")
    with pytest.raises(StoreError, match=r"has format 2.*Upgrade shmflow"):
        open_store(folder, create=True)


@pytest.mark.parametrize("kept", [0, 50, 5000])
@pytest.mark.parametrize("create", [False, True])
def test_a_damaged_database_is_never_an_empty_store(embedded, folder, kept, create):
    embedded.write_samples("b", ramp())
    embedded.close()
    database = folder / "shmflow.sqlite"
    database.write_bytes(database.read_bytes()[:kept])
    with pytest.raises(StoreError, match=r"damaged.*Restore"):
        open_store(folder, create=create)


def test_a_lost_sample_file_is_an_error(embedded, folder):
    embedded.write_samples("b", ramp())
    (path,) = parquet_files(folder)
    path.unlink()
    with pytest.raises(StoreError, match="is missing"):
        embedded.read_samples("b", ["a"], 0, WINDOW)
    with pytest.raises(StoreError, match="is missing"):
        embedded.write_samples("b", ramp(100))


def test_a_damaged_sample_file_never_gives_a_wrong_number(embedded, folder):
    embedded.write_samples("b", ramp())
    (path,) = parquet_files(folder)
    good, refused = path.read_bytes(), 0
    for place in range(0, len(good), 5):
        path.write_bytes(good[:place] + bytes([good[place] ^ 4]) + good[place + 1 :])
        try:
            series = embedded.read_samples("b", ["a", "b"], 0, WINDOW)["a"]
        except StoreError as error:
            assert str(path) in str(error)
            refused += 1
        else:
            assert series.times.tolist() == ramp().times.tolist()
            assert series.values.tolist() == ramp().channels["a"].tolist()
    assert refused > 50


def test_writing_the_same_samples_again_touches_nothing(embedded, folder):
    embedded.write_samples("b", ramp(count=700))
    log = folder / "shmflow.sqlite-wal"
    before = parquet_files(folder), embedded.sample_stamps("b"), log.read_bytes()
    assert embedded.write_samples("b", ramp(count=700)) == Written(unchanged=1400)
    assert embedded.write_samples("b", ramp(590, 20, "b")) == Written(unchanged=20)
    assert (parquet_files(folder), embedded.sample_stamps("b"), log.read_bytes()) == before


def test_small_appends_leave_one_file_per_group_of_channels(embedded, folder):
    for first in range(0, 60, 3):
        embedded.write_samples("b", ramp(first, 3, "ab"))
        embedded.write_samples("b", ramp(first, 3, "c"))
    assert len(parquet_files(folder)) == 2
    assert embedded.read_samples("b", ["c"], 0, WINDOW)["c"].values.sum() == 1800


def test_channels_on_one_clock_share_their_times(embedded):
    embedded.write_samples("b", ramp(count=700, names="ab"))
    embedded.write_samples("b", ramp(count=700, names="c"))
    embedded.write_samples("b", ramp(count=699, names="d"))
    read = embedded.read_samples("b", list("abcd"), SECOND, 2 * WINDOW)
    assert read["a"].times is read["b"].times is read["c"].times
    assert not read["a"].times.flags.writeable
    assert (len(read["a"]), len(read["d"])) == (699, 698)


def test_a_read_opens_only_the_files_it_needs(embedded, folder):
    embedded.write_samples("b", ramp(600, 600, "a"))
    needed = parquet_files(folder)
    embedded.write_samples("b", ramp(0, 1800, "a"))
    embedded.write_samples("b", ramp(0, 1800, "b"))
    for path in parquet_files(folder).keys() - needed.keys():
        path.unlink()
    assert len(embedded.read_samples("b", ["a"], WINDOW, 2 * WINDOW)["a"]) == 600


def test_a_read_survives_the_replacement_of_its_file(embedded, folder, monkeypatch):
    embedded.write_samples("b", ramp())
    read_file = samples.read_file

    def write_first(*arguments):
        monkeypatch.undo()
        with open_store(folder) as writer:
            writer.write_samples("b", ramp(100))
        return read_file(*arguments)

    monkeypatch.setattr(samples, "read_file", write_first)
    assert len(embedded.read_samples("b", ["a"], 0, WINDOW)["a"]) == 200


def test_a_store_gains_new_columns_and_tables(embedded, folder, monkeypatch):
    embedded.write_window("b", WindowResult(0, "f", "s", {"wind": [{"sensor": "a", "speed": 3}]}))
    wind = TABLES["wind"]
    monkeypatch.setitem(TABLES, "wind", replace(wind, columns={**wind.columns, "order": "number"}))
    monkeypatch.setitem(TABLES, "novel", replace(wind, name="novel"))
    monkeypatch.setitem(WINDOW_TABLES, "novel", TABLES["novel"])
    with open_store(folder) as store:
        with closing(sqlite3.connect(folder / "shmflow.sqlite")) as connection:
            assert connection.execute("SELECT [order] FROM result_wind").fetchall() == [(None,)]
        tables = {"wind": [{"sensor": "a", "order": 7}], "novel": [{"sensor": "n"}]}
        store.write_window("b", WindowResult(WINDOW, "f", "s", tables))
        frame = store.read_table("b", "wind")
        np.testing.assert_equal(frame[["speed", "order"]].to_numpy(), [[3, np.nan], [np.nan, 7]])
        assert store.read_table("b", "novel")["sensor"].tolist() == ["n"]
        store.write_window("b", WindowResult(WINDOW, "f", "s", {}))
        assert store.read_table("b", "novel").empty
