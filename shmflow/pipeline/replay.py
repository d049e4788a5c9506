"""Feed samples into a store as a logger would, at any speed."""

import time
from collections.abc import Callable, Iterator, Mapping

from shmflow.bridge import Bridge
from shmflow.clock import SECOND, WINDOW, window_start
from shmflow.pipeline.analysis import Progress
from shmflow.signals import Block, Series
from shmflow.store import Store

# Samples are sent about this often, in seconds of the wall clock.
_PACE = 2.0


def replay(
    source: Store,
    target: Store,
    bridge: Bridge,
    speed: float,
    *,
    live: bool = False,
    progress: Progress | None = None,
    clock: Callable[[], int] = time.time_ns,
    sleep: Callable[[float], None] = time.sleep,
) -> int:
    """Copy all samples in order of time, ``speed`` times as fast as they were taken.

    With ``live`` their times are moved by whole windows so that they reach the present as the
    replay ends, and none is sent before its time. Gives that shift.
    """
    windows = list(source.sample_stamps(bridge.name))
    if not windows:
        return 0
    began, duration = clock(), len(windows) * WINDOW
    if live and speed == 1:  # keep step with the clock, by catching up on the open window
        began = window_start(began)
    shift = window_start(began + int(duration / speed)) - windows[-1] - WINDOW if live else 0
    step = int(min(max(_PACE * speed, 1.0) * SECOND, WINDOW))
    for index, start in enumerate(windows):
        samples = source.read_samples(bridge.name, bridge.channels, start, start + WINDOW)
        for first in range(start, start + WINDOW, step):
            end = min(first + step, start + WINDOW)
            paced = began + int((index * WINDOW + end - start) / speed)
            due = max(paced, end + shift) if live else paced
            sleep(max(due - clock(), 0) / SECOND)
            for block in _blocks(
                {name: one.between(first, end) for name, one in samples.items()}, shift
            ):
                target.write_samples(bridge.name, block)
        if progress:
            progress(index + 1, len(windows))
    return shift


def _blocks(samples: Mapping[str, Series], shift: int) -> Iterator[Block]:
    """One for the channels on each clock."""
    clocks: dict[bytes, list[str]] = {}
    for name, series in samples.items():
        if len(series):
            clocks.setdefault(series.times.tobytes(), []).append(name)
    for names in clocks.values():
        yield Block(samples[names[0]].times + shift, {name: samples[name].values for name in names})
