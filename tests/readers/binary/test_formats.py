"""What each format can get silently wrong."""

import struct
import sys
from zoneinfo import ZoneInfo

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy.io import savemat

from shmflow.clock import SECOND, parse_time
from shmflow.errors import RecordError
from shmflow.readers import ReadOptions, open_record
from shmflow.readers.binary import contents
from tests.readers.binary.writers import (
    FORMATS,
    T0,
    Sample,
    miniseed,
    read,
    tdms_scaled,
    tdms_segments,
    waveform,
)

A = np.array([1.0, 2, 3, 4])
STEPS = np.arange(4)
HALVES = (T0 + STEPS * SECOND // 2).tolist()
GIVEN = ReadOptions(T0, 2)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log.bin"


def test_the_measured_tdms_file_has_its_reference_mean(records):
    name = "TP_ACC_LAT19_315deg_X"
    path = records / "formats" / "good_tdms_1.tdms"
    times, values = read(path, [name])[0][name]
    assert np.mean(values) == pytest.approx(0.00040966, abs=5e-9)
    assert times == [parse_time("2020-04-09T22:00Z") + n * SECOND // 30 for n in range(18_000)]
    assert open_record(path, [name], ReadOptions()).units == {name: "g"}


def test_the_measured_miniseed_file_agrees_with_its_own_record_headers(records):
    """Each record states its count, and its first and last samples uncompressed."""
    path = records / "formats" / "testdata-3channel-signal.mseed2"
    channels, content = read(path, None)[0], path.read_bytes()
    done = dict.fromkeys(channels, 0)
    for block in (content[at : at + 512] for at in range(0, len(content), 512)):
        name, (count,), (data,) = (
            block[15:18].decode(),
            *(struct.unpack_from(">H", block, at) for at in (30, 44)),
        )
        values = channels[name][1][done[name] : done[name] + count]
        assert (values[0], values[-1]) == struct.unpack_from(">ii", block, data + 4)
        done[name] += count
    assert done == {"LH1": 4200, "LH2": 4200, "LHZ": 4200}
    start = parse_time("2010-02-27T06:50:00.069539Z")
    assert channels["LHZ"][0] == [start + n * SECOND for n in range(4200)]
    assert read(path, ["IU.COLA.00.LHZ"])[0]["IU.COLA.00.LHZ"] == channels["LHZ"]


def test_miniseed_that_fails_its_check_is_refused_and_a_cut_off_end_is_noted(path):
    miniseed(path, sample := Sample.random(0), steim=True)
    assert read(path)[0]["HNZ"][1] == (8 * sample.values[1]).tolist()
    content = bytearray(path.read_bytes())
    path.write_bytes(content[:-100])
    assert "last record is cut off" in read(path)[1]
    content[150] ^= 1
    path.write_bytes(content)
    with pytest.raises(RecordError, match="integrity"):
        read(path)


def test_a_cut_off_tdms_file_gives_its_whole_samples_with_a_note(path):
    tdms_scaled(path, sample := Sample.random(0))
    path.write_bytes(path.read_bytes()[:-21])
    channels, notes = read(path)
    assert "cut off" in notes
    assert channels["HNZ"][1] == sample.values[1, :-11].tolist()


def test_tdms_segments_that_repeat_the_start_or_omit_it_follow_on(path):
    timing = waveform(T0 - SECOND, 2) | {"wf_start_offset": 1.0}
    tdms_segments(path, [[("a", A[:2], timing)], [("a", A[2:3], timing)], [("a", A[3:], {})]])
    assert read(path, ["a"])[0]["a"] == (HALVES, A.tolist())


def test_tdms_in_relative_time_needs_a_start(path):
    tdms_segments(path, [[("a", A, waveform(parse_time("1904-01-01"), 2))]])
    assert read(path, ["a"], ReadOptions(T0))[0]["a"][0] == HALVES
    with pytest.raises(RecordError, match="--start"):
        read(path, ["a"])


def test_a_tdms_channel_of_timestamps_is_utc_whatever_the_zone(path):
    stamps = np.array(HALVES, "datetime64[ns]").astype("datetime64[us]")
    tdms_segments(path, [[("when", stamps, {}), ("a", A, {})]])
    options = ReadOptions(timezone=ZoneInfo("Asia/Tokyo"))
    assert read(path, ["a"], options)[0]["a"][0] == HALVES


@pytest.mark.parametrize(
    ("later", "message"),
    [
        ({"unit_string": "m/s2"}, "changes its 'unit_string'"),
        ({"wf_increment": 0.1}, "changes its timing"),
        ({"NI_Scale[0]_Scale_Type": "Cubist"}, "scale that cannot be applied"),
        ({"wf_xunit_string": "Hz"}, "not along time"),
    ],
)
def test_tdms_that_would_be_misread_is_refused_only_for_its_channel(path, later, message):
    timing = waveform(T0, 2) | {"unit_string": "g"}
    tdms_segments(path, [[("a", A, timing), ("b", A, timing)], [("a", A, later)]])
    assert read(path, ["b"])[0]["b"][0] == HALVES
    with pytest.raises(RecordError, match=message):
        read(path, ["a"])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ({"a": A, "Fs": 2, "t0": 739880 + 598 / 86400}, ReadOptions(0, 7)),
        ({"a": A[:, None], "dt": 0.5, "T0": 20.0, "T": A}, ReadOptions(T0)),
        ({"a": A}, GIVEN),
        ({"a": A, "time_ms": STEPS * 500}, ReadOptions(T0)),
        ({"a": A, "time": np.array(HALVES) / 1e6}, ReadOptions()),
        ({"a": {"data": A, "fs": 2}, "fs": 100}, ReadOptions(T0)),
        ({"m": np.c_[A, -A], "names": ["A", "b"], "fs": 2}, ReadOptions(T0)),
        (
            {"a": A, "t": 739880 + (8 * 3600 + 598 + STEPS / 2) / 86400},
            ReadOptions(timezone=ZoneInfo("Asia/Hong_Kong")),
        ),
    ],
)
def test_matlab_time_bases(path, content, options):
    savemat(path, content, appendmat=False)
    assert read(path, ["a"], options)[0] == {"a": (HALVES, A.tolist())}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"a": A, "time": STEPS[:3]}, "has 3 values for its 4"),
        ({"a": A, "gps_time": STEPS}, "may have its times in 'gps_time'"),
        ({"a": A, "time": 45_000 + STEPS / 86400}, "unknown epoch"),
        ({"a": A, "time": 3.84e9 + STEPS}, "unknown epoch"),
        ({"a": A, "time": STEPS * 500}, "milliseconds"),
        ({"a": A, "time": STEPS, "fs": 100}, "but 'fs' 100"),
        ({"a": A, "time": (T0 / 1e9 + STEPS * 100).astype("f4")}, "too few digits"),
        ({"a": A, "time": [0, 1, np.nan, 3]}, "no time for sample 3"),
        ({"a": A, "fs": 2, "dt": 1}, "different rates"),
        ({"a": A, "fs": 2, "start_time": "01/02/2025"}, "01/02/2025"),
        ({"a": A * 1j}, "not a series of real numbers"),
        ({"x": {"a": A}, "y": {"a": A}}, "both 'x/a' and 'y/a'"),
    ],
)
def test_doubt_is_refused_even_with_start_and_rate(path, content, message):
    savemat(path, content, appendmat=False)
    with pytest.raises(RecordError, match=message):
        read(path, ["a"], GIVEN)


def test_hdf5_fill_values_and_cf_times(path):
    with h5py.File(path, "w") as file:
        file["clock"] = STEPS * 500
        file["clock"].attrs["units"] = "milliseconds since 2025-09-20 00:09:58"
        file.create_dataset("a", (4,), "f4", chunks=(2,), fillvalue=-1e30)[:2] = [1, -9999]
        file.create_dataset("b", (4,), "f4", chunks=(2,))[:2] = 1
    assert read(path, ["a"])[0] == {"a": ([T0], [1])}
    with pytest.raises(RecordError, match="never written"):
        read(path, ["b"])


@pytest.mark.parametrize("name", ["linked", "soft", "stored", "virtual"])
def test_hdf5_never_reads_another_file(path, tmp_path, name):
    with h5py.File(other := str(tmp_path / "other.h5"), "w") as file:
        file["a"] = A
    layout = h5py.VirtualLayout((4,), "f8")
    layout[:] = h5py.VirtualSource(other, "a", (4,))
    with h5py.File(path, "w") as file:
        file["a"], file["loop"] = A, file
        file["linked"], file["soft"] = h5py.ExternalLink(other, "a"), h5py.SoftLink("/linked")
        file.create_dataset("stored", (4,), "f8", external=[(other, 0, 32)])
        file.create_virtual_dataset("virtual", layout)
    assert list(read(path, None, GIVEN)[0]) == ["a"]
    with pytest.raises(RecordError, match=r"never (followed|opened)"):
        read(path, [name], GIVEN)


def test_a_small_file_that_claims_endless_samples_is_refused(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("a", (10**12,), "f8", chunks=(1000,), fillvalue=np.nan)
    with pytest.raises(RecordError, match="too many for its size"):
        open_record(path, ["a"], GIVEN)


def test_parquet_nulls_durations_and_a_clock_change(path):
    elapsed = pa.array(STEPS * 500, pa.duration("ms"))
    pq.write_table(pa.table({"time": elapsed, "a": [1, None, 3, 4]}), path)
    assert read(path, ["a"], ReadOptions(T0))[0]["a"] == ([T0, *HALVES[2:]], [1, 3, 4])
    pd.DataFrame({"a": A}, pd.date_range("2025-10-26 01:00", periods=4, freq="h")).to_parquet(path)
    with pytest.raises(RecordError, match="twice or never"):
        read(path, ["a"], ReadOptions(timezone=ZoneInfo("Europe/Oslo")))
    pd.DataFrame({"a": A}, [0, 1, 7, 9]).to_parquet(path)  # rows were dropped
    with pytest.raises(RecordError, match="may have its times in '__index_level_0__'"):
        read(path, ["a"], GIVEN)


@pytest.mark.parametrize("form", FORMATS)
def test_channels_are_limited_and_rows_come_in_bounded_lots(path, monkeypatch, form):
    FORMATS[form](path, Sample.random(0, count=3000))
    monkeypatch.setattr(contents, "VALUES_AT_ONCE", 500)
    lots = [rows.values.size for rows, _ in open_record(path, None, ReadOptions()).read([])]
    assert (sum(lots), max(lots) <= 2048) == (6000, True)
    monkeypatch.setattr(contents, "MOST_CHANNELS", 1)
    with pytest.raises(RecordError, match="over 1 channels"):
        open_record(path, ["HNZ"], ReadOptions())


@pytest.mark.parametrize(
    ("form", "library", "extra"),
    [
        ("tdms_scaled", "nptdms", "tdms"),
        ("miniseed_3", "pymseed", "miniseed"),
        ("matlab_73", "h5py", "hdf5"),
    ],
)
def test_a_missing_library_names_its_extra(path, monkeypatch, form, library, extra):
    FORMATS[form](path, Sample.random(0))
    monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.delitem(sys.modules, f"shmflow.readers.binary.{extra}", raising=False)
    with pytest.raises(RecordError, match=rf"pip install 'shmflow\[{extra}\]'"):
        read(path)
