"""Dates and times of day as people write them."""

import calendar
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from shmflow.arrays import BoolArray, IntArray
from shmflow.clock import SECOND

ORDERS = ("dmy", "mdy", "ymd")
DAY = 86_400 * SECOND

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
_DATE = (
    r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|(?:19|20)\d{6}|\d{4}年\d\d?月\d\d?日"
    r"|\d{1,4}[-/. ]+[a-z]{3,9}[-/. ]+\d{1,4}|[a-z]{3,9}\.? \d\d?,? \d{4}"
)
_TIME = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9})\d*)?)?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>(?:z|utc|gmt)?"
    r"(?:(?P<sign>[+-])(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?)?)"
)
_STAMP = rf"(?i)^(?P<date>{_DATE})(?:(?:t|_|,? +){_TIME})?$"
_COMPACT = r"^((?:19|20)\d{6})[Tt_ ]?(\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4"
_COMPACT_MINUTES = r"^((?:19|20)\d{6})[Tt_ ]?(\d\d)(\d\d)$", r"\1 \2:\3"
_COLON_MILLISECONDS = r"([Tt ]\d\d?:\d\d:\d\d):(\d\d\d)$", r"\1.\2"
_RESPELLINGS = (_COMPACT, _COMPACT_MINUTES, _COLON_MILLISECONDS)


def match_stamp(cell: str) -> re.Match[str] | None:
    """A match if the cell is a date with a time of day. Its ``zone`` is empty without an offset."""
    for pattern, spelled_out in _RESPELLINGS:
        cell = re.sub(pattern, spelled_out, cell)
    found = re.match(_STAMP, cell, re.ASCII)
    return found if found and found["hour"] else None


def is_date(cell: str) -> bool:
    return bool(re.fullmatch(_DATE, cell, re.IGNORECASE | re.ASCII))


def is_time_of_day(cell: str) -> bool:
    return bool(re.fullmatch(_TIME, cell, re.IGNORECASE | re.ASCII))


def is_moment(cell: str) -> bool:
    return is_date(cell) or is_time_of_day(cell) or bool(match_stamp(cell))


def join_parts(parts: Sequence[pa.Array]) -> pa.Array:
    """Timestamps from a date and a time of day, or from a year, month, ... and perhaps second."""
    join = pc.binary_join_element_wise
    if len(parts) < 3:
        return join(*parts, " ")
    padded = (pc.replace_substring_regex(part, r"^(\d([.,]\d*)?)$", r"0\1") for part in parts[3:])
    return join(join(*parts[:3], "-"), join(*padded, ":"), " ")


def readings(text: str) -> dict[str, date]:
    """The day that a date is in each order that can read it. Any order reads 2025-09-20."""
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    if len(parts) == 1:
        parts = [text[:4], text[4:6], text[6:]]
    days = {order: day for order in ORDERS if (day := _day(dict(zip(order, parts, strict=True))))}
    year_first, month_named = len(parts[0]) == 4, not "".join(parts).isdigit()
    if len(days) == 1 and (year_first or month_named):
        return dict.fromkeys(ORDERS, *days.values())
    return days


def _day(parts: dict[str, str]) -> date | None:
    day, month, year = (parts[letter] for letter in "dmy")
    if len(day) > 2 or len(year) not in (2, 4):
        return None
    named = [number for number, name in enumerate(_MONTHS, 1) if name.startswith(month)]
    with suppress(ValueError):
        century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000  # as POSIX has it
        return date(century + int(year), named[0] if named else int(month), int(day))
    return None


class Stamps:
    """Cells taken apart into a date, a time of day and an offset."""

    def __init__(self, texts: pa.Array) -> None:
        for pattern, spelled_out in _RESPELLINGS:
            texts = pc.replace_substring_regex(texts, pattern, spelled_out)
        self._parts = pc.extract_regex(texts, _STAMP)
        self._dates = self._text("date").dictionary_encode()

    @property
    def dates(self) -> list[str]:
        """Each once, in the order in which they come."""
        return [text for text in self._dates.dictionary.to_pylist() if text]

    @property
    def have_offsets(self) -> BoolArray:
        return ~self._is("zone", "")

    def times(self, order: str) -> tuple[IntArray, BoolArray]:
        """Nanoseconds since 1970, less any offset, and which of them are real times."""
        days, real = _midnights(self._dates.dictionary.to_pylist(), order)
        which = self._dates.indices.to_numpy()
        hour, minute, second, zone_hour, zone_minute = map(
            self._number, ("hour", "minute", "second", "zone_hour", "zone_minute")
        )
        twelve_hours = ~self._is("half", "")
        valid = real[which] & (np.maximum(minute, second) < 60) & ~(twelve_hours & (hour > 12))
        valid &= (zone_hour < 15) & (zone_minute < 60)
        hour = np.where(twelve_hours, hour % 12 + 12 * self._is("half", "pm"), hour)
        seconds = (hour * 60 + minute) * 60 + second
        valid &= seconds <= 86_400  # some loggers end a day at 24:00
        offset = np.where(self._is("sign", "-"), -60, 60) * (zone_hour * 60 + zone_minute)
        fraction = pc.utf8_rpad(self._text("fraction"), 9, "0").cast(pa.int64()).to_numpy()
        return days[which] + (seconds - offset) * SECOND + fraction, valid

    def _text(self, part: str) -> pa.Array:
        return pc.struct_field(self._parts, part).fill_null("")

    def _is(self, part: str, text: str) -> BoolArray:
        return pc.equal(pc.ascii_lower(self._text(part)), text).to_numpy(zero_copy_only=False)

    def _number(self, part: str) -> IntArray:
        return pc.utf8_lpad(self._text(part), 1, "0").cast(pa.int64()).to_numpy()


def _midnights(dates: Iterable[str], order: str) -> tuple[IntArray, BoolArray]:
    days = [readings(text).get(order) if text else None for text in dates]
    real = [day is not None and 1700 < day.year < 2262 for day in days]  # what 64 bits can hold
    times = [
        calendar.timegm(day.timetuple()) * SECOND if day and fits else 0
        for day, fits in zip(days, real, strict=True)
    ]
    return np.array(times, np.int64), np.array(real, bool)
