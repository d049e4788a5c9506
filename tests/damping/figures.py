"""Print the figures of docs/damping.md: python -m tests.damping.figures [RECORDS]"""

import sys
import time
from pathlib import Path

import pandas as pd

from tests.damping import recorded
from tests.damping.scenarios import SCENARIOS, SPAN
from tests.damping.scoring import score, trials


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
        healthy = recorded.storm(Path(records) / "storm-healthy").query("window >= 6")
        show(healthy.groupby("mode").apply(score))
        show(score(healthy))


if __name__ == "__main__":
    main(*sys.argv[1:])
