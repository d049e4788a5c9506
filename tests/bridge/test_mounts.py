import numpy as np
import pytest

from tests.support import example_bridge


def test_a_lines_curve_passes_through_its_sensors_predictions(tmp_path):
    bridge = example_bridge(tmp_path)
    response = bridge.predict(bridge.design_wind(25, 140, (0.12, 0.1, 0.06), (200, 80, 30)))
    predicted = dict(zip(bridge.motion_sensors, response.readings(bridge.readout).rms, strict=True))
    curves = response.rms([line.readout for line in bridge.sensor_lines])
    on_curves = {
        name: np.interp(bridge.motion_sensors[name].along, line.along, curve)
        for line, curve in zip(bridge.sensor_lines, curves, strict=True)
        for name in line.sensors
    }
    del predicted["flange"]
    assert on_curves == pytest.approx(predicted, rel=0.01)
