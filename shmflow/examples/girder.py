"""An invented simply supported girder, as an FE program would export it."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.io import mmwrite

from shmflow.arrays import FloatArray

__all__ = ["girder_matrices", "write_girder_matrices", "write_girder_universal"]

SPAN, HEIGHT, ELEMENTS = 120.0, 20.0, 40
MASS, INERTIA = 9000.0, 1.5e5
AXIAL, LATERAL, VERTICAL, TORSIONAL = 1.2e11, 1.5e12, 3e11, 8e10

_X = np.linspace(0, SPAN, ELEMENTS + 1)
_NODES = np.arange(1, ELEMENTS + 2)


def girder_matrices() -> tuple[FloatArray, FloatArray]:
    """Stiffness and consistent mass, with six freedoms a node and no supports."""
    h = SPAN / ELEMENTS
    bar = np.array([[1, -1], [-1, 1]]) / h, np.array([[2, 1], [1, 2]]) * h / 6
    beam = (
        np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]) / h**3,
        np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]])
        * (h / 420),
    )
    parts = [  # freedoms, their scales, the unit matrices, stiffness and mass
        ([0, 6], [1, 1], bar, (AXIAL, MASS)),
        ([3, 9], [1, 1], bar, (TORSIONAL, INERTIA)),
        ([1, 5, 7, 11], [1, h, 1, h], beam, (LATERAL, MASS)),
        ([2, 4, 8, 10], [1, -h, 1, -h], beam, (VERTICAL, MASS)),
    ]
    both = np.zeros((2, 6 * len(_X), 6 * len(_X)))
    for freedoms, scales, units, sizes in parts:
        for matrix, unit, size in zip(both, units, sizes, strict=True):
            for element in range(ELEMENTS):
                rows = 6 * element + np.array(freedoms)
                matrix[np.ix_(rows, rows)] += (
                    size * unit * np.outer(np.array(scales), np.array(scales))
                )
    return both[0], both[1]


def write_girder_matrices(folder: Path) -> None:
    for name, matrix in zip(("stiffness", "mass"), girder_matrices(), strict=True):
        mmwrite(folder / f"{name}.mtx", sparse.coo_array(matrix), symmetry="symmetric")
    fixed = ["ux uy uz rx", *[""] * (ELEMENTS - 1), "uy uz rx"]
    table = {"node": _NODES, "x": _X, "y": 0, "z": HEIGHT, "member": "deck", "fixed": fixed}
    pd.DataFrame(table).to_csv(folder / "nodes.csv", index=False)


def write_girder_universal(folder: Path) -> None:
    """The lowest modes, in closed form."""
    import pyuff

    zeros = np.zeros(len(_X), int)
    units = {"units_code": 1, "units_description": "SI", "temp_mode": 1, "temp_offset": 273.15}
    datasets = [
        {"type": 164, "length": 1.0, "force": 1.0, "temp": 1.0, **units},
        {"type": 15, "node_nums": _NODES, "x": _X, "y": zeros, "z": zeros + HEIGHT}
        | dict.fromkeys(("def_cs", "disp_cs", "color"), zeros),
    ]
    for number, (freedom, waves) in enumerate([(2, 1), (1, 1), (2, 2), (3, 1)], 1):
        k, mass = waves * np.pi / SPAN, INERTIA if freedom == 3 else MASS
        stiffness = {1: LATERAL * k**4, 2: VERTICAL * k**4, 3: TORSIONAL * k**2}[freedom]
        shape = np.zeros((6, len(_X)))
        shape[freedom] = np.sin(k * _X)
        datasets.append(
            {"type": 55, "model_type": 1, "analysis_type": 2, "data_ch": 3, "spec_data_type": 8}
            | {"load_case": 1, "mode_n": number, "node_nums": _NODES, "modal_damp_vis": 0.005}
            | {"freq": np.sqrt(stiffness / mass) / (2 * np.pi), "modal_m": mass * SPAN / 2}
            | {f"r{place}": values for place, values in enumerate(shape, 1)}
        )
    pyuff.UFF(str(folder / "girder.unv")).write_sets(datasets, mode="add")
    pd.DataFrame({"node": _NODES, "member": "deck"}).to_csv(folder / "nodes.csv", index=False)
