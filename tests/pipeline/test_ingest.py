import gzip
import io
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from shmflow.clock import SECOND, WINDOW, parse_time
from shmflow.errors import StoreError
from shmflow.pipeline.ingest import FileReport, ingest
from shmflow.pipeline.stated_units import understand
from shmflow.readers import ReadOptions, delimited
from shmflow.store import Written, open_store
from shmflow.tables import TABLES
from shmflow.views import write_csv
from tests.support import edited_example, shmflow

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


def table(times, values, unit="us"):
    stamps = np.datetime_as_string(times.astype("datetime64[ns]"), unit, "UTC")
    return "time,a\n" + "".join(f"{t},{v}\n" for t, v in zip(stamps, values, strict=True))


def test_overlapping_files_that_round_their_times_differently_make_one_record(store, tmp_path):
    times, values = T0 + np.arange(300) * SECOND // 32, np.arange(300)
    write(tmp_path / "1.csv", table(times[:200], values[:200]))
    write(tmp_path / "2.csv", table(times[100:], values[100:], "ms"))
    summary = ingest(store, "b", ["a"], [tmp_path])
    assert (summary.failures, summary.written) == ((), Written(new=300, unchanged=100))
    assert "only by rounding" in " ".join(summary.files[1].notes)
    assert stored(store, "a").values.tolist() == values.tolist()
    assert stored(store, "a").times[:200].tolist() == times[:200].tolist()


SPELLINGS = {
    ("acceleration", "m/s2"): ["m/s^2", "m/s²", "m s-2", "m.s^-2", "m/sec/sec", "M/S**2"],
    ("acceleration", "g"): ["G", "g's", "[g]"],
    ("acceleration", "mg"): ["milli-g"],
    ("speed", "m/s"): ["m s-1", "meters/second", "metres per second", "m/sec"],
    ("speed", "km/h"): ["km/hr", "kph"],
    ("strain", "ue"): ["µε", "microstrain", "uStrain", "Micro-Strain"],
    ("strain", "strain"): ["Strain", "mm/mm"],
    ("displacement", "mm"): ["millimetres"],
    ("temperature", "degc"): ["Deg C", "°C", "℃", "C", "degrees_Celsius", "ºC"],
    None: ["ms", "deg", "%", "\ufffdC", "arb"],
}


def test_loggers_spellings_of_units_are_understood():
    for meaning, spellings in SPELLINGS.items():
        assert {one: understand(one) for one in spellings} == dict.fromkeys(spellings, meaning)


def toa5(unit):
    return f'"TOA5","s"\n"TIMESTAMP","a"\n"TS","{unit}"\n"","Smp"\n"2025-09-20 00:00:00",1\n'


@pytest.mark.parametrize(
    ("stated", "expected", "refused"),
    [
        ("m/s^2", ("acceleration", "g"), True),
        ("mV", ("acceleration", "g"), True),
        ("mm", ("strain", "mm/m"), True),
        ("K", ("temperature", "°C"), True),
        ("Deg C", ("temperature", "°C"), False),
        ("Gal", ("acceleration", "cm/s²"), False),
        ("um/m", ("strain", "microstrain"), False),
        ("EU", ("acceleration", "g"), False),
    ],
)
def test_a_stated_unit_must_agree_with_the_bridge_file(store, tmp_path, stated, expected, refused):
    path = write(tmp_path / "log.dat", toa5(stated))
    summary = ingest(store, "b", ["a"], [path], units={"a": expected})
    assert len(stored(store, "a")) == (not refused)
    if refused:
        assert all(repr(word) in summary.failures[0] for word in ("a", stated, expected[1]))
    else:
        assert ("not understood" in " ".join(summary.files[0].notes)) == (stated == "EU")


def test_the_command_names_a_bad_file_stores_the_rest_and_exits_with_1(tmp_path):
    def add(content):
        content["sensors"]["a"] = {"kind": "temperature", "unit": "degC"}

    bridge = edited_example(tmp_path / "bridge", add)
    write(tmp_path / "logs" / "1.dat", toa5("Deg F"))
    write(tmp_path / "logs" / "2.csv", "time,a\n01/02/2025 00:00:00,5\n")
    store = ("--store", tmp_path / "store")
    outcome = shmflow("ingest", bridge, tmp_path / "logs", *store, "--date-order", "dmy")
    assert outcome.status == 1
    assert "1.dat: it gives 'a' in 'Deg F', but the bridge file says 'degC'" in outcome.err
    assert "2.csv: 1 channel, 2025-02-01T00:00:00Z" in outcome.err


# Each in a process of its own: a kill at the nth sync to the disk, or a limit on a file's size.
MISHAPS = """
import itertools, os, resource, sys
from pathlib import Path
from shmflow.errors import StoreError
from shmflow.pipeline.ingest import ingest
from shmflow.store import open_store

def kill_at(count):
    calls, sync = itertools.count(1), os.fsync
    os.fsync = lambda file: os.kill(os.getpid(), 9) if next(calls) == count else sync(file)

folder = Path(sys.argv[1])
for mishap in sys.argv[2:]:
    if not (child := os.fork()):
        kind, number = mishap.split("-")
        with open_store(folder / mishap) as store:
            if kind == "kill":
                kill_at(int(number))
            else:
                resource.setrlimit(resource.RLIMIT_FSIZE, (int(number),) * 2)
            try:
                ingest(store, "b", ["a"], [folder / "new.csv"])
            except StoreError as error:
                print(error, flush=True)
                os._exit(1)
        os._exit(0)
    print("status", os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""


def test_a_kill_or_a_full_disk_leaves_each_window_as_it_was_or_complete(tmp_path):
    counts = [10, 10, 30_000]  # so that only the last window's file is large
    times = np.concatenate([T0 + w * WINDOW + np.arange(n) * 10**7 for w, n in enumerate(counts)])
    values = np.random.default_rng(0).normal(size=len(times))
    old = write(tmp_path / "old.csv", table(times[:25:5], np.zeros(5)))
    new = write(tmp_path / "new.csv", table(times, values))
    mishaps = ["kill-1", "kill-2", "kill-3", "kill-6", "full-100", "full-150000"]
    for mishap in mishaps:
        with open_store(tmp_path / mishap, create=True) as store:
            ingest(store, "b", ["a"], [old])
    command = [sys.executable, "-c", MISHAPS, tmp_path, *mishaps]
    told = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    statuses = [int(line.split()[1]) for line in told.splitlines() if line.startswith("status")]
    assert statuses == [-signal.SIGKILL] * 4 + [1, 1]
    assert told.count("It is safe to ingest everything again") == 2
    reached = set()
    for mishap in mishaps:
        with open_store(tmp_path / mishap) as store:
            kept = stored(store, "a")
            reached.add(done := int(np.count_nonzero(kept.values)))
            assert kept.values.tolist() == [*values[:done], *[0] * (5 - done // 5)]
            assert ingest(store, "b", ["a"], [new]).failures == ()
            np.testing.assert_array_equal(stored(store, "a").values, values)
        assert len(list((tmp_path / mishap).rglob("*.parquet"))) == 3
    assert reached == {0, 10, 20}


@pytest.mark.parametrize("name", ["=1+1", "+a", "-z", "@SUM(A1)", " =a", "\t1", "\n=1"])
def test_no_exported_text_can_start_a_formula(name):
    for form in TABLES.values():
        if texts := [column for column, kind in form.columns.items() if kind == "text"]:
            rows = pd.DataFrame([dict.fromkeys(form.columns) | dict.fromkeys(texts, name)])
            write_csv(form, rows, out := io.StringIO())
            read = pd.read_csv(io.StringIO(out.getvalue()), dtype=str)
            assert read[texts].to_numpy().tolist() == [["'" + name] * len(texts)]
