"""From a run of windows, each good or bad, to incidents with a start and an end."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum

from shmflow.bridge import Persistence
from shmflow.clock import WINDOW

# Bad windows this far apart do not add up to one incident, even with nothing known between them.
MEMORY = 18 * WINDOW


class State(IntEnum):
    UNKNOWN = 0
    """Neither raises an alert nor clears one."""
    GOOD = 1
    HOLDING = 2
    """Not bad enough to raise an alert, but too bad to clear one."""
    BAD = 3


@dataclass
class Incident:
    """Times are the starts of windows."""

    bad: list[int] = field(default_factory=list)
    raised: int = 0
    """The window that made it persistent enough."""
    last: int = 0
    """The last window that was not good."""
    open: bool = True

    @property
    def start(self) -> int:
        return self.bad[0]

    @property
    def end(self) -> int | None:
        return None if self.open else self.last + WINDOW


def find_incidents(states: Iterable[tuple[int, int]], rule: Persistence) -> list[Incident]:
    """``states`` holds each window's start and :class:`State`, oldest first."""
    incidents: list[Incident] = []
    recent: deque[tuple[int, int]] = deque(maxlen=rule.within)
    good = 0
    for start, state in (pair for pair in states if pair[1] != State.UNKNOWN):
        if incidents and (current := incidents[-1]).open:
            good = good + 1 if state == State.GOOD else 0
            current.last = current.last if good else start
            current.bad += [start] if state == State.BAD else []
            current.open = good < rule.clear_after
            continue
        recent.append((start, state))
        bad = [
            time
            for time, one in recent
            if one == State.BAD and start - time <= MEMORY + rule.within * WINDOW
        ]
        if len(bad) >= rule.raise_after:
            incidents.append(Incident(bad, raised=start, last=start))
            recent.clear()
            good = 0
    return incidents
