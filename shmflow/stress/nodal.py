"""Loads at the nodes of the table of shapes.

A nodal array has a row for every node, member after member, and then the six freedoms in bridge
axes: forces in N and moments in N·m.
"""

from collections.abc import Mapping

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.structure import Member, ModalModel

# A shape within an element depends on its two nodes and on their two neighbours.
_STENCIL = 4


def member_rows(structure: ModalModel) -> dict[str, slice]:
    rows, first = {}, 0
    for name, member in structure.members.items():
        rows[name] = slice(first, first + len(member.nodes))
        first += len(member.nodes)
    return rows


def nodal_shapes(structure: ModalModel) -> FloatArray:
    """Nodes × freedoms × modes."""
    return np.concatenate([member.shapes for member in structure.members.values()])


def tributary_lengths(member: Member) -> FloatArray:
    """The length that each node's share of a uniform load stands for."""
    return to_nodes(member, np.repeat(member.lengths[:, None] / 2, 2, axis=1))


def to_nodes(member: Member, at_ends: FloatArray) -> FloatArray:
    """From loads at the ends of elements (elements × 2 × ...), nodal ones that do the same work.

    It is the transpose of the interpolation of shapes, so the modal forces are exactly those of
    the distributed load, as is the resultant.
    """
    count = len(member.nodes)
    # Nodes four apart never share an element, so four combs give every node's weight.
    combs = np.arange(count)[:, None] % _STENCIL == np.arange(_STENCIL)
    weights = Member(member.nodes, combs[:, None].astype(float)).element_shapes[:, :, 0]
    before = np.arange(count - 1)[:, None] - 1
    nodes = np.clip(before + (np.arange(_STENCIL) - before) % _STENCIL, 0, count - 1)
    loads = np.zeros((count, *at_ends.shape[2:]))
    np.add.at(loads, nodes, np.einsum("sec,se...->sc...", weights, at_ends))
    return loads


def assemble(structure: ModalModel, at_ends: Mapping[str, FloatArray]) -> FloatArray:
    """The nodal array of loads at the ends of some members' elements."""
    return np.concatenate(
        [
            to_nodes(member, at_ends[name])
            if name in at_ends
            else np.zeros(member.shapes.shape[:2])
            for name, member in structure.members.items()
        ]
    )
