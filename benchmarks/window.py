"""A whole window from the store: beside wawi's prediction, and with more channels and history."""

import os
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import deck
from benchmarks.measure import Figures, seconds
from benchmarks.monitored import START, add_window, monitored_bridge, records
from benchmarks.wawi_process import running_wawi
from shmflow.bridge import Bridge
from shmflow.clock import SECOND, WINDOW
from shmflow.monitor.baseline import NO_BASELINE
from shmflow.pipeline import monitor_step
from shmflow.pipeline.analysis import owed_windows
from shmflow.signals import Block
from shmflow.store import Store, open_store
from shmflow.tables import WINDOW_TABLES, WindowResult

_HOUR, _HISTORY, _ROUNDS, _WIDE_ROUNDS = 6, 72, 9, 3


@dataclass
class _Live:
    """A store that gains a window at a time, as under the service."""

    store: Store
    bridge: Bridge
    block: Block
    windows: int = 0

    def add(self, count: int) -> float:
        """Gives the seconds that the monitor then takes."""
        for index in range(self.windows, self.windows + count):
            add_window(self.store, self.bridge, self.block, index)
        self.windows += count
        now = START + self.windows * WINDOW + 40 * SECOND
        return seconds(monitor_step, self.store, self.bridge, now)

    def backdate(self, count: int) -> None:
        """Give it a past: the last window's results, each over a token of samples."""
        name, last = self.bridge.name, START + (self.windows - 1) * WINDOW
        frames = {table: self.store.read_table(name, table, last) for table in WINDOW_TABLES}
        tables = {
            table: rows.drop(columns=["start", "fingerprint"]).to_dict("records")
            for table, rows in frames.items()
        }
        token = {channel: values[:1] for channel, values in self.block.channels.items()}
        for index in range(-_HOUR - count, -_HOUR):
            self.store.write_samples(name, Block(np.array([START + index * WINDOW]), token))
        for one in owed_windows(self.store, self.bridge, NO_BASELINE, None, START):
            result = WindowResult(one.start, self.bridge.fingerprint, one.stamp, tables)
            self.store.write_window(name, result)


def run() -> Figures:
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        folder = Path(name)
        os.environ["SHMFLOW_HOME"] = str(folder / "home")
        usual = _case(stack, folder / "usual", 100, _HISTORY, 2 + _ROUNDS + _WIDE_ROUNDS)
        older = _case(stack, folder / "older", 100, 10 * _HISTORY, 1 + _ROUNDS)
        wawi = stack.enter_context(running_wawi())
        # They take turns, so that a busy spell on the machine slows all.
        rounds = [
            (wawi.solve(speed)["seconds"], usual.add(1), older.add(1))
            for speed in deck.wind_speeds(1 + _ROUNDS)
        ]
        # Apart from those, since its gigabytes of memory and writing slow whatever comes next.
        wider = _case(stack, folder / "wider", 1000, 0, 1 + _WIDE_ROUNDS)
        pairs = [(wider.add(1), usual.add(1)) for _ in range(1 + _WIDE_ROUNDS)]
        modes = usual.store.read_table(usual.bridge.name, "modes", START + _HOUR * WINDOW)
    theirs, ours, with_history = np.median(rounds[1:], axis=0)
    wide, narrow = np.median(pairs[1:], axis=0)
    return {
        "window_wawi_seconds": theirs,
        "window_seconds": ours,
        "window_speedup": theirs / ours,
        "window_ratio_10x_history": with_history / ours,
        "window_ratio_10x_channels": wide / narrow,
        "window_modes_identified": modes["damping"].notna().mean(),
    }


def _case(stack: ExitStack, folder: Path, channels: int, history: int, rounds: int) -> _Live:
    bridge = monitored_bridge(folder, channels)
    store = stack.enter_context(open_store(folder / "store", create=True))
    live = _Live(store, bridge, records(folder, _HOUR + rounds))
    live.add(_HOUR)
    live.backdate(history)
    return live
