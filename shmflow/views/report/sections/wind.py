"""The wind that drove the prediction, and that at each anemometer."""

import pandas as pd

from shmflow.views.report.sensors import by_sensor
from shmflow.views.report.slots import Content, Slots
from shmflow.views.results import Results

TITLE = "Wind"

_DOUBTS = ("in_wake", "assumed", "changing")


def content(results: Results, slots: Slots) -> Content:
    wind = results.wind.drop(columns=["in_wake", "assumed"]).join(results.wind_doubts)
    each = [
        _series(name, rows, slots) for name, rows in by_sensor(wind, results.bridge.anemometers)
    ]
    used = _series("The one used for the prediction", wind[wind["selected"]], slots)
    return {
        "anemometers": each if len(each) == 1 else [used, *each],
        "used_speed": used["speed"],
        "used_doubts": used["doubts"],
        "bearing": results.bridge.bearing,
    }


def _series(name: str, rows: pd.DataFrame, slots: Slots) -> Content:
    return {
        "name": name,
        "doubts": {doubt: slots.places(rows[rows[doubt]]) for doubt in _DOUBTS},
        **slots.columns(rows, "speed gust direction yaw inclination"),
        **slots.columns(rows, "intensity_u intensity_v intensity_w", factor=100, digits=3),
    }
