"""Modes from an FE program's mass and stiffness matrices."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError

from shmflow.arrays import BoolArray, FloatArray, IntArray
from shmflow.bridge.document import Document
from shmflow.errors import ShmflowError
from shmflow.modelling.imported import (
    ASSUMED_DAMPING,
    Findings,
    Scale,
    damping_notes,
    members_in_bridge_axes,
)
from shmflow.modelling.matrices import MatrixFile, read_matrix_file
from shmflow.modelling.node_table import ABSENT, NodeTable, read_node_table
from shmflow.modelling.source_schema import MatricesSpec
from shmflow.structure import Member, ModalModel
from shmflow.structure.mode_set import ModeSet
from shmflow.structure.naming import deck_of, mode_kinds
from shmflow.structure.solving import MechanismError, lowest_modes

__all__ = ["import_matrices"]

_PENALTY = 1e30
"""Abaqus marks a fixed freedom by a stiffness of 1e36."""


def import_matrices(document: Document, spec: MatricesSpec, count: int) -> Findings:
    files = [
        read_matrix_file(document.beside([key], getattr(spec, key)))
        for key in ("stiffness", "mass")
    ]
    stiffness, mass, labels = _aligned(document, *files)
    table = read_node_table(document.beside(["nodes"], spec.nodes))
    rows = _rows(document, spec, table, labels, stiffness.shape[0])
    free = _free(stiffness, mass, rows[table.fixed & (rows != ABSENT)])
    warnings = _massless_end(document, table, rows, mass.diagonal(), free)
    frequency, free_shapes = _solve(document, stiffness[free][:, free], mass[free][:, free], count)
    vectors = np.zeros((len(free) + 1, len(frequency)))  # ABSENT reads the last row, of zeros
    vectors[np.flatnonzero(free)] = free_shapes
    scale = Scale.of(spec.units)
    places = dict(zip(table.nodes, table.places, strict=True))
    shapes = dict(zip(table.nodes, vectors[rows], strict=True))
    structure = ModalModel(
        tuple(str(number + 1) for number in range(len(frequency))),
        frequency,
        np.full(len(frequency), spec.damping or ASSUMED_DAMPING),
        np.full(len(frequency), scale.modal_mass),
        members_in_bridge_axes(table.path, table.lines, places, shapes, scale, spec.axes),
    )
    notes = (str(scale), f"{free.sum():,} of the matrices' {len(free):,} freedoms are free.")
    warnings += damping_notes(spec.damping)
    return Findings(ModeSet(_unit_peaks(structure)), notes, warnings)


def _aligned(
    document: Document, stiffness: MatrixFile, mass: MatrixFile
) -> tuple[sparse.csr_array, sparse.csr_array, IntArray | None]:
    """Abaqus leaves out what is zero, so its lumped masses have fewer rows than its stiffness."""
    if (stiffness.labels is None) != (mass.labels is None):
        raise document.fault(["mass"], "only one matrix labels its rows. Export both in one form")
    if stiffness.labels is not None and mass.labels is not None:
        both = np.vstack([stiffness.labels, mass.labels])
        labels, rows = np.unique(both, axis=0, return_inverse=True)
        first, second = np.split(rows.ravel(), [len(stiffness.labels)])
        size = len(labels)
        return _spread(stiffness.matrix, first, size), _spread(mass.matrix, second, size), labels
    size, mass_size = stiffness.matrix.shape[0], mass.matrix.shape[0]
    # Only the last node's three rotations can be missing from the end.
    if mass_size != size and (mass.states_size or not size - 3 <= mass_size < size):
        problem = f"it has {mass_size} rows and the stiffness {size}. Export both again, together"
        raise document.fault(["mass"], problem)
    return stiffness.matrix, _spread(mass.matrix, np.arange(mass_size), size), None


def _spread(matrix: sparse.csr_array, rows: IntArray, size: int) -> sparse.csr_array:
    entries = matrix.tocoo()
    return sparse.csr_array((entries.data, (rows[entries.row], rows[entries.col])), (size, size))


def _rows(
    document: Document, spec: MatricesSpec, table: NodeTable, labels: IntArray | None, size: int
) -> IntArray:
    """Nodes × six freedoms: the matrices' row, or ABSENT."""
    if labels is not None:
        return table.rows_from_labels(labels)
    if (table.stated_rows is None) == (spec.freedoms is None):
        raise document.fault(
            ["freedoms"],
            "say which row is which in one way: list each node's freedoms here, or give row "
            f"numbers in columns ux to rz of {table.path.name}",
        )
    if table.stated_rows is None:
        freedoms = spec.freedoms or ()
        if len(set(freedoms)) < len(freedoms):
            raise document.fault(["freedoms"], "one is given twice. Remove it")
        return table.rows_in_order(freedoms, size)
    if table.stated_rows.max() >= size:
        raise ShmflowError(
            f"{table.path} names row {table.stated_rows.max() + 1}, but the matrices have {size}. "
            "Use the table that was exported with them."
        )
    return table.stated_rows


def _free(stiffness: sparse.csr_array, mass: sparse.csr_array, fixed: IntArray) -> BoolArray:
    diagonal = stiffness.diagonal()
    free = (diagonal < _PENALTY) & ((diagonal != 0) | (mass.diagonal() != 0))
    free[fixed] = False
    return free


def _massless_end(
    document: Document, table: NodeTable, rows: IntArray, masses: FloatArray, free: BoolArray
) -> tuple[str, ...]:
    """An Abaqus file does not state its length, so this is the only sign that it is cut short."""
    beyond = np.flatnonzero(free & (np.cumsum(masses[::-1] != 0)[::-1] == 0))
    on_deck = np.isin(table.nodes, table.lines.get("deck", []))
    if np.isin(rows[on_deck, :3], beyond).all(axis=1).sum() > 1:
        problem = "it ends before the deck's last nodes have any mass. Export it again, whole"
        raise document.fault(["mass"], problem)
    if len(beyond) > 3:
        return (f"the last {len(beyond)} freedoms have no mass. Is the mass matrix whole?",)
    return ()


def _solve(
    document: Document, stiffness: sparse.csr_array, mass: sparse.csr_array, count: int
) -> tuple[FloatArray, FloatArray]:
    if (mass.diagonal() < 0).any() or not mass.diagonal().any():
        raise document.fault(["mass"], "no free freedom has mass, or one has a negative mass")
    try:
        return lowest_modes(stiffness, mass, count)
    except (MechanismError, np.linalg.LinAlgError):
        raise document.fault(
            ["stiffness"],
            "the structure is free to move, or unstable. Check that the matrix is whole, and that "
            "the supports are in it or in the node table's column `fixed`",
        ) from None
    except ArpackError:
        raise document.fault(["mass"], f"{count} modes cannot be found. Ask for fewer") from None


def _unit_peaks(structure: ModalModel) -> ModalModel:
    """Scaled to a largest motion of 1 m, or 1 rad in a torsional mode, so masses mean something."""
    deck = structure.members[deck_of(structure.members)]
    every = np.concatenate([member.shapes[:, :3] for member in structure.members.values()])
    peaks = np.array(
        [
            _peak(deck.shapes[:, 3, index] if kind == "T" else every[..., index].ravel())
            for index, kind in enumerate(mode_kinds(structure))
        ]
    )
    # In a mode of parts that no member follows, what the members show is rounding.
    moved = structure.mass / peaks**2 < 1e18
    peaks = np.where(moved, peaks, 1.0)
    members = {
        name: Member(member.nodes, member.shapes / peaks)
        for name, member in structure.members.items()
    }
    return replace(structure, mass=structure.mass / peaks**2, members=members)


def _peak(values: FloatArray) -> float:
    """With the sign of the first large value, since rounding decides between two equal crests."""
    largest = max(float(np.abs(values).max()), 1e-100)
    return float(np.copysign(largest, values[np.argmax(np.abs(values) > 0.7 * largest)]))
