"""Disagreements sorted into episodes, and the isolated ones that chance explains."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from shmflow.views.results import STEP, Results

DISAGREEING = ("above", "below")

# One window back inside the interval does not end an episode.
_LONGEST_STEP = 2 * STEP
# The more sensor-windows there are, the more chance can do. A window is far outside when chance
# would put one there in only one report of twenty, and never within this many half-widths.
_FALSE_EPISODES = 0.05
_LEAST_EXCESS = 1.5
# Chance puts a sensor out twice running once in 10,000 windows, and three times once in a million.
_MOST_WINDOWS_FOR_PAIRS = 2000
# A rule waits for a few windows before it raises an alert. Those belong to its incident too.
_ALERT_LEAD = 3 * STEP
_FEWEST_IN_A_CROWD = 3
_MODE_RULES = ("vortex", "frequency", "damping")


@dataclass(frozen=True)
class Episode:
    cause: str
    rows: pd.DataFrame
    """Of the response table, with ``ratio`` (measured over expected), ``excess`` (distance from
    the expected RMS, in half-widths of the interval) and ``far`` (beyond what chance explains)."""

    @property
    def start(self) -> pd.Timestamp:
        return self.rows["start"].min()

    @property
    def end(self) -> pd.Timestamp:
        return self.rows["start"].max() + STEP

    @property
    def windows(self) -> tuple[int, int]:
        """The fewest and the most in which any of its sensors was out."""
        counts = self.rows["sensor"].value_counts()
        return int(counts.min()), int(counts.max())

    @property
    def sensors(self) -> list[str]:
        """The most often out first."""
        return list(self.rows["sensor"].value_counts().index)

    @property
    def beyond_chance(self) -> bool:
        return bool(self.rows["far"].any())


def sort_disagreements(results: Results) -> tuple[list[Episode], pd.DataFrame]:
    """The episodes and the isolated rows, leaving out what an alert already tells."""
    response = results.response
    rows = _with_excess(response[response["verdict"].isin(DISAGREEING)])
    rows = rows[~_told_by_alerts(rows, results)].sort_values("start")
    assessed = int((response["verdict"] != "unassessed").sum())
    rows = rows.assign(far=rows["excess"] > _reach_of_chance(assessed))
    telling = (
        (_run_lengths(rows, "sensor") >= (2 if assessed <= _MOST_WINDOWS_FOR_PAIRS else 3))
        | _crowded(rows, response)
        | rows["far"]
        # Lock-in is recognised by its own signature, not only by its size.
        | (rows["cause"] == "vortex")
    )
    return list(_episodes(rows[telling])), rows[~telling]


def lasting_mode_disagreements(results: Results, windows: int) -> pd.DataFrame:
    """Rows of the modes table that neither an alert on the mode nor any sensor's verdict tells."""
    response, rows = results.response, results.modes[results.modes["verdict"].isin(DISAGREEING)]
    rows = rows[_run_lengths(rows, "mode") >= windows]
    shown = response["verdict"].isin(DISAGREEING) & (response["cause"] != "sensor")
    told = rows["start"].isin(response.loc[shown, "start"])
    for alert in results.alerts[results.alerts["rule"].isin(_MODE_RULES)].to_dict("records"):
        told |= (rows["mode"] == alert["target"]) & _in_incident(rows, alert)
    return rows[~told]


def during(rows: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp) -> "pd.Series[bool]":
    """Which rows lie in [start, end). An open alert's end is NaT."""
    return (rows["start"] >= start) & ~(rows["start"] >= end)


def _with_excess(rows: pd.DataFrame) -> pd.DataFrame:
    edge = rows["high"].where(rows["verdict"] == "above", rows["low"])
    ratio = rows["measured_rms"] / rows["expected_rms"]
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = pd.Series(np.log(ratio) / np.log(edge / rows["expected_rms"]), rows.index)
    # What cannot be measured against its interval is not to be put down to chance.
    return rows.assign(
        ratio=ratio, excess=excess.fillna(np.inf), cause=rows["cause"].replace("", "unknown")
    )


def _told_by_alerts(rows: pd.DataFrame, results: Results) -> "pd.Series[bool]":
    told = pd.Series(False, rows.index)
    for alert in results.alerts.to_dict("records"):
        rule, within = alert["rule"], _in_incident(rows, alert)
        if rule in _MODE_RULES:
            told |= within & (rows["cause"] == rule)
        elif rule == "sensor":
            told |= within & (rows["sensor"] == alert["target"]) & (rows["cause"] != "vortex")
        elif rule == "disagreement":
            fewest = results.bridge.alerts.disagreement.raise_after
            told |= _sharing_alert(rows, within, alert["target"], fewest)
    return told


def _in_incident(rows: pd.DataFrame, alert: Mapping[Hashable, Any]) -> "pd.Series[bool]":
    # A mode rings on for a window after lock-in has ended.
    end = alert["end"] + STEP if alert["rule"] == "vortex" else alert["end"]
    return during(rows, alert["start"] - _ALERT_LEAD, end)


def _sharing_alert(
    rows: pd.DataFrame, within: "pd.Series[bool]", first: str, fewest: int
) -> "pd.Series[bool]":
    """It bears one sensor's name, and stands for all that were out often enough to raise it."""
    more_damping = (rows["cause"] == "damping") & (rows["verdict"] == "below")
    alike = within & (rows["cause"].isin(("unknown", "wind")) | more_damping)
    counts = alike.groupby([rows["sensor"], rows["verdict"]]).transform("sum")
    return alike & ((rows["sensor"] == first) | (counts >= fewest))


def _reach_of_chance(assessed: int) -> float:
    quantile = NormalDist().inv_cdf
    return max(_LEAST_EXCESS, quantile(_FALSE_EPISODES / 2 / max(assessed, 1)) / quantile(0.005))


def _run_lengths(rows: pd.DataFrame, key: str) -> "pd.Series[int]":
    """For how many neighbouring windows each row's sensor or mode was out on that side."""
    keys = [rows[key], rows["verdict"]]
    begins = rows["start"] - rows.groupby(keys)["start"].shift() > _LONGEST_STEP
    return rows.groupby([*keys, begins.groupby(keys).cumsum()])["start"].transform("size")


def _crowded(rows: pd.DataFrame, response: pd.DataFrame) -> "pd.Series[bool]":
    """Most of the window's sensors are out. A few often are together: they share modes."""
    assessed = response.loc[response["verdict"] != "unassessed", "start"].value_counts()
    out = rows.groupby("start")["sensor"].transform("size")
    return (out >= _FEWEST_IN_A_CROWD) & (2 * out > assessed.reindex(rows["start"]).to_numpy())


def _episodes(rows: pd.DataFrame) -> Iterator[Episode]:
    # Two faulty sensors are two incidents, even at the same time.
    culprit = rows["sensor"].where(rows["cause"] == "sensor", "")
    for (cause, _), alike in rows.groupby([rows["cause"], culprit]):
        for _, episode in alike.groupby((alike["start"].diff() > _LONGEST_STEP).cumsum()):
            yield Episode(str(cause), episode)
