"""Chosen columns of any text table, as they stand: no time, no units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge.csv_table import read_csv_table
from shmflow.bridge.document import suggestion
from shmflow.errors import ShmflowError


@dataclass(frozen=True)
class ColumnTable:
    """Only the rows that have every value."""

    target: FloatArray
    columns: dict[str, FloatArray]
    incomplete: int


def read_columns(path: Path, target: str, wanted: Sequence[str]) -> ColumnTable:
    """A wanted name that is no column may be a pattern, such as ``B*``."""
    table = replace(read_csv_table(path, (), (*wanted, target), others=True), units={})
    others = [name for name in table.columns if name != target]
    if target not in table.columns:
        raise _missing(path, target, others)
    names: list[str] = []
    for one in wanted:
        found = [one] if one in others else [name for name in others if fnmatchcase(name, one)]
        if not found:
            raise _missing(path, one, others)
        names += [name for name in found if name not in names]
    values = np.array([table.sparse_numbers(name) for name in (target, *names)])
    complete = np.isfinite(values).all(axis=0)
    first, *rest = values[:, complete]
    return ColumnTable(first, dict(zip(names, rest, strict=True)), int(np.sum(~complete)))


def _missing(path: Path, name: str, known: Sequence[str]) -> ShmflowError:
    return ShmflowError(f"{path} has no column {name!r}. {suggestion(name, known)}")
