"""Reprocessing a 72-hour event: two workers against one, and memory against a 6-hour event."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import Figures, run_command
from shmflow.bridge import load_bridge
from shmflow.clock import SECOND, format_time, parse_time
from shmflow.examples import write_example
from shmflow.signals import Block
from shmflow.simulation import Storm, simulate
from shmflow.store import open_store

_START = parse_time("2025-09-20T00:00:00Z")
_HOUR = 3600 * SECOND
_SHORT, _LONG = 6, 72


def run() -> Figures:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # In a process of its own, since a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, "-m", __name__, name], check=True)
        _, short_memory = _reprocess(folder, _SHORT, 1)
        # Two workers before and after, so that a drift in the machine's speed favours neither.
        (before, _), (one, long_memory), (after, _) = (
            _reprocess(folder, _LONG, workers) for workers in (2, 1, 2)
        )
    two = (before + after) / 2
    return {
        "reprocess_72h_one_worker_seconds": one,
        "reprocess_72h_two_workers_seconds": two,
        "reprocess_speedup_two_workers": one / two,
        "reprocess_6h_megabytes": short_memory,
        "reprocess_72h_megabytes": long_memory,
        "reprocess_memory_ratio": long_memory / short_memory,
    }


def _fill(folder: Path) -> None:
    """One simulated storm of six hours, repeated."""
    bridge = load_bridge(write_example(folder, "suspension"))
    blocks = simulate(bridge, Storm.typhoon(_SHORT, 30, bridge.bearing + 75), _START).values()
    for hours in (_SHORT, _LONG):
        with open_store(folder / f"samples-{hours}", create=True) as store:
            for shift in range(0, hours * _HOUR, _SHORT * _HOUR):
                for block in blocks:
                    store.write_samples(bridge.name, Block(block.times + shift, block.channels))


def _reprocess(folder: Path, hours: int, workers: int) -> tuple[float, float]:
    """Seconds and peak resident megabytes of the whole command, its report included."""
    shutil.rmtree(folder / "store", ignore_errors=True)
    shutil.copytree(folder / f"samples-{hours}", folder / "store")
    period = ["--from", format_time(_START), "--to", format_time(_START + hours * _HOUR)]
    options = ["--store", "store", "--workers", str(workers), *period]
    return run_command(folder, ["reprocess", "bridge.yaml", *options])


if __name__ == "__main__":
    _fill(Path(sys.argv[1]))
