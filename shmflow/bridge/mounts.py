"""How a motion sensor is fixed to the structure, and what its like would read elsewhere."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.structure import ModalModel, Readout, accelerometer_readout, displacement_readout

_POINTS, _MOST_LINES = 81, 24


@dataclass(frozen=True)
class Mount:
    """All but its place along the member. Sensors with equal mounts lie on one curve of RMS."""

    member: str
    quantity: str
    axis: str
    offset: tuple[float, float]
    """To the left of the member's axis, and above it."""

    def readout(self, structure: ModalModel, distances: FloatArray) -> Readout:
        """A reading at each of these distances along the member."""
        reads = accelerometer_readout if self.quantity == "acceleration" else displacement_readout
        offset, axis = np.array([0.0, *self.offset]), np.eye(3)["xyz".index(self.axis)]
        shapes = structure.members[self.member].shapes_at(distances)
        return Readout.stacked([reads(one, offset, axis) for one in shapes], len(structure.names))


@dataclass(frozen=True)
class SensorLine:
    """Sensors of one mount, and even steps along their member."""

    mount: Mount
    sensors: tuple[str, ...]
    along: FloatArray
    readout: Readout


def sensor_lines(structure: ModalModel, mounts: Mapping[str, Mount]) -> tuple[SensorLine, ...]:
    """Those with the most sensors first."""
    lines = []
    for mount, _ in Counter(mounts.values()).most_common(_MOST_LINES):
        along = np.linspace(0, structure.members[mount.member].length, _POINTS)
        names = tuple(name for name, one in mounts.items() if one == mount)
        lines.append(SensorLine(mount, names, along, mount.readout(structure, along)))
    return tuple(lines)
