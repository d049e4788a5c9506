"""All that one window shows by itself, before it is joined with earlier ones."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from shmflow.bridge import Bridge
from shmflow.clock import WINDOW
from shmflow.monitor.baseline import NO_BASELINE, Baseline
from shmflow.monitor.comparison import Comparison, compare
from shmflow.monitor.field import Exposure, exposure
from shmflow.monitor.motion import MeasuredMotion, measure_motion
from shmflow.monitor.prediction import Prediction, predict
from shmflow.monitor.recording import Recording, mean_temperature, record_sensor
from shmflow.monitor.virtual import VirtualReading, read_virtual
from shmflow.monitor.virtual_inputs import Inputs
from shmflow.monitor.wind import MeasuredWind, measure_wind
from shmflow.signals import Series
from shmflow.signals.trace import Period


@dataclass(frozen=True)
class WindowObservation:
    start: int
    recordings: Mapping[str, Recording]
    winds: Mapping[str, MeasuredWind]
    """Of the anemometers that worked."""
    exposure: Exposure | None
    motions: Mapping[str, MeasuredMotion]
    temperatures: Mapping[str, float]
    prediction: Prediction
    baseline: Baseline
    comparison: Comparison
    virtual: Mapping[str, VirtualReading] = field(default_factory=dict)
    """Their recordings are among the others too, but their motions are not."""


def observe_window(
    bridge: Bridge, start: int, samples: Mapping[str, Series], baseline: Baseline = NO_BASELINE
) -> WindowObservation:
    """Measure the window that begins at ``start``, and predict it from its wind alone.

    ``samples`` are by channel, in the logger's units.
    """
    period = Period(start, start + WINDOW)
    recordings = {
        name: record_sensor(bridge, name, samples, period)
        for name in (*bridge.anemometers, *bridge.motion_sensors)
    }
    winds = {
        name: measure_wind(bridge, anemometer, recordings[name])
        for name, anemometer in bridge.anemometers.items()
        if recordings[name].usable
    }
    motions = {
        name: measure_motion(sensor, recordings[name], bridge.band)
        for name, sensor in bridge.motion_sensors.items()
    }
    temperatures = {}
    for name, thermometer in bridge.thermometers.items():
        temperatures[name], recordings[name] = mean_temperature(thermometer, samples)
    wind = exposure(bridge, winds)
    prediction = predict(bridge, wind)
    comparison = compare(bridge, motions, wind, prediction.response, baseline)
    inputs = Inputs(bridge, recordings, motions, comparison.out_of_line)
    virtual = {name: read_virtual(one, inputs) for name, one in bridge.virtual_sensors.items()}
    recordings |= {name: one.recording for name, one in virtual.items()}
    return WindowObservation(
        start,
        recordings,
        winds,
        wind,
        motions,
        temperatures,
        prediction,
        baseline,
        comparison,
        virtual,
    )
