"""The table that ties a matrix's rows to nodes, and nodes to places and members."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from shmflow.arrays import BoolArray, FloatArray, IntArray
from shmflow.bridge.csv_table import CsvTable, read_csv_table
from shmflow.errors import ShmflowError
from shmflow.modelling.imported import node_numbers, table_lines
from shmflow.structure import FREEDOMS

__all__ = ["ABSENT", "NodeTable", "read_node_table"]

ABSENT = -1


@dataclass(frozen=True)
class NodeTable:
    """Arrays have a row for each node, in the order that the table first gives them."""

    path: Path
    nodes: list[int]
    places: FloatArray
    lines: dict[str, list[int]]
    fixed: BoolArray
    """Nodes × six freedoms."""
    stated_rows: IntArray | None
    """The matrices' row of each freedom, from 0, or ``ABSENT``."""

    def rows_from_labels(self, labels: IntArray) -> IntArray:
        row_of = {(node, freedom): row for row, (node, freedom) in enumerate(labels.tolist())}
        rows = np.array([[row_of.get((n, f), ABSENT) for f in range(1, 7)] for n in self.nodes])
        for index in np.flatnonzero((rows == ABSENT).all(axis=1) & ~self.fixed.all(axis=1)):
            raise ShmflowError(
                f"{self.path}: node {self.nodes[index]} is not in the matrices. Correct its "
                "number, or if it is a support, write all in the column `fixed`."
            )
        return rows

    def rows_in_order(self, freedoms: Sequence[str], size: int) -> IntArray:
        """Node by node. The size tells whether the fixed freedoms were taken out."""
        there = np.tile([name in freedoms for name in FREEDOMS], (len(self.nodes), 1))
        every, free = int(there.sum()), int((there & ~self.fixed).sum())
        if size not in (every, free):
            raise ShmflowError(
                f"{self.path}: {len(self.nodes)} nodes of {len(freedoms)} freedoms make {every} "
                f"rows, or {free} without the fixed ones, but the matrices have {size}. List "
                "every node and check `freedoms`, or give row numbers in columns ux to rz."
            )
        there &= ~self.fixed | (size == every)
        order = [FREEDOMS.index(name) for name in freedoms]
        rows = np.full(there.shape, ABSENT)
        rows[:, order] = np.cumsum(there[:, order]).reshape(len(rows), -1) - 1
        return np.where(there, rows, ABSENT)


def read_node_table(path: Path) -> NodeTable:
    """A node that two members share has a row for each, alike but for the member."""
    table = read_csv_table(path, ("node", "x", "y", "z", "member"), ("fixed", *FREEDOMS))
    numbers = node_numbers(table)
    places = np.column_stack([table.numbers(axis) for axis in "xyz"])
    fixed, rows = _fixed(table), np.column_stack([_rows(table, name) for name in FREEDOMS])
    first: dict[int, int] = {}
    earlier = [first.setdefault(node, row) for row, node in enumerate(numbers)]
    everything = np.hstack([places, fixed, rows])
    alike = (everything == everything[earlier]).all(axis=1)
    table.require(alike, "node", "is given twice, with different values. Make them agree")
    once = list(first.values())
    stated = rows[once] if set(FREEDOMS) & table.columns.keys() else None
    return NodeTable(path, list(first), places[once], table_lines(table), fixed[once], stated)


def _fixed(table: CsvTable) -> BoolArray:
    cells = table.columns.get("fixed", [""] * len(table.lines))
    words = [set(cell.lower().replace(",", " ").split()) for cell in cells]
    known = np.array([one <= {"all", *FREEDOMS} for one in words])
    table.require(known, "fixed", f"is not understood. Write all, or any of {' '.join(FREEDOMS)}")
    return np.array([[bool(one & {name, "all"}) for name in FREEDOMS] for one in words])


def _rows(table: CsvTable, freedom: str) -> IntArray:
    if freedom not in table.columns:
        return np.full(len(table.lines), ABSENT)
    rows = np.nan_to_num(table.sparse_numbers(freedom))
    good = (rows % 1 == 0) & (rows >= 0) & (rows < 1e15)
    table.require(good, freedom, "is not a row. Count from 1, and write 0 where there is none")
    return rows.astype(np.int64) - 1
