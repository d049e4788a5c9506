"""The parts of a Universal File that describe normal modes, as the file gives them."""

import contextlib
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.errors import ShmflowError
from shmflow.modelling.imported import Scale

__all__ = ["NodalResult", "UniversalFile", "looks_universal", "read_universal_file"]

_Dataset = dict[str, Any]

_START = re.compile(rb"\s*?^    -1\s*?^ *\d+b?\s", re.MULTILINE)
_DELIMITER = re.compile(rb"    -1(?:[\r\n]| {74}|\Z)")
_READ = (15, 18, 55, 82, 164, 2411, 2414, 2420)
_NORMAL_MODE, _COMPLEX_MODES = 2, (3, 7)
_STRESS, _DISPLACEMENT = 2, 8
_OTHER_MOTIONS = (0, 1, 11, 12)
"""Unknown, general, velocity and acceleration, as test software labels its shapes."""
_VECTORS, _SYMMETRIC_TENSOR, _AT_NODES = (2, 3), 4, 1


@dataclass(frozen=True)
class NodalResult:
    """One mode's displacements or stresses."""

    number: int
    frequency: float
    mass: float
    damping: float
    values: dict[int, FloatArray]


@dataclass(frozen=True)
class UniversalFile:
    scale: Scale | None
    places: dict[int, FloatArray]
    local_nodes: frozenset[int]
    """Those that are not given in the global axes."""
    lines: dict[str, list[int]]
    modes: list[NodalResult]
    stresses: list[NodalResult]


def looks_universal(start: bytes) -> bool:
    return bool(_START.match(start))


def read_universal_file(path: Path) -> UniversalFile:
    datasets = list(_datasets(path))

    def of(*numbers: int) -> list[_Dataset]:
        return [one for one in datasets if one["type"] in numbers]

    results = [
        _as_55(path, one) for one in of(55, 2414) if one.get("dataset_location", 1) == _AT_NODES
    ]
    normal = [one for one in results if one["analysis_type"] == _NORMAL_MODE]
    vectors = [one for one in normal if one["data_ch"] in _VECTORS]
    shapes = [one for one in vectors if one["spec_data_type"] == _DISPLACEMENT] or [
        one for one in vectors if one["spec_data_type"] in _OTHER_MOTIONS
    ]
    if not shapes:
        only = any(one["analysis_type"] in _COMPLEX_MODES for one in results)
        raise ShmflowError(
            f"{path} holds {'only complex modes' if only else 'no mode shapes'}. Export real "
            "normal modes, as displacements at nodes in dataset 55 or 2414."
        )
    tensors = [one for one in normal if one["data_ch"] == _SYMMETRIC_TENSOR]
    return UniversalFile(
        _scale(path, of(164)),
        _places(path, of(15, 2411)),
        _local_nodes(of(15, 2411), of(18), of(2420)),
        _lines(path, of(82)),
        [_result(path, one) for one in shapes],
        [_result(path, one) for one in tensors if one["spec_data_type"] == _STRESS],
    )


def _datasets(path: Path) -> Iterator[_Dataset]:
    import pyuff

    content = path.read_bytes()
    if not looks_universal(content[:4096]):
        raise ShmflowError(f"{path} is not a Universal File. Export one as text.")
    # pyuff would drop an unfinished dataset, and a mode with it, in silence.
    if len(_DELIMITER.findall(content)) % 2 or not content.rstrip(b"\x1a \r\n").endswith(b"    -1"):
        raise ShmflowError(
            f"{path}: a dataset has no closing -1. It is cut short: export it again."
        )
    file = pyuff.UFF(str(path))
    for index, number in enumerate(file.get_set_types()):
        try:
            if not number:
                raise ValueError("no dataset number")
            with contextlib.redirect_stdout(io.StringIO()):  # it prints what it cannot read
                dataset = file.read_sets(index) if number in _READ else None
        except Exception:  # the only kind that pyuff raises
            raise ShmflowError(
                f"{path}: block {index + 1} (dataset {number or 'unknown'}) is damaged, or in a "
                "form that is not read. Export it again, with real values in single precision."
            ) from None
        if dataset:
            yield dataset


def _as_55(path: Path, dataset: _Dataset) -> _Dataset:
    """Dataset 2414 holds the same as 55, under other names."""
    if dataset["analysis_type"] != _NORMAL_MODE:
        return dataset
    if dataset["data_type"] not in (2, 4):
        raise ShmflowError(f"{path}: its normal modes have complex values. Export real ones.")
    if dataset["type"] == 55:
        columns = [dataset[f"r{place}"] for place in range(1, 7) if f"r{place}" in dataset]
        whole = all(len(column) == len(dataset["node_nums"]) for column in columns)
        return dataset | {"rows": list(np.transpose(columns)) if whole else []}
    return dataset | {
        "data_ch": dataset["data_characteristic"],
        "spec_data_type": dataset["result_type"],
        "n_data_per_node": dataset["number_of_data_values_for_the_data_component"],
        "mode_n": dataset["record10_field6"],
        "freq": dataset["record12_field2"],
        "modal_m": dataset["record12_field4"],
        "modal_damp_vis": dataset["record12_field5"],
        "rows": dataset["data_at_node"],
    }


def _result(path: Path, dataset: _Dataset) -> NodalResult:
    nodes, rows, size = dataset["node_nums"].tolist(), dataset["rows"], dataset["n_data_per_node"]
    header = [float(dataset[key]) for key in ("freq", "modal_m", "modal_damp_vis")]
    whole = (
        size in (3, 6) and len(rows) == len(set(nodes)) and all(len(row) == size for row in rows)
    )
    if not (whole and np.isfinite(rows).all() and np.isfinite(header).all()):
        raise ShmflowError(
            f"{path}, mode {dataset['mode_n']}: each node needs 3 or 6 finite values, once. "
            "Export it again."
        )
    frequency, mass, damping = header
    return NodalResult(
        dataset["mode_n"], frequency, mass, damping, dict(zip(nodes, rows, strict=True))
    )


def _scale(path: Path, datasets: list[_Dataset]) -> Scale | None:
    """The file's values are divided by its factors to give SI."""
    factors = {(one["length"], one["force"]) for one in datasets}
    if len(factors) > 1 or not all(1e-12 < factor < 1e12 for pair in factors for factor in pair):
        raise ShmflowError(f"{path}: dataset 164 does not give one set of units. Export it again.")
    return next((Scale(1 / length, 1 / force) for length, force in factors), None)


def _places(path: Path, datasets: list[_Dataset]) -> dict[int, FloatArray]:
    places: dict[int, FloatArray] = {}
    for dataset in datasets:
        columns = [dataset[key] for key in ("node_nums", "x", "y", "z")]
        if len(set(map(len, columns))) > 1 or not np.isfinite(columns).all():
            raise ShmflowError(f"{path}: dataset {dataset['type']} is damaged. Export it again.")
        for row in np.transpose(columns):
            if (places.setdefault(int(row[0]), row[1:]) != row[1:]).any():
                raise ShmflowError(f"{path}: node {row[0]:.0f} is at two places. Renumber one.")
    if not places:
        raise ShmflowError(f"{path} has no nodes. Export it with dataset 15 or 2411.")
    return places


def _local_nodes(nodes: list[_Dataset], old: list[_Dataset], new: list[_Dataset]) -> frozenset[int]:
    """System 0 is the global one, and so is 1 unless the file defines it otherwise."""
    plain = {0: True, 1: not any(1 in one["cs_num"] for one in old)}
    unmoved = dict(plain)
    for one in new:
        for label, kind, matrix in zip(
            one["CS_sys_labels"], one["CS_types"], one["CS_matrices"], strict=False
        ):
            plain[label] = kind == 0 and np.allclose(matrix[:3], np.eye(3))
            unmoved[label] = plain[label] and not matrix[3].any()
    return frozenset(
        int(node)
        for one in nodes
        for node, placed, moved in zip(one["node_nums"], one["def_cs"], one["disp_cs"], strict=True)
        # Dataset 2411 gives every place in the global system, whichever defined it.
        if not plain.get(moved) or (one["type"] == 15 and not unmoved.get(placed))
    )


def _lines(path: Path, datasets: list[_Dataset]) -> dict[str, list[int]]:
    """A 0 lifts the pen, and so starts another member."""
    lines: dict[str, list[int]] = {}
    for dataset in datasets:
        if len(dataset["nodes"]) < dataset["n_nodes"] or not np.isfinite(dataset["nodes"]).all():
            raise ShmflowError(
                f"{path}: trace line {dataset['trace_num']} is damaged. Export it again."
            )
        label = "".join(filter(str.isprintable, dataset["id"])).strip()
        label = {"": f"line{dataset['trace_num']}", "deck": "deck"}.get(
            label.lower().removeprefix("none"), label
        )
        runs: list[list[int]] = [[]]
        for node in map(int, dataset["nodes"][: dataset["n_nodes"]]):
            if not node:
                runs.append([])
            elif len(runs) > 1 and not runs[-1] and runs[-2][-1:] == [node]:
                runs.pop()  # drawn element by element
            else:
                runs[-1].append(node)
        for run in filter(None, runs):
            names = (label, *(f"{label}_{count + 2}" for count in range(len(lines))))
            lines[next(name for name in names if name not in lines)] = run
    return lines
