"""Run the study of false alarms and detection, and print each part as it ends."""

import argparse
import json
from dataclasses import replace

from threadpoolctl import threadpool_limits

from benchmarks.verdicts import detection, healthy
from shmflow.monitor import Baseline

_BRIDGES = ("suspension", "cable-stayed")
# Traffic alone is a narrow question, and `typhoon-sam` is slow to simulate.
_STORMS_PER_TRAFFIC, _STORMS_PER_TYPHOON = 7, 14


def _say(title: str, figures: healthy.Figures) -> None:
    print(title)
    for name, value in figures.items():
        rounded = json.loads(json.dumps(value), parse_float=lambda text: round(float(text), 4))
        print(f"  {name:<34}{rounded}")
    print(flush=True)


def _false_alarms(name: str, storms: int, seed: int) -> Baseline:
    _say(f"{name}: exact model", healthy.false_alarms(healthy.exact_model(name, storms, seed)))
    tables = healthy.light_wind_and_traffic(name, max(storms // _STORMS_PER_TRAFFIC, 1), seed)
    _say(f"{name}: traffic in light wind, no baseline", healthy.false_alarms(tables))
    baseline, tables = healthy.calibration(name, seed)
    figures = healthy.false_alarms(tables) | healthy.baseline_figures(baseline)
    _say(f"{name}: mistaken model, in the period of calibration", figures)
    tables = healthy.calibrated_model(name, baseline, storms, seed)
    _say(f"{name}: mistaken model, calibrated", healthy.false_alarms(tables))
    return baseline


def study(storms: int, targets: int, repeats: int, seed: int) -> None:
    baselines = {name: _false_alarms(name, storms, seed) for name in _BRIDGES}
    if typhoons := storms // _STORMS_PER_TYPHOON:
        tables = healthy.exact_model("typhoon-sam", typhoons, seed)
        _say("typhoon-sam: exact model", healthy.false_alarms(tables))
    for case in detection.CASES if targets else ():
        chosen = replace(case, targets=case.targets[:targets])
        seeds = range(seed, seed + repeats)
        rows = [row for one in seeds for row in detection.trials(chosen, baselines, one)]
        print(detection.summary(rows).to_string(index=False), end="\n\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.verdicts")
    parser.add_argument("--storms", type=int, default=28, help="of 36 windows, for each figure")
    parser.add_argument("--targets", type=int, default=4, help="at most, for each size of fault")
    parser.add_argument("--repeats", type=int, default=1, help="of each fault in each target")
    parser.add_argument("--seed", type=int, default=3)
    given = parser.parse_args()
    if min(given.storms, given.repeats) < 1 or min(given.targets, given.seed) < 0:
        parser.error("give 1 or more storms and repeats, and no negative number.")
    with threadpool_limits(1):
        study(given.storms, given.targets, given.repeats, given.seed)


if __name__ == "__main__":
    main()
