"""Parquet: a column for each channel, read a batch at a time."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from shmflow.readers.binary.contents import Contents, check_channel_count
from shmflow.readers.binary.series import arrange
from shmflow.readers.binary.variables import Variable
from shmflow.readers.record import ReadOptions

_BATCH = 8192
_BUFFER = 1 << 16


@contextmanager
def scan(path: Path, wanted: Collection[str] | None, options: ReadOptions) -> Iterator[Contents]:
    with pq.ParquetFile(
        path, buffer_size=_BUFFER, pre_buffer=False, page_checksum_verification=True
    ) as file:
        schema = file.schema_arrow
        check_channel_count(path, len(schema) - 1)
        variables = [_variable(file, field) for field in schema]
        yield arrange(path, variables, {(): _facts(schema.metadata)}, wanted, options)


def _variable(file: pq.ParquetFile, field: pa.Field) -> Variable:
    # pandas keeps an unnamed index under this name. Only as timestamps is its meaning clear.
    unclear = field.name.startswith("__index_level_") and _kind(field.type) != "M"
    return Variable(
        scope=(),
        name=field.name,
        length=file.metadata.num_rows,
        kind=_kind(field.type),
        read=_Column(file, field.name).read,
        facts=_facts(field.metadata),
        unit=field.type.unit if pa.types.is_duration(field.type) else "",
        utc=pa.types.is_timestamp(field.type) and field.type.tz is not None,
        problem="is an index with no name. Name it." if unclear else "",
    )


class _Column:
    """Serves successive ranges from one pass over a column, and starts again if sent back."""

    def __init__(self, file: pq.ParquetFile, name: str) -> None:
        self._file, self._name = file, name
        self._batches: Iterator[pa.RecordBatch] = iter(())
        self._held: list[NDArray[Any]] = []
        self._position = -1

    def read(self, first: int, stop: int) -> NDArray[Any]:
        if first != self._position:
            self._batches = self._file.iter_batches(_BATCH, columns=[self._name], use_threads=False)
            self._held, self._position = [], 0
        count = stop - self._position
        while sum(map(len, self._held)) < count:
            if (batch := next(self._batches, None)) is None:
                raise ValueError(f"the column {self._name} ends early")
            batch.validate(full=True)
            self._held.append(_values(batch.column(self._name)))
        values = np.concatenate(self._held)
        self._held, self._position = [values[count:].copy()], stop
        return values[count - (stop - first) : count]


def _values(column: pa.Array) -> NDArray[Any]:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_duration(column.type):
        column = column.cast(pa.int64())
    elif pa.types.is_decimal(column.type):  # a direct cast is not rounded as the digits would be
        column = column.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_boolean(column.type) or pa.types.is_null(column.type):
        column = column.cast(pa.float64())
    return column.to_numpy(zero_copy_only=False)


def _kind(kind: pa.DataType) -> str:
    types = pa.types
    if types.is_dictionary(kind):
        return _kind(kind.value_type)
    if types.is_timestamp(kind):
        return "M"
    if types.is_string(kind) or types.is_large_string(kind) or types.is_string_view(kind):
        return "U"
    numbers = (types.is_integer, types.is_floating, types.is_decimal, types.is_boolean)
    return "f" if any(test(kind) for test in (*numbers, types.is_duration, types.is_null)) else "O"


def _facts(metadata: dict[bytes, bytes] | None) -> dict[str, str]:
    return {
        name.decode(errors="replace"): value.decode(errors="replace")
        for name, value in (metadata or {}).items()
    }
