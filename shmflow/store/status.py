"""A bridge's state at one moment, worked out for dashboards, whose queries cannot join tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Protocol, runtime_checkable

__all__ = ["STATUS_MINUTES", "Level", "LimitUse", "Status", "StatusBoard"]

STATUS_MINUTES = 5
"""How long a status may be shown as the present one. The watch writes one each minute."""


class Level(IntEnum):
    """The highest that applies is the bridge's. The numbers are stored."""

    OK = 0
    NOT_ASSESSED = 1
    UNUSUAL = 2
    WARNING = 3
    NOT_WATCHED = 4
    ALARM = 5


@dataclass(frozen=True)
class LimitUse:
    sensor: str
    statistic: str
    use: float | None
    """The value over the limit's lower level. None if it is not known, or is old."""


@dataclass(frozen=True)
class Status:
    time: int
    level: Level
    reason: str
    watching: bool
    """Whether the live service's watch has run of late."""
    figures: Mapping[str, float | None]
    """Ages in seconds, and the wind. None where not known."""
    limits: Sequence[LimitUse]
    quantities: Mapping[str, str]
    """What each motion sensor measures."""


@runtime_checkable
class StatusBoard(Protocol):
    """A store that dashboards read. Nothing in shmflow reads a status back."""

    def write_status(self, bridge: str, status: Status) -> None:
        """Add to the bridge's history of statuses."""
