"""Modes from a Universal File. What the file does not say is asked for, or said to be assumed."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge.csv_table import read_csv_table
from shmflow.errors import ShmflowError
from shmflow.modelling.imported import (
    ASSUMED_DAMPING,
    Findings,
    Scale,
    damping_notes,
    members_in_bridge_axes,
    table_lines,
)
from shmflow.modelling.source_schema import Axes, UniversalSpec
from shmflow.modelling.universal_file import NodalResult, UniversalFile, read_universal_file
from shmflow.structure import ModalModel
from shmflow.structure.mode_set import ModeSet

__all__ = ["import_universal"]

_HOW = "in a source file. `shmflow modes --example universal FOLDER` writes one"
_RIGID = 1e-3  # Hz
_TENSOR = ("xx", "xy", "yy", "xz", "yz", "zz")


def import_universal(
    path: Path, node_table: Path | None, spec: UniversalSpec, count: int | None
) -> Findings:
    """The lowest ``count`` modes, or all. A unit modal coordinate stays what it is in the file."""
    file = read_universal_file(path)
    scale = _scale(path, file, spec)
    modes = _flexible_modes(path, file)[:count]
    lines = _lines(path, node_table, file)
    shapes = {node: _shape(path, file, modes, node) for line in lines.values() for node in line}
    axes = spec.axes or Axes(along="x", up="z")
    structure = ModalModel(
        tuple(str(mode.number) for mode in modes),
        np.array([mode.frequency for mode in modes]),
        np.array([_damping(path, mode, spec) for mode in modes]),
        scale.modal_mass * np.array([_mass(path, mode, spec) for mode in modes]),
        members_in_bridge_axes(node_table or path, lines, file.places, shapes, scale, axes),
    )
    pascals = scale.newtons / scale.metres**2
    stresses = {
        name: pascals * _stress(path, file, modes, point.node)[_TENSOR.index(point.component)]
        for name, point in spec.stresses.items()
    }
    return Findings(ModeSet(structure, stresses), (str(scale),), _warnings(file, modes, spec))


def _scale(path: Path, file: UniversalFile, spec: UniversalSpec) -> Scale:
    if spec.units is None:
        if file.scale is None:
            raise ShmflowError(f"{path} states no units (dataset 164). Give `units` {_HOW}.")
        return file.scale
    return Scale.of(spec.units)


def _flexible_modes(path: Path, file: UniversalFile) -> list[NodalResult]:
    modes = sorted(file.modes, key=lambda mode: mode.frequency)
    modes = [mode for mode in modes if mode.frequency > _RIGID]
    if not modes:
        raise ShmflowError(f"{path}: no mode has a frequency. Export them with their frequencies.")
    if len({(mode.number, mode.frequency) for mode in modes}) < len(modes):
        raise ShmflowError(
            f"{path} gives a mode twice, which would count its response twice. Export one set of "
            "shapes, with translations and rotations together."
        )
    return modes


def _lines(path: Path, node_table: Path | None, file: UniversalFile) -> Mapping[str, Sequence[int]]:
    if node_table:
        return table_lines(read_csv_table(node_table, ("node", "member")))
    if not file.lines:
        raise ShmflowError(
            f"{path} has no trace lines (dataset 82) to say which nodes form the deck. "
            f"Name a table of `nodes` {_HOW}."
        )
    return file.lines


def _shape(path: Path, file: UniversalFile, modes: list[NodalResult], node: int) -> FloatArray:
    if node not in file.places:
        raise ShmflowError(f"{path} has no node {node}. Correct the member that lists it.")
    if node in file.local_nodes:
        raise ShmflowError(
            f"{path}: node {node} is in a local coordinate system. Export it in the global one."
        )
    shape = np.zeros((6, len(modes)))
    for index, mode in enumerate(modes):
        if node not in mode.values:
            raise ShmflowError(
                f"{path}: mode {mode.number} has no values at node {node}. Export every node of "
                "the members, supports too."
            )
        shape[: len(mode.values[node]), index] = mode.values[node]
    return shape


def _mass(path: Path, mode: NodalResult, spec: UniversalSpec) -> float:
    if spec.mass_normalised and mode.mass and abs(mode.mass - 1) > 1e-3:
        raise ShmflowError(
            f"{path} gives mode {mode.number} a modal mass of {mode.mass:g}, not 1. "
            "Remove `mass_normalised`."
        )
    if mode.mass <= 0 and not spec.mass_normalised:
        raise ShmflowError(
            f"{path} gives mode {mode.number} no modal mass. If the shapes are scaled to unit "
            f"mass, say `mass_normalised: true` {_HOW}."
        )
    return mode.mass or 1.0


def _damping(path: Path, mode: NodalResult, spec: UniversalSpec) -> float:
    if spec.damping is None and not 0 <= mode.damping < 0.2:
        raise ShmflowError(
            f"{path}: mode {mode.number} has a damping of {mode.damping:g}, which cannot be a "
            f"ratio of critical. Give `damping` {_HOW}."
        )
    return spec.damping or mode.damping or ASSUMED_DAMPING


def _stress(path: Path, file: UniversalFile, modes: list[NodalResult], node: int) -> FloatArray:
    """The tensor's six components × modes."""
    columns = []
    for mode in modes:
        found = [
            one.values[node]
            for one in file.stresses
            if one.number == mode.number and len(one.values.get(node, ())) == len(_TENSOR)
        ]
        if len(found) != 1:
            raise ShmflowError(
                f"{path}: mode {mode.number} has {len(found)} stress tensors at node {node}, and "
                "one is needed. Export stresses at nodes, for one surface."
            )
        columns += found
    return np.transpose(columns)


def _warnings(
    file: UniversalFile, modes: list[NodalResult], spec: UniversalSpec
) -> tuple[str, ...]:
    warnings = list(damping_notes(spec.damping or min(mode.damping for mode in modes)))
    if spec.axes is None:
        warnings.append(f"the file's z is assumed to point up. If it does not, give `axes` {_HOW}.")
    if spec.units and file.scale:
        given = Scale.of(spec.units)
        ratios = given.metres / file.scale.metres, given.newtons / file.scale.newtons
        if not np.allclose(ratios, 1, rtol=1e-4):
            warnings.append("`units` differs from the file's own dataset 164, and is used instead.")
    if rigid := sum(mode.frequency <= _RIGID for mode in file.modes):
        warnings.append(
            f"{rigid} of the modes have no frequency, as a rigid body, and are left out."
        )
    if any(len(next(iter(mode.values.values()))) == 3 for mode in modes):
        warnings.append("the shapes have no rotations, so no twist or flutter can be predicted.")
    if file.stresses and not spec.stresses:
        warnings.append(f"the file holds stresses. To keep some, name them as `stresses` {_HOW}.")
    return tuple(warnings)
