"""Frequency and damping of each mode from ambient response, by the Hilbert-Huang transform."""

from shmflow.damping.estimate import ModeEstimate, Reason
from shmflow.damping.identify import identify_modes
from shmflow.damping.observation import Observation

__all__ = ["ModeEstimate", "Observation", "Reason", "identify_modes"]
