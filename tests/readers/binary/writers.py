"""One record, written in each format and container."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
from dataclasses import dataclass

import h5py
import numpy as np
import pandas as pd
import pymseed
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from shmflow.clock import SECOND, parse_time
from shmflow.readers import ReadOptions, Staging, Unpacker, open_record

T0 = parse_time("2025-09-20T00:09:58Z")
NAMES = ("HNE", "HNZ")


@dataclass
class Sample:
    """Values in eighths, which every format can hold exactly."""

    rate: float
    ticks: np.ndarray
    values: np.ndarray

    @classmethod
    def random(cls, seed, rate=25.6, count=200, gap=0):
        ticks = np.arange(count) + gap * (np.arange(count) >= count // 2)
        return cls(rate, ticks, np.random.default_rng(seed).integers(-9000, 9000, (2, count)) / 8)

    @property
    def times(self):
        return T0 + self.ticks * 10 * SECOND // round(10 * self.rate)

    @property
    def columns(self):
        return dict(zip(NAMES, self.values, strict=True))

    @property
    def datenums(self):
        return 739880 + (598 + self.ticks / self.rate) / 86400  # datenum(2025, 9, 20) is 739880

    def segments(self):
        breaks = {*(np.flatnonzero(np.diff(self.ticks) > 1) + 1), len(self.ticks) // 3}
        return np.split(np.arange(len(self.ticks)), sorted(breaks))


def csv(path, sample):
    times = [f"{time}Z" for time in sample.times.astype("datetime64[ns]")]
    pd.DataFrame({"time": times, **sample.columns}).to_csv(path, index=False)


def tdms_segments(path, segments):
    with TdmsWriter(str(path)) as writer:
        for segment in segments:
            writer.write_segment([ChannelObject("g", *channel) for channel in segment])


def waveform(time, rate):
    start = np.datetime64(int(time) // 1000, "us")
    return {"wf_start_time": start, "wf_increment": 1 / rate, "wf_start_offset": 0.0}


def tdms_scaled(path, sample):
    scale = {
        "NI_Scaling_Status": "unscaled",
        "NI_Number_Of_Scales": 1,
        "NI_Scale[0]_Scale_Type": "Linear",
        "NI_Scale[0]_Linear_Slope": 0.125,
        "NI_Scale[0]_Linear_Y_Intercept": 1.0,
        "unit_string": "g",
    }
    raw = {name: ((values - 1) * 8).astype("i2") for name, values in sample.columns.items()}
    segments = [
        [(n, raw[n][rows], scale | waveform(sample.times[rows[0]], sample.rate)) for n in raw]
        for rows in sample.segments()
    ]
    tdms_segments(path, segments)


def tdms_time_channel(path, sample):
    time = ("Time", sample.times // 1000 / 1e6 + sample.times % 1000 / 1e9, {})
    tdms_segments(path, [[time, *((name, values, {}) for name, values in sample.columns.items())]])


def miniseed(path, sample, version=2, steim=False):
    with path.open("wb") as file:
        for rows in sample.segments():
            for name, values in sample.columns.items():
                record = pymseed.MS3Record()
                record.sourceid = "FDSN:XX_DECK_00_" + "_".join(name)
                record.formatversion, record.reclen, record.samprate = version, 256, sample.rate
                record.starttime = int(sample.times[rows[0]])
                record.encoding = pymseed.DataEncoding["STEIM2" if steim else "FLOAT32"]
                data = (values[rows] * 8).astype("i4") if steim else values[rows].astype("f4")
                file.writelines(record.generate(data, "i" if steim else "f"))


def matlab_struct(path, sample):
    content = {"log": {"t": sample.datenums, **sample.columns}, "note": "storm"}
    savemat(path, content, appendmat=False, do_compression=True)


def matlab_struct_array(path, sample):
    fields = [(name, object) for name in ("name", "unit", "data", "time", "t0")]
    start, seconds = "2025-09-20T08:09:58+08:00", sample.ticks / sample.rate
    structs = [(name, "g", values, seconds, start) for name, values in sample.columns.items()]
    savemat(path, {"channel": np.array(structs, fields)}, appendmat=False)


def matlab_73(path, sample):
    def put(group, name, values, kind):
        group[name] = np.atleast_2d(values).T
        group[name].attrs["MATLAB_class"] = np.bytes_(kind)
        return group[name].ref

    with h5py.File(path, "w", userblock_size=512) as file:
        texts, log = file.create_group("#refs#"), file.create_group("log")
        log.attrs["MATLAB_class"] = np.bytes_("struct")
        put(log, "time", sample.datenums, "double")
        put(log, "data", sample.values.T, "double")
        names = [put(texts, n, np.frombuffer(n.encode("utf-16-le"), "u2"), "char") for n in NAMES]
        put(log, "names", np.array(names, h5py.ref_dtype), "cell")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")


def hdf5_packed(path, sample):
    """Big-endian integers with a scale, and a fill value in the gap."""
    with h5py.File(path, "w") as file:
        file.attrs.update({"start_time": "2025-09-20T00:09:58Z", "sample_rate": sample.rate})
        for name, values in sample.columns.items():
            raw = np.full(sample.ticks[-1] + 1, -32768, ">i2")
            raw[sample.ticks] = (values - 2) * 8
            data = file.create_dataset(f"deck/{name}", data=raw, compression="gzip")
            data.attrs.update({"scale_factor": 0.125, "add_offset": 2, "_FillValue": -32768})


def hdf5_table(path, sample):
    with h5py.File(path, "w") as file:
        file["log"] = np.rec.fromarrays([sample.times, *sample.values], names=["timestamp", *NAMES])


def parquet(path, sample):
    index = pd.to_datetime(sample.times, utc=True).tz_convert("Asia/Hong_Kong")
    pd.DataFrame(sample.columns, index).to_parquet(path, row_group_size=70)


def parquet_texts(path, sample):
    columns = {f"{name} [g]": values.astype("f4") for name, values in sample.columns.items()}
    times = sample.times.astype("datetime64[ns]").astype(str)
    pd.DataFrame({"Time": times, **columns}).to_parquet(path)


FORMATS = {
    "miniseed_2": miniseed,
    "miniseed_3": lambda path, sample: miniseed(path, sample, 3),
} | {
    writer.__name__: writer
    for writer in (
        *(tdms_scaled, tdms_time_channel, matlab_struct, matlab_struct_array, matlab_73),
        *(hdf5_packed, hdf5_table, parquet, parquet_texts),
    )
}


def zipped(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def tarred(members):
    """A member whose content is text is a link to that path."""
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            if isinstance(content, str):
                entry.type, entry.linkname, content = tarfile.SYMTYPE, content, b""
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


LAYERS = {
    "gzip": lambda content: gzip.compress(content, mtime=0),
    "bzip2": bz2.compress,
    "xz": lambda content: lzma.compress(content, preset=0),
    "zip": lambda content: zipped({"day/log": content}),
    "tar": lambda content: tarred({"./day/log": content}),
}


def read(path, wanted=NAMES, options=ReadOptions()):  # noqa: B008
    """The times and values of each channel, and the notes."""
    pieces, notes = {}, []
    with Unpacker() as unpacker:
        (member,) = unpacker.unpack(path).members
        with Staging(path) as staging:
            for rows, _ in open_record(member.path, wanted, options).read(notes):
                staging.add(rows)
            notes += staging.check()
            for block in staging.blocks():
                for name, values in block.channels.items():
                    times, kept = pieces.setdefault(name, ([], []))
                    times += block.times[~np.isnan(values)].tolist()
                    kept += values[~np.isnan(values)].tolist()
    return pieces, " ".join(notes)
