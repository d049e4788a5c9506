"""Measured against predicted band RMS, sensor by sensor."""

from typing import Any

import numpy as np

from shmflow.bridge import Bridge
from shmflow.buffeting import Readings
from shmflow.clock import WINDOW_SECONDS
from shmflow.monitor.expectation import rms_interval, wind_variance
from shmflow.monitor.motion import MeasuredMotion
from shmflow.monitor.observation import WindowObservation
from shmflow.tables import Row

# A sensor that the model moves less than this share of its liveliest fellow sits on a node of
# every mode. What it reads then says nothing about the model.
_LEAST_SHARE = 1e-3


def expected_readings(bridge: Bridge, window: WindowObservation) -> Readings | None:
    """Each sensor's prediction, over the band that it measured."""
    response = window.prediction.response
    if response is None:
        return None
    highest = np.array([motion.band[1] for motion in window.motions.values()])
    return response.readings(bridge.readout).up_to(highest)


def response_rows(
    bridge: Bridge, window: WindowObservation, readings: Readings | None
) -> list[Row]:
    expected = _expectations(bridge, window, readings)
    rows: list[Row] = []
    for name, motion in window.motions.items():
        row = {
            "sensor": name,
            "measured_rms": motion.rms,
            "measured_mean": motion.mean,
            "measured_peak": motion.peak,
            **expected.get(name, {}),
        }
        verdict, cause, evidence = _judge(window, name, row)
        rows.append(row | {"verdict": verdict, "cause": cause, "evidence": evidence})
    return rows


def _expectations(
    bridge: Bridge, window: WindowObservation, readings: Readings | None
) -> dict[str, dict[str, float]]:
    if readings is None or window.exposure is None:
        return {}
    durations = np.array([_duration(motion) for motion in window.motions.values()])
    variance = wind_variance(readings, window.exposure) + bridge.analysis.model_uncertainty**2
    interval = rms_interval(readings.rms, readings.degrees_of_freedom(durations), variance)
    quantities = np.array([sensor.quantity for sensor in bridge.motion_sensors.values()])
    expected = {}
    for index, (name, sensor) in enumerate(bridge.motion_sensors.items()):
        expected[name] = {"predicted_rms": readings.rms[index]}
        if sensor.zero is not None:
            expected[name]["predicted_mean"] = readings.mean[index]
        if readings.rms[index] > _LEAST_SHARE * readings.rms[quantities == sensor.quantity].max():
            expected[name] |= {"low": interval.low[index], "high": interval.high[index]}
    return expected


def _duration(motion: MeasuredMotion) -> float:
    return motion.lines.duration if motion.lines else WINDOW_SECONDS


def _judge(window: WindowObservation, name: str, row: dict[str, Any]) -> tuple[str, str, str]:
    measured = row["measured_rms"]
    if np.isnan(measured):
        return "unassessed", "sensor", _why_unusable(window, name)
    if window.prediction.doubt:
        return "unassessed", "wind", window.prediction.doubt
    if "low" not in row:
        return "unassessed", "unknown", "No mode of the model moves this sensor."
    if row["low"] <= measured <= row["high"]:
        return "agree", "", ""
    evidence = f"The RMS is {measured / row['predicted_rms']:.2f} times the prediction."
    return "above" if measured > row["high"] else "below", "unknown", evidence


def _why_unusable(window: WindowObservation, name: str) -> str:
    recording = window.recordings[name]
    if not recording.availability:
        return "The sensor gave no data."
    if "stuck" in recording.flags:
        return "The sensor is stuck at one value."
    if recording.usable and not recording.flags:
        return f"The sensor's rate, {recording.rate:.3g} Hz, is too low for the band."
    return f"Too little of the window is unbroken: {recording.availability:.0%} arrived."
