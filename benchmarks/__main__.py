"""Run every benchmark, or those named, and end with their figures as one line of JSON.

A benchmark is a module in ``BENCHMARKS``. The first line of its docstring is its title, and its
``run()`` returns a dict of figures, under names that no other benchmark uses.
"""

import argparse
import json
from importlib import import_module

from threadpoolctl import threadpool_limits

from benchmarks.measure import Figures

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


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(BENCHMARKS)}")
    names = parser.parse_args().names or BENCHMARKS
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"no benchmark {', '.join(sorted(unknown))}. Use: {', '.join(BENCHMARKS)}.")
    figures: Figures = {}
    for name in names:
        figures |= run_one(name)
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
