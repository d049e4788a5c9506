"""The three ways in which a row gets its time, each exact in integer nanoseconds."""

from dataclasses import dataclass
from datetime import tzinfo
from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow as pa

from shmflow.arrays import BoolArray, FloatArray, IntArray
from shmflow.clock import SECOND
from shmflow.readers.cells import Cells

NO_TIME = np.iinfo(np.int64).min
"""Stands for an empty time cell. It is also what NumPy and pandas use for NaT."""

LONGEST_ELAPSED = 1e7
"""Seconds, or 115 days. Larger numbers are dates in disguise: epoch times, or 20250920."""

LATEST_TIME = int(np.datetime64("2200", "ns").astype(np.int64))
_EARLIEST_TIME = int(np.datetime64("1900", "ns").astype(np.int64))

ISO_REMEDY = "Write times in one column, like 2025-09-20T00:10:00.25Z."


@dataclass(frozen=True)
class Timestamps:
    """ISO 8601 dates and times."""

    column: int
    zone: tzinfo | None
    """None if each has its own offset."""

    def times(self, cells: Cells) -> IntArray:
        own_offsets = self.zone is None
        problem = (
            f"is not an ISO 8601 time {'with' if own_offsets else 'without'} an offset, "
            f"as the file's first is. {ISO_REMEDY}"
        )
        stamps = cells.cast(pa.timestamp("ns", "UTC" if own_offsets else None), problem)
        times: IntArray = stamps.cast(pa.int64()).fill_null(NO_TIME).to_numpy()
        given = times != NO_TIME
        outside = given & ((times < _EARLIEST_TIME) | (times >= LATEST_TIME))
        _refuse_any(cells, outside, "is out of range. Check its year.")
        if own_offsets:
            return times
        local = pd.DatetimeIndex(times.view("datetime64[ns]"))
        zoned = local.tz_localize(self.zone, ambiguous="NaT", nonexistent="NaT")
        times = zoned.tz_convert(None).to_numpy().view(np.int64)
        problem = (
            f"comes twice or never in {self.zone}, because the clocks change. Add offsets to the "
            "times or, if the logger's clock never changes, give its offset (--timezone +01:00)."
        )
        _refuse_any(cells, given & (times == NO_TIME), problem)
        return times


@dataclass(frozen=True)
class Elapsed:
    """Seconds since ``start``."""

    column: int
    start: int

    def times(self, cells: Cells) -> IntArray:
        (seconds,) = cells.numbers()
        problem = f"is too large for elapsed seconds, and epoch times are not read. {ISO_REMEDY}"
        _refuse_any(cells, np.abs(seconds) >= LONGEST_ELAPSED, problem)
        # Apart, since a float cannot hold that many nanoseconds exactly.
        fraction, whole = np.modf(np.nan_to_num(seconds))
        offsets = whole.astype(np.int64) * SECOND + np.rint(fraction * SECOND).astype(np.int64)
        return np.where(np.isnan(seconds), NO_TIME, self.start + offsets)


@dataclass(frozen=True)
class Counted:
    """No time column: row ``n`` is at ``start + n / rate``, rounded down to a nanosecond."""

    start: int
    rate: float

    def times(self, first: int, count: int) -> IntArray:
        """The times of ``count`` rows from row ``first``. Raises OverflowError past year 2200."""
        # As a fraction, 25.6 is 128/5 exactly, and no error builds up from row to row.
        period = SECOND / Fraction(self.rate).limit_denominator(1_000_000)
        if self.start + (first + count) * period > LATEST_TIME:
            raise OverflowError
        whole, rest = divmod(period.numerator, period.denominator)
        offset, carry = divmod(first * period.numerator, period.denominator)
        rows = np.arange(count, dtype=np.int64)
        return self.start + offset + rows * whole + (carry + rows * rest) // period.denominator


Clock = Timestamps | Elapsed | Counted


@dataclass(frozen=True)
class RowCounter:
    """A column that goes up by ``step`` in each row, and so shows where rows were lost."""

    column: int
    step: float

    def check(self, cells: Cells, previous: float) -> float:
        """Refuse a skip in ``cells``, which follow the count ``previous``. Give the last count."""
        counts: FloatArray = cells.numbers()[0]
        problem = (
            "skips ahead, so rows seem to be lost and every later time would be wrong. Put in a "
            "row of empty cells for each or, if none is lost, delete this column."
        )
        # A step back is a counter that has wrapped round.
        _refuse_any(cells, counts > np.append(previous, counts[:-1]) + 1.5 * self.step, problem)
        return float(counts[-1])


def _refuse_any(cells: Cells, wrong: BoolArray, problem: str) -> None:
    if wrong.any():
        raise cells.refusal(int(wrong.argmax()), problem)
