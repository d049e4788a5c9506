"""A bridge with towers and cables, on the automatic grid, as the monitor solves it."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import Figures, peak_megabytes, seconds
from shmflow.bridge import Bridge, load_bridge
from shmflow.examples import write_example

_SPEEDS = np.linspace(4.0, 30.0, 16)


def run() -> Figures:
    with TemporaryDirectory() as folder:
        bridge = load_bridge(write_example(Path(folder), "typhoon-sam"))
    times = [seconds(_sensor_rms, bridge, speed) for speed in _SPEEDS]
    return {
        "many_members_seconds": np.median(times[1:]),
        "many_members_megabytes": peak_megabytes(_sensor_rms, bridge, _SPEEDS[-1]),
    }


def _sensor_rms(bridge: Bridge, speed: float) -> np.ndarray:
    """In Typhoon Sam's direction and turbulence."""
    wind = bridge.design_wind(speed, 12.15, (0.186, 0.204, 0.145), (228, 116, 84), 2.25)
    return bridge.predict(wind).readings(bridge.readout).rms
