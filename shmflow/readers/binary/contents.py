"""What a scan of a binary file finds, and which of its signals is which channel."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from shmflow.readers.record import NoChannelsError, Rows, refusal, shown
from shmflow.text.layout import MOST_COLUMNS

MOST_CHANNELS = MOST_COLUMNS
"""In one file, wanted or not."""

VALUES_AT_ONCE = 1 << 19

_MOST_BYTES = 64 << 30
_ALWAYS_ALLOWED = 256 << 20
_MOST_EXPANSION = 1000


@dataclass(frozen=True)
class Contents:
    """As :class:`shmflow.readers.Record`, but good only while the file is open."""

    channels: Sequence[str]
    ignored: Sequence[str]
    units: Mapping[str, str]
    undated: bool
    read: Callable[[list[str]], Iterator[tuple[Rows, float]]]


def most_unpacked(size: int) -> int:
    """How many bytes a file of ``size`` bytes may stand for."""
    return min(_MOST_BYTES, max(_ALWAYS_ALLOWED, _MOST_EXPANSION * size))


def check_channel_count(path: Path, count: int) -> None:
    if count > MOST_CHANNELS:
        raise refusal(path, f"it has over {MOST_CHANNELS:,} channels. Split it into several files.")


def choose(
    path: Path, spellings: Sequence[Sequence[str]], wanted: Collection[str] | None
) -> tuple[dict[str, int], list[str]]:
    """Each wanted channel's place among the signals, and the names of the other signals.

    A signal has several ``spellings``, the shortest first. Letter case counts only where it tells
    signals apart. With ``wanted`` None, each goes by the shortest name that is its alone.
    """
    exact, folded = defaultdict(set), defaultdict(set)
    for place, names in enumerate(spellings):
        for name in names:
            exact[name].add(place)
            folded[_fold(name)].add(place)
    for place, names in enumerate(spellings):  # one signal's full name beats another's short one
        exact[names[-1]] = {p for p in exact[names[-1]] if spellings[p][-1] == names[-1]} | {place}
    own = [
        next((n for n in names if exact[n] == {p}), names[-1]) for p, names in enumerate(spellings)
    ]
    asked = frozenset(own if wanted is None else wanted)
    chosen: dict[str, int] = {}
    for channel in sorted(asked):
        found = sorted(
            exact.get(channel)
            or {p for p in folded.get(_fold(channel), ()) if asked.isdisjoint(spellings[p])}
        )
        if len(found) > 1:
            problem = (
                f"both {shown(own[found[0]])} and {shown(own[found[1]])} could be the channel "
                f"{shown(channel)}. Give the full name as the sensor's channel in the bridge file."
            )
            raise refusal(path, problem)
        if found:
            chosen[channel] = found[0]
    if not chosen:
        raise _no_channels(path, own, wanted)
    taken = set(chosen.values())
    others = [name for place, name in enumerate(own) if place not in taken]
    return dict(sorted(chosen.items(), key=lambda item: item[1])), others


def _no_channels(path: Path, held: list[str], wanted: Collection[str] | None) -> NoChannelsError:
    if wanted is None or not held:
        return NoChannelsError(f"{path}: it holds no series of numbers.")
    return NoChannelsError(
        f"{path}: it holds {_some(held)}, and none of the bridge's channels "
        f"({_some(sorted(wanted))})."
    )


def _fold(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def _some(names: Sequence[str]) -> str:
    return ", ".join(map(shown, names[:4])) + (", ..." if len(names) > 4 else "")
