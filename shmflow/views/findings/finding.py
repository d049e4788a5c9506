"""One thing worth saying, and how serious it is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

Level = Literal["alarm", "warning", "notice", "info"]
"""A ``notice`` is not a fault, but a reason not to take the period as healthy."""

LEVELS: tuple[Level, ...] = ("alarm", "warning", "notice", "info")


@dataclass(frozen=True)
class Finding:
    level: Level
    text: str
    """Plain text on one line. It may hold users' names, so markup must escape it."""


def by_seriousness(found: Sequence[Finding]) -> list[Finding]:
    """Equals keep their order."""
    return sorted(found, key=lambda finding: LEVELS.index(finding.level))


def at_most(count: int, found: Sequence[Finding], rest: Callable[[int], str]) -> list[Finding]:
    """The most serious, and one line for the others that is as serious as the worst of them."""
    ordered = by_seriousness(found)
    if len(ordered) <= count + 1:
        return ordered
    return [*ordered[:count], Finding(ordered[count].level, rest(len(ordered) - count))]
