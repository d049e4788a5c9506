"""Which windows keep their curves, when the page has no room for all."""

import numpy as np
import pandas as pd

from shmflow.views.episodes import DISAGREEING
from shmflow.views.results import Results


def strongest_wind(results: Results) -> list[pd.Timestamp]:
    """That one window, or none if no wind was measured."""
    wind = results.wind[results.wind["selected"]].dropna(subset="speed")
    return list(wind.nlargest(1, "speed")["start"])


def largest_disagreements(table: pd.DataFrame, key: str) -> "pd.Series[pd.Timestamp]":
    """The window of each sensor's or mode's largest, by ``key``, the largest of all first."""
    out = table[table["verdict"].isin(DISAGREEING)]
    ratio = out["measured_rms"] / out["expected_rms"]
    ordered = out.assign(size=np.maximum(ratio, 1 / ratio)).sort_values("size", ascending=False)
    return ordered.drop_duplicates(key).set_index(key)["start"]


def kept_share(curves: pd.Series, most_points: int) -> float:
    return most_points / max(sum(map(len, curves)), most_points)


def chosen(
    starts: pd.DatetimeIndex, telling: list[pd.Timestamp], share: float
) -> list[pd.Timestamp]:
    """The most telling first, then the last, then others evenly spread."""
    count = max(1, int(share * len(starts)))
    first = list(dict.fromkeys(start for start in [*telling, starts[-1]] if start in starts))
    others = starts[~starts.isin(first)]
    spread = np.linspace(0, len(others), max(0, count - len(first)), endpoint=False).astype(int)
    return [*first, *others[spread]][:count]
