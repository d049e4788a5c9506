"""Spectra of the motion and of the wind, for as many windows as the page has room for."""

import numpy as np
import pandas as pd

from shmflow.views.episodes import DISAGREEING
from shmflow.views.report.sensors import by_sensor, unit_of
from shmflow.views.report.slots import Content, Slots, rounded
from shmflow.views.results import Results

TITLE = "Spectra"

_MOTION = ("measured", "predicted")
_WIND = ("u", "v", "w", "fit_u", "fit_v", "fit_w")
# A point takes about eight bytes of the page.
_MOST_MOTION_POINTS = 300_000
_MOST_WIND_POINTS = 50_000


def content(results: Results, slots: Slots) -> Content:
    return {
        "motion": _group(results, slots, _MOTION, _MOST_MOTION_POINTS),
        "wind": _group(results, slots, _WIND, _MOST_WIND_POINTS),
    }


def _group(
    results: Results, slots: Slots, quantities: tuple[str, ...], most_points: int
) -> Content:
    spectra = results.spectra[results.spectra["quantity"].isin(quantities)]
    kept_share = most_points / max(sum(map(len, spectra["density"])), most_points)
    telling = _telling_windows(results)
    # Most curves share their frequencies, so each list of them is sent once.
    axes: dict[bytes, int] = {}
    sensors = []
    for name, rows in by_sensor(spectra, ()):
        windows = _chosen(pd.DatetimeIndex(rows["start"].unique()), telling[name], kept_share)
        unit = unit_of(results.bridge, name)
        curves = _curves(rows[rows["start"].isin(windows)], slots, unit.factor**2, axes)
        first = slots.bounds.get_loc(windows[0])
        sensors.append({"name": name, "unit": unit.label, "curves": curves, "first": first})
    frequencies = [rounded(np.frombuffer(axis)) for axis in axes]
    return {"sensors": sensors, "frequencies": frequencies, "thinned": kept_share < 1}


def _curves(
    rows: pd.DataFrame, slots: Slots, factor: float, axes: dict[bytes, int]
) -> list[Content]:
    return [
        {
            "slot": slot,
            "quantity": quantity,
            "axis": axes.setdefault(np.asarray(frequency, float).tobytes(), len(axes)),
            "density": rounded(density * factor, 3),
        }
        for slot, quantity, frequency, density in zip(
            slots.places(rows), rows["quantity"], rows["frequency"], rows["density"], strict=True
        )
    ]


def _telling_windows(results: Results) -> dict[str, list[pd.Timestamp]]:
    """For each sensor: that of its largest disagreement, then that of the strongest wind."""
    wind = results.wind[results.wind["selected"]].dropna(subset="speed")
    strongest = list(wind.nlargest(1, "speed")["start"])
    out = results.response[results.response["verdict"].isin(DISAGREEING)]
    ratio = out["measured_rms"] / out["predicted_rms"]
    worst = out.assign(size=np.maximum(ratio, 1 / ratio)).sort_values("size")
    windows = dict.fromkeys(results.spectra["sensor"].unique(), strongest)
    for name, start in zip(worst["sensor"], worst["start"], strict=True):
        windows[name] = [start, *strongest]
    return windows


def _chosen(
    starts: pd.DatetimeIndex, telling: list[pd.Timestamp], kept_share: float
) -> list[pd.Timestamp]:
    """The most telling first, then the last, then others evenly spread."""
    count = max(1, int(kept_share * len(starts)))
    first = list(dict.fromkeys(start for start in [*telling, starts[-1]] if start in starts))
    others = starts[~starts.isin(first)]
    spread = np.linspace(0, len(others), max(0, count - len(first)), endpoint=False).astype(int)
    return [*first, *others[spread]][:count]
