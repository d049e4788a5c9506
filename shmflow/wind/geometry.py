"""Directions and axes. Angles are degrees.

A frame (the bridge's, or a sonic's) has its first axis on the compass azimuth ``bearing``, its
second 90° to the left and its third up. ``direction`` is where the wind comes from.
"""

import numpy as np

from shmflow.arrays import FloatArray


def wind_axes(direction: float, inclination: float, bearing: float) -> FloatArray:
    """The unit vectors u, v and w, as rows, in the frame that points to ``bearing``.

    u lies along the mean wind, v is horizontal to its left, and w completes the triad.
    """
    heading, rise = np.radians([bearing - direction - 180.0, inclination])
    along = np.array([np.cos(heading) * np.cos(rise), np.sin(heading) * np.cos(rise), np.sin(rise)])
    left = np.array([-np.sin(heading), np.cos(heading), 0.0])
    return np.array([along, left, np.cross(along, left)])


def direction_and_inclination(velocity: FloatArray, bearing: float) -> tuple[float, float]:
    """Where a velocity given in the frame of ``bearing`` comes from, and its upward angle."""
    heading = np.degrees(np.arctan2(velocity[1], velocity[0]))
    rise = np.degrees(np.arctan2(velocity[2], np.hypot(velocity[0], velocity[1])))
    return float((bearing - heading + 180.0) % 360.0), float(rise)


def yaw_angle(direction: float, bearing: float) -> float:
    """The angle from the deck's normal, in [-90, 90], positive when the wind blows towards +x."""
    return float(np.degrees(np.arcsin(wind_axes(direction, 0.0, bearing)[0, 0])))
