"""The predicted RMS all along a member, for each way in which sensors are mounted on it."""

from shmflow.bridge import Bridge
from shmflow.monitor.prediction import Prediction
from shmflow.tables import Row


def profile_rows(bridge: Bridge, prediction: Prediction) -> list[Row]:
    if not (prediction.response and prediction.covered):
        return []
    return [
        {"sensor": line.sensors[0], "along": line.along, "rms": rms}
        for line, rms in zip(
            bridge.sensor_lines,
            prediction.response.rms([line.readout for line in bridge.sensor_lines]),
            strict=True,
        )
    ]
