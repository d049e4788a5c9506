"""Times, counts and lists as a person would write them."""

from collections.abc import Iterable

import pandas as pd

_COMPASS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)


def moment(time: pd.Timestamp) -> str:
    return f"{time:%Y-%m-%d %H:%M} UTC"


def span(start: pd.Timestamp, end: pd.Timestamp) -> str:
    last = f"{end:%H:%M} UTC" if start.date() == end.date() else moment(end)
    return f"{start:%Y-%m-%d %H:%M} to {last}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], most: int = 4) -> str:
    """Such as ``a, b and c``, or ``a, b and 7 more``."""
    words = list(names)
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def share(part: int, whole: int) -> str:
    """A percentage that never rounds some to none, or most to all."""
    percent = 100 * part / whole
    if 0 < percent < 1:
        return "under 1 %"
    return "over 99 %" if 99 < percent < 100 else f"{percent:.0f} %"


def compass(direction: float) -> str:
    return _COMPASS[round(direction / 45) % len(_COMPASS)]
