"""Vortex lock-in: one mode, in a narrow band, at a steady amplitude that buffeting cannot give."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shmflow.bridge import Bridge
from shmflow.monitor.expectation import Expectation
from shmflow.monitor.modal_motion import ModalMotion

# The mode must be this many times its expectation, and this many times further out than the rest.
_LEAST_RATIO = 2.0
# The envelope's interquartile range over its median. It is 0.77 for buffeting.
_MOST_UNSTEADY = 0.4
_LEAST_SHARE_IN_PEAK = 0.7
_PEAK_HALF_WIDTH, _FEWEST_PEAK_LINES = 0.012, 3


@dataclass(frozen=True)
class LockIn:
    frequency: float
    amplitude: float
    """Of the point that moves most, in m."""
    reduced_velocity: float
    """U/(fB), on the width of that point's member."""
    evidence: str


def find_lock_in(
    bridge: Bridge,
    speed: float,
    motions: Mapping[int, ModalMotion],
    expected: Mapping[int, Expectation],
) -> dict[int, LockIn]:
    """By mode."""
    ratio = {mode: one.rms / max(expected[mode].expected, 1e-300) for mode, one in motions.items()}
    oscillating = {
        mode: found
        for mode, motion in motions.items()
        if ratio[mode] > _LEAST_RATIO
        and motion.rms > expected[mode].high
        and (found := _oscillation(bridge, mode, motion, speed))
    }
    locked = {}
    for mode, found in oscillating.items():
        # A neighbour whose band holds this frequency sees the same motion, only less of it.
        near = [
            other for other, one in motions.items() if one.band[0] <= found.frequency <= one.band[1]
        ]
        rest = [ratio[other] for other in motions if other not in near and other not in oscillating]
        if max(near, key=ratio.__getitem__) == mode and ratio[mode] > _LEAST_RATIO * max(
            rest, default=0
        ):
            locked[mode] = found
    return locked


def _oscillation(bridge: Bridge, mode: int, motion: ModalMotion, speed: float) -> LockIn | None:
    power = motion.cosines**2
    peak = motion.frequency[np.argmax(power)]
    width = max(_PEAK_HALF_WIDTH * peak, (_FEWEST_PEAK_LINES + 0.5) / (2 * motion.duration))
    in_peak = np.abs(motion.frequency - peak) <= width
    lower, median, upper = np.quantile(np.abs(motion.analytic()[1]), [0.25, 0.5, 0.75])
    frequency = float(np.average(motion.frequency[in_peak], weights=power[in_peak]))
    reach, member_width = largest_movement(bridge, mode)
    amplitude = float(median * reach)
    if (
        power[in_peak].sum() < _LEAST_SHARE_IN_PEAK * power.sum()
        or upper - lower > _MOST_UNSTEADY * median
        or amplitude * (2 * np.pi * frequency) ** 2 < bridge.analysis.vortex_acceleration
    ):
        return None
    reduced = speed / (frequency * member_width)
    evidence = (
        f"Mode {bridge.structure.names[mode]} alone swings at {frequency:.3f} Hz with a steady "
        f"amplitude of {amplitude:.2g} m, in a wind of {speed:.1f} m/s (U/fB = {reduced:.2f})."
    )
    return LockIn(frequency, amplitude, reduced, evidence)


def largest_movement(bridge: Bridge, mode: int) -> tuple[float, float]:
    """Of any loaded member's edge for a unit modal coordinate, and that member's width."""
    found = []
    for name, section in bridge.model.sections.items():
        shape = bridge.structure.members[name].shapes[..., mode]
        moved, turned = np.linalg.norm(shape.reshape(-1, 2, 3), axis=2).T
        found.append((float(np.max(moved + turned * section.width / 2)), section.width))
    # Cables follow the deck, and it is the wider member that sheds the vortices that matter.
    farthest = max(reach for reach, _ in found)
    return farthest, max(width for reach, width in found if reach >= farthest / 2)
