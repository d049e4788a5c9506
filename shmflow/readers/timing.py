"""Which column of a text table is the time, and of what kind, judged from its first rows.

Taking a temperature for time and overlooking a real time column both give plausible, wrong
records. So a column is the time only on good evidence, and doubt is an error.
"""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.clock import format_time
from shmflow.readers.clocks import (
    ISO_REMEDY,
    LONGEST_ELAPSED,
    Clock,
    Counted,
    Elapsed,
    RowCounter,
    Timestamps,
)
from shmflow.readers.header import Header
from shmflow.readers.record import ReadOptions, refusal, shown

Samples = Mapping[int, Sequence[str]]
"""By column, the first cells that are not empty."""

_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(?P<offset>Z|[+-][\d:]+)?")
_DATE_OR_TIME = re.compile(
    r"\d:\d\d|\d[-/.]\d\d?[-/.]\d|\d[- ][a-z]{3}[- ]\d\d|\d{8}T\d{4}", re.IGNORECASE
)
_SECONDS = r"(s|secs?|seconds?)"
_TIME_NAME = re.compile(
    rf"(time|time ?stamp|date ?time|elapsed( time)?)( {_SECONDS}| utc)?|(t )?{_SECONDS}(?<!^s)"
)
_TIME_WORD = re.compile(
    r"time|date|epoch|elapsed|zeit"
    r"|\b(t \w+|tid|temps|ms|millis\w*|sec\w*|minutes?|hours?|doy|tow)\b"
)
_FEWEST_TICKS = 20
"""Fewer evenly spaced values than this may be chance."""
_RENAME = "If it holds seconds, name it 'time'; if it is not the time, rename or delete it."


def find_time_column(header: Header, samples: Samples) -> int | None:
    """The time's column among those sampled, or None. Timestamps win over elapsed seconds."""
    stamped = [place for place, cells in samples.items() if _are_timestamps(cells)]
    named = [place for place in samples if _TIME_NAME.fullmatch(_words(header.names[place]))]
    lettered = [place for place in samples if _is_lettered_time(header, place, samples[place])]
    found = [place for place in stamped if place in named] or (stamped + named) or lettered
    if len(found) > 1:
        problem = f"both this and {shown(header.names[found[0]])} could be the time. Delete one."
        raise header.refusal(problem, found[1])
    return found[0] if found else None


def choose_clock(
    header: Header, column: int | None, samples: Samples, options: ReadOptions
) -> tuple[Clock, list[str]]:
    """How rows get their times, and notes on what that assumes. No channel is in ``samples``."""
    if column is not None and _are_timestamps(samples[column]):
        return _timestamps(header, column, samples[column], options)
    for place, cells in samples.items():
        _refuse_other_dates(header, place, cells)
    if column is not None:
        return _elapsed(header, column, _numbers(samples[column]), options)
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


def _timestamps(
    header: Header, column: int, cells: Sequence[str], options: ReadOptions
) -> tuple[Clock, list[str]]:
    unused = options.start is not None or options.rate is not None
    notes = ["its own timestamps are used, not --start or --rate"] if unused else []
    if not _TIME_WORD.search(_words(header.names[column])):
        notes.append(f"column {column + 1}, {shown(header.names[column])}, is taken as the time")
    first = next(filter(None, map(_TIMESTAMP.fullmatch, cells)))
    if first["offset"]:
        return Timestamps(column, None), notes
    name = header.names[column]
    names_offset = re.search(r"[+-]\s*\d", name)
    if not names_offset and {"utc", "gmt"}.intersection(_words(name).split()):
        return Timestamps(column, UTC), notes
    if options.timezone is not None:
        return Timestamps(column, options.timezone), notes
    if names_offset or "local" in name.lower():
        raise header.refusal("these are local times. Give their zone with --timezone.", column)
    notes.append("times have no offset and are taken as UTC; give --timezone if they are local")
    return Timestamps(column, UTC), notes


def _elapsed(
    header: Header, column: int, seconds: FloatArray, options: ReadOptions
) -> tuple[Clock, list[str]]:
    first, step = (seconds[0] if len(seconds) else 0.0), _usual_step(seconds)
    # A spreadsheet's dates count days from 1900: some 45,000, going up very slowly.
    if abs(first) >= LONGEST_ELAPSED or 0 < step < (2e-3 if first > 20_000 else 2e-5):
        problem = (
            f"{first:.15g} looks like an epoch time or a count of days, which are not read, "
            f"and not like elapsed seconds. {ISO_REMEDY}"
        )
        raise header.refusal(problem, column)
    if _fits(step / 1000, options.rate):
        problem = (
            f"steps of {step:g} fit --rate only as milliseconds, which are not read. "
            "Write seconds or, if these are seconds, leave out --rate."
        )
        raise header.refusal(problem, column)
    if options.start is None:
        raise header.refusal("these are elapsed seconds. Give second 0 with --start.", column)
    note = f"{shown(header.names[column])} is taken as seconds since {format_time(options.start)}"
    if step:
        note += f", which gives {1 / step:.4g} Hz"
    if step and options.rate is not None and not _fits(step, options.rate):
        note += f" and not the {options.rate:g} Hz of --rate"
    if first:
        note += f"; the first row is at {first:g} s"
    return Elapsed(column, int(options.start)), [note]


def _refuse_other_dates(header: Header, column: int, cells: Sequence[str]) -> None:
    if dated := next(filter(_DATE_OR_TIME.search, cells), None):
        problem = f"{shown(dated)} is a date or time in a form that is not read. {ISO_REMEDY}"
        raise header.refusal(problem, column)


def _is_lettered_time(header: Header, column: int, cells: Sequence[str]) -> bool:
    """``t`` and ``T`` are as often a temperature, so their values must show them to be time."""
    name = header.names[column]
    if name not in ("t", "T"):
        return False
    values = _numbers(cells)
    if not len(values):
        return False
    if name == "t" and column == 0:
        return _is_steady(values) or bool((np.diff(values) > 0).all())
    return _is_steady(values) and values.min() == 0


def _may_be_time(header: Header, column: int, values: FloatArray, rate: float | None) -> bool:
    """Whether a column that was not taken for the time might yet contradict ``rate``."""
    name = header.names[column]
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


def _are_timestamps(cells: Sequence[str]) -> bool:
    # Any of several, so that a row of units is reported as such.
    return any(map(_TIMESTAMP.fullmatch, cells[:5]))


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
