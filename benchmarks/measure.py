"""Time and memory, taken the same way by every benchmark."""

import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from threadpoolctl import threadpool_limits

Figures = dict[str, float]


def seconds(job: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    job(*arguments)
    return time.perf_counter() - start


def peak_megabytes(job: Callable[..., object], *arguments: object) -> float:
    """The most that Python and NumPy hold at once for this job, its result included."""
    tracemalloc.start()
    try:
        job(*arguments)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def run_command(folder: Path, arguments: list[str]) -> tuple[float, float]:
    """Seconds and peak resident megabytes of one whole shmflow command."""
    began = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "shmflow", *arguments],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{arguments[0]} failed with wait status {status}")
    return time.perf_counter() - began, usage.ru_maxrss / 1e3


def run_one(name: str) -> Figures:
    module = import_module(f"benchmarks.{name}")
    print(module.__doc__.splitlines()[0], flush=True)
    # The limit reaches only libraries that are loaded already, so it comes after the import.
    with threadpool_limits(1):
        figures = {key: float(f"{value:.4g}") for key, value in module.run().items()}
    for key, value in figures.items():
        print(f"  {key:<42}{value:>10g}")
    print(flush=True)
    return figures
