"""One window in, results out; alerts and baselines from those. Nothing here reads or writes."""

from shmflow.monitor.alerts import find_alerts
from shmflow.monitor.baseline import Baseline
from shmflow.monitor.calibration import learn_baseline
from shmflow.monitor.observation import WindowObservation, observe_window
from shmflow.monitor.window import assess_window

__all__ = [
    "Baseline",
    "WindowObservation",
    "assess_window",
    "find_alerts",
    "learn_baseline",
    "observe_window",
]
