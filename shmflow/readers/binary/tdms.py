"""National Instruments' TDMS, through npTDMS."""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from nptdms import TdmsChannel, TdmsFile
from nptdms.reader import TdmsReader
from nptdms.timestamp import TdmsTimestamp
from numpy.typing import NDArray

from shmflow.clock import SECOND
from shmflow.readers.binary.contents import Contents, check_channel_count
from shmflow.readers.binary.instants import TimeError, period_of, tick_of
from shmflow.readers.binary.series import arrange
from shmflow.readers.binary.variables import Run, Variable, kind_of
from shmflow.readers.record import ReadOptions, shown

_SECONDS_1904_TO_1970 = 2_082_844_800
_RELATIVE_BEFORE = -2_000_000_000 * SECOND
"""LabVIEW writes a time in 1904, its epoch, for a waveform that has no date."""
_TIMING = ("wf_start_time", "wf_start_offset", "wf_increment")
_ROUNDING = 2000
"""Nanoseconds. Writers round a segment's start to a microsecond."""

_Changes = list[tuple[int, dict[str, Any]]]
"""Properties that took a new value, and how many samples the channel had by then."""


class _History(TdmsReader):  # type: ignore[misc]
    """npTDMS keeps only a property's last value, which would date every segment by the last."""

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.changes: dict[str, _Changes] = defaultdict(list)

    def _read_segment_metadata(self, *arguments: Any) -> Any:
        segment, properties = super()._read_segment_metadata(*arguments)
        for name, stated in (properties or {}).items():
            known = self.object_metadata.get(name)
            before = known.properties if known else {}
            new = {
                k: _plain(value)
                for k, value in stated
                if (k in _TIMING or _is_calibration(k))
                and (k not in before or _plain(before[k]) != _plain(value))
            }
            if new:
                self.changes[name].append((known.num_values if known else 0, new))
        return segment, properties


class _Warnings(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.texts: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.texts.append(record.getMessage())


@contextmanager
def scan(path: Path, wanted: Collection[str] | None, options: ReadOptions) -> Iterator[Contents]:
    # Given an open file, npTDMS does not trust an index file beside it, which may be stale.
    with path.open("rb") as raw, _listening() as warned:
        history = _History(raw)
        history.read_metadata()
        changes, whole = history.changes, _ends_whole(history, path)
        del history
        raw.seek(0)
        file = TdmsFile.open(raw, raw_timestamps=True)
        channels = [channel for group in file.groups() for channel in group.channels()]
        check_channel_count(path, len(channels) - 1)
        if odd := [text for text in warned if "not a multiple" in text and whole]:
            raise ValueError(odd[0])
        facts = {(group.name,): _facts(group.properties) for group in file.groups()}
        variables = [_variable(one, changes[one.path], warned) for one in channels]
        remarks = [] if whole else ["its last segment is cut off; the samples before are read"]
        facts_by_scope = {(): _facts(file.properties), **facts}
        yield arrange(path, variables, facts_by_scope, wanted, options, remarks=remarks)


@contextmanager
def _listening() -> Iterator[list[str]]:
    """npTDMS only logs that it gives raw values for a scale that it does not know."""
    handler, logger = _Warnings(), logging.getLogger("nptdms")
    logger.addHandler(handler)
    try:
        yield handler.texts
    finally:
        logger.removeHandler(handler)


def _ends_whole(history: _History, path: Path) -> bool:
    last = history._segments[-1] if history._segments else None
    return bool(
        last and not last.segment_incomplete and last.next_segment_pos == path.stat().st_size
    )


def _variable(channel: TdmsChannel, changes: _Changes, warned: list[str]) -> Variable:
    heard, problem = len(warned), ""
    runs: tuple[Run, ...] = ()
    stamped = channel.data_type is not None and channel.data_type.__name__ == "TimeStamp"
    kind = "M" if stamped else kind_of(channel.dtype)
    if len(warned) > heard:
        problem = f"has a scale that cannot be applied ({warned[-1][:60]}). Save scaled values."
    try:
        runs = _runs(channel, changes)
    except TimeError as error:
        problem = str(error)
    read = partial(_read, channel)
    facts = _facts(channel.properties)
    return Variable(
        (channel.group_name,),
        channel.name,
        len(channel),
        kind,
        read,
        facts,
        utc=stamped,
        runs=runs,
        problem=problem,
    )


def _read(channel: TdmsChannel, first: int, stop: int) -> NDArray[Any]:
    values = channel.read_data(first, stop - first)
    if values.dtype.names:
        seconds, fractions = values["seconds"].tolist(), values["second_fractions"].tolist()
        return np.array(list(map(_nanoseconds, seconds, fractions)), "datetime64[ns]")
    return np.asarray(values)


def _runs(channel: TdmsChannel, changes: _Changes) -> tuple[Run, ...]:
    """A new run begins wherever a segment states a new start."""
    states = _states(changes)
    if "wf_increment" not in states[0][1]:
        return ()
    unit = str(channel.properties.get("wf_xunit_string") or "s")
    if (tick := tick_of(unit)) is None:
        raise TimeError(f"runs along {shown(unit)}, and not along time. Leave it out.")
    runs: list[Run] = []
    for index, state in states:
        step, stamp = float(state["wf_increment"]) * tick / SECOND, state.get("wf_start_time")
        if stamp is not None and not isinstance(stamp, np.datetime64):
            raise TimeError("has a wf_start_time that is not a timestamp. Write it as one.")
        start = None if stamp is None else int(stamp.astype(np.int64))
        run = Run(
            index, start, 1 / step if step else 0, round(state.get("wf_start_offset", 0) * tick)
        )
        period_of(run.rate)
        if start is not None and start < _RELATIVE_BEFORE:
            since = start + _SECONDS_1904_TO_1970 * SECOND
            run = replace(run, start=None, offset=run.offset + since)
        runs += _after(runs[-1], run, len(channel)) if runs else [run]
    # LabVIEW's defaults, which it writes for data that were never given a rate.
    unset = runs == [Run(0, None, 1.0)]
    return () if unset else tuple(runs)


def _states(changes: _Changes) -> list[tuple[int, dict[str, Any]]]:
    """The timing in force from each index. A property's first value holds from the beginning."""
    first = {name: value for _, new in reversed(changes) for name, value in new.items()}
    states = {0: first}
    for index, new in changes:
        state = states[max(states)]
        altered = [name for name, value in new.items() if state[name] != value]
        if index and (name := next(filter(_is_calibration, altered), None)):
            raise TimeError(f"changes its {shown(name)} part of the way. Split the file there.")
        if altered:
            states[index] = state | new
    return list(states.items())


def _after(last: Run, run: Run, length: int) -> list[Run]:
    """``run``, on the clock of ``last`` if it fits that. Nothing if it only continues it."""
    period, due = period_of(last.rate), last.skipped + run.index - last.index
    since = (run.start or 0) + run.offset - (last.start or 0) - last.offset
    ticks, same_rate = round(since / period), run.rate == last.rate
    if (run.start is None) != (last.start is None) or (
        ticks < due and (run.index == length or not same_rate)
    ):
        raise TimeError(f"changes its timing unclearly at sample {run.index}. Split it there.")
    if same_rate and abs(since - ticks * period) <= _ROUNDING:
        return [] if ticks == due else [replace(last, index=run.index, skipped=ticks)]
    return [run]


def _is_calibration(name: str) -> bool:
    return name == "unit_string" or name.startswith(("NI_Scal", "NI_Number_Of_Scales"))


def _facts(properties: dict[str, Any]) -> dict[str, Any]:
    return {name: _plain(value) for name, value in properties.items()}


def _plain(value: Any) -> Any:
    if not isinstance(value, TdmsTimestamp):
        return value
    return np.datetime64(_nanoseconds(int(value.seconds), int(value.second_fractions)), "ns")


def _nanoseconds(seconds: int, fractions: int) -> int:
    """Since 1970. A time that 64 bits cannot hold becomes the last that they can, to be refused."""
    time = (seconds - _SECONDS_1904_TO_1970) * SECOND + ((fractions * SECOND + (1 << 63)) >> 64)
    return time if abs(time) < 1 << 63 else (1 << 63) - 1
