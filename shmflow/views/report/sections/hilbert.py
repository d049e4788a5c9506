"""Each mode's instantaneous frequency and amplitude, for as many windows as there is room for."""

import numpy as np
import pandas as pd

from shmflow.views.report import thinning
from shmflow.views.report.slots import Content, Slots, rounded
from shmflow.views.results import Results

TITLE = "Hilbert spectrum"

# A point takes about fifteen bytes of the page.
_MOST_POINTS = 30_000


def content(results: Results, slots: Slots) -> Content:
    rows = results.hilbert
    if rows.empty:
        return {"curves": [], "times": [], "first": None, "thinned": False}
    share = thinning.kept_share(rows["time"], _MOST_POINTS)
    telling = [
        *thinning.largest_disagreements(results.modes, "mode"),
        *thinning.strongest_wind(results),
    ]
    windows = thinning.chosen(pd.DatetimeIndex(rows["start"].unique()), telling, share)
    rows = rows[rows["start"].isin(windows)]
    # Most curves share their times, so each list of them is sent once.
    axes: dict[bytes, int] = {}
    curves = [
        {
            "slot": slot,
            "mode": row["mode"],
            "axis": axes.setdefault(np.asarray(row["time"], float).tobytes(), len(axes)),
            "frequency": rounded(row["frequency"]),
            "amplitude": rounded(row["amplitude"], 3),
        }
        for slot, row in zip(slots.places(rows), rows.to_dict("records"), strict=True)
    ]
    return {
        "curves": curves,
        "times": [rounded(np.frombuffer(axis)) for axis in axes],
        "first": slots.bounds.get_loc(windows[0]),
        "thinned": share < 1,
    }
