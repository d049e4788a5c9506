"""What turns a sensor's columns into its reading: a receiver's coordinates, and temperature."""

from dataclasses import dataclass

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge.sensor_schema import GnssSpec

# WGS 84.
_SEMI_MAJOR_AXIS, _FLATTENING = 6_378_137.0, 1 / 298.257223563


@dataclass(frozen=True)
class Projection:
    """From the coordinates in ``channels`` onto one axis of the bridge, in the sensor's unit."""

    channels: tuple[str, ...]
    origin: tuple[float, ...]
    scales: tuple[float, ...]
    """The sensor's unit in one of each channel's."""
    cosines: tuple[float, ...]
    in_degrees: bool = False

    def reading(self, values: FloatArray) -> FloatArray:
        """``values`` are channels × samples."""
        return np.multiply(self.cosines, self.scales) @ (values - np.array(self.origin)[:, None])

    def shifts(self, reading: FloatArray) -> FloatArray:
        """What a movement along the axis adds to each channel."""
        return np.outer(np.divide(self.cosines, self.scales), reading)


@dataclass(frozen=True)
class Compensation:
    """The apparent strain of a gauge is ``per_kelvin`` × (temperature − ``reference``)."""

    thermometer: str
    per_kelvin: float
    reference: float


def projection(spec: GnssSpec, bearing: float, factor: float) -> Projection | None:
    """None for a receiver that gives bridge axes itself."""
    names, origin = spec.enu or spec.geodetic, spec.origin or (0.0, 0.0, 0.0)
    if names is None:
        return None
    sign = -1.0 if spec.axis.startswith("-") else 1.0
    if spec.axis.endswith("z"):
        return Projection(names[2:], origin[2:], (1.0,), (sign,))
    azimuth = np.radians(bearing - 90 * spec.axis.endswith("y"))
    east, north = sign * float(np.sin(azimuth)), sign * float(np.cos(azimuth))
    if spec.enu:
        return Projection(names[:2], origin[:2], (1.0, 1.0), (east, north))
    scales = tuple(one / factor for one in _metres_per_degree(origin[0], origin[2] * factor))
    return Projection(names[:2], origin[:2], scales, (north, east), in_degrees=True)


def _metres_per_degree(latitude: float, height: float) -> tuple[float, float]:
    """Of latitude and of longitude. Within 30 m, the ellipsoid is flat to a millimetre."""
    eccentricity = _FLATTENING * (2 - _FLATTENING)
    shrink = 1 - eccentricity * np.sin(np.radians(latitude)) ** 2
    across = _SEMI_MAJOR_AXIS / np.sqrt(shrink)
    meridian = across * (1 - eccentricity) / shrink
    parallel = (across + height) * np.cos(np.radians(latitude))
    return float(np.radians(meridian + height)), float(np.radians(parallel))
