"""Measured and expected RMS, for the same sensors in the same order as the verdicts."""

import pandas as pd

from shmflow.views.report.sensors import by_sensor, unit_of
from shmflow.views.report.slots import Content, Slots
from shmflow.views.results import Results

TITLE = "Response"


def content(results: Results, slots: Slots) -> Content:
    sensors = []
    for name, rows in by_sensor(results.response, results.bridge.motion_sensors):
        unit = unit_of(results.bridge, name)
        columns = comparison(rows, slots, unit.factor)
        sensors.append({"quantity": unit.quantity, "unit": unit.label, **columns})
    return {"sensors": sensors}


def comparison(rows: pd.DataFrame, slots: Slots, factor: float = 1.0) -> Content:
    """Of one sensor or mode. Without a baseline, only noise parts the model from the expected."""
    bare = " predicted_rms" if (rows["baseline"] > 0).any() else ""
    return slots.columns(rows, f"measured_rms expected_rms low high{bare}", factor, digits=3)
