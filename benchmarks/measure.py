"""Time and memory, taken the same way by every benchmark."""

import time
import tracemalloc
from collections.abc import Callable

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
