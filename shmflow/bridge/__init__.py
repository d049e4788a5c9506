"""The bridge file, as typed objects."""

from shmflow.bridge.loading import load_bridge
from shmflow.bridge.modal_tables import write_modal_tables
from shmflow.bridge.model import Bridge
from shmflow.bridge.schema import Analysis, Limit, Persistence
from shmflow.bridge.sensors import Anemometer, MotionSensor, Sensor, Thermometer
from shmflow.bridge.units import SI_UNITS
from shmflow.bridge.virtual import VirtualSensor

__all__ = [
    "SI_UNITS",
    "Analysis",
    "Anemometer",
    "Bridge",
    "Limit",
    "MotionSensor",
    "Persistence",
    "Sensor",
    "Thermometer",
    "VirtualSensor",
    "load_bridge",
    "write_modal_tables",
]
