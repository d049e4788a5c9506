"""A model file of a cable-stayed bridge with Stonecutters' span, and its deck segment's matrices.

The segment stands in for a shell model. It is a grillage of two boxes, their diaphragms and a
cross girder, and all its sections and masses are assumed. They make a deck of 22 t/m.
"""

from collections.abc import Iterator
from importlib import resources
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import mmwrite

from shmflow.errors import ShmflowError
from shmflow.modelling.mesh import freedoms_of
from shmflow.structure import FREEDOMS
from shmflow.structure.elements import Beam, Section, local_axes, turning
from shmflow.structure.solving import scattered

__all__ = ["write_cable_stayed_model", "write_deck_segment"]

_Node = tuple[int, int]
"""Its x and y in m."""

_STEEL = 200e9, 77e9
_BOX = Section(*_STEEL, 0.7, 1.3, 22.0, 3.2, 9556.0, 3.0e5)
_DIAPHRAGM = Section(*_STEEL, 0.05, 0.08, 0.01, 0.01, 0.0, 0.0)
_CROSS_GIRDER = Section(*_STEEL, 0.16, 0.35, 1.0, 0.45, 1000.0, 4000.0)
_STATIONS = range(0, 19, 3)
_LEFT, _RIGHT = (7, 17, 26), (-26, -17, -7)
_NODES = list(product(_STATIONS, _RIGHT + _LEFT))
_PARTS = ("girders", "cross_girders")
# A point's element, and its fibre at the middle of that element.
_STRESS_POINTS = {
    "left_bottom": ((6, 17), (9, 17), (0.0, -2.2)),
    "left_top": ((6, 17), (9, 17), (0.0, 1.3)),
    "right_bottom": ((6, -17), (9, -17), (0.0, -2.2)),
    "cross_girder": ((9, 17), (9, 26), (0.0, -1.8)),
}


def write_cable_stayed_model(folder: Path) -> Path:
    """Write model.yaml and its segment's files, and return the first. Nothing is overwritten."""
    path = folder / "model.yaml"
    _refuse_existing(path)
    write_deck_segment(folder)
    path.write_bytes(resources.files(__package__).joinpath("cable-stayed-model.yaml").read_bytes())
    return path


def write_deck_segment(folder: Path) -> None:
    """An 18 m segment: its nodes, each part's matrices, and the rows that give its stresses."""
    nodes, stresses = folder / "segment-nodes.csv", folder / "segment-stresses.csv"
    matrices = {
        (part, kind): folder / f"{part}-{kind}.mtx"
        for part, kind in product(_PARTS, ("stiffness", "mass"))
    }
    _refuse_existing(nodes, stresses, *matrices.values())
    folder.mkdir(parents=True, exist_ok=True)
    table = pd.DataFrame([(_label(node), *node) for node in _NODES], columns=["node", "x", "y"])
    table.assign(z=0, road=1).to_csv(nodes, index=False)
    columns = ["point", "part", "node", "freedom", "stress"]
    pd.DataFrame(_stress_rows(), columns=columns).to_csv(stresses, index=False)
    for (part, kind), path in matrices.items():
        blocks = []
        for ends, (owner, beam) in _elements().items():
            if owner == part:
                turn = turning(local_axes(np.append(np.subtract(*ends[::-1]), 0.0)), 2)
                at = freedoms_of(*map(_NODES.index, ends))
                blocks.append((at, turn.T @ getattr(beam, kind)() @ turn))
        matrix = scattered(blocks, 6 * len(_NODES))
        matrix.eliminate_zeros()
        mmwrite(path, matrix, symmetry="symmetric")


def _elements() -> dict[tuple[_Node, _Node], tuple[str, Beam]]:
    elements = {}
    for (near, far), y in product(pairwise(_STATIONS), (-17, 17)):
        elements[(near, y), (far, y)] = "girders", Beam(_BOX, far - near)
    for x, (near, far) in product(_STATIONS, (*pairwise(_RIGHT), *pairwise(_LEFT))):
        elements[(x, near), (x, far)] = "girders", Beam(_DIAPHRAGM, far - near)
    for near, far in pairwise(_RIGHT + _LEFT):
        elements[(9, near), (9, far)] = "cross_girders", Beam(_CROSS_GIRDER, far - near)
    return elements


def _stress_rows() -> Iterator[tuple[str, str, str, str, float]]:
    for point, (near, far, fibre) in _STRESS_POINTS.items():
        part, beam = _elements()[near, far]
        turn = turning(local_axes(np.append(np.subtract(far, near), 0.0)), 2)
        row = beam.section.modulus * beam.strain(0.5, fibre) @ turn
        for (node, freedom), stress in zip(product((near, far), FREEDOMS), row, strict=True):
            if stress:
                yield point, part, _label(node), freedom, stress


def _label(node: _Node) -> str:
    return f"{node[0]}/{node[1]}"


def _refuse_existing(*paths: Path) -> None:
    for taken in filter(Path.exists, paths):
        raise ShmflowError(f"{taken} exists already. Name another folder, or move that file.")
