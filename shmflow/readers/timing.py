"""Which column of a text table is the time, and of what kind, judged from its first rows.

Taking a temperature for time and overlooking a real time column both give plausible, wrong
records. So a column is the time only on good evidence, and doubt is an error.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC
from functools import partial

import numpy as np
import pyarrow as pa

from shmflow.arrays import FloatArray
from shmflow.clock import SECOND, format_time
from shmflow.readers.clocks import (
    EPOCH_SECONDS,
    ISO_REMEDY,
    LONGEST_ELAPSED,
    Clock,
    Counted,
    Elapsed,
    Epoch,
    RowCounter,
    Timestamps,
)
from shmflow.readers.dates import is_date, is_time_of_day, join_parts, match_stamp, readings
from shmflow.readers.header import Header
from shmflow.readers.record import ReadOptions, refusal, shown
from shmflow.text.layout import is_number, split_unit

Samples = Mapping[int, Sequence[str]]
"""By column, the first cells that are not empty."""

_DATE_OR_TIME = re.compile(
    r"\d:\d\d|\d[-/.]\d\d?[-/.]\d|\d[- ][a-z]{3}[- ]\d\d|\d{8}T\d{4}", re.IGNORECASE
)
_UNITS = {
    "s|secs?|seconds?": ("seconds", SECOND),
    "ms|msecs?|millis|milliseconds?": ("milliseconds", 10**6),
    "us|μs|microseconds?": ("microseconds", 10**3),
    "ns|nanoseconds?": ("nanoseconds", 1),
    "min|minutes?": ("minutes", 60 * SECOND),
    "h|hours?": ("hours", 3600 * SECOND),
}
_UNIT = f"({'|'.join(_UNITS)})"
_TIME_NAME = re.compile(
    r"(utc )?(time|time ?stamp|date ?time|elapsed( time)?|(unix|posix|epoch)( ?(time|timestamp))?"
    r"|rel(ative)? time|x value|zeit(stempel)?|tid|temps|tiempo|时间戳?|時間)"
    rf"( {_UNIT}| utc| unix| epoch)?|t (m?s|secs?|seconds?)|(secs?|seconds?)( s)?"
)
_EPOCH_NAME = re.compile(r"(?=.*(t|unix|epoch))((time|stamp|unix|posix|epoch|utc|t|[mun]?s) ?)+")
"""Such as ``ts`` or ``UnixTimeMs``. Not GPS time, which looks the same and is ten years off."""
_PART_NAMES = (
    "year|yyyy|jahr|年",
    "month|monat|月",
    "day|tag|日",
    "hour|stunde|时",
    "min(ute)?|分",
)
_SECOND_NAME = "sec(ond)?s?|sekunde|秒"
_TIME_WORD = re.compile(
    r"time|date|epoch|elapsed|zeit|时间|時間"
    r"|\b(t \w+|tid|temps|ms|millis\w*|sec\w*|minutes?|hours?|doy|tow)\b"
)
_ZONE_LETTERS = "[CEW]ES?T|[ECMP][SD]T|[BJKIL]ST|HKT|MES?Z"
_LOCAL = re.compile(rf"lo[ck]al|ortszeit|beijing|北京|本地|当地|\b({_ZONE_LETTERS.lower()})\b")
_ZONE = re.compile(
    r"time[ _]?zone|\btz\b|(utc|gmt)[ _]?([+-] ?0*[1-9]|offset)|(local|beijing) time"
    r"|zeitzone|ortszeit|时区|北京时间",
    re.IGNORECASE,
)
_ZONE_IN_TITLE = re.compile(
    rf"\b({_ZONE_LETTERS})\b|\b(Africa|America|Asia|Australia|Europe|Pacific)/[A-Z]"
)
_ZONE_IN_CELL = re.compile(rf"[+-](?!00:00)\d\d:\d\d$|{_ZONE_IN_TITLE.pattern}")
_FEWEST_TICKS = 20
"""Fewer evenly spaced values than this may be chance."""
_RENAME = "If it holds seconds, name it 'time'; if it is not the time, rename or delete it."


def find_time_columns(header: Header, samples: Samples) -> tuple[int, ...]:
    """Among those sampled: the time's column, or those of its parts, or none."""
    named = [place for place in samples if _TIME_NAME.fullmatch(_words(header.full_name(place)))]
    stamped = [place for place in samples if _are_timestamps(header, place, samples[place])]
    found = [place for place in stamped if place in named]
    if not found and (pair := _date_and_time(header, samples)):
        return pair
    if not stamped and (parts := _calendar_parts(header, samples)):
        return parts
    found = found or stamped + named
    found = found or [place for place in samples if _is_bare_time(header, place, samples[place])]
    return _only(header, found)


def _only(header: Header, found: Sequence[int]) -> tuple[int, ...]:
    if len(found) > 1:
        problem = f"both this and {shown(header.names[found[0]])} could be the time. Delete one."
        raise header.refusal(problem, found[1])
    return tuple(found)


def _date_and_time(header: Header, samples: Samples) -> tuple[int, ...]:
    dates = [place for place, cells in samples.items() if _are(is_date, header, place, cells)]
    times = [place for place, cells in samples.items() if any(map(is_time_of_day, cells[:5]))]
    if not dates or not times:
        return ()
    named_dates = [place for place in dates if _words(header.names[place]) == "date"]
    named_times = [place for place in times if _words(header.names[place]) == "time"]
    return _only(header, named_dates or dates) + _only(header, named_times or times)


def _calendar_parts(header: Header, samples: Samples) -> tuple[int, ...]:
    """Columns named year, month, day, hour and minute, and second if there is one."""
    names = {place: _words(header.names[place]) for place in samples}
    parts: list[int] = []
    for pattern in (*_PART_NAMES, _SECOND_NAME):
        found = [place for place, name in names.items() if re.fullmatch(pattern, name)]
        if not found and pattern != _SECOND_NAME:
            return ()
        parts += found[:1]
    others = (name for place, name in names.items() if place not in parts)
    return () if any(map(_TIME_NAME.fullmatch, others)) else tuple(parts)


def choose_clock(
    header: Header, columns: tuple[int, ...], samples: Samples, options: ReadOptions
) -> tuple[Clock, list[str]]:
    """How rows get their times, and notes on what that assumes. No channel is in ``samples``."""
    if len(columns) > 1 or (columns and _are_timestamps(header, columns[0], samples[columns[0]])):
        return _timestamps(header, columns, samples, options)
    if columns and (epoch := _epoch(header, columns[0], _numbers(samples[columns[0]]), options)):
        return epoch
    for place, cells in samples.items():
        _refuse_other_dates(header, place, cells)
    if columns:
        return _elapsed(header, columns[0], _numbers(samples[columns[0]]), options)
    for place, cells in samples.items():
        if _may_be_time(header, place, _numbers(cells), options.rate):
            raise header.refusal(f"this may be the time, in an unknown unit. {_RENAME}", place)
    if options.start is None or options.rate is None:
        problem = (
            "there is no time column. Give the time of the first row with --start "
            "and the rows per second with --rate."
        )
        raise refusal(header.path, problem, header.line)
    note = f"no time column: rows are {options.rate:g} Hz from {format_time(options.start)}"
    return Counted(int(options.start), options.rate), [note]


def find_row_counter(samples: Samples, clock: Clock) -> RowCounter | None:
    """The first column, if it counts the rows of a file that has no times."""
    values = _numbers(samples.get(0, ()))
    if not isinstance(clock, Counted) or len(values) < _FEWEST_TICKS or not _is_steady(values):
        return None
    step = _usual_step(values)
    rising = (np.diff(values) > 0).mean() > 0.9
    return RowCounter(0, step) if rising and (step == 1 or _fits(step, clock.rate)) else None


def _unused_options(options: ReadOptions) -> list[str]:
    unused = options.start is not None or options.rate is not None
    return ["its own timestamps are used, not --start or --rate"] if unused else []


def _timestamps(
    header: Header, columns: tuple[int, ...], samples: Samples, options: ReadOptions
) -> tuple[Clock, list[str]]:
    notes, column = _unused_options(options), columns[-1]
    name = " ".join(map(header.full_name, columns))
    if len(columns) < 3 and not _TIME_WORD.search(_words(name)):
        notes.append(f"column {column + 1}, {shown(header.names[column])}, is taken as the time")
    count = min(len(samples[place]) for place in columns)
    cells = join_parts([pa.array(samples[p][:count], pa.string()) for p in columns]).to_pylist()
    first = next(filter(None, map(match_stamp, cells)), None)
    if first is None:
        raise header.refusal(f"these dates and times do not pair up. {ISO_REMEDY}", column)
    for place, others in samples.items():
        if others and others[0].upper() in ("AM", "PM"):
            raise header.refusal("AM and PM must be in the time's own column. Join them.", place)
    year_first = len(readings(first["date"])) == 3 and first["date"][:4].isdigit()
    clock = partial(Timestamps, columns, order="ymd" if year_first else options.date_order)
    if first["zone"]:
        return clock(None), notes
    names_offset = re.search(r"[+-]\s*\d", name)
    if not names_offset and {"utc", "gmt"}.intersection(_words(name).split()):
        return clock(UTC), notes
    if options.timezone is not None:
        return clock(options.timezone), notes
    if names_offset or _LOCAL.search(_words(name)):
        raise header.refusal("these are local times. Give their zone with --timezone.", column)
    if hint := _zone_hint(header, samples):
        problem = f"these times have no offset, and {shown(hint)} is not read. Give --timezone."
        raise header.refusal(problem, column)
    notes.append("times have no offset and are taken as UTC; give --timezone if they are local")
    return clock(UTC), notes


def _zone_hint(header: Header, samples: Samples) -> str | None:
    """A title, name or cell which suggests that times with no offset are not UTC."""
    hints = (
        *filter(_ZONE.search, (*header.titles, *header.labels, *header.names)),
        *filter(_ZONE_IN_TITLE.search, header.titles),
        *(cells[0] for cells in samples.values() if cells and _ZONE_IN_CELL.match(cells[0])),
    )
    return min(hints, key=len, default=None)


def _epoch(
    header: Header, column: int, values: FloatArray, options: ReadOptions
) -> tuple[Clock, list[str]] | None:
    """Unix time, in the one unit that puts it in this century."""
    middle, stated = (np.median(values) if len(values) else 0.0), _stated_unit(header, column)
    for digits, (word, unit) in zip((9, 6, 3, 0), _UNITS.values(), strict=False):
        time = float(middle) * unit
        if EPOCH_SECONDS[0] <= time / SECOND <= EPOCH_SECONDS[1] and stated in (None, (word, unit)):
            note = (
                f"{shown(header.names[column])} is taken as {word} since 1970 in UTC, "
                f"which gives {format_time(int(time))[:10]}"
            )
            return Epoch((column,), digits), [*_unused_options(options), note]
    return None


def _stated_unit(header: Header, column: int) -> tuple[str, int] | None:
    last = _words(header.full_name(column)).rpartition(" ")[2]
    return next((unit for pattern, unit in _UNITS.items() if re.fullmatch(pattern, last)), None)


def _elapsed(
    header: Header, column: int, counts: FloatArray, options: ReadOptions
) -> tuple[Clock, list[str]]:
    stated = _stated_unit(header, column)
    word, unit = stated or ("seconds", SECOND)
    seconds = counts * (unit / SECOND)
    first, step = (seconds[0] if len(seconds) else 0.0), _usual_step(seconds)
    # A spreadsheet's dates count days from 1900: some 45,000, going up very slowly.
    if abs(first) >= LONGEST_ELAPSED or 0 < step < (2e-3 if first > 20_000 else 2e-5):
        problem = (
            f"{counts[0]:.15g} looks like a count of days or from an unknown epoch, which are "
            f"not read, and not like elapsed {word} or Unix time. {ISO_REMEDY}"
        )
        raise header.refusal(problem, column)
    if not stated and _fits(step / 1000, options.rate):
        problem = (
            f"steps of {step:g} fit --rate only as milliseconds. "
            "Name the column 'time_ms' or, if these are seconds, leave out --rate."
        )
        raise header.refusal(problem, column)
    if options.start is None:
        raise header.refusal(f"these are elapsed {word}. Give second 0 with --start.", column)
    note = f"{shown(header.names[column])} is taken as {word} since {format_time(options.start)}"
    if step:
        note += f", which gives {1 / step:.4g} Hz"
    if step and options.rate is not None and not _fits(step, options.rate):
        note += f" and not the {options.rate:g} Hz of --rate"
    if first:
        note += f"; the first row is at {first:g} s"
    return Elapsed((column,), int(options.start), unit), [note]


def _refuse_other_dates(header: Header, column: int, cells: Sequence[str]) -> None:
    if dated := next(filter(_DATE_OR_TIME.search, cells), None):
        problem = (
            f"{shown(dated)} is not a whole date and time in a form that is read. {ISO_REMEDY}"
        )
        raise header.refusal(problem, column)


def _is_bare_time(header: Header, column: int, cells: Sequence[str]) -> bool:
    """``t``, ``T`` and ``Ts`` are as often a temperature, and an unnamed column a count of rows.

    So their values must show them to be time.
    """
    name = header.full_name(column)
    bare = name in ("t", "T") or not (name or column)
    if not bare and not _EPOCH_NAME.fullmatch(_words(name)):
        return False
    values = _numbers(cells)
    if not len(values):
        return False
    if np.median(values) >= EPOCH_SECONDS[0]:
        return True
    if not bare:
        return False
    if not name:
        return len(values) > 2 and _is_steady(values) and 0 < _usual_step(values) < 0.99
    if name == "t" and column == 0:
        return _is_steady(values) or bool((np.diff(values) > 0).all())
    return _is_steady(values) and values.min() == 0


def _may_be_time(header: Header, column: int, values: FloatArray, rate: float | None) -> bool:
    """Whether a column that was not taken for the time might yet contradict ``rate``."""
    name = split_unit(header.names[column])[0]
    if name == "t" and column == 0:
        return True
    step = _usual_step(values)
    if not step:
        return False
    rising = bool((np.diff(values) >= 0).mean() > 0.9)
    if rising and (values[0] >= 1e9 or _TIME_WORD.search(_words(name))):
        return True
    counts_rows = step == 1 and name not in ("t", "T")
    likely_place = column == 0 or name in ("t", "T")
    ticks = likely_place and len(values) >= _FEWEST_TICKS and _is_steady(values)
    return ticks and rising and not counts_rows and not _fits(step, rate)


def _fits(step: float, rate: float | None) -> bool:
    return rate is not None and abs(step * rate - 1) < 0.01


def _is_steady(values: FloatArray) -> bool:
    """Whether the values are a clock's ticks, allowing for gaps, repeats and disorder."""
    steps = np.diff(np.unique(values))
    if not len(steps) or 2 * (len(steps) + 1) < len(values):
        return False
    return bool((np.abs(steps / np.median(steps) - 1) < 0.2).mean() > 0.7)


def _usual_step(values: FloatArray) -> float:
    steps = np.diff(np.unique(values))
    return float(np.median(steps)) if len(steps) else 0.0


def _are_timestamps(header: Header, column: int, cells: Sequence[str]) -> bool:
    return _are(match_stamp, header, column, cells)


def _are(kind: Callable[[str], object], header: Header, column: int, cells: Sequence[str]) -> bool:
    """By any of several cells, so that a bad one is reported as such.

    Digits alone, like 20250920, are a date only under a name that says so.
    """
    named = _TIME_WORD.search(_words(header.names[column]))
    return any(kind(cell) for cell in cells[:5] if named or not _is_plain_number(cell))


def _is_plain_number(cell: str) -> bool:
    return is_number(cell) and cell.count(".") < 2 and " " not in cell


def _numbers(cells: Sequence[str]) -> FloatArray:
    """Those cells that are numbers, even with a decimal comma: this only looks for clocks."""
    numbers = []
    for cell in cells:
        try:
            numbers.append(float(cell.replace(",", ".")))
        except ValueError:
            continue
    return np.array([number for number in numbers if abs(number) < 1e30])


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))
