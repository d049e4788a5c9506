"""A detail's damage over many windows, with the cycles that span them closed.

A total is always made from the windows' current rows, and never added to. So a window that is
analysed again cannot count twice.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from shmflow.arrays import FloatArray
from shmflow.bridge import Bridge
from shmflow.bridge.fatigue_schema import Detail
from shmflow.clock import SECOND, WINDOW, WINDOW_SECONDS
from shmflow.signals.trace import runs
from shmflow.stress.cycles import Cycles, close_cycles, half_cycles
from shmflow.tables import Row

FATIGUE_TABLES = ("fatigue", "cycles", "residuals")


@dataclass(frozen=True)
class Tally:
    """All that need be kept of a detail's windows so far. It does not grow with their number."""

    start: int | None = None
    end: int | None = None
    sums: Mapping[str, float] = field(default_factory=dict)
    histogram: Cycles = field(default_factory=Cycles)
    largest: float = 0.0
    residual: FloatArray = field(default_factory=lambda: np.empty(0))
    """Still open, for the window that starts at ``end`` to continue."""
    reach: float = np.nan


@dataclass(frozen=True)
class Total:
    """Times are in seconds, and stresses are nominal, in Pa. What is not known is NaN."""

    detail: Detail
    start: int | None
    end: int | None
    damage: float
    """Miner's sum of all that was counted, with what is still open as half cycles."""
    largest_range: float
    histogram: Cycles
    counted: float
    doubtful: float
    """Of the time counted: with a gauge that was noisy, out of range or out of line."""
    outdated: float
    """Of the time counted: analysed with an earlier bridge file."""
    predicted_damage: float
    predicted: float
    """The time that has a prediction, whether or not it was counted."""
    band_damage: float
    band_predicted_damage: float
    """These two are of the same band and the same time, so they compare."""
    compared: float

    @property
    def duration(self) -> float:
        return 0.0 if self.start is None or self.end is None else (self.end - self.start) / SECOND

    @property
    def uncounted(self) -> float:
        return max(self.duration - self.counted, 0.0)


def extend_tallies(
    bridge: Bridge, tallies: Mapping[str, Tally], tables: Mapping[str, pd.DataFrame]
) -> dict[str, Tally]:
    """With the rows of ``FATIGUE_TABLES`` for later windows."""
    rows = tables["fatigue"]
    for name in FATIGUE_TABLES[1:]:
        rows = rows.merge(tables[name], "left", on=["start", "detail", "fingerprint"])
    rows = rows.assign(outdated=rows["fingerprint"] != bridge.fingerprint)
    return {
        name: _extended(detail, tallies.get(name, Tally()), rows[rows["detail"] == name])
        for name, detail in bridge.fatigue.items()
    }


def total_of(
    detail: Detail, tally: Tally, start: int | None = None, end: int | None = None
) -> Total:
    """Over [start, end), or else from the detail's first window to its last."""
    left, sums = half_cycles(tally.residual), tally.sums
    counted, predicted, compared = (
        sums.get(name, 0.0) for name in ("counted", "predicted", "compared")
    )
    return Total(
        detail=detail,
        start=tally.start if start is None else start,
        end=tally.end if end is None else end,
        damage=sums["damage"] + detail.curve.damage(left) if counted else np.nan,
        largest_range=max(tally.largest, left.largest) if counted else np.nan,
        histogram=Cycles.joined([tally.histogram, left]).histogram(),
        counted=counted,
        doubtful=sums.get("doubtful", 0.0),
        outdated=sums.get("outdated", 0.0),
        predicted_damage=sums["predicted_damage"] if predicted else np.nan,
        predicted=predicted,
        band_damage=sums["band_damage"] if compared else np.nan,
        band_predicted_damage=sums["band_predicted_damage"] if compared else np.nan,
        compared=compared,
    )


def worst_detail(totals: Mapping[str, Total]) -> Row:
    """An event's columns: of the most damaged detail, or with no damage the nearest to any."""
    if not totals:
        return {}
    counted = [one for one in totals.values() if one.counted]
    if not counted:
        return {"fatigue_uncounted": 1.0}
    worst = max(counted, key=lambda one: (one.damage, one.largest_range / one.detail.curve.cut_off))
    return {
        "fatigue_detail": worst.detail.name,
        "fatigue_damage": worst.damage,
        "fatigue_uncounted": max(one.uncounted / one.duration for one in totals.values()),
    }


def _extended(detail: Detail, tally: Tally, rows: pd.DataFrame) -> Tally:
    if rows.empty:
        return tally
    first, last = (int(rows["start"].iloc[place].value) for place in (0, -1))
    rows = rows[rows["basis"] == detail.basis]
    counted = rows[rows["counted"] > 0]
    points, reach = _end_to_end(tally, counted, last)
    spanning, residual = _close_between_breaks(points)
    sums = _sums(detail, rows)
    sums["damage"] += detail.curve.damage(spanning)
    closed = map(Cycles, counted["range"], counted["count"])
    return replace(
        tally,
        start=first if tally.start is None else tally.start,
        end=last + WINDOW,
        sums={name: tally.sums.get(name, 0.0) + value for name, value in sums.items()},
        histogram=Cycles.joined([tally.histogram, spanning, *closed]).histogram(),
        largest=max([tally.largest, spanning.largest, *counted["largest_range"]]),
        residual=residual,
        reach=reach,
    )


def _sums(detail: Detail, rows: pd.DataFrame) -> dict[str, float]:
    """A window of another S-N curve is scored again from its histogram, and has no prediction."""
    same, seconds = rows["curve"] == detail.curve_name, rows["counted"]
    other = rows[~same & (seconds > 0)]
    rescored = detail.curve.damage(Cycles.joined(map(Cycles, other["range"], other["count"])))
    predicted = rows[same & rows["predicted_damage"].notna()]
    both = predicted[predicted["band_counted"] > 0]
    sums = {
        "damage": rows["closed_damage"][same].sum() + rescored,
        "counted": seconds.sum(),
        "doubtful": seconds[rows["problem"] != ""].sum(),
        "outdated": seconds[rows["outdated"]].sum(),
        "predicted_damage": predicted["predicted_damage"].sum(),
        "predicted": len(predicted) * WINDOW_SECONDS,
        "band_damage": both["band_damage"].sum(),
        "band_predicted_damage": both["predicted_damage"] @ both["band_counted"] / WINDOW_SECONDS,
        "compared": both["band_counted"].sum(),
    }
    return {name: float(value) for name, value in sums.items()}


def _end_to_end(tally: Tally, rows: pd.DataFrame, last: int) -> tuple[FloatArray, float]:
    """The residuals with NaN at each break, and the reach of the window that starts at ``last``."""
    pieces, end, reach = [tally.residual], tally.end, tally.reach
    columns = (rows[name] for name in ("stress", "first_reach", "last_reach"))
    for start, points, first_reach, last_reach in zip(
        rows["start"].astype("int64"), *columns, strict=True
    ):
        near = len(pieces[-1]) and abs(points[0] - pieces[-1][-1]) <= reach + first_reach
        pieces += [points] if start == end and near else [np.array([np.nan]), points]
        end, reach = start + WINDOW, last_reach
    return np.concatenate(pieces), reach if end == last + WINDOW else np.nan


def _close_between_breaks(points: FloatArray) -> tuple[Cycles, FloatArray]:
    """What is open at a break can never close, so it counts as half cycles."""
    found: list[Cycles] = []
    residual: FloatArray = np.empty(0)
    for run in runs(np.isfinite(points)):
        found.append(half_cycles(residual))
        closed, residual = close_cycles(points[run])
        found.append(closed)
    return Cycles.joined(found), residual
