"""The runs of a load test, from their files to one set of influence lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge.column_table import ColumnTable, read_columns
from shmflow.errors import ShmflowError
from shmflow.structure.crossings import (
    Crossing,
    Extraction,
    LoadTestError,
    Vehicle,
    extract_lines,
    match_crossing,
    place_crossing,
    shape_agreement,
)

__all__ = ["LoadTest", "Plan", "Run", "analyse_load_test"]

_LEAST_AGREEMENT, _MOST_MISFIT, _MOST_SPREAD = 0.95, 0.1, 0.1


@dataclass(frozen=True)
class Plan:
    """What is known of a test. The speed and entry are the first run's."""

    vehicle: Vehicle
    speed: float
    path: tuple[float, float]
    """The x at which the tested length is entered, and left."""
    points: int = 101
    entry: float | None = None
    peak_at: float | None = None
    """Without an entry: the x at which the reference's line peaks. By default the middle."""
    reference: str | None = None
    """The gauge that places and aligns the runs. By default the one that moves most."""
    smoothing: float | None = None
    factor: float = 1.0
    """Takes the records to SI."""


@dataclass(frozen=True)
class Run:
    path: Path
    crossing: Crossing
    extraction: Extraction


@dataclass(frozen=True)
class LoadTest:
    gauges: tuple[str, ...]
    reference: str
    x: FloatArray
    runs: tuple[Run, ...]

    @property
    def lines(self) -> FloatArray:
        """The runs' mean: points × gauges."""
        return np.mean([run.extraction.lines for run in self.runs], axis=0)

    @property
    def peaks(self) -> FloatArray:
        lines = self.lines
        return lines[np.abs(lines).argmax(axis=0), np.arange(len(self.gauges))]

    @property
    def misfit(self) -> FloatArray:
        return np.max([run.extraction.misfit for run in self.runs], axis=0)

    @property
    def agreement(self) -> FloatArray:
        """The lowest assurance criterion between any two runs. NaN with one run."""
        pairs = combinations((run.extraction.lines for run in self.runs), 2)
        found = [shape_agreement(*pair) for pair in pairs]
        return np.min(found, axis=0) if found else np.full(len(self.gauges), np.nan)

    @property
    def spread(self) -> FloatArray:
        """The range of the runs' peaks, over the largest."""
        peaks = np.array([np.abs(run.extraction.lines).max(axis=0) for run in self.runs])
        usable = (peaks.max(axis=0) > 0) & (len(self.runs) > 1)
        return np.ptp(peaks, axis=0) / np.where(usable, peaks.max(axis=0), np.nan)

    def warnings(self) -> list[str]:
        checks = {
            "the runs differ in shape": self.agreement < _LEAST_AGREEMENT,
            f"the runs' peaks differ by over {_MOST_SPREAD:.0%}": self.spread > _MOST_SPREAD,
            "the line does not explain the record": ~(self.misfit <= _MOST_MISFIT),
        }
        return [
            f"{problem} for {', '.join(np.array(self.gauges)[found])}. Check the gauge, the lane, "
            "the axles and the length before updating on it."
            for problem, found in checks.items()
            if found.any()
        ]


def analyse_load_test(
    paths: Sequence[Path], time: str, gauges: Sequence[str], plan: Plan
) -> LoadTest:
    """Every run is of the same vehicle, in the same lane and direction."""
    first = _read(paths[0], time, gauges)
    names = tuple(first.columns)
    tables = [first, *(_read(path, time, names) for path in paths[1:])]
    reference = plan.reference or max(names, key=lambda name: first.columns[name].std())
    if reference not in names:
        raise ShmflowError(f"the reference {reference!r} is not among the gauges. Add it to them.")
    points = np.linspace(0, abs(plan.path[1] - plan.path[0]), plan.points)
    runs: list[Run] = []
    for path, table in zip(paths, tables, strict=True):
        known, own = ((one.target, one.columns[reference]) for one in (first, table))
        records = np.column_stack([table.columns[name] for name in names]) * plan.factor
        try:
            if not np.ptp(own[1]):
                raise LoadTestError(f"{reference} never moves. Choose another reference")
            crossing = (
                match_crossing(known, runs[0].crossing, own) if runs else _first(own, plan, points)
            )
            found = extract_lines(own[0], records, plan.vehicle, crossing, points, plan.smoothing)
        except LoadTestError as error:
            raise ShmflowError(f"{path}: {error}.") from None
        runs.append(Run(path, crossing, found))
    return LoadTest(names, reference, np.linspace(*plan.path, plan.points), tuple(runs))


def _first(record: tuple[FloatArray, FloatArray], plan: Plan, points: FloatArray) -> Crossing:
    if plan.entry is not None:
        return Crossing(plan.entry, plan.speed)
    peak_at = points[-1] / 2 if plan.peak_at is None else abs(plan.peak_at - plan.path[0])
    return place_crossing(*record, plan.vehicle, plan.speed, points, peak_at)


def _read(path: Path, time: str, gauges: Sequence[str]) -> ColumnTable:
    table = read_columns(path, time, gauges)
    if len(table.target) < 10:
        raise ShmflowError(f"{path} has under 10 rows with every gauge. Leave out the empty ones.")
    if (back := np.diff(table.target) <= 0).any():
        raise ShmflowError(
            f"{path}: {time} does not rise after {table.target[back.argmax()]:g}. "
            "Give one run in each file, with its time in seconds."
        )
    return table
