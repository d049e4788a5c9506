"""How a section lies in space."""

import numpy as np

from shmflow.arrays import FloatArray

# Within 10° of the member's own direction, a width axis no longer fixes the section's plane.
_LEAST_SINE = 0.17


def member_frames(nodes: FloatArray, width_axis: tuple[float, float, float] | None) -> FloatArray:
    """Each element's unit vectors along it, across its width and "up", as rows, in bridge axes.

    The order of the nodes does not matter: the first axis points towards +x, +y or +z, whichever
    the member follows most. The third points upward unless the member is upright.
    """
    along = np.diff(nodes, axis=0)
    main = int(np.argmax(np.abs(along).sum(axis=0)))
    along = along * (1 if nodes[-1, main] >= nodes[0, main] else -1)
    along = along / np.linalg.norm(along, axis=1, keepdims=True)
    if width_axis is None and main != 2:
        across = np.cross([0.0, 0.0, 1.0], along)  # level, however the member curves and climbs
    else:
        wanted = np.array(width_axis or (0.0, 1.0, 0.0))
        across = wanted / (np.linalg.norm(wanted) or 1.0)
        across = across - (along @ across)[:, None] * along
    sine = np.linalg.norm(across, axis=1, keepdims=True)
    if sine.min() < _LEAST_SINE:
        raise ValueError("part of the member runs along its own width")
    across = across / sine
    if main != 2 and np.cross(along, across)[:, 2].sum() < 0:
        across = -across
    return np.stack([along, across, np.cross(along, across)], axis=1)
