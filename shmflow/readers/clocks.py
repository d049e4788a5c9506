"""The ways in which a row gets its time, each exact in integer nanoseconds."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, tzinfo
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from shmflow.arrays import FloatArray, IntArray
from shmflow.clock import SECOND
from shmflow.readers.cells import Cells, NumberReader
from shmflow.readers.clock_change import NO_TIME, both_passes, find_second_passes, to_utc
from shmflow.readers.dates import DAY, ORDERS, Stamps, readings
from shmflow.text.numbers import plain_numbers

LONGEST_ELAPSED = 1e7
"""Seconds, or 115 days. Larger numbers are dates in disguise: epoch times, or 20250920."""

LATEST_TIME = int(np.datetime64("2200", "ns").astype(np.int64))
_EARLIEST_TIME = int(np.datetime64("1981", "ns").astype(np.int64))
"""A clock that was never set counts from 1970 or, in a GNSS receiver, from 1980."""

EPOCH_SECONDS = (1e9, 3e9)
"""2001 to 2065. LabVIEW's seconds since 1904 are larger, and so are not mistaken for these."""

ISO_REMEDY = "Write times like 2025-09-20T00:10:00.25Z."


@dataclass(frozen=True)
class Timestamps:
    """Dates with times of day, in one column or several."""

    columns: tuple[int, ...]
    zone: tzinfo | None
    """None if each has its own offset."""
    order: str | None
    """Of day, month and year. None until :meth:`with_certain_order` has found it."""
    passes: Callable[[], Mapping[int, int]] = dict
    """Gives :meth:`second_passes`. That reads the whole file, so it is called only at need."""

    def times(self, cells: Cells) -> IntArray:
        cells = cells.joined()
        written = self._as_written(cells)
        if self.zone is None:
            return written
        times = to_utc(written, self.zone).copy()
        if (doubtful := np.flatnonzero((written != NO_TIME) & (times == NO_TIME))).size:
            times[doubtful] = self._by_order(written[doubtful], cells.lines[doubtful], self.zone)
            problem = (
                f"comes twice or never in {self.zone}, because the clocks change, and the order "
                "of the rows does not settle it. Add offsets to the times or, if the logger's "
                "clock never changes, give its offset (--timezone +01:00)."
            )
            cells.refuse_any((written != NO_TIME) & (times == NO_TIME), problem)
        return times

    def second_passes(self, blocks: Iterable[Cells]) -> Mapping[int, int]:
        """By local day, the line at which a repeated hour starts again."""
        assert self.zone is not None
        pairs = ((self._as_written(cells.joined()), cells.lines) for cells in blocks)
        timed = ((times[times != NO_TIME], lines[times != NO_TIME]) for times, lines in pairs)
        return find_second_passes(timed, self.zone)

    def with_certain_order(self, blocks: Iterable[Cells]) -> "Timestamps":
        """With the one order that reads all dates, or any if they agree. Else it is refused."""
        orders, doubt = list(ORDERS), None
        for cells in map(Cells.joined, blocks):
            for text in Stamps(cells.texts).dates:
                days = {order: day for order, day in readings(text).items() if order in orders}
                orders = list(days) or orders  # a date that none can read is refused later
                if len(orders) == 1:
                    return replace(self, order=orders[0])
                if len(set(days.values())) > 1 and doubt is None:
                    row = pc.index(pc.starts_with(cells.texts, text), True).as_py()
                    doubt = cells.refusal(row, _date_problem(days))
        if doubt:
            raise doubt
        return replace(self, order=orders[0])

    def _by_order(self, local: IntArray, lines: IntArray, zone: tzinfo) -> IntArray:
        early, late = both_passes(local, zone)
        times = np.full(len(local), NO_TIME)
        for day, line in self.passes().items() if (early != late).any() else ():
            chosen = local // DAY == day
            times[chosen] = np.where(lines < line, early, late)[chosen]
        return times

    def _as_written(self, cells: Cells) -> IntArray:
        """In UTC if they have offsets, else local."""
        kind, times = pa.timestamp("ns", "UTC" if self.zone is None else None), None
        with suppress(pa.ArrowInvalid):  # ISO 8601 is by far the commonest form, and is quick
            cells.texts[:64].cast(kind)
            times = cells.texts.cast(kind).cast(pa.int64()).fill_null(NO_TIME).to_numpy()
        return _in_range(cells, self._in_other_forms(cells) if times is None else times)

    def _in_other_forms(self, cells: Cells) -> IntArray:
        stamps, own_offsets = Stamps(cells.texts), self.zone is None
        times, valid = stamps.times(self.order or "ymd")
        given = cells.texts.is_valid().to_numpy(zero_copy_only=False)
        order = "" if self.order == "ymd" else f" in the order {self.order} (see --date-order)"
        cells.refuse_any(given & ~valid, f"is not a date and time{order}. {ISO_REMEDY}")
        problem = (
            f"is not a time {'with' if own_offsets else 'without'} an offset, "
            f"as the file's first is. {ISO_REMEDY}"
        )
        cells.refuse_any(given & (stamps.have_offsets != own_offsets), problem)
        return np.where(given, times, NO_TIME)


def _date_problem(days: Mapping[str, date]) -> str:
    choices = " or ".join(f"{day.day} {day:%B %Y}" for day in dict.fromkeys(days.values()))
    options = " or ".join(f"--date-order {order}" for order in days)
    return f"is ambiguous: it may be {choices}. Give {options}."


def _in_range(cells: Cells, times: IntArray) -> IntArray:
    outside = (times != NO_TIME) & ((times < _EARLIEST_TIME) | (times >= LATEST_TIME))
    problem = (
        "is not in the years 1981 to 2199. If the logger's clock was not set, mend or delete "
        "such rows."
    )
    cells.refuse_any(outside, problem)
    return times


@dataclass(frozen=True)
class Epoch:
    """Unix time."""

    columns: tuple[int]
    digits: int
    """One of its units is 10 to this power in nanoseconds."""

    def times(self, cells: Cells) -> IntArray:
        numbers = NumberReader()
        (rough,) = numbers.read(cells)
        seconds, given = rough / 10.0 ** (9 - self.digits), ~np.isnan(rough)
        problem = (
            "is not an epoch time from 2001 to 2065, as the file's others are. If the logger's "
            "clock was not set, mend or delete such rows."
        )
        cells.refuse_any((seconds < EPOCH_SECONDS[0]) | (seconds > EPOCH_SECONDS[1]), problem)
        # From the digits, since a float holds such a time only to a quarter of a microsecond.
        texts = pc.if_else(given, plain_numbers(cells.texts, numbers.mark), "0")
        if pc.any(pc.match_substring(texts, "e")).as_py():
            texts = pa.array([f"{Decimal(text):f}" for text in texts.to_pylist()])
        parts = pc.extract_regex(texts, r"(?P<whole>\d+)\.?(?P<fraction>\d*)")
        fraction = pc.utf8_slice_codeunits(pc.utf8_rpad(parts.field("fraction"), 9, "0"), 0, 9)
        whole, billionths = (p.cast(pa.int64()).to_numpy() for p in (parts.field(0), fraction))
        times = whole * 10**self.digits + billionths // 10 ** (9 - self.digits)
        return np.where(given, times, NO_TIME)


@dataclass(frozen=True)
class Elapsed:
    """Time since ``start``."""

    columns: tuple[int]
    start: int
    unit: int = SECOND
    """In nanoseconds."""

    def times(self, cells: Cells) -> IntArray:
        (counts,) = NumberReader().read(cells)
        problem = (
            f"is too large for elapsed time, and the first rows hold no epoch times. {ISO_REMEDY}"
        )
        cells.refuse_any(np.abs(counts) >= LONGEST_ELAPSED * SECOND / self.unit, problem)
        # Apart, since a float cannot hold that many nanoseconds exactly.
        fraction, whole = np.modf(np.nan_to_num(counts))
        rest = np.rint(fraction * self.unit).astype(np.int64)
        offsets = whole.astype(np.int64) * self.unit + rest
        return np.where(np.isnan(counts), NO_TIME, self.start + offsets)


@dataclass(frozen=True)
class Counted:
    """No time column: row ``n`` is at ``start + n / rate``, rounded down to a nanosecond."""

    start: int
    rate: float
    columns: tuple[()] = ()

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


Clock = Timestamps | Epoch | Elapsed | Counted


@dataclass(frozen=True)
class RowCounter:
    """A column that goes up by ``step`` in each row, and so shows where rows were lost."""

    column: int
    step: float

    def check(self, cells: Cells, previous: float) -> float:
        """Refuse a skip in ``cells``, which follow the count ``previous``. Give the last count."""
        counts: FloatArray = NumberReader().read(cells)[0]
        problem = (
            "skips ahead, so rows seem to be lost and every later time would be wrong. Put in a "
            "row of empty cells for each or, if none is lost, delete this column."
        )
        # A step back is a counter that has wrapped round.
        cells.refuse_any(counts > np.append(previous, counts[:-1]) + 1.5 * self.step, problem)
        return float(counts[-1])
