"""Where a wind takes a model beyond its tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from shmflow.aero.admittance import Measured
from shmflow.aero.axes import local_angles
from shmflow.arrays import BoolArray, FloatArray
from shmflow.buffeting.model import Strips

_MOST_MODES_NAMED = 5
# A member with less than this share of a mode's largest movement plays no part in it.
_STILL = 1e-3
_LINEAR_UP_TO = 12.0  # degrees
_TAPS_UP_TO = 30.0  # degrees of yaw


@dataclass(frozen=True)
class Coverage:
    """A sentence for each table whose end values were used."""

    angles: tuple[str, ...] = ()
    """The wind's direction was not tested, so the result is a guess."""
    frequencies: tuple[str, ...] = ()
    """Some modes lie beyond the tested reduced velocities, as most do in light wind."""
    slopes: tuple[str, ...] = ()
    """Coefficients given by their slopes are followed to a large angle of attack."""
    taps: tuple[str, ...] = ()
    """What the pressures on a tapped member leave out."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.angles + self.slopes + self.frequencies + self.taps


def coverage(
    members: Sequence[Strips], names: Sequence[str], frequency: FloatArray, only: int | None = None
) -> Coverage:
    """For modes of these names and frequencies (Hz), or ``only`` for one of them."""
    movement = np.array([np.abs(strips.shapes).max(axis=(0, 1, 2)) for strips in members])
    moving = movement > _STILL * movement.max(axis=0)
    if only is not None:
        moving &= np.arange(len(names)) == only
    frequencies = [
        f"The {table} of {strips.name} do not reach the reduced velocity of "
        f"{_listed(names, beyond & moved)}; their end values are held."
        for strips, moved in zip(members, moving, strict=True)
        for table, beyond in _frequencies_beyond(strips, frequency)
        if (beyond & moved).any()
    ]
    angles = [sentence for strips in members for sentence in _angles_beyond(strips)]
    slopes = [sentence for strips in members for sentence in _slopes_beyond(strips)]
    taps = [sentence for strips in members for sentence in _taps_beyond(strips, len(members))]
    return Coverage(tuple(angles), tuple(frequencies), tuple(slopes), tuple(taps))


def _taps_beyond(strips: Strips, member_count: int) -> Iterator[str]:
    if not strips.section.taps:
        return
    if member_count > 1:
        yield (
            f"The pressures on {strips.name} are taken as unrelated to the gusts on other members, "
            "which understates a slow response that they drive together."
        )
    if strips.deforms:
        yield (
            f"The sections of {strips.name} deform, but only its axis's motion draws self-excited "
            "forces, and loads at its nodes hold only the sums of its pressures."
        )
    yaw = np.degrees(np.abs(local_angles(strips.flow.velocity)[0]).mean())
    if yaw > _TAPS_UP_TO:
        yield (
            f"The wind meets {strips.name} at a yaw of {yaw:.0f}°, but its taps' admittances and "
            "coherences are those of square wind."
        )


def _slopes_beyond(strips: Strips) -> Iterator[str]:
    _, across, up = strips.flow.velocity.T
    acting = np.hypot(across, up) > 1e-6 * strips.speed
    attack = np.degrees(np.abs(np.arctan2(up, across)[acting]).max(initial=0.0))
    linear = any(name.endswith("_slope") for name in strips.section.coefficients.inputs)
    if linear and attack > _LINEAR_UP_TO:
        yield (
            f"The wind meets {strips.name} at an angle of attack of {attack:.0f}°, "
            "where its coefficients are unlikely to follow their slopes."
        )


def _angles_beyond(strips: Strips) -> Iterator[str]:
    section = strips.section
    for table, name in (
        (section.coefficients, "coefficients"),
        (section.derivatives, "derivatives"),
    ):
        if table and (problem := table.out_of_range(strips.flow)):
            yield f"The wind meets {strips.name} at {problem} in its table of {name}."


def _frequencies_beyond(strips: Strips, frequency: FloatArray) -> Iterator[tuple[str, BoolArray]]:
    section = strips.section
    if section.derivatives:
        yield "derivatives", ~section.derivatives.covers(frequency, strips.flow, section.width)
    admittances: set[object] = set(section.admittances.values())
    ranges = [one.known for one in admittances if isinstance(one, Measured)]
    if ranges:
        reduced = frequency * section.width / strips.speed.mean()
        lowest, highest = np.array(ranges).T
        yield "admittances", (reduced < lowest.max()) | (reduced > highest.min())


def _listed(names: Sequence[str], chosen: BoolArray) -> str:
    listed = [names[index] for index in np.flatnonzero(chosen).tolist()]
    more = len(listed) - _MOST_MODES_NAMED
    return ", ".join(listed[:_MOST_MODES_NAMED]) + (f" and {more} more" if more > 0 else "")
