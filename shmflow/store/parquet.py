"""One Parquet file: a group of channels in one window, as wide rows with nulls for no sample.

Columns are ``time``, ``c0``, ``c1`` and so on, since a channel may be called anything. The file's
metadata lists the channels in that order, so that it can be understood without the catalogue.
"""

import json
import os
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from shmflow.arrays import IntArray
from shmflow.errors import StoreError
from shmflow.signals.series import Series
from shmflow.store.database import DAMAGE_REMEDY
from shmflow.store.merging import channel_digests


def write_file(path: Path, channels: Mapping[str, Series]) -> None:
    """Write a new file through to the disk."""
    times = _all_times(channels.values())
    columns = {"time": pa.array(times, pa.timestamp("ns", "UTC"))}
    for place, series in enumerate(channels.values()):
        columns[f"c{place}"] = _column(series, times)
    table = pa.table(columns, metadata={"channels": json.dumps(list(channels))})
    with path.open("xb") as file:
        pq.write_table(
            table,
            file,
            compression="zstd",
            use_dictionary=False,
            column_encoding={"time": "DELTA_BINARY_PACKED"},
            write_statistics=["time"],
        )
        file.flush()
        os.fsync(file.fileno())


def read_file(path: Path, digests: Mapping[str, str], wanted: Collection[str]) -> dict[str, Series]:
    """Those of the file's channels that are wanted, checked against the catalogue's digests."""
    columns = {f"c{place}": name for place, name in enumerate(digests) if name in wanted}
    try:
        with pa.OSFile(os.fsencode(path)) as file:
            table = pq.ParquetFile(file).read(["time", *columns], use_threads=False)
        channels = _series(table, columns)
    except (FileNotFoundError, PermissionError, MemoryError):
        raise
    except (pa.ArrowException, OSError, LookupError, ValueError) as error:
        raise _damaged(path, str(error).strip()) from error
    if not channel_digests(channels).items() <= digests.items():
        raise _damaged(path, "its samples are not those that were written")
    return channels


def _damaged(path: Path, reason: str) -> StoreError:
    return StoreError(f"the sample file {path} is damaged ({reason}). {DAMAGE_REMEDY}")


def _all_times(channels: Collection[Series]) -> IntArray:
    times, *others = (series.times for series in channels)
    for other in others:
        if other is times or np.array_equal(other, times):
            continue
        if not np.array_equal(times.take(np.searchsorted(times, other), mode="clip"), other):
            times = np.union1d(times, other)
    return times


def _column(series: Series, times: IntArray) -> pa.Array:
    if len(series) == len(times):
        return pa.array(series.values)
    values = np.full(len(times), np.nan)
    values[np.searchsorted(times, series.times)] = series.values
    return pa.array(values, mask=np.isnan(values))


def _series(table: pa.Table, columns: Mapping[str, str]) -> dict[str, Series]:
    times = table["time"].cast(pa.int64()).to_numpy()
    clocks: dict[bytes, IntArray] = {}
    channels = {}
    for column, name in columns.items():
        values = table[column].to_numpy()
        if table[column].null_count:
            present = ~np.isnan(values)
            clock = clocks.setdefault(np.packbits(present).tobytes(), times[present])
            channels[name] = Series(clock, values[present])
        else:
            channels[name] = Series(times, values)
    return channels
