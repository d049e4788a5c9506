"""Spectra of the motion and of the wind, for as many windows as the page has room for."""

import numpy as np
import pandas as pd

from shmflow.views.report import thinning
from shmflow.views.report.sensors import by_sensor, unit_of
from shmflow.views.report.slots import Content, Slots, rounded
from shmflow.views.results import Results

TITLE = "Spectra"

_MOTION = ("measured", "predicted")
_WIND = ("u", "v", "w", "fit_u", "fit_v", "fit_w")
# A point takes about eight bytes of the page.
_MOST_MOTION_POINTS = 120_000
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
    kept_share = thinning.kept_share(spectra["density"], most_points)
    worst = thinning.largest_disagreements(results.response, "sensor")
    strongest = thinning.strongest_wind(results)
    # Most curves share their frequencies, so each list of them is sent once.
    axes: dict[bytes, int] = {}
    sensors = []
    for name, rows in by_sensor(spectra, ()):
        telling = [*worst[worst.index == name], *strongest]
        windows = thinning.chosen(pd.DatetimeIndex(rows["start"].unique()), telling, kept_share)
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
