"""HDF5, and so netCDF-4 and MATLAB 7.3. Nothing outside the file is ever opened."""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from shmflow.readers.binary.contents import MOST_CHANNELS, Contents
from shmflow.readers.binary.series import arrange
from shmflow.readers.binary.trees import Node, plain, sort_out, unreadable
from shmflow.readers.binary.variables import Facts, Scope, kind_of
from shmflow.readers.record import ReadOptions, refusal, shown

_MATLAB_NUMBERS = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}
_CHUNK_CACHE = 4 << 20


@contextmanager
def scan(path: Path, wanted: Collection[str] | None, options: ReadOptions) -> Iterator[Contents]:
    with path.open("rb") as raw:
        matlab = raw.read(6) == b"MATLAB"
    with h5py.File(path, "r", locking=False, rdcc_nbytes=_CHUNK_CACHE) as file:
        variables, facts = sort_out(path, _Walk(path, file).nodes(file, ()))
        yield arrange(path, variables, facts, wanted, options, matlab=matlab)


class _Walk:
    def __init__(self, path: Path, file: h5py.File) -> None:
        self._path, self._file = path, file
        self._groups: set[h5py.Group] = set()

    def nodes(self, item: Any, place: Scope) -> Iterator[Node]:
        facts = _attributes(item)
        if "pandas_type" in facts:
            problem = "pandas wrote it in a layout of its own. Save the table with to_parquet."
            raise refusal(self._path, problem)
        if "MATLAB_object_decode" in facts or "MATLAB_sparse" in facts:
            yield unreadable(place)
        elif isinstance(item, h5py.Group) and item not in self._groups:
            self._groups.add(item)
            yield Node(place, facts)
            yield from self._members(item, place, facts.get("MATLAB_class") == "struct")
        elif isinstance(item, h5py.Dataset) and item.shape is not None:
            yield from self._dataset(item, place, facts)

    def _members(self, group: h5py.Group, place: Scope, struct: bool) -> Iterator[Node]:
        for name in group:
            if name in ("#refs#", "#subsystem#"):
                continue
            # Even a soft link may lead through an external one.
            if not isinstance(group.get(name, getlink=True), h5py.HardLink):
                problem = "is a link, which is never followed. Use the data set that it points to."
                yield unreadable((*place, name), problem)
                continue
            item = group[name]
            if struct and _holds_references(item) and "MATLAB_class" not in item.attrs:
                for number, target in enumerate(self._targets(item), 1):  # an array of structs
                    yield from self.nodes(target, (*place, str(number), name))
            else:
                yield from self.nodes(item, (*place, name))

    def _dataset(self, data: h5py.Dataset, place: Scope, facts: Facts) -> Iterator[Node]:
        kind = facts.get("MATLAB_class")
        if facts.get("MATLAB_empty") or str(facts.get("NAME")).startswith("This is a netCDF dim"):
            return
        if data.external or data.is_virtual:
            problem = "keeps its values in other files, which are never opened. Copy them into it."
            yield unreadable(place, problem)
        elif kind == "char":
            yield _texts(place, _characters(data))
        elif kind == "cell" and _holds_references(data):
            yield from self._cell(data, place)
        elif kind is not None and (kind not in _MATLAB_NUMBERS or data.dtype.names):
            yield unreadable(place)
        elif data.dtype.names and data.dtype.names != ("r", "i"):
            yield Node(place, facts)
            for name in data.dtype.names:
                read = partial(self._values, data, name, {})
                yield Node((*place, name), {}, data.shape, _kind(data.dtype[name]), read)
        else:
            read = partial(self._values, data, None, facts)
            yield Node(place, facts, data.shape, _kind(data.dtype), read)

    def _cell(self, data: h5py.Dataset, place: Scope) -> Iterator[Node]:
        targets = self._targets(data)
        if targets and all(_attributes(one).get("MATLAB_class") == "char" for one in targets):
            yield _texts(place, ["".join(_characters(one)) for one in targets])
        elif not targets:
            yield unreadable(place)
        else:
            for number, target in enumerate(targets, 1):
                yield Node((*place, str(number)))  # so that a cell within itself meets the limit
                yield from self.nodes(target, (*place, str(number)))

    def _targets(self, data: h5py.Dataset) -> list[Any]:
        if data.size > MOST_CHANNELS or data.external or data.is_virtual:
            return []
        return [self._file[reference] for reference in data[()].ravel()]

    def _values(
        self, data: h5py.Dataset, field: str | None, facts: Facts, index: tuple[slice, ...]
    ) -> NDArray[Any]:
        values = np.asarray((data.fields(field) if field else data)[index])
        if values.dtype.kind not in "fiu":
            return values
        fills = [facts[name] for name in ("_FillValue", "missing_value") if name in facts]
        fill = data.fillvalue[field] if field else data.fillvalue
        if fill != 0:
            fills.append(fill)
        elif not fills and not _is_written(data, index):
            problem = "has parts that were never written, and would read as 0. Trim it."
            raise refusal(self._path, f"{shown(data.name)} {problem}")
        return _unpacked(values, fills, facts)


def _unpacked(values: NDArray[Any], fills: list[Any], facts: Facts) -> NDArray[Any]:
    """By the CF conventions: fill values are matched first, and then the scale is applied."""
    if str(facts.get("_Unsigned")).lower() == "true" and values.dtype.kind == "i":
        values = values.view(values.dtype.str.replace("i", "u"))
    with np.errstate(all="ignore"):
        missing = np.isin(values, np.hstack(fills).astype(values.dtype) if fills else [])
        if "scale_factor" in facts or "add_offset" in facts:
            scale, offset = float(facts.get("scale_factor", 1)), float(facts.get("add_offset", 0))
            values = values.astype(np.float64) * scale + offset
        return np.where(missing, np.nan, values) if missing.any() else values


def _is_written(data: h5py.Dataset, index: tuple[slice, ...]) -> bool:
    if data.chunks is None:
        return bool(data.id.get_storage_size())
    if any(part.start for part in index):  # the first lot has vouched for all
        return True
    needed = math.prod(-(-n // chunk) for n, chunk in zip(data.shape, data.chunks, strict=True))
    return bool(data.id.get_num_chunks() >= needed)


def _attributes(item: Any) -> dict[str, Any]:
    facts = {}
    for name in item.attrs:
        if name not in ("DIMENSION_LIST", "REFERENCE_LIST", "MATLAB_fields"):
            with suppress(TypeError):  # of a type that NumPy lacks, and so no rate or scale
                facts[name] = plain(item.attrs[name])
    return facts


def _kind(dtype: np.dtype[Any]) -> str:
    return "U" if h5py.check_string_dtype(dtype) else kind_of(dtype)


def _holds_references(item: Any) -> bool:
    return isinstance(item, h5py.Dataset) and h5py.check_ref_dtype(item.dtype) is h5py.Reference


def _characters(data: h5py.Dataset) -> list[str]:
    """The rows of a MATLAB character array, which is stored transposed, in UTF-16."""
    if data.attrs.get("MATLAB_empty") or data.external or data.is_virtual:
        return [""]
    rows = np.atleast_2d(data[()].T).astype("<u2")
    return [row.tobytes().decode("utf-16-le", "replace") for row in rows]


def _texts(place: Scope, texts: list[str]) -> Node:
    return Node(place, {}, (len(texts),), "U", np.array(texts).__getitem__)
