"""A suspension bridge of Tsing Ma's size, with towers and cables. Its modes are assumed.

Each mode is a simple shape on one part of the bridge, with the other parts following it. They are
not the eigenvectors of any structure, and are only roughly orthogonal.
"""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.structure import FREEDOMS, Member, ModalModel

_SPAN, _DECK_HEIGHT, _TOWER_HEIGHT, _LOWEST_CABLE, _HALF_SPACING = 1377.0, 75.3, 206.0, 81.0, 18.0
_BEAM_HEIGHTS = (115.0, 160.0, 200.0)
_MASS_PER_LENGTH = {"deck": 23_000.0, "cable": 6_000.0, "leg": 110_000.0, "beam": 40_000.0}
_DECK_INERTIA = 2.5e6

_Shape = Callable[[str, FloatArray], Mapping[str, FloatArray]]
"""Gives the freedoms that move, for a kind of member and its nodes."""


def _wave(nodes: FloatArray, weights: Mapping[int, float]) -> FloatArray:
    phase = np.pi * nodes[:, 0] / _SPAN
    return np.sum([weight * np.sin(count * phase) for count, weight in weights.items()], axis=0)


def _span_mode(freedom: str, weights: Mapping[int, float]) -> _Shape:
    def shape(kind: str, nodes: FloatArray) -> Mapping[str, FloatArray]:
        wave = _wave(nodes, weights)
        if kind == "cable" and freedom == "rx":
            return {"uz": wave * nodes[:, 1]}
        return {freedom: wave} if kind in ("deck", "cable") else {}

    return shape


def _cable_mode(opposed: bool) -> _Shape:
    """The cables swing on their hangers, which hold them still at midspan."""

    def shape(kind: str, nodes: FloatArray) -> Mapping[str, FloatArray]:
        wave = _wave(nodes, {2: 1.0})
        if kind == "cable":
            return {"uy": wave * (np.sign(nodes[:, 1]) if opposed else 1.0)}
        balance = 2 * _MASS_PER_LENGTH["cable"] / _MASS_PER_LENGTH["deck"]
        return {"uy": -balance * wave} if kind == "deck" and not opposed else {}

    return shape


def _tower_mode(x: float) -> _Shape:
    def shape(kind: str, nodes: FloatArray) -> Mapping[str, FloatArray]:
        near = np.clip(1 - np.abs(nodes[:, 0] - x) / 250, 0, 1) ** 2
        sway = near * (1 - np.cos(np.pi / 2 * nodes[:, 2] / _TOWER_HEIGHT))
        return {} if kind == "deck" else {"uy": sway}

    return shape


# The first lateral and torsional damping ratios are Xu, Zhu and Xiang's measurements.
_MODES: Mapping[str, tuple[float, float, _Shape]] = {
    "L1": (0.069, 0.010, _span_mode("uy", {1: 1.0})),
    "V1": (0.114, 0.010, _span_mode("uz", {2: 1.0})),
    "V2": (0.137, 0.010, _span_mode("uz", {1: 0.55, 3: -0.8})),
    "L2": (0.160, 0.010, _span_mode("uy", {2: 1.0})),
    "V3": (0.187, 0.008, _span_mode("uz", {1: 0.8, 3: 0.55})),
    "C1": (0.205, 0.005, _cable_mode(opposed=True)),
    "C2": (0.225, 0.005, _cable_mode(opposed=False)),
    "V4": (0.245, 0.006, _span_mode("uz", {4: 1.0})),
    "T1": (0.270, 0.0044, _span_mode("rx", {1: 1.0})),
    "T2": (0.320, 0.005, _span_mode("rx", {2: 1.0})),
    "V5": (0.350, 0.005, _span_mode("uz", {5: 1.0})),
    "tower_west": (0.440, 0.010, _tower_mode(0.0)),
    "tower_east": (0.480, 0.010, _tower_mode(_SPAN)),
}


def _lines() -> Iterator[tuple[str, FloatArray]]:
    x = np.linspace(0, _SPAN, 51)
    sag = _LOWEST_CABLE + (_TOWER_HEIGHT - _LOWEST_CABLE) * (2 * x / _SPAN - 1) ** 2
    sides = {"north": _HALF_SPACING, "south": -_HALF_SPACING}
    yield "deck", np.linspace([0, 0, _DECK_HEIGHT], [_SPAN, 0, _DECK_HEIGHT], len(x))
    for side, y in sides.items():
        yield f"cable_{side}", np.column_stack([x, np.full_like(x, y), sag])
    for tower, place in {"west": 0.0, "east": _SPAN}.items():
        for side, y in sides.items():
            yield f"leg_{tower}_{side}", np.linspace([place, y, 0], [place, y, _TOWER_HEIGHT], 11)
        for level, z in enumerate(_BEAM_HEIGHTS, start=1):
            ends = [place, -_HALF_SPACING, z], [place, _HALF_SPACING, z]
            yield f"beam_{tower}_{level}", np.linspace(*ends, 3)


def tower_and_cable_modes() -> ModalModel:
    members, mass = {}, np.zeros(len(_MODES))
    for name, nodes in _lines():
        kind = name.split("_")[0]
        shapes = np.zeros((len(nodes), len(FREEDOMS), len(_MODES)))
        for index, (_, _, shape) in enumerate(_MODES.values()):
            for freedom, values in shape(kind, nodes).items():
                shapes[:, FREEDOMS.index(freedom), index] = values
        members[name] = Member(nodes, shapes)
        inertia = np.array([*[_MASS_PER_LENGTH[kind]] * 3, _DECK_INERTIA, 0.0, 0.0])
        mass += np.trapezoid(inertia @ shapes**2, members[name].distances, axis=0)
    frequency, damping = np.array([mode[:2] for mode in _MODES.values()]).T
    return ModalModel(tuple(_MODES), frequency, damping, mass, members)
