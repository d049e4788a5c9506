"""False alarms: what is said of a bridge with nothing wrong."""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks.verdicts.bridges import mistaken_bridge, true_bridge
from benchmarks.verdicts.judging import START, Tables, joined, judge
from benchmarks.verdicts.storms import PER_KELVIN, any_storm, in_season, storm_of, with_traffic
from shmflow.bridge import Bridge
from shmflow.clock import WINDOW
from shmflow.monitor import Baseline, learn_baseline
from shmflow.signals import Block
from shmflow.simulation import Storm, simulate

Figures = dict[str, Any]

_HOURS = 6
_STRONG_WIND = 16.0
_DAY = 144 * WINDOW
_SUMMER, _SEASONS = 20.0, (-5.0, 20.0, 8.0, 30.0)
# A day that an operator would choose to calibrate on: it has both calm and strong wind.
_CALIBRATION_SPEEDS = ((4, 7, 14, 22), (26, 18, 12, 9), (5, 4, 8, 15), (20, 28, 16, 6))


def generator(seed: int, *labels: object) -> np.random.Generator:
    """One of its own for each storm, so that a longer study only adds storms."""
    return np.random.default_rng([seed, *" ".join(map(str, labels)).encode()])


def records(truth: Bridge, storm: Storm, day: int, random: np.random.Generator) -> dict[str, Block]:
    return simulate(truth, storm, START + day * _DAY, seed=int(random.integers(2**32)))


def exact_model(name: str, storms: int, seed: int, hours: float = _HOURS) -> Tables:
    bridge, results = true_bridge(name), []
    for day in range(storms):
        random = generator(seed, "exact", name, day)
        blocks = records(bridge, any_storm(bridge, hours, random), day, random)
        results.append(judge(bridge, blocks, strictly=True))
    return joined(results)


def light_wind_and_traffic(name: str, storms: int, seed: int) -> Tables:
    """With the exact model and no baseline, below the default ``traffic_speed``."""
    bridge, results = true_bridge(name), []
    for day in range(storms):
        random = generator(seed, "traffic", name, day)
        storm = storm_of(bridge, _HOURS, random.uniform(4, 11, 4).tolist(), random)
        results.append(judge(bridge, records(bridge, with_traffic(storm, random), day, random)))
    return joined(results)


def calibration(name: str, seed: int, hours: float = _HOURS) -> tuple[Baseline, Tables]:
    """The mistaken model's baseline from four summer storms, and the results that taught it."""
    truth, model = true_bridge(name, thermometer=True), mistaken_bridge(name, thermometer=True)
    results = []
    for day, speeds in enumerate(_CALIBRATION_SPEEDS):
        random = generator(seed, "calibration", name, day)
        storm = with_traffic(storm_of(truth, hours, speeds, random), random)
        results.append(judge(model, records(truth, in_season(storm, _SUMMER, random), day, random)))
    tables = joined(results)
    return learn_baseline(model, tables).model_copy(update={"version": 1}), tables


def calibrated_model(
    name: str, baseline: Baseline, storms: int, seed: int, hours: float = _HOURS
) -> Tables:
    """Other storms, with traffic, in every season."""
    truth, model = true_bridge(name, thermometer=True), mistaken_bridge(name, thermometer=True)
    results = []
    for day in range(storms):
        random = generator(seed, "calibrated", name, day)
        storm = with_traffic(any_storm(truth, hours, random), random)
        storm = in_season(storm, _SEASONS[day % len(_SEASONS)], random)
        results.append(judge(model, records(truth, storm, day, random), baseline))
    return joined(results)


def false_alarms(tables: Tables) -> Figures:
    """Shares that are flagged are of those assessed, which is the stricter count."""
    response, modes, wind, alerts = (tables[one] for one in ("response", "modes", "wind", "alerts"))
    covered = response[(response["verdict"] != "unassessed") | (response["cause"] != "wind")]
    flagged = response[response["verdict"].isin(["above", "below"])]
    windy = wind.loc[wind["selected"] & (wind["speed"] >= _STRONG_WIND), "start"]
    assessed = covered["verdict"] != "unassessed"
    return {
        "windows": response["start"].nunique(),
        "covered": len(covered) / len(response),
        "assessed": assessed.mean(),
        "assessed, of all": assessed.sum() / len(response),
        "assessed, in strong wind": assessed[covered["start"].isin(windy)].mean(),
        "flagged": _flagged(response),
        "flagged, worst sensor": max(_flagged(rows) for _, rows in response.groupby("sensor")),
        "flagged, modes": _flagged(modes),
        "causes": flagged["cause"].value_counts().to_dict(),
        "high over expected": (response["high"] / response["expected_rms"]).median(),
        "alerts": (alerts["rule"] + " " + alerts["target"]).value_counts().to_dict(),
        "quality flags": int((tables["quality"]["flags"] != "").sum()),
        "non-stationary": 1 - wind.loc[wind["selected"], "stationary"].mean(),
    } | _strict(tables["strict"])


def baseline_figures(baseline: Baseline) -> Figures:
    """The temperature slopes are over the true one."""
    learnt = {name: one.frequency for name, one in baseline.modes.items() if one.frequency}
    return {
        "bias": {name: one.level.bias for name, one in baseline.sensors.items()},
        "slope": {name: one.per_kelvin / PER_KELVIN for name, one in learnt.items()},
        "slope error": {name: one.per_kelvin_error / -PER_KELVIN for name, one in learnt.items()},
    }


def _strict(rows: pd.DataFrame) -> Figures:
    if rows.empty:
        return {}
    sensors, modes = (rows[rows["kind"] == kind] for kind in ("sensor", "mode"))
    return {
        "no model uncertainty, sensors": _flagged(sensors),
        "no model uncertainty, modes": _flagged(modes),
        "no model uncertainty, by mode": {
            name: _flagged(own) for name, own in modes.groupby("name")
        },
    }


def _flagged(rows: pd.DataFrame) -> float:
    assessed = rows.loc[rows["verdict"] != "unassessed", "verdict"]
    return float((assessed != "agree").sum() / max(len(assessed), 1))
