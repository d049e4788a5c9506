"""Run every benchmark, or those named, and end with their figures as one line of JSON.

A benchmark is a module in ``BENCHMARKS``. The first line of its docstring is its title, and its
``run()`` returns a dict of figures, under names that no other benchmark uses.
"""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.measure import Figures, run_one

BENCHMARKS = (
    "predict",
    "agreement",
    "growth",
    "many_members",
    "taps",
    "condense",
    "damping",
    "reprocess",
    "ingest",
    "window",
)


def run_apart(name: str) -> Figures:
    """In a new process, since a child's peak memory would start from an earlier benchmark's."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(run_one, name).result()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(BENCHMARKS)}")
    names = parser.parse_args().names or BENCHMARKS
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"no benchmark {', '.join(sorted(unknown))}. Use: {', '.join(BENCHMARKS)}.")
    figures: Figures = {}
    for name in names:
        figures |= run_apart(name)
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
