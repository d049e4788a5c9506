"""Print the figures of docs/damping.md: python -m tests.damping.figures [RECORDS]"""

import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.damping_scores import score, trials
from tests.damping import recorded
from tests.damping.scenarios import SCENARIOS, SPAN


def milliseconds_per_mode():
    records = [SPAN.record(seed) for seed in range(20)]
    start = time.process_time()
    count = sum(len(SPAN.identify(signals)) for signals in records)
    return 1000 * (time.process_time() - start) / count


def show(table):
    print(table.to_string(float_format="{:.3f}".format), end="\n\n")


def main(records=None):
    scores = {name: score(trials(case, range(100))) for name, case in SCENARIOS.items()}
    show(pd.DataFrame(scores).T)
    print(f"{milliseconds_per_mode():.1f} ms per mode\n")
    if records:
        estimates = recorded.hardanger(Path(records))
        print(*(f"{mode}: {estimates[mode]}" for mode in recorded.HARDANGER), "", sep="\n")
        with tempfile.TemporaryDirectory() as folder:
            healthy = recorded.monitored(Path(records) / "storm-healthy", Path(folder) / "store")
        for truth, table in healthy.items():
            print(f"storm-healthy against {truth}")
            show(table.groupby("mode").apply(score))
            show(score(table))


if __name__ == "__main__":
    main(*sys.argv[1:])
