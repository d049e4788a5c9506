"""Samples as they were logged: with their own times, in the logger's units."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shmflow.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Series:
    """One channel. Times (UTC, ns) strictly increase; a missing sample is absent, never NaN."""

    times: IntArray
    values: FloatArray

    @classmethod
    def empty(cls) -> "Series":
        return cls(np.empty(0, np.int64), np.empty(0))

    def __len__(self) -> int:
        return len(self.times)

    def between(self, start: int, end: int) -> "Series":
        """The samples in [start, end)."""
        first, last = np.searchsorted(self.times, [start, end])
        return Series(self.times[first:last], self.values[first:last])


@dataclass(frozen=True)
class Block:
    """Channels that share a clock, as in the rows of a logger's file. NaN marks no sample."""

    times: IntArray
    channels: Mapping[str, FloatArray]
