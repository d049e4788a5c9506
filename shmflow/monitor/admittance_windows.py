"""Which monitored windows show a mode's buffeting, and nothing else."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special

from shmflow.bridge import Bridge
from shmflow.clock import WINDOW
from shmflow.monitor.baseline import Baseline

__all__ = ["TABLES", "buffeting_windows"]

TABLES = ("modes", "wind", "response", "quality")

# At this many times the floor's RMS, the floor is a ninth of the variance.
_CLEAR_OF_FLOOR = 3.0


def buffeting_windows(
    bridge: Bridge, tables: Mapping[str, pd.DataFrame], baseline: Baseline
) -> pd.DataFrame:
    """A row for each mode in each window. ``left_out`` says why it is of no use, or is empty.

    ``excess`` is ln(measured variance / predicted), and ``reduced`` the mode's fB/U. No row is
    left out for disagreeing, since that would hide the very error that is sought.
    """
    wind = tables["wind"].query("selected").drop(columns=["sensor", "fingerprint"])
    rows = tables["modes"].drop(columns="speed").merge(wind, "left", on="start")
    compared = (rows["measured_rms"] > 0) & (rows["predicted_rms"] > 0)
    half = rows["degrees_of_freedom"] / 2
    rows["ratio"] = (rows["measured_rms"] / rows["predicted_rms"]).where(compared)
    # The logarithm of a short record's variance is low on average, by a known amount.
    rows["offset"] = np.log(half) - special.digamma(half)
    rows["excess"] = 2 * np.log(rows["ratio"]) + rows["offset"]
    width = bridge.model.sections[bridge.deck_name].width
    rows["reduced"] = rows["predicted_frequency"] * width / rows["speed"]
    response, start = tables["response"], rows["start"]
    locked = start[rows["cause"] == "vortex"]
    traffic = response.loc[response["cause"] == "traffic", "start"]
    reasons = {
        "lock-in": start.isin(locked) | (start - pd.Timedelta(WINDOW)).isin(locked),
        "light wind or traffic": (rows["speed"] <= bridge.analysis.traffic_speed)
        | start.isin(traffic),
        "no comparison": rows["excess"].isna() | (rows["verdict"] == "unassessed"),
        "sensor fault": start.isin(_faulty(response, tables["quality"])),
        "changed frequency or damping": rows["cause"].isin(["frequency", "damping"]),
        "wind unsteady, in the wake or assumed": rows["stationary"].ne(True)
        | rows["in_wake"].eq(True)
        | rows["assumed"].ne(""),
    }
    rows["left_out"] = np.select(list(reasons.values()), list(reasons), "")
    rows.loc[_near_floor(bridge, rows, baseline), "left_out"] = "near the floor of traffic or noise"
    return rows


def _faulty(response: pd.DataFrame, quality: pd.DataFrame) -> pd.Series:
    """A sensor that was not usable had no say in the window, so it does not spoil it."""
    flagged = quality["usable"] & ~quality["flags"].isin(["", "gap"])
    blamed = (response["cause"] == "sensor") & (response["verdict"] != "unassessed")
    return pd.concat([quality.loc[flagged, "start"], response.loc[blamed, "start"]])


def _near_floor(bridge: Bridge, rows: pd.DataFrame, baseline: Baseline) -> pd.Series:
    """Judged by the usual motion in such wind, for the window's own would favour lively ones."""
    usable, modes = rows["left_out"] == "", rows["mode"]
    usual = rows["predicted_rms"] * rows["ratio"].where(usable).groupby(modes).transform("median")
    calm = rows["measured_rms"].where(rows["speed"] < bridge.analysis.min_speed)
    learnt = {name: one.level.floor for name, one in baseline.modes.items() if one.level}
    noise = (rows["expected_rms"] ** 2 - rows["predicted_rms"] ** 2).clip(lower=0) ** 0.5
    floors = [
        calm.groupby(modes).transform("median"),
        modes.map(learnt).astype(float),
        noise.where(rows["baseline"] == 0),
    ]
    return usable & (usual < _CLEAR_OF_FLOOR * pd.concat(floors, axis=1).max(axis=1))
