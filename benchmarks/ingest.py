"""Ingesting a text record: speed, and peak memory for a file ten times as large."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import Figures, run_command
from shmflow.bridge import load_bridge
from shmflow.examples import write_example

_RATE, _SHORT, _LONG = 20, 2, 20  # Hz, hours, hours


def run() -> Figures:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # In a process of its own, since a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, "-m", __name__, name], check=True)
        _, short_memory = _ingest(folder, _SHORT)
        seconds, long_memory = _ingest(folder, _LONG)
        size = (folder / f"{_LONG}.csv").stat().st_size / 1e6
    return {
        "ingest_large_file_megabytes": size,
        "ingest_megabytes_per_second": size / seconds,
        "ingest_small_peak_megabytes": short_memory,
        "ingest_large_peak_megabytes": long_memory,
        "ingest_memory_ratio": long_memory / short_memory,
    }


def _write(folder: Path) -> None:
    """Noise in every channel of an example bridge, with ISO timestamps."""
    channels = list(load_bridge(write_example(folder, "suspension")).channels)
    noise = np.random.default_rng(0).normal(size=(3600 * _RATE, len(channels)))
    rows = [",".join(f"{value:.4f}" for value in row) for row in noise.tolist()]
    ticks = np.arange(len(rows)) * np.timedelta64(1000 // _RATE, "ms")
    for hours in (_SHORT, _LONG):
        with (folder / f"{hours}.csv").open("w") as file:
            file.write(",".join(["time", *channels]) + "\n")
            for hour in range(hours):
                stamps = np.datetime_as_string(np.datetime64("2025-09-20T00") + hour + ticks)
                file.writelines(f"{at}Z,{row}\n" for at, row in zip(stamps, rows, strict=True))


def _ingest(folder: Path, hours: int) -> tuple[float, float]:
    """Seconds and peak resident megabytes of the whole command."""
    arguments = ["ingest", "bridge.yaml", f"{hours}.csv", "--store", f"store-{hours}"]
    return run_command(folder, arguments)


if __name__ == "__main__":
    _write(Path(sys.argv[1]))
