"""Where a variable's samples lie in time: by a vector of times, or by a start and a rate.

What is nearest to the variable in the file comes first, and the options last. Something that looks
like a time and cannot be used is an error, since the options would silently stand in for it.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from shmflow.arrays import IntArray
from shmflow.clock import SECOND, format_time
from shmflow.readers.binary import instants
from shmflow.readers.binary.instants import Scale, TimeError
from shmflow.readers.binary.variables import Facts, Run, Scope, Variable, key
from shmflow.readers.record import ReadOptions, shown

_TIME_NAME = re.compile(
    r"(t|times?|timestamps?|datetime|elapsed(time)?|epoch|unixtime|posixtime|time(vector|axis)"
    r"|(t|time)?(?P<datenum>datenum)|zeit|tid|temps)(?P<unit>s|sec|seconds|ms|us|ns|min)?(utc)?"
)
_TIME_WORD = re.compile(r"time|date|epoch|elapsed|^__index_level_", re.IGNORECASE)
_RATE = re.compile(r"(fs|sr|rate|(sampl(e|ing)|scan)(rate|freq|frequency))(hz)?")
_STEP = re.compile(r"dt|deltat|timestep|sampl(e|ing)(interval|period)")
_START = re.compile(r"(t0|tstart|start|start(date)?time|timestart|startdate|starttimestamp)(utc)?")
_ZONE = re.compile(r"tz|timezone|utcoffset")
_IS_UTC = re.compile(r"(etc/)?(utc|gmt|z)?[+-]?[0:.]*", re.IGNORECASE)
_SAMPLED = 4096
_NO_ZONE = "times have no offset and are taken as UTC; give --timezone if they are local"


@dataclass(frozen=True)
class Steady:
    runs: tuple[Run, ...]
    undated: bool

    def times(self, first: int, stop: int) -> IntArray:
        pieces = []
        for run, end in zip(self.runs, [*(r.index for r in self.runs[1:]), stop], strict=True):
            counts = np.arange(max(first, run.index), min(stop, end)) - run.index + run.skipped
            if len(counts):
                start, period = (run.start or 0) + run.offset, instants.period_of(run.rate)
                instants.check_range(start, start + int(counts[-1]) * period)
                pieces.append(start + instants.elapsed(counts, period))
        return np.concatenate(pieces)


@dataclass(frozen=True)
class Listed:
    vector: Variable
    scale: Scale | None
    options: ReadOptions
    undated: bool = False

    def times(self, first: int, stop: int) -> IntArray:
        values = self.vector.read(first, stop)
        if self.scale:
            times, local = self.scale.times(values), self.scale.local
        elif self.vector.kind == "M":
            times, local = instants.from_stamps(values), True
        else:
            times, local = instants.parse_texts(values)
        in_zone = local and not _says_utc(self.vector)
        return instants.from_local(times, self.options.timezone) if in_zone else times


Timebase = Steady | Listed


class Timebases:
    """The times in one file. What is assumed about them gathers in ``notes``."""

    def __init__(
        self,
        variables: Sequence[Variable],
        facts: Mapping[Scope, Facts],
        wanted: Collection[str],
        options: ReadOptions,
        matlab: bool,
    ) -> None:
        self.notes: list[str] = []
        self.vectors = {one for one in variables if one.name not in wanted and _is_time(one)}
        self._suspects = [
            one
            for one in variables
            if one in self.vectors or (one.name not in wanted and _TIME_WORD.search(one.name))
        ]
        self._by_scope = defaultdict(list)
        for one in variables:
            if one in self.vectors:
                self._by_scope[one.scope].append(one)
        self._facts, self._options, self._matlab = facts, options, matlab
        self._listed: dict[Variable, Listed] = {}

    def of(self, variable: Variable) -> Timebase:
        if variable.runs and variable.runs[0].start is not None:
            return Steady(variable.runs, undated=False)
        own_rate = self._rate(variable.facts)
        for scope in _outwards(variable.scope):
            if vector := self._vector(variable, scope):
                return self._by_vector(vector, own_rate)
            if own_rate or variable.runs or self._rate(self._facts.get(scope, {})):
                break
        return self._by_rate(variable)

    def _vector(self, variable: Variable, scope: Scope) -> Variable | None:
        fitting = [one for one in self._by_scope[scope] if one.length == variable.length]
        fitting = [one for one in fitting if one.kind != "O" and not one.problem]
        stamped = [one for one in fitting if one.kind == "M"] or fitting
        found = [one for one in stamped if _TIME_NAME.fullmatch(key(one.bare_name))] or stamped
        if len(found) > 1:
            names = " or ".join(shown(one.full_name) for one in found[:2])
            raise TimeError(f"could have its times in {names}. Remove or rename one.")
        return found[0] if found else None

    def _by_vector(self, vector: Variable, own_rate: tuple[str, float] | None) -> Listed:
        if vector not in self._listed:
            try:
                self._listed[vector] = self._read_vector(vector, own_rate)
            except TimeError as error:
                raise TimeError(
                    f"has its times in {shown(vector.full_name)}, which {error}"
                ) from None
        return self._listed[vector]

    def _read_vector(self, vector: Variable, own_rate: tuple[str, float] | None) -> Listed:
        head = vector.read(0, min(vector.length, _SAMPLED))
        if vector.kind != "f":
            local = vector.kind == "M" or instants.parse_texts(head)[1]
            self._note_zone(local and not _says_utc(vector), vector)
            return Listed(vector, None, self._options)
        if not len(head := head[np.isfinite(head)]):
            raise TimeError("begins with no times. Fill them in.")
        scale, undated = instants.scale_of(head, _time_unit(vector), matlab=self._matlab), False
        note = f"{shown(vector.full_name)} is taken as {scale.meaning}"
        if scale.origin is None:
            start = self._start(vector)
            origin, undated = self._or_option(start), start is None
            scale, note = replace(scale, origin=origin), f"{note} since {format_time(origin)}"
        scale = scale.fitted(head)
        if len(steps := np.diff(np.unique(scale.times(head))).astype(float)):
            rate = SECOND / float(np.median(steps))
            note += f", which gives {rate:.4g} Hz"
            given = ("--rate", self._options.rate) if undated and self._options.rate else None
            stated = own_rate or self._rate(self._facts.get(vector.scope, {})) or given
            if stated and stated is not given and abs(rate / stated[1] - 1) > 0.05:
                raise TimeError(f"gives {rate:.4g} Hz, but {stated[0]} {stated[1]:g}. Mend one.")
            if given and not _time_unit(vector) and abs(1000 * rate / given[1] - 1) < 0.01:
                raise TimeError("fits --rate only as milliseconds. If it is, name it 'time_ms'.")
        self.notes.append(note)
        self._note_zone(scale.local and not _says_utc(vector), vector)
        return Listed(vector, scale, self._options, undated)

    def _by_rate(self, variable: Variable) -> Steady:
        stated = next(filter(None, map(self._rate, self._nearest(variable))), None)
        start = self._start(variable)
        if start is None or not (stated or variable.runs):
            self._refuse_unused_times(variable)
        if variable.runs:
            runs = variable.runs
        elif rate := stated[1] if stated else self._options.rate:
            runs = (Run(0, None, rate),)
        else:
            also = " and the time of the first with --start" if start is None else ""
            raise TimeError(f"has no times and no rate. Give its rate with --rate{also}.")
        origin = self._or_option(start)
        source = stated[0] if stated else "the file" if variable.runs else "--rate"
        self.notes.append(
            f"samples are {runs[0].rate:g} Hz (by {source}) from {format_time(origin)}"
        )
        return Steady(tuple(replace(run, start=origin) for run in runs), undated=start is None)

    def _refuse_unused_times(self, variable: Variable) -> None:
        for other in self._suspects:
            near = other.scope in _outwards(variable.scope) and other is not variable
            if near and (other in self.vectors or other.length == variable.length):
                why = "is not understood"
                if other.kind == "O":
                    why = "is of a type that is not read"
                elif other.length != variable.length:
                    why = f"has {other.length:,} values for its {variable.length:,}"
                raise TimeError(
                    f"may have its times in {shown(other.full_name)}, which {why}. Save a vector "
                    "of Unix times or datenums named 'time' beside it or, if this is no time, "
                    "rename it."
                )

    def _or_option(self, start: int | None) -> int:
        if start is not None:
            return start
        if self._options.start is None:
            raise TimeError("has no date. Give the time at which it begins with --start.")
        return int(self._options.start)

    def _nearest(self, variable: Variable) -> list[Facts]:
        return [variable.facts, *(self._facts.get(s, {}) for s in _outwards(variable.scope))]

    def _rate(self, facts: Facts) -> tuple[str, float] | None:
        """Where a rate is stated, and the rate."""
        rates = []
        for name, value in facts.items():
            if (is_rate := _RATE.fullmatch(key(name))) or _STEP.fullmatch(key(name)):
                number = _number(name, value)
                rates.append((shown(name), number if is_rate else 1 / number))
        if any(abs(rate / rates[0][1] - 1) > 1e-3 for _, rate in rates):
            raise TimeError(
                f"has different rates in {' and '.join(n for n, _ in rates)}. Mend one."
            )
        return rates[0] if rates else None

    def _start(self, variable: Variable) -> int | None:
        for facts in self._nearest(variable):
            stated = {name: value for name, value in facts.items() if _START.fullmatch(key(name))}
            try:
                starts = {self._instant(*fact, variable) for fact in stated.items()} - {None}
            except TimeError as error:
                raise TimeError(f"begins at {shown(', '.join(stated))}, which {error}") from None
            if len(starts) > 1:
                raise TimeError(f"has different starts in {shown(', '.join(stated))}. Keep one.")
            if starts:
                return starts.pop()
        return None

    def _instant(self, name: str, value: Any, variable: Variable) -> int | None:
        values = np.array([value])
        if isinstance(value, str):
            times, local = instants.parse_texts(values)
        elif isinstance(value, np.datetime64):
            times, local = instants.from_stamps(values), False
        elif value == 0:
            return None
        else:
            scale = instants.scale_of(values, "", matlab=self._matlab)
            if scale.origin is None:
                raise TimeError(f"is {value:g}, and not a date. Write a date, or remove it.")
            times, local = scale.fitted(values).times(values), scale.local
        if times[0] == instants.NO_TIME:
            return None
        local = local and "utc" not in name.lower()
        self._note_zone(local, variable)
        return int((instants.from_local(times, self._options.timezone) if local else times)[0])

    def _note_zone(self, local: bool, variable: Variable) -> None:
        if not local or self._options.timezone is not None:
            return
        for facts in self._nearest(variable):
            for name, value in facts.items():
                if _ZONE.fullmatch(key(name)) and not _IS_UTC.fullmatch(str(value)):
                    stated = f"{shown(name)} says {shown(str(value))}"
                    raise TimeError(f"has no offset, and {stated}. Give --timezone.")
        self.notes.append(_NO_ZONE)


def is_time_name(name: str) -> bool:
    return bool(_TIME_NAME.fullmatch(key(name)) or _START.fullmatch(key(name)))


def _is_time(variable: Variable) -> bool:
    name = key(variable.bare_name)
    if variable.kind == "M" or " since " in variable.stated_unit:
        return True
    if variable.kind == "O":
        return is_time_name(name)
    if not _TIME_NAME.fullmatch(name):
        return False
    if variable.kind != "f" or name.startswith(("time", "date", "elapsed", "epoch")):
        return True
    head = variable.read(0, min(variable.length, _SAMPLED))  # t and Ts may be temperatures
    return len(head) > 1 and bool((head[1:] > head[:-1]).mean() > 0.9)


def _time_unit(vector: Variable) -> str:
    found = _TIME_NAME.fullmatch(key(vector.bare_name))
    suffix = re.search(r"[\W_](s|sec|seconds|ms|us|ns|min)$", vector.bare_name.lower())
    named = suffix[1] if suffix else found and (found["datenum"] or found["unit"])
    return "" if vector.stated_unit.upper() == "UTC" else vector.stated_unit or named or ""


def _says_utc(vector: Variable) -> bool:
    # By the CF conventions, "seconds since" a time with no offset is since that time in UTC.
    return vector.utc or "utc" in vector.name.lower() or " since " in vector.stated_unit


def _number(name: str, value: Any) -> float:
    try:
        number = float(value.lower().removesuffix("hz") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        number = np.nan
    if not 0 < number < np.inf:
        raise TimeError(f"has {shown(str(value))} for {shown(name)}. Write a positive number.")
    return number


def _outwards(scope: Scope) -> Iterator[Scope]:
    return (scope[:depth] for depth in range(len(scope), -1, -1))
