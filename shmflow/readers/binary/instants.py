"""Numbers, timestamps and texts from a binary file, as UTC nanoseconds.

A function here raises :class:`TimeError` with the rest of a sentence that begins with the name of
the variable.
"""

import re
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from shmflow.arrays import IntArray
from shmflow.clock import SECOND
from shmflow.readers.dates import readings

NO_TIME = np.iinfo(np.int64).min

_DAY = 86_400 * SECOND
_EARLIEST, _LATEST = -25_567 * _DAY, 84_006 * _DAY  # the years 1900 and 2200
_LIKELY = (7_305 * _DAY, 32_872 * _DAY)  # 1990 to 2060, for numbers that name no epoch
_DATENUM_1970 = 719_529
_LONGEST_ELAPSED = 1e7
_UNITS = {
    r"ns|nanosec(ond)?s?": 1,
    r"[uµμ]s|microsec(ond)?s?": 1000,
    r"ms|msec|millis|millisec(ond)?s?": 1_000_000,
    r"s|sec(ond)?s?": SECOND,
    r"min(ute)?s?": 60 * SECOND,
    r"h|hrs?|hours?": 3600 * SECOND,
    r"d|days?": _DAY,
}
_ISO = re.compile(
    r"\d{4}-\d\d?-\d\d?([T ]\d\d?:\d\d?(:\d\d?(\.\d+)?)? ?(?P<offset>Z|UTC|[+-]\d\d(:?\d\d)?)?)?"
)
_DATESTR = re.compile(r"\d\d-[A-Za-z]{3}-\d{4}")
"""How MATLAB writes a date: 20-Sep-2025."""


class TimeError(Exception):
    """Times that cannot be read with certainty."""


@dataclass(frozen=True)
class Scale:
    """A number ``n`` stands for ``origin + (n - zero) * tick`` nanoseconds."""

    meaning: str
    tick: int
    origin: int | None
    """None for time that has elapsed since a start that is given elsewhere."""
    zero: int = 0
    local: bool = False
    grid: tuple[int, Fraction] | None = None
    """A time, and the period of the steady clock that the numbers were rounded from."""

    def times(self, numbers: NDArray[Any]) -> IntArray:
        given = np.isfinite(numbers)
        numbers = np.where(given, numbers, numbers[given][0] if given.any() else self.zero)
        origin = self.origin or 0
        for end in (numbers.min(), numbers.max()):
            if not _EARLIEST <= origin + (float(end) - self.zero) * self.tick < _LATEST:
                raise TimeError(f"holds {end}, which is out of range as {self.meaning}. Mend it.")
        if numbers.dtype.kind != "f":
            return origin + (numbers.astype(np.int64) - self.zero) * self.tick
        fraction, whole = np.modf(numbers.astype(np.float64))  # a float cannot hold the product
        times = origin + (whole.astype(np.int64) - self.zero) * self.tick
        times += np.rint(fraction * self.tick).astype(np.int64)
        if self.grid:
            first, period = self.grid
            ticks = np.rint((times - first) / float(period)).astype(np.int64)
            steady = first + elapsed(ticks, period)
            times = np.where(np.abs(times - steady) <= self._blur(numbers), steady, times)
        return np.where(given, times, NO_TIME)

    def fitted(self, numbers: NDArray[Any]) -> "Scale":
        """With the grid of these first numbers: a datenum, say, is good to only 10 µs."""
        if numbers.dtype.kind != "f":
            return self
        times, blur = np.unique(self.times(numbers)), float(self._blur(numbers).max())
        first = int(times[0])
        if abs((rounded := round(first, -6)) - first) <= blur:
            first = rounded
        if len(times) < 2:
            return replace(self, grid=(first, Fraction(SECOND)))
        steps = np.diff(times)
        if blur > (usual := np.median(steps)):
            raise TimeError("has too few digits to tell its samples apart. Save it as 64 bits.")
        span = int(steps[(regular := np.abs(steps - usual) < usual / 2 + 1)].sum())
        if not span:
            return self
        rate = Fraction(int(regular.sum()) * SECOND, span)
        doubt = rate * Fraction(2 * blur * (1 + int((~regular).sum())) / span)
        simple = (rate.limit_denominator(10**digits) for digits in range(7))
        rate = next((one for one in simple if one and abs(one - rate) <= doubt), Fraction(0))
        return replace(self, grid=(first, SECOND / rate)) if rate else self

    def _blur(self, numbers: NDArray[Any]) -> NDArray[np.float64]:
        return 1.5 * np.spacing(np.abs(numbers)).astype(np.float64) * self.tick + 1


def period_of(rate: float) -> Fraction:
    """Nanoseconds. As a fraction, 25.6 Hz is exact and no error builds up from sample to sample."""
    if not 1e-6 <= rate <= 1e6:
        raise TimeError(f"gives {rate:g} Hz, which cannot be a sample rate. Mend it.")
    simple = Fraction(rate).limit_denominator(1000)
    if abs(simple - Fraction(rate)) > 1.2e-7 * rate:  # more than a 32-bit float's rounding
        simple = Fraction(rate).limit_denominator(1_000_000)
    return SECOND / simple


def elapsed(counts: IntArray, period: Fraction) -> IntArray:
    """``counts`` periods, rounded down to nanoseconds as for a text file."""
    if period.denominator == 1:
        return counts * period.numerator
    whole, rest = divmod(period.numerator, period.denominator)
    cycles, within = np.divmod(counts, period.denominator)
    return counts * whole + cycles * rest + within * rest // period.denominator


def check_range(first: int, last: int | Fraction) -> None:
    if first < _EARLIEST or last >= _LATEST:
        raise TimeError("has times outside the years 1900 to 2200. Check its start and its rate.")


def tick_of(unit: str) -> int | None:
    """Nanoseconds in a unit of time."""
    return next((t for names, t in _UNITS.items() if re.fullmatch(names, unit.lower())), None)


def scale_of(numbers: NDArray[Any], unit: str, *, matlab: bool) -> Scale:
    """What the first finite ``numbers`` count, from their stated ``unit`` and their size."""
    word, _, epoch = (part.strip() for part in unit.partition(" since "))
    tick = tick_of(word)
    if word and tick is None and word.lower() != "datenum":
        raise TimeError(f"is in {unit[:48]!r}, which is not a known unit of time. Use seconds.")
    if tick and epoch:
        (origin,), local = parse_texts(np.array([epoch]))
        return Scale(unit, tick, int(origin), local=local)
    first, steps = float(np.median(numbers)), np.diff(np.unique(numbers).astype(float))
    step = float(np.median(steps)) if len(steps) else 0.0
    if tick in (None, _DAY) and _LIKELY[0] < (first - _DATENUM_1970) * _DAY < _LIKELY[1]:
        if word or step < (0.009 if matlab else 1e-4):
            return Scale("MATLAB datenums", _DAY, 0, _DATENUM_1970, local=True)
        raise TimeError("may be datenums or seconds. Name it 'datenum' or 'time_s'.")
    for name in [word] if tick else ["s", "ms", "us", "ns"]:
        if (size := tick_of(name)) and _LIKELY[0] < first * size < _LIKELY[1]:
            return Scale(f"{name} since 1970 UTC", size, 0)
    spreadsheet_days = not tick and first > 20_000 and 0 < step < 2e-3
    if spreadsheet_days or abs(first) * (tick or SECOND) >= _LONGEST_ELAPSED * SECOND:
        raise TimeError(
            f"counts from an unknown epoch ({first:.15g}). Write Unix times, or give it a unit "
            "such as 'seconds since 1904-01-01 00:00Z'."
        )
    return Scale(word or "seconds", tick or SECOND, None)


def parse_texts(texts: NDArray[Any]) -> tuple[IntArray, bool]:
    """ISO 8601 times, and whether they lack an offset."""
    cells = [
        (t.decode(errors="replace") if isinstance(t, bytes) else t or "").strip() for t in texts
    ]
    cells = list(map(_with_iso_date, cells))
    offsets = set()
    for cell in filter(None, cells):
        if not (found := _ISO.fullmatch(cell)):
            raise TimeError(f"holds {cell[:48]!r}. Write times like 2025-09-20T00:10:00.25Z.")
        offsets.add(bool(found["offset"]))
    if len(offsets) > 1:
        raise TimeError("has times both with and without an offset. Give each its offset.")
    try:
        cells = [cell.replace("UTC", "Z").replace(" Z", "Z") for cell in cells]
        stamps = pd.to_datetime(cells, format="ISO8601", utc=True).tz_convert(None)
    except ValueError:
        raise TimeError("holds a date that does not exist. Mend it.") from None
    return from_stamps(stamps.to_numpy()), True not in offsets


def _with_iso_date(cell: str) -> str:
    found = _DATESTR.match(cell)
    day = readings(found[0]).get("dmy") if found else None
    return f"{day}{cell[found.end() :]}" if found and day else cell


def from_stamps(stamps: NDArray[np.datetime64]) -> IntArray:
    seconds = stamps[~np.isnat(stamps)].astype("datetime64[s]").view(np.int64)
    if len(seconds):  # first, since the change of unit overflows in silence
        check_range(int(seconds.min()) * SECOND, int(seconds.max()) * SECOND)
    return stamps.astype("datetime64[ns]").view(np.int64)


def from_local(times: IntArray, zone: tzinfo | None) -> IntArray:
    if zone is None or zone is UTC:
        return times
    local = pd.DatetimeIndex(times.view("datetime64[ns]"))
    zoned = local.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if (doubtful := np.asarray(zoned.isna()) & (times != NO_TIME)).any():
        raise TimeError(
            f"holds {local[doubtful][0]}, which comes twice or never in {zone}, because the clocks "
            "change. Write UTC or, if the logger's clock never changes, give its offset "
            "(--timezone +01:00)."
        )
    return zoned.tz_convert(None).to_numpy().view(np.int64)
