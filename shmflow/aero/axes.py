"""The axes in which a section's aerodynamics are stated.

Section axes are right-handed: the first lies along the member, the second across its width,
pointing downwind, and the third is its "up". Wind from the other side sees the mirror image.
A load is a force and then a moment, six numbers per length. Nose-up is a negative moment about the
first axis.
"""

import numpy as np

from shmflow.arrays import FloatArray

FORCES = ("drag", "side", "lift", "roll", "moment", "yaw_moment")
"""Forces along the local wind's three axes, then right-handed moments about them."""

PLANE_MOTIONS = np.array([[0, 1, 0, 0, 0, 0], [0, 0, 1, 0, 0, 0], [0, 0, 0, -1, 0, 0]], float)
"""Takes six freedoms to those of flutter derivatives: downwind, upward, nose-up."""


def local_angles(velocity: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Yaw and inclination, in radians, of velocities (rows) in section axes."""
    along, across, up = velocity.T
    return np.arctan2(along, across), np.arctan2(up, np.hypot(along, across))


def local_wind_axes(velocity: FloatArray) -> FloatArray:
    """For each velocity, the unit vectors along it, to its left and above it, as rows."""
    yaw, rise = local_angles(velocity)
    along = np.stack([np.sin(yaw) * np.cos(rise), np.cos(yaw) * np.cos(rise), np.sin(rise)], -1)
    left = np.stack([-np.cos(yaw), np.sin(yaw), np.zeros_like(yaw)], -1)
    return np.stack([along, left, np.cross(along, left)], axis=1)


def in_plane(velocity: FloatArray) -> FloatArray:
    """The part of each velocity that lies in the section's plane."""
    return velocity * [0.0, 1.0, 1.0]


def for_loads(axes: FloatArray) -> FloatArray:
    """From 3 × 3 changes of axes, the 6 × 6 ones for loads. A mirror turns moments over."""
    result = np.zeros((len(axes), 6, 6))
    result[:, :3, :3] = axes
    result[:, 3:, 3:] = axes * np.sign(np.linalg.det(axes))[:, None, None]
    return result
