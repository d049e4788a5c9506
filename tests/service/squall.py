"""Two simulated hours with one squall, and the service's steps on a clock that tests turn."""

import numpy as np

from shmflow.clock import SECOND, WINDOW
from shmflow.notify import channels_from_environment
from shmflow.pipeline import deliver, monitor_step, watch_step
from shmflow.signals import Block
from shmflow.simulation import Storm, simulate
from shmflow.tables import TABLES
from tests.support import START

MINUTE = 60 * SECOND
WINDOWS = [START + index * WINDOW for index in range(12)]
END = WINDOWS[-1] + WINDOW
SQUALL = [("firing", "wind:gust"), ("escalated", "wind:gust"), ("resolved", "wind:gust")]


def gust_limit(content):
    content["limits"] = [{"sensor": "wind", "statistic": "gust", "warning": 27, "alarm": 42}]
    content["events"] = {"quiet_hours": 0.5}


def simulated(bridge):
    """The gust passes its warning level from minute 20 and its alarm level from minute 40."""
    times, speeds = [0, 1200, 1210, 2400, 2410, 2990, 3000, 7200], [12, 12, 26, 26, 40, 40, 12, 12]
    return list(simulate(bridge, Storm(times, speeds, 150.0), START).values())


def feed(store, bridge, blocks, start=START, end=END, without=()):
    for block in blocks:
        inside = slice(*np.searchsorted(block.times, [start, end]))
        channels = {
            name: one[inside] for name, one in block.channels.items() if name not in without
        }
        if channels and len(block.times[inside]):
            store.write_samples(bridge.name, Block(block.times[inside], channels))


def tick(store, bridge, now):
    """What the service does just after ``now``."""
    monitor_step(store, bridge, now + 40 * SECOND)
    return watch(store, bridge, now + 40 * SECOND)


def watch(store, bridge, now):
    watch_step(store, bridge, now)
    return deliver(store, bridge, channels_from_environment())


def tables(store, bridge):
    """Every result. Only a running service knows of stale feeds."""
    frames = {name: store.read_table(bridge.name, name) for name in TABLES}
    frames["alerts"] = frames["alerts"].query("rule != 'stale'")
    return {name: frame.map(_whole).to_csv(index=False) for name, frame in frames.items()}


def _whole(cell):
    return cell.tobytes().hex() if isinstance(cell, np.ndarray) else cell
