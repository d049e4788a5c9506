"""Name modes by how the deck moves: L1, V1, T1."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.structure.modes import Member, ModalModel

__all__ = ["KINDS", "deck_of", "mean_squares", "mode_kinds", "name_modes", "twist_radius"]

KINDS = {"A": "along the deck", "L": "lateral", "V": "vertical", "T": "torsional", "S": "secondary"}
"""The first four follow ux, uy, uz and rx. A secondary mode is of cables or towers."""

_SECONDARY = 0.2
"""The deck's RMS motion as a share of the liveliest member's, below which it only follows."""
_LITTLE_ENERGY = 0.1
"""Or the deck's share of the kinetic energy, where another member moves more."""


def name_modes(structure: ModalModel) -> ModalModel:
    """The same modes in the same order, each kind counted from its lowest frequency."""
    kinds, names = mode_kinds(structure), list(structure.names)
    counts: Counter[str] = Counter()
    for index in np.argsort(structure.frequency, kind="stable").tolist():
        counts[kinds[index]] += 1
        names[index] = f"{kinds[index]}{counts[kinds[index]]}"
    return replace(structure, names=tuple(names))


def mode_kinds(structure: ModalModel) -> list[str]:
    """For each mode, the key in ``KINDS`` of its largest motion."""
    deck = deck_of(structure.members)
    weights = np.array([1, 1, 1, twist_radius(structure) ** 2])[:, None]
    squares = {name: weights * mean_squares(one)[:4] for name, one in structure.members.items()}
    liveliest = np.max([square.sum(axis=0) for square in squares.values()], axis=0)
    own = squares[deck].sum(axis=0)
    energy = own / structure.mass
    follows = (own < liveliest) & (energy < _LITTLE_ENERGY * energy.max())
    secondary = follows | (own <= _SECONDARY**2 * liveliest)
    return [list(KINDS)[kind] for kind in np.where(secondary, 4, squares[deck].argmax(axis=0))]


def deck_of(members: Mapping[str, Member]) -> str:
    """The member called deck, or else the one that reaches furthest in plan, and lowest."""

    def rank(name: str) -> tuple[bool, int, float]:
        nodes = members[name].nodes
        reach = float(np.linalg.norm(np.ptp(nodes[:, :2], axis=0)))
        return name == "deck", round(reach), -float(nodes[:, 2].mean())

    return max(members, key=rank)


def twist_radius(structure: ModalModel) -> float:
    """The deck's radius of gyration in m, roughly, to weigh twist against translation.

    The lightest modes in each give its mass and its inertia. If no mode is mostly twist, that
    comes out too large, and a radius usual for the deck's length stands in.
    """
    deck = structure.members[deck_of(structure.members)]
    shares = mean_squares(deck) / structure.mass
    moved, twisted = shares[:3].sum(axis=0).max(), shares[3].max()
    usual = float(np.clip(deck.length / 100, 2.0, 10.0))
    return (
        float(np.sqrt(moved / twisted)) if twisted < moved < twisted * (3 * usual) ** 2 else usual
    )


def mean_squares(member: Member) -> FloatArray:
    """Freedoms × modes, along the member."""
    return np.asarray(np.trapezoid(member.shapes**2, member.distances, axis=0)) / member.length
