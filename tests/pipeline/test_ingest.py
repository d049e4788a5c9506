import gzip

import numpy as np
import pytest

from shmflow.clock import SECOND, WINDOW, parse_time
from shmflow.errors import StoreError
from shmflow.pipeline.ingest import FileReport, ingest
from shmflow.readers import ReadOptions, delimited
from shmflow.store import Written, open_store

T0 = parse_time("2025-09-20T00:00:00Z")
GOOD = "time,a,spare\n2025-09-20T00:00:00Z,1,9\n2025-09-20T00:10:00Z,2,9\n"


@pytest.fixture
def store(tmp_path):
    with open_store(tmp_path / "store", create=True) as opened:
        yield opened


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def stored(store, channel, windows=36):
    return store.read_samples("b", [channel], T0, T0 + windows * WINDOW)[channel]


def test_only_wanted_channels_are_stored_and_a_second_ingest_changes_nothing(store, tmp_path):
    path = write(tmp_path / "log.csv", GOOD)
    summary = ingest(store, "b", ["a", "absent"], [path, path])
    assert summary.failures == ()
    assert summary.files == (FileReport(path, ("a",), ("spare",), T0, T0 + WINDOW, Written(2)),)
    assert stored(store, "a").values.tolist() == [1, 2]
    assert len(stored(store, "spare")) == 0
    stamps = store.sample_stamps("b")
    assert ingest(store, "b", ["a"], [path]).written == Written(unchanged=2)
    assert store.sample_stamps("b") == stamps


def test_a_folder_is_walked_in_order_past_hidden_files_links_and_the_store(store, tmp_path):
    write(tmp_path / "a" / "1.csv", GOOD)
    (tmp_path / "b.txt").write_bytes(gzip.compress(GOOD.replace(",2,", ",3,").encode()))
    write(tmp_path / "README", "Records of channel\na\nfrom the bridge.\n")
    write(tmp_path / ".trash" / "old.csv", GOOD.replace(",1,", ",7,"))
    (tmp_path / "a" / "loop").symlink_to(tmp_path)
    for _ in range(2):
        summary = ingest(store, "b", ["a"], [tmp_path])
        notes = {report.path.name: " ".join(report.notes) for report in summary.files}
        assert (summary.failures, sorted(notes)) == ((), ["1.csv", "README", "b.txt"])
        assert notes["README"].startswith("passed over")
        assert "replaced (1 of them)" in notes["b.txt"]
        assert stored(store, "a").values.tolist() == [1, 3]


def test_nothing_is_kept_of_a_file_that_goes_bad_late(store, tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 10)
    write(tmp_path / "1.csv", GOOD.replace(",a,", ",c,") + "2025-09-20T00:20:00Z,oops,9\n")
    write(tmp_path / "2.csv", GOOD)
    (failure,) = ingest(store, "b", ["a", "c"], [tmp_path]).failures
    assert "1.csv, line 4, column 'c': 'oops' is not a number" in failure
    assert failure.endswith("Nothing from this file was stored.")
    assert (len(stored(store, "c")), len(stored(store, "a"))) == (0, 2)


def test_finding_nothing_is_a_failure(store, tmp_path):
    path = write(tmp_path / "logs" / "log.csv", GOOD)
    blank = write(tmp_path / "blank.csv", "time,z\n2025-09-20T00:00:00Z,NaN\n")
    for paths, message in [
        ([path.parent], "no file there has samples"),
        ([blank], "no file there has samples"),
        ([path.parent, path], "names none of the bridge's channels ('z')"),
        ([tmp_path / "typo"], "typo: cannot be read (No such file"),
    ]:
        (failure,) = ingest(store, "b", ["z"], paths).failures
        assert message in failure
    assert store.bridges() == []


def test_undated_files_that_share_a_channel_are_both_refused(store, tmp_path):
    write(tmp_path / "1.csv", "a\n1\n")
    write(tmp_path / "2.csv", "t,a\n0,2\n")
    write(tmp_path / "3.csv", "c\n3\n")
    summary = ingest(store, "b", ["a", "c"], [tmp_path], ReadOptions(T0, 1))
    assert len(summary.failures) == 2
    for failure in summary.failures:
        assert all(word in failure for word in ("1.csv", "2.csv", "its own --start"))
    assert (len(stored(store, "a")), stored(store, "c").values.tolist()) == (0, [3])


@pytest.mark.parametrize("options", [ReadOptions(T0, 3), ReadOptions(T0 + SECOND // 10, 2)])
def test_a_record_is_not_mixed_with_itself_on_another_clock(store, tmp_path, options):
    path = write(tmp_path / "log.csv", "a\n" + "".join(f"{n}\n" for n in range(100)))
    ingest(store, "b", ["a"], [path], ReadOptions(T0, 2))
    stamps = store.sample_stamps("b")
    (failure,) = ingest(store, "b", ["a"], [path], options).failures
    assert all(word in failure for word in ("log.csv", "'a' fall between", "--rate"))
    assert store.sample_stamps("b") == stamps


@pytest.mark.parametrize("thinning", [2, 5])
def test_copies_with_different_dropouts_complete_each_other(store, tmp_path, thinning):
    for lost in range(2):
        rows = [f"{n / 10},{n}\n" for n in range(200) if n % (thinning + 1) != lost]
        path = write(tmp_path / "log.csv", "time,a\n" + "".join(rows))
        assert ingest(store, "b", ["a"], [path], ReadOptions(T0)).failures == ()
    assert stored(store, "a").values.tolist() == list(range(200))


def test_a_failing_store_stops_the_ingest_and_says_what_was_kept(store, tmp_path, monkeypatch):
    write_samples = store.write_samples

    def fill_up(bridge, block):
        if block.times[0] > T0:
            raise StoreError("the disk is full.")
        return write_samples(bridge, block)

    monkeypatch.setattr(store, "write_samples", fill_up)
    with pytest.raises(StoreError, match=r"full.*log.csv, only .* up to 2025-09-20T00:00:00Z"):
        ingest(store, "b", ["a"], [write(tmp_path / "log.csv", GOOD)])


def test_progress_rises_to_its_total_even_past_a_bad_file(store, tmp_path):
    paths = [write(tmp_path / "1.csv", GOOD), write(tmp_path / "2.csv", GOOD + "x\n")]
    calls = []
    ingest(store, "b", ["a"], paths, progress=lambda *call: calls.append(call))
    assert calls == sorted(calls)
    assert calls[-1] == (2 * len(GOOD) + 2,) * 2


def test_the_simulated_storm_is_stored_as_another_parser_reads_it(store, records):
    folder = records / "storm-healthy" / "records"
    summary = ingest(store, "b", ["acc2_y", "gps_z", "strain_a", "wind_a"], [folder])
    assert summary.failures == ()
    assert summary.written == Written(new=6 * 360 * (128 + 50 + 128 + 100))
    assert list(store.sample_stamps("b")) == [T0 + n * WINDOW for n in range(36)]
    assert set(np.diff(stored(store, "acc2_y").times)) == {78_125_000}
    expected = np.loadtxt(folder / "gnss.csv.gz", delimiter=",", skiprows=1, usecols=2)
    np.testing.assert_array_equal(stored(store, "gps_z").values, expected)


def test_hardanger_has_exactly_1800_wind_samples_in_each_full_window(store, records):
    folder = records / "hardanger" / "records"
    summary = ingest(store, "b", ["u1", "u3", "z1"], [folder], ReadOptions(T0, 3))
    assert summary.failures == ()
    wind, acceleration = stored(store, "u1"), stored(store, "z1")
    assert np.bincount((wind.times - T0) // WINDOW).tolist() == [1800, 1800, 1800, 1]  # 5401 rows
    assert wind.values.mean() == pytest.approx(18.76, abs=0.005)
    assert acceleration.times.tolist() == [T0 + n * SECOND // 2 for n in range(3720)]
    assert acceleration.values[0] == 4.429120e-02


def test_the_eddypro_record_is_read_and_its_companions_passed_over(store, records):
    summary = ingest(store, "b", ["U", "V", "W"], [records / "eddypro"], ReadOptions(T0, 20))
    assert summary.failures == ()
    assert sorted(report.channels for report in summary.files) == [(), (), ("U", "V", "W")]
    assert summary.written == Written(new=3 * 36_000)
    speed = np.linalg.norm([stored(store, name).values.mean() for name in "UVW"])
    assert speed == pytest.approx(3.337, rel=0.005)


def test_formats_that_are_not_read_are_named_and_never_passed_over(store, records):
    summary = ingest(store, "b", ["a"], [records / "formats"])
    assert summary.files == ()
    for failure, name in zip(summary.failures, ["TOA5", "TDMS", "miniSEED"], strict=True):
        assert name in failure
