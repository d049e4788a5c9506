"""One window in, results out. Nothing here reads or writes."""

from shmflow.monitor.observation import WindowObservation, observe_window
from shmflow.monitor.window import assess_window

__all__ = ["WindowObservation", "assess_window", "observe_window"]
