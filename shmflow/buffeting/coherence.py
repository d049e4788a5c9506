"""The double integral of distributed loads against the wind's coherence.

At resonance the coherence length is a few metres, far below the spacing of nodes, so loads lumped
at nodes would overstate the response. Along a member the integral is done in closed form, element
by element, as if coherence decayed along the member's path. That is exact for a straight member
in a uniform wind, and costs in proportion to the number of elements. What remains (coherence
between members, and the short cut across a curved one) is smooth, and is summed over cells whose
number does not depend on the mesh.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial.distance import cdist
from scipy.special import gammainc

from shmflow.arrays import FloatArray
from shmflow.structure import Member
from shmflow.wind import WindField

Loads = NDArray[Any]
"""Real or complex modal loads per length: elements × 2 ends × frequencies × modes."""

_CELLS_IN_ALL = 600
_CELLS_PER_MEMBER = (4, 200)
# A path this little longer than the direct line changes no coherence by more than 0.04 %.
_STRAIGHT_ENOUGH = 1e-3


@dataclass(frozen=True)
class Separations:
    """Separations for one turbulence component, in seconds: root coherence is exp(-f × these)."""

    elements: Sequence[FloatArray]
    """From end to end of each element, member by member."""
    cells: FloatArray
    """From end to end of each cell."""
    direct: FloatArray
    """Between cells."""
    path: FloatArray
    """Between cells of one member, along it. Entries for two different members mean nothing."""

    def midway_to(self, other: "Separations") -> "Separations":
        """Those of the geometric mean of two coherences."""
        return Separations(
            [(mine + its) / 2 for mine, its in zip(self.elements, other.elements, strict=True)],
            (self.cells + other.cells) / 2,
            (self.direct + other.direct) / 2,
            (self.path + other.path) / 2,
        )


class CoherenceIntegral:
    """The integral over a set of members, in one wind."""

    def __init__(self, members: Sequence[Member], wind: WindField) -> None:
        self._members, self._wind = members, wind
        cell_length = sum(member.length for member in members) / _CELLS_IN_ALL
        counts = [int(np.clip(one.length / cell_length, *_CELLS_PER_MEMBER)) for one in members]
        self._edges = [
            np.linspace(0, member.length, count + 1)
            for member, count in zip(members, counts, strict=True)
        ]
        self._cells = [slice(*ends) for ends in pairwise(accumulate(counts, initial=0))]
        self._gather = [_gather(*pair) for pair in zip(members, self._edges, strict=True)]

    def separations(self, component: int) -> Separations:
        wind = self._wind
        elements, cells, along, points = [], [], [], []
        for member, edges in zip(self._members, self._edges, strict=True):
            steps = np.diff(wind.coherence_coordinates(component, member.nodes), axis=0)
            elements.append(np.linalg.norm(steps, axis=1) / wind.speed(member.centres))
            travelled = np.concatenate([[0.0], np.cumsum(elements[-1])])
            centres = (edges[:-1] + edges[1:]) / 2
            cells.append(np.diff(np.interp(edges, member.distances, travelled)))
            along.append(np.interp(centres, member.distances, travelled))
            points.append(member.points_at(centres))
        places, position = np.vstack(points), np.concatenate(along)
        stretched, speed = wind.coherence_coordinates(component, places), wind.speed(places)
        direct = cdist(stretched, stretched) / ((speed[:, None] + speed) / 2)
        path = np.abs(position[:, None] - position)
        return Separations(elements, np.concatenate(cells), direct, path)

    def __call__(
        self, loads: Sequence[Loads], separations: Separations, frequency: FloatArray
    ) -> NDArray[Any]:
        """∬ a(s) a(s')ᴴ coherence(s, s') ds ds': frequencies × modes × modes."""
        total = self._remainder(loads, separations, frequency)
        for member, load, seconds in zip(self._members, loads, separations.elements, strict=True):
            total = total + along_member(load, member.lengths, np.outer(seconds, frequency))
        return total

    def felt(
        self, loads: Sequence[Loads], separations: Separations, frequency: FloatArray
    ) -> list[Loads]:
        """The inner integral alone, weighted for each element's two ends.

        Any other load's end values times the conjugate of this, summed, give the double integral.
        """
        in_cells, within = self._in_cells(loads), _within_cells(separations, frequency)
        from_afar = np.zeros_like(in_cells)
        for index, (one, cells) in enumerate(zip(frequency, in_cells, strict=True)):
            for own in self._cells:
                coherence = _remaining_coherence(separations, one, within[index], own)
                from_afar[index, own] += coherence @ cells[: own.stop]
                from_afar[index, : own.stop] += coherence.T @ cells[own]
        result = []
        for index, (member, load) in enumerate(zip(self._members, loads, strict=True)):
            decay = np.outer(separations.elements[index], frequency)
            along = felt_along_member(load, member.lengths, decay)
            cells = from_afar[:, self._cells[index]].swapaxes(0, 1)
            spread = self._gather[index].T @ cells.reshape(len(cells), -1)
            result.append(along + spread.reshape(load.shape))
        return result

    def _in_cells(self, loads: Sequence[Loads]) -> NDArray[Any]:
        """Frequencies × cells × modes."""
        pairs = zip(self._gather, loads, strict=True)
        in_cells = np.vstack([gather @ load.reshape(2 * len(load), -1) for gather, load in pairs])
        return in_cells.reshape(len(in_cells), *loads[0].shape[2:]).swapaxes(0, 1)

    def _remainder(
        self, loads: Sequence[Loads], separations: Separations, frequency: FloatArray
    ) -> Any:
        direct, path = separations.direct, separations.path
        if len(loads) == 1 and np.all(np.abs(path - direct) <= _STRAIGHT_ENOUGH * path):
            return 0.0
        in_cells, within = self._in_cells(loads), _within_cells(separations, frequency)
        half = np.zeros((len(frequency), in_cells.shape[2], in_cells.shape[2]), in_cells.dtype)
        for index, (one, cells) in enumerate(zip(frequency, in_cells, strict=True)):
            for own in self._cells:
                coherence = _remaining_coherence(separations, one, within[index], own)
                half[index] += cells[own].T @ (coherence @ cells[: own.stop].conj())
        return half + half.mT.conj()


def _within_cells(separations: Separations, frequency: FloatArray) -> FloatArray:
    """The root of each cell's mean coherence with itself: frequencies × cells."""
    moments = _decay_moments(np.outer(frequency, separations.cells))
    return np.sqrt(2 * (moments[0] - moments[1]))


def _remaining_coherence(
    separations: Separations, frequency: float, within: FloatArray, own: slice
) -> FloatArray:
    """Of one member's cells with those of earlier members, and half of that with its own.

    The other half of the whole matrix is the mirror image, and need not be worked out.
    """
    coherence = np.exp(-frequency * separations.direct[own, : own.stop])
    with_earlier, with_own = coherence[:, : own.start], coherence[:, own]
    # Where members touch, two cells cannot be more coherent than each is within itself.
    np.minimum(with_earlier, within[own, None] * within[: own.start], out=with_earlier)
    with_own -= np.exp(-frequency * separations.path[own, own])
    with_own /= 2
    return coherence


def along_member(loads: Loads, lengths: FloatArray, decay: FloatArray) -> NDArray[Any]:
    """The integral along one member, for loads that are linear within each element.

    Coherence falls by exp(-decay) over an element; ``decay`` is elements × frequencies.
    """
    felt = felt_from_behind(loads, lengths, decay)
    by_frequency = (-1, *loads.shape[2:])
    left = loads.reshape(by_frequency).transpose(1, 2, 0)
    half = left @ felt.reshape(by_frequency).swapaxes(0, 1).conj()
    return half + half.mT.conj()


def felt_along_member(loads: Loads, lengths: FloatArray, decay: FloatArray) -> Loads:
    """The inner integral along one member, weighted for each element's two ends."""
    ahead = felt_from_behind(loads[::-1, ::-1], lengths[::-1], decay[::-1])
    return felt_from_behind(loads, lengths, decay) + ahead[::-1, ::-1]


def felt_from_behind(loads: Loads, lengths: FloatArray, decay: FloatArray) -> Loads:
    """Half of the inner integral: each point against all that lies behind it."""
    zeroth, first, _, third = _decay_moments(decay)
    length = lengths[:, None]
    near, far = (length * (zeroth - first))[..., None], (length * first)[..., None]
    same_end = (length**2 * (zeroth / 3 - first / 2 + third / 6))[..., None]
    other_end = (length**2 * (zeroth - third) / 6)[..., None]
    start, end = loads[:, 0], loads[:, 1]
    behind = _carried(far * start + near * end, np.exp(-decay)[..., None])
    felt = np.empty_like(loads)
    felt[:, 0] = near * behind + same_end * start + other_end * end
    felt[:, 1] = far * behind + other_end * start + same_end * end
    return felt


def _carried(leaving: NDArray[Any], surviving: FloatArray) -> NDArray[Any]:
    """At each element's start, the loads of all earlier elements, each decayed to there."""
    carried = np.zeros_like(leaving)
    for element in range(1, len(leaving)):
        np.multiply(carried[element - 1], surviving[element - 1], out=carried[element])
        carried[element] += leaving[element - 1]
    return carried


def _decay_moments(decay: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """∫ tⁿ exp(-decay·t) dt over [0, 1], for n = 0 to 3. The downward recurrence is stable."""
    decay = np.maximum(decay, 1e-12)
    survives = np.exp(-decay)
    third = 6 * gammainc(4, decay) / decay**4
    second = (decay * third + survives) / 3
    first = (decay * second + survives) / 2
    return decay * first + survives, first, second, third


def _gather(member: Member, edges: FloatArray) -> sparse.csr_array:
    """The matrix that integrates loads at element ends over each cell."""
    cuts = np.union1d(edges, member.distances)
    middle, length = (cuts[:-1] + cuts[1:]) / 2, np.diff(cuts)
    cell = np.clip(np.searchsorted(edges, middle) - 1, 0, len(edges) - 2)
    element = np.clip(np.searchsorted(member.distances, middle) - 1, 0, len(member.lengths) - 1)
    share = (middle - member.distances[element]) / member.lengths[element]
    weights = np.concatenate([length * (1 - share), length * share])
    places = (np.tile(cell, 2), np.concatenate([2 * element, 2 * element + 1]))
    return sparse.csr_array((weights, places), shape=(len(edges) - 1, 2 * len(member.lengths)))
