"""Measured and predicted RMS, for the same sensors in the same order as the verdicts."""

from shmflow.views.report.sensors import by_sensor, unit_of
from shmflow.views.report.slots import Content, Slots
from shmflow.views.results import Results

TITLE = "Response"


def content(results: Results, slots: Slots) -> Content:
    sensors = []
    for name, rows in by_sensor(results.response, results.bridge.motion_sensors):
        unit = unit_of(results.bridge, name)
        columns = slots.columns(rows, "measured_rms predicted_rms low high", unit.factor, digits=3)
        sensors.append({"quantity": unit.quantity, "unit": unit.label, **columns})
    return {"sensors": sensors}
