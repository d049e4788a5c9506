"""Which mode of one model is which of another, by shape: frequencies cross as a model changes."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from shmflow.arrays import FloatArray, IntArray
from shmflow.structure.modes import Member, ModalModel

__all__ = ["Pairing", "pair_modes"]

# Rotations count as the movement of a point this far from the axis, about a deck's edge.
_LEVERS = np.array([1.0, 1.0, 1.0, 15.0, 15.0, 15.0])


@dataclass(frozen=True)
class Pairing:
    """Each array has an entry for every mode of the reference."""

    reference: ModalModel
    index: IntArray
    assurance: FloatArray
    scale: FloatArray
    """Gives the paired shape the reference's sign and size."""

    def applied(self, other: ModalModel) -> ModalModel:
        """The other's modes, with the reference's order, names, signs, sizes and damping."""
        members = {
            name: Member(member.nodes, member.shapes[..., self.index] * self.scale)
            for name, member in other.members.items()
        }
        frequency, mass = other.frequency[self.index], other.mass[self.index] * self.scale**2
        return replace(self.reference, frequency=frequency, mass=mass, members=members)


def pair_modes(reference: ModalModel, other: ModalModel) -> Pairing:
    """One to one, over the members that share a name and the freedoms that the reference gives."""
    shared = [name for name in reference.members if name in other.members]
    if not shared:
        raise ValueError("the two models have no member of the same name")
    if len(other.names) < len(reference.names):
        raise ValueError(f"{len(reference.names)} modes cannot be paired with {len(other.names)}")
    parts = [_comparable(reference.members[name], other.members[name]) for name in shared]
    first, second = (np.vstack(side) for side in zip(*parts, strict=True))
    products = first.T @ second
    sizes = np.sum(first**2, axis=0), np.sum(second**2, axis=0)
    assurance = products**2 / np.maximum(np.outer(*sizes), np.finfo(float).tiny)
    rows, index = linear_sum_assignment(assurance, maximize=True)
    seen = assurance[rows, index] > 0
    ratio = np.divide(sizes[0], sizes[1][index], out=np.ones(len(rows)), where=seen)
    scale = np.copysign(np.sqrt(ratio), products[rows, index])
    return Pairing(reference, index, assurance[rows, index], scale)


def _comparable(member: Member, other: Member) -> tuple[FloatArray, FloatArray]:
    """Both at the first's nodes, weighted so that the mesh does not matter."""
    same = member.nodes.shape == other.nodes.shape and np.allclose(member.nodes, other.nodes)
    shapes = other.shapes if same else other.shapes_at(_nearest(other, member.nodes))
    lengths = np.convolve(member.lengths, [0.5, 0.5])
    weights = np.outer(np.sqrt(lengths), _LEVERS * member.shapes.any(axis=(0, 2)))[..., None]
    rows = weights.size
    return (weights * member.shapes).reshape(rows, -1), (weights * shapes).reshape(rows, -1)


def _nearest(member: Member, points: FloatArray) -> FloatArray:
    """The distance along the member of its nearest place to each point."""
    steps, offsets = np.diff(member.nodes, axis=0), points[:, None] - member.nodes[:-1]
    shares = np.clip(np.sum(offsets * steps, axis=2) / member.lengths**2, 0, 1)
    element = np.argmin(np.linalg.norm(offsets - shares[..., None] * steps, axis=2), axis=1)
    along = shares[np.arange(len(points)), element] * member.lengths[element]
    return member.distances[element] + along
