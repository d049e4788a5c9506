"""Simulated storms and the records that they leave. Pressure taps apart, it shares no response
formula with the prediction, so the two check each other."""

from shmflow.simulation.logger import Logger, simulate, write_records
from shmflow.simulation.motion import TrueMotion, simulate_motion
from shmflow.simulation.scenario import Fault, Storm

__all__ = ["Fault", "Logger", "Storm", "TrueMotion", "simulate", "simulate_motion", "write_records"]
