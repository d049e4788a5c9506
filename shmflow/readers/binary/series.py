"""From a file's variables to its channels and their rows."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from shmflow.readers.binary import contents
from shmflow.readers.binary.contents import Contents, check_channel_count, choose, most_unpacked
from shmflow.readers.binary.instants import NO_TIME, TimeError
from shmflow.readers.binary.timebases import Timebase, Timebases
from shmflow.readers.binary.variables import Facts, Scope, Variable, key
from shmflow.readers.record import ReadOptions, Rows, refusal, shown
from shmflow.text.numbers import are_codes

_Groups = Mapping[tuple[Timebase, int], Mapping[str, Variable]]
"""Channels by their time base and their length."""

_CALIBRATIONS = ("scale", "gain", "sensitivity", "calibration", "slope", "offset", "conversion")


def arrange(
    path: Path,
    found: Iterable[Variable],
    facts: Mapping[Scope, Facts],
    wanted: Collection[str] | None,
    options: ReadOptions,
    *,
    remarks: Sequence[str] = (),
    matlab: bool = False,
) -> Contents:
    """Pick out the wanted variables and find their times. ``remarks`` become notes."""
    variables = list(islice(found, contents.MOST_CHANNELS + 2))
    check_channel_count(path, len(variables) - 1)  # one may be the time
    timebases = Timebases(variables, facts, frozenset(wanted or ()), options, matlab)
    signals = [one for one in variables if one not in timebases.vectors]
    unusable = [one for one in signals if wanted is None and not _is_numeric(one)]
    signals = [one for one in signals if wanted is not None or _is_numeric(one)]
    places, ignored = choose(path, [one.spellings for one in signals], wanted)
    chosen = {name: signals[place] for name, place in places.items()}
    _check(path, chosen)
    notes = [*remarks, *_unapplied(chosen.values())]
    notes += [f"left out: {shown(o.full_name)} {o.problem}" for o in unusable[:5] if o.problem]
    groups = _group(path, chosen, timebases, notes if wanted is None else None)
    timed = {name for group in groups.values() for name in group}
    chosen = {name: one for name, one in chosen.items() if name in timed or not one.length}
    return Contents(
        channels=list(chosen),
        ignored=[
            *ignored,
            *(one.full_name for one in unusable),
            *(name for name in places if name not in chosen),
        ],
        units={name: one.stated_unit for name, one in chosen.items() if one.stated_unit},
        undated=any(timebase.undated for timebase, _ in groups),
        read=partial(_read, path, groups, notes + timebases.notes),
    )


def _is_numeric(variable: Variable) -> bool:
    return variable.kind == "f" and not variable.problem


def _check(path: Path, chosen: Mapping[str, Variable]) -> None:
    for one in chosen.values():
        if one.length and not _is_numeric(one):
            problem = one.problem or "is not a series of real numbers. Save it as one."
            raise refusal(path, f"{shown(one.full_name)} {problem}")
    most = most_unpacked(path.stat().st_size)
    if sum(one.length for one in chosen.values()) > most // 4:
        problem = f"it claims over {most // 4:,} samples, too many for its size. Split it."
        raise refusal(path, problem)


def _unapplied(variables: Iterable[Variable]) -> list[str]:
    names = {name for one in variables for name in one.facts if key(name) in _CALIBRATIONS}
    return [
        f"the attribute {shown(name)} has no standard meaning and is not applied"
        for name in sorted(names)
    ]


def _group(
    path: Path, chosen: Mapping[str, Variable], timebases: Timebases, notes: list[str] | None
) -> _Groups:
    """With ``notes``, a variable without times is only noted, as long as another has them."""
    groups: dict[tuple[Timebase, int], dict[str, Variable]] = defaultdict(dict)
    problems = []
    for name, one in chosen.items():
        try:
            if one.length:
                groups[timebases.of(one), one.length][name] = one
        except TimeError as error:
            problems.append(f"{shown(one.full_name)} {error}")
    if problems and (notes is None or not groups):
        raise refusal(path, problems[0])
    if notes is not None:
        notes += [f"left out: {problem}" for problem in problems[:5]]
    return groups


def _read(
    path: Path, groups: _Groups, assumed: list[str], notes: list[str]
) -> Iterator[tuple[Rows, float]]:
    notes += assumed
    total = sum(length * len(group) for (_, length), group in groups.items())
    done = coded = 0
    for (timebase, length), group in groups.items():
        size = max(contents.VALUES_AT_ONCE // len(group), 1024)
        for first in range(0, length, size):
            stop = min(first + size, length)
            with np.errstate(all="ignore"):
                values = np.array([one.read(first, stop) for one in group.values()], np.float64)
                codes = are_codes(values)
            values[codes] = np.nan
            coded, done = coded + int(codes.sum()), done + values.size
            with _about(path, next(iter(group.values()))):
                times = timebase.times(first, stop)
                timed = times != NO_TIME
                if (stray := ~timed & ~np.isnan(values).all(axis=0)).any():
                    raise TimeError(f"has no time for sample {first + stray.argmax() + 1}. Add it.")
            numbers = np.arange(first + 1, stop + 1)
            yield Rows(tuple(group), times[timed], values[:, timed], numbers[timed]), done / total
    if coded:
        notes.append(f"-9999 and overflows are taken as missing samples ({coded} of them)")


@contextmanager
def _about(path: Path, variable: Variable) -> Iterator[None]:
    try:
        yield
    except TimeError as error:
        raise refusal(path, f"the record of {shown(variable.full_name)} {error}") from None
