"""Between the rows that InfluxDB speaks and series of samples."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
import orjson

from shmflow.arrays import FloatArray, IntArray
from shmflow.errors import StoreError
from shmflow.signals.series import Series
from shmflow.store.influx.replies import Chunk
from shmflow.store.influx.syntax import escaped, field_name


def series_by_field(chunk: Chunk) -> dict[str, Series]:
    """The fields that have samples in this chunk."""
    times, *columns = zip(*chunk.rows, strict=True)
    clock = np.array(times, np.int64)
    fields = {}
    for name, column in zip(chunk.columns[1:], columns, strict=True):
        first = next((value for value in column if value is not None), None)
        if isinstance(first, str | bool):
            raise StoreError(f"InfluxDB's field {name!r} holds no numbers. Check `streams`.")
        if first is not None:
            values = np.array(column, np.float64)
            present = ~np.isnan(values)
            whole = present.all()
            fields[name] = (
                Series(clock, values) if whole else Series(clock[present], values[present])
            )
    return fields


def sample_lines(series: str, channels: Mapping[str, Series]) -> Iterator[str]:
    """One line for each time of each group of channels that share a clock."""
    groups: dict[bytes, list[str]] = defaultdict(list)
    for name, samples in channels.items():
        groups[samples.times.tobytes()].append(name)
    for names in groups.values():
        fields = ",".join(_in_template(escaped(field_name(name))) + "=%s" for name in names)
        template = f"{_in_template(series)} {fields} %s"
        columns = [_spelled(channels[name].values) for name in names]
        for row in zip(*columns, _spelled(channels[names[0]].times), strict=True):
            yield template % row


def _in_template(text: str) -> str:
    return text.replace("%", "%%")


def _spelled(numbers: FloatArray | IntArray) -> list[str]:
    """As exact as repr, and several times as fast."""
    text = orjson.dumps(np.ascontiguousarray(numbers), option=orjson.OPT_SERIALIZE_NUMPY)
    return text[1:-1].decode().split(",")
