"""What all imports share: from an FE program's units, axes and nodes to members in SI."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import constants

from shmflow.arrays import FloatArray
from shmflow.bridge.csv_table import CsvTable
from shmflow.errors import ShmflowError
from shmflow.modelling.source_schema import Axes, Units
from shmflow.structure import Member
from shmflow.structure.mode_set import ModeSet
from shmflow.structure.naming import deck_of

__all__ = [
    "ASSUMED_DAMPING",
    "Findings",
    "Scale",
    "damping_notes",
    "members_in_bridge_axes",
    "node_numbers",
    "table_lines",
]

ASSUMED_DAMPING = 0.005

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": constants.foot, "in": constants.inch}
_NEWTONS = {
    **{"N": 1.0, "mN": 1e-3, "kN": 1e3, "MN": 1e6},
    **{"kgf": constants.kgf, "tf": 1e3 * constants.kgf},
    **{"lbf": constants.lbf, "kip": 1e3 * constants.lbf},
}
_SAME_PLACE = 1e-3  # m


@dataclass(frozen=True)
class Findings:
    """Modes, with what their user must know of how they were got."""

    modes: ModeSet
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """What was assumed or left out."""
    deck_width: float | None = None


@dataclass(frozen=True)
class Scale:
    """A consistent system of units, with time in seconds."""

    metres: float
    newtons: float

    @classmethod
    def of(cls, units: Units) -> "Scale":
        return cls(_METRES[units.length], _NEWTONS[units.force])

    @property
    def modal_mass(self) -> float:
        """With shapes converted as lengths, a modal mass converts as an energy."""
        return self.newtons * self.metres

    def __str__(self) -> str:
        return (
            f"The source's units are {self.metres:.6g} m and {self.newtons:.6g} N, "
            f"so its unit of mass is {self.newtons / self.metres:.6g} kg."
        )


def damping_notes(given: float | None) -> tuple[str, ...]:
    if given:
        return ()
    return (f"a damping of {100 * ASSUMED_DAMPING:g} % is assumed. Put your own in modes.csv.",)


def node_numbers(table: CsvTable) -> list[int]:
    numbers = table.numbers("node")
    table.require((numbers % 1 == 0) & (np.abs(numbers) < 1e15), "node", "is not a whole number")
    return numbers.astype(np.int64).tolist()


def table_lines(table: CsvTable) -> dict[str, list[int]]:
    """Each member's nodes, in the order of their rows."""
    lines: dict[str, list[int]] = {}
    for node, member in zip(node_numbers(table), table.columns["member"], strict=True):
        if member:
            lines.setdefault(member, []).append(node)
    if not lines:
        raise ShmflowError(f"{table.path}: no node has a member. Write deck beside the deck's.")
    return lines


def members_in_bridge_axes(
    path: Path,
    lines: Mapping[str, Sequence[int]],
    places: Mapping[int, FloatArray],
    shapes: Mapping[int, FloatArray],
    scale: Scale,
    axes: Axes,
) -> dict[str, Member]:
    """``shapes`` are six freedoms × modes by node. ``path`` is the file that gave ``lines``."""
    along, up = _direction(axes.along), _direction(axes.up)
    turn = np.array([along, np.cross(up, along), up])
    members = {}
    for name, line in lines.items():
        nodes = scale.metres * np.array([places[node] for node in line]) @ turn.T + 0.0
        _check_line(f"{path}, member {name}", line, nodes)
        given = np.array([shapes[node] for node in line])
        turned = [scale.metres * turn @ given[:, :3], turn @ given[:, 3:]]
        members[name] = Member(nodes, np.concatenate(turned, axis=1))
    deck = deck_of(members)
    if np.ptp(members[deck].nodes, axis=0).argmax() != 0:
        raise ShmflowError(
            f"{path}: member {deck} is taken for the deck, but does not run along {axes.along}. "
            "Say which of the source's axes does, with axes: {along: ..., up: ...} in a source "
            "file, or name the right member deck."
        )
    return members


def _direction(name: str) -> FloatArray:
    return np.eye(3)["xyz".index(name[-1])] * (-1 if name.startswith("-") else 1)


def _check_line(place: str, line: Sequence[int], nodes: FloatArray) -> None:
    if len(line) < 2:
        raise ShmflowError(f"{place}: it has one node, and needs two or more.")
    steps = np.diff(nodes, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    for step in np.flatnonzero(lengths < _SAME_PLACE).tolist():
        raise ShmflowError(
            f"{place}: nodes {line[step]} and {line[step + 1]} are at one place. Leave one out."
        )
    cosines = np.sum(steps[:-1] * steps[1:], axis=1) / (lengths[:-1] * lengths[1:])
    for step in np.flatnonzero(cosines < -0.9).tolist():
        raise ShmflowError(
            f"{place}: it turns back at node {line[step + 1]}. List its nodes in order along it, "
            "in a node table."
        )
