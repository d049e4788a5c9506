"""The sensors' records, and how each sensor sees each mode."""

from dataclasses import dataclass

import numpy as np

from shmflow.arrays import BoolArray, FloatArray

# A gain this far below the same sensor's largest is a node, rounded in the table of shapes.
NODE = 1e-3
# Anti-alias filters are commonly flat up to this share of the sample rate.
FLAT_SHARE = 0.4


@dataclass(frozen=True)
class Observation:
    """Records on one clock. A sensor reads displacement_gain @ q + acceleration_gain @ q''."""

    signals: FloatArray  # sensors x samples, SI; NaN where a sensor has no usable data
    rate: float  # Hz
    displacement_gain: FloatArray  # sensors x modes
    acceleration_gain: FloatArray  # sensors x modes
    # Hz, for all sensors or for each: where a low-pass, or a slower original rate, begins to cut.
    # By default 0.4 of the rate. The edge of a cut that is not declared can pass for a peak.
    flat_to: float | FloatArray | None = None

    def __post_init__(self) -> None:
        if self.signals.ndim != 2:
            raise ValueError("signals must be sensors x samples")
        if not 0 < self.rate < np.inf:
            raise ValueError(f"rate must be positive, not {self.rate}")
        if np.asarray(self.flat_to).shape not in ((), (len(self.signals),)):
            raise ValueError("flat_to must be one frequency, or one for each sensor")
        if not (self.highest > 0).all():
            raise ValueError(f"flat_to must be positive, not {self.flat_to}")
        shape = self.displacement_gain.shape
        if len(shape) != 2 or shape[0] != len(self.signals):
            raise ValueError("displacement_gain must be sensors x modes")
        if self.acceleration_gain.shape != shape:
            raise ValueError("acceleration_gain must have the shape of displacement_gain")
        if not np.isfinite([self.displacement_gain, self.acceleration_gain]).all():
            raise ValueError("the gains must be finite")

    @property
    def highest(self) -> FloatArray:
        """The highest frequency at which each signal can be taken at face value."""
        highest = np.full(len(self.signals), FLAT_SHARE * self.rate)
        return highest if self.flat_to is None else np.minimum(highest, self.flat_to)

    @property
    def accelerometers(self) -> BoolArray:
        return np.asarray(self.acceleration_gain.any(axis=1))

    def shapes(self, frequency: float) -> FloatArray:
        """Sensors x modes: the reading per unit of q at a frequency, once accelerations have
        been integrated twice."""
        integrated = self.acceleration_gain - self.displacement_gain / (2 * np.pi * frequency) ** 2
        return np.where(self.accelerometers[:, None], integrated, self.displacement_gain)

    def visibility(self) -> FloatArray:
        """Sensors x modes: each gain as a share of that sensor's largest, and zero at a node."""
        gains = np.abs([self.displacement_gain, self.acceleration_gain])
        largest = gains.max(axis=2, keepdims=True, initial=0.0)
        # An accelerometer's tilt may be all rounding, so it counts only beside its acceleration.
        largest[0] = largest.max(axis=0)
        share = (gains / np.where(largest > 0, largest, 1.0)).max(axis=0)
        return np.where(share > NODE, share, 0.0)
