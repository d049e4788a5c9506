"""Measured against predicted band RMS, sensor by sensor."""

from typing import Any

import numpy as np

from shmflow.bridge import Bridge
from shmflow.monitor.expectation import Expectation
from shmflow.monitor.observation import WindowObservation
from shmflow.monitor.prediction import Prediction

# A sensor that the model moves less than this share of its liveliest fellow sits on a node of
# every mode. What it reads then says nothing about the model.
_LEAST_SHARE = 1e-3
# With less than this share of the floor, the wind's part could vanish or double unnoticed.
_LEAST_OVER_FLOOR = 0.5
_FAULTS = {
    "stuck": "The sensor is stuck at one value.",
    "clipped": "The sensor is clipped, so its RMS is too low.",
    "range": "The sensor reads outside its plausible range.",
    "spikes": "The record has too many spikes to repair.",
    "jump": "Jumps leave too little of the window unbroken.",
    "jitter": "The sensor's clock is too uneven.",
}


def sensor_verdicts(bridge: Bridge, window: WindowObservation) -> dict[str, dict[str, Any]]:
    """Each sensor's row. A disagreement has no cause yet."""
    comparison, rows = window.comparison, {}
    still = _still_sensors(bridge, window)
    for index, (name, motion) in enumerate(window.motions.items()):
        row: dict[str, Any] = {
            "sensor": name,
            "measured_rms": motion.rms,
            "measured_mean": motion.mean,
            "measured_peak": motion.peak,
            "noise": motion.noise if motion.lines else np.nan,
            "relative_gain": comparison.gains.get(name),
            "out_of_line": name in comparison.out_of_line,
            "baseline": window.baseline.version if name in window.baseline.sensors else 0,
        }
        if comparison.readings and name not in still:
            row |= expectation_cells(window.prediction, comparison.sensors[name])
            if window.prediction.covered and bridge.motion_sensors[name].zero is not None:
                row["predicted_mean"] = comparison.readings.mean[index]
        verdict, cause, evidence = _judge(window, name, name in still)
        rows[name] = row | {"verdict": verdict, "cause": cause, "evidence": evidence}
    return rows


def expectation_cells(prediction: Prediction, expected: Expectation) -> dict[str, float]:
    """In light wind there is a prediction, which calibration needs, but no interval."""
    if not prediction.covered:
        return {}
    cells = {
        "predicted_rms": expected.predicted,
        "degrees_of_freedom": expected.degrees,
        "wind_error": expected.wind_error,
    }
    interval = {"expected_rms": expected.expected, "low": expected.low, "high": expected.high}
    return cells if prediction.doubt else cells | interval


def hidden(measured: float, expected: Expectation) -> bool:
    """Whether an agreement would be empty, because the floor hides what the wind does."""
    faint = expected.from_wind < _LEAST_OVER_FLOOR * expected.floor
    return faint and expected.verdict(measured) == "agree"


def _still_sensors(bridge: Bridge, window: WindowObservation) -> set[str]:
    liveliest: dict[str, float] = {}
    quantity = {name: sensor.quantity for name, sensor in bridge.motion_sensors.items()}
    expected = window.comparison.sensors
    for name, one in expected.items():
        liveliest[quantity[name]] = max(liveliest.get(quantity[name], 0.0), one.predicted)
    return {
        name
        for name, one in expected.items()
        if one.predicted <= _LEAST_SHARE * liveliest[quantity[name]]
    }


def _judge(window: WindowObservation, name: str, still: bool) -> tuple[str, str, str]:
    motion = window.motions[name]
    if motion.lines is None:
        return "unassessed", "sensor", why_unusable(window, name)
    if window.prediction.doubt:
        return "unassessed", "wind", window.prediction.doubt
    if still:
        return "unassessed", "unknown", "No mode of the model moves this sensor."
    expected = window.comparison.sensors[name]
    if not hidden(motion.rms, expected):
        return expected.verdict(motion.rms), "", ""
    if expected.floor > motion.noise:
        return "unassessed", "traffic", "The usual ambient motion hides what this wind adds."
    return "unassessed", "sensor", "The sensor's noise hides what this wind adds."


def why_unusable(window: WindowObservation, name: str) -> str:
    recording = window.recordings[name]
    if "fix" in recording.flags and recording.sound:
        return f"The receiver had an accepted fix for {recording.availability:.0%} of the window."
    if not recording.availability:
        return "The sensor gave no data."
    if "gap" not in recording.flags or not recording.sound:
        for flag in (flag for flag in _FAULTS if flag in recording.flags):
            return _FAULTS[flag]
    if "gap" not in recording.flags:
        return f"The sensor's rate, {recording.rate:.3g} Hz, is too low for the band."
    return f"Too little of the window is unbroken: {recording.availability:.0%} arrived."
