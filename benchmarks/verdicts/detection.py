"""How small a fault is found, how soon, and under what name."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from benchmarks.verdicts.bridges import mistaken_bridge, true_bridge
from benchmarks.verdicts.healthy import generator
from benchmarks.verdicts.judging import START, Tables, judge
from benchmarks.verdicts.storms import HOUR, in_season, storm_of, with_traffic
from shmflow.clock import SECOND, WINDOW_SECONDS
from shmflow.monitor import Baseline
from shmflow.simulation import Fault, simulate
from shmflow.tables import Row

_RULES = {"gain": "sensor", "frequency": "frequency", "damping": "damping", "vortex": "vortex"}


@dataclass(frozen=True)
class Case:
    """One fault of each size is planted in each target, each in a storm of its own."""

    bridge: str
    kind: str
    targets: Sequence[str]
    sizes: Sequence[float]
    speeds: tuple[float, float]
    """The least and greatest that are drawn."""
    healthy_hours: float
    faulty_hours: float


_SENSORS = ("third_z_left", "mid_y", "mid_z_right", "far_z")
_GAINS, _SHIFTS = (0.9, 1.15, 0.8, 1.3, 1.6, 0.5), (0.99, 0.98, 0.97, 0.95)
CASES = (
    Case("suspension", "gain", _SENSORS, _GAINS, (12, 28), 0, 1),
    Case("cable-stayed", "gain", ("third_z_left", "far_z", "mid_y"), (0.8, 0.5), (12, 28), 0, 1),
    Case("suspension", "frequency", ("T1", "V3", "L2"), _SHIFTS, (8, 22), 1, 2),
    Case("cable-stayed", "frequency", ("T1", "V3", "V1"), (0.99, 0.98, 0.96), (8, 22), 1, 2),
    Case("cable-stayed", "damping", ("L1", "T1", "V3"), (0.5, 0.2), (5.5, 7), 1, 4),
    Case("cable-stayed", "damping", ("L1", "T1", "V3"), (0.2,), (18, 22), 1, 4),
    Case("suspension", "damping", ("L2", "T1", "V4"), (0.2,), (6, 10), 1, 4),
    Case("suspension", "vortex", ("V2", "V3", "V4"), (0.005, 0.01, 0.03, 0.2), (6, 10), 0, 1),
)


def trials(case: Case, baselines: Mapping[str, Baseline], seed: int) -> Iterator[Row]:
    """Each record is judged by the exact model alone, and by the mistaken one with its baseline."""
    truth = true_bridge(case.bridge, thermometer=True)
    model = mistaken_bridge(case.bridge, thermometer=True)
    skip = round(case.healthy_hours * HOUR / WINDOW_SECONDS)
    for size in case.sizes:
        for target in case.targets:
            random = generator(seed, case.bridge, case.kind, case.speeds, size, target)
            hours = case.healthy_hours + case.faulty_hours
            storm = storm_of(truth, hours, random.uniform(*case.speeds, 2).tolist(), random)
            storm = in_season(with_traffic(storm, random), 20.0, random)
            fault = Fault(case.kind, target, case.healthy_hours * HOUR, size=size)
            blocks = simulate(truth, storm, START, [fault], int(random.integers(2**32)))
            label = {"bridge": case.bridge, "kind": case.kind, "size": size, "target": target}
            label["wind"] = "{:g} to {:g}".format(*case.speeds)
            tables = judge(truth, blocks, skip=skip)
            yield label | {"baseline": False} | _outcome(fault, tables)
            tables = judge(model, blocks, baselines[case.bridge], skip=skip)
            yield label | {"baseline": True} | _outcome(fault, tables)


def _outcome(fault: Fault, tables: Tables) -> dict[str, object]:
    alerts, response, rule = tables["alerts"], tables["response"], _RULES[fault.kind]
    right = (alerts["rule"] == rule) & (alerts["target"] == fault.target)
    raised = (alerts.loc[right, "raised"].astype("int64").min() - START) / SECOND
    causes = response.loc[response["verdict"].isin(["above", "below"]), "cause"]
    return {
        "minutes": (raised - fault.start) / 60,
        "others": (alerts["rule"] + " " + alerts["target"])[~right].tolist(),
        "causes": causes.tolist(),
    }


def summary(rows: Sequence[Row]) -> pd.DataFrame:
    """A line for each size of fault, without and with the baseline."""
    keys = ["kind", "bridge", "wind", "size", "baseline"]
    groups = pd.DataFrame(rows).groupby(keys, sort=False)
    return pd.DataFrame([dict(zip(keys, key, strict=True)) | _line(own) for key, own in groups])


def _line(rows: pd.DataFrame) -> dict[str, object]:
    found, causes = rows.dropna(subset="minutes"), rows["causes"].explode().dropna()
    times = zip(found["target"], found["minutes"], strict=True)
    return {
        "found": f"{len(found)} of {len(rows)}",
        "minutes": ", ".join(f"{target} {minutes:.0f}" for target, minutes in times),
        "causes": ", ".join(f"{cause} {count}" for cause, count in causes.value_counts().items()),
        "other alerts": ", ".join(rows["others"].explode().dropna()),
    }
