"""The angles at which a section was tested, shared by tables of coefficients and derivatives."""

from dataclasses import dataclass

import numpy as np

from shmflow.aero.axes import in_plane, local_angles
from shmflow.aero.coefficients import Flow
from shmflow.arrays import FloatArray

# A deck's camber turns its strips by a fraction of a degree, as does rounding at a table's edge.
_MARGIN = 0.25


@dataclass(frozen=True)
class AngleGrid:
    """Rising angles in degrees, in section axes. None for one that a table does not vary.

    Without yaw the cosine rule holds: only the wind in the section's plane acts. With no negative
    yaw, the section is taken to be the same from either end.
    """

    yaw: FloatArray | None = None
    inclination: FloatArray | None = None

    @property
    def shape(self) -> tuple[int, int]:
        yaws, inclinations = (
            1 if one is None else len(one) for one in (self.yaw, self.inclination)
        )
        return yaws, inclinations

    @property
    def one_sided(self) -> bool:
        return self.yaw is not None and bool(self.yaw[0] >= 0)

    def acting(self, flow: Flow) -> FloatArray:
        """The part of the velocity that loads the section."""
        return in_plane(flow.velocity) if self.yaw is None else flow.velocity

    def angles(self, flow: Flow) -> tuple[FloatArray, FloatArray]:
        yaw, inclination = local_angles(self.acting(flow))
        return np.degrees(yaw), np.degrees(inclination)

    def out_of_range(self, flow: Flow) -> str:
        yaw, inclination = self.angles(flow)
        pairs = {
            "yaw": (self.yaw, np.abs(yaw) if self.one_sided else yaw),
            "inclination": (self.inclination, inclination),
        }
        for name, (known, angle) in pairs.items():
            if known is None:
                continue
            excess = np.abs(angle - np.clip(angle, known[0], known[-1]))
            if excess.max() > _MARGIN:
                worst = angle[np.argmax(excess)]
                return f"a {name} of {worst:.1f}°, outside {known[0]:g}° to {known[-1]:g}°"
        return ""

    def linear_weights(self, flow: Flow) -> FloatArray:
        """Strips × yaws × inclinations, for bilinear interpolation that holds the end values."""
        yaw, inclination = self.angles(flow)
        by_yaw = _hats(self.yaw, np.abs(yaw) if self.one_sided else yaw)
        return by_yaw[:, :, None] * _hats(self.inclination, inclination)[:, None]


def _hats(known: FloatArray | None, angle: FloatArray) -> FloatArray:
    if known is None:
        return np.ones((len(angle), 1))
    return np.column_stack([np.interp(angle, known, unit) for unit in np.eye(len(known))])
