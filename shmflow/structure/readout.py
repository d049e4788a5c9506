"""What an instrument reads when the modes move."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.constants import g as GRAVITY

from shmflow.arrays import FloatArray

# A gain this far below the largest is a node, rounded in the table of shapes.
_NODE = 1e-3


@dataclass(frozen=True)
class Readout:
    """Readings = displacement_gain @ q + acceleration_gain @ q'', for modal coordinates q."""

    displacement_gain: FloatArray
    """Readings × modes."""
    acceleration_gain: FloatArray

    @classmethod
    def of_displacement(cls, gain: FloatArray) -> "Readout":
        """For anything proportional to displacement, such as strain."""
        gain = np.atleast_2d(gain)
        return cls(gain, np.zeros_like(gain))

    @classmethod
    def of_acceleration(cls, gain: FloatArray) -> "Readout":
        gain = np.atleast_2d(gain)
        return cls(np.zeros_like(gain), gain)

    @classmethod
    def stacked(cls, parts: Sequence["Readout"], mode_count: int) -> "Readout":
        nothing = np.empty((0, mode_count))
        return cls(
            np.vstack([nothing, *(part.displacement_gain for part in parts)]),
            np.vstack([nothing, *(part.acceleration_gain for part in parts)]),
        )

    def combined(self, weights: FloatArray) -> "Readout":
        """The one reading that is a weighted sum of these."""
        return Readout(
            weights[None] @ self.displacement_gain, weights[None] @ self.acceleration_gain
        )

    def modes_seen(self) -> list[int]:
        """The modes that move any reading, leaving out those whose node it sits on."""
        gain = np.maximum(np.abs(self.displacement_gain), np.abs(self.acceleration_gain)).max(
            axis=0
        )
        return np.flatnonzero(gain > _NODE * gain.max()).tolist()

    def gain(self, frequency: FloatArray) -> FloatArray:
        """For harmonic motion: frequencies × readings × modes."""
        squared = (2 * np.pi * frequency[:, None, None]) ** 2
        return self.displacement_gain - squared * self.acceleration_gain


def displacement_readout(shapes: FloatArray, offset: FloatArray, axis: FloatArray) -> Readout:
    """Displacement along ``axis`` of a point at ``offset`` from the centre of a rigid section.

    ``shapes`` are the section's six freedoms × modes.
    """
    return Readout.of_displacement(axis @ shapes[:3] + np.cross(offset, axis) @ shapes[3:])


def accelerometer_readout(shapes: FloatArray, offset: FloatArray, axis: FloatArray) -> Readout:
    """An accelerometer there. It also reads gravity as it tilts: g·rx if it lies along y."""
    tilt = np.cross(axis, [0.0, 0.0, GRAVITY]) @ shapes[3:]
    return Readout(tilt[None], displacement_readout(shapes, offset, axis).displacement_gain)
