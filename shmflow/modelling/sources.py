"""Modes from any source, which is recognised by what it holds."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from shmflow.arrays import BoolArray, FloatArray
from shmflow.bridge.document import Document, Key, describe_error, parse_yaml, suggestion
from shmflow.bridge.spec import Spec
from shmflow.errors import ShmflowError
from shmflow.modelling.frame import load_model
from shmflow.modelling.imported import Findings
from shmflow.modelling.matrices import looks_like_matrix
from shmflow.modelling.matrix_source import import_matrices
from shmflow.modelling.source_schema import MatricesSpec, SuspensionSpec, UniversalSpec
from shmflow.modelling.suspension_source import generate_suspension
from shmflow.modelling.universal_file import looks_universal
from shmflow.modelling.universal_source import import_universal
from shmflow.structure import Member, ModalModel
from shmflow.structure.mode_set import ModeSet
from shmflow.structure.naming import deck_of, mean_squares, mode_kinds, name_modes

__all__ = ["Findings", "find_modes"]

USUAL_COUNT = 20

_KINDS = ("suspension", "universal", "matrices")
_EXAMPLES = (
    "`shmflow modes --example KIND FOLDER` writes a suspension, frame, universal or matrices"
)
_MOST_FAULTS_SHOWN = 20
_STILL = 1e-10
"""Modal kinetic energy on the members, at 1 kg/m, as a share of the whole: only rounding."""
_USUAL_FIRST_FREQUENCY = 0.02, 30.0  # Hz
_USUAL_DECK_MASS = 200.0, 5e5  # kg/m
_ROUGH = 0.1
"""The share of a shape's square that straight lines between its nodes may lose."""

_Source = TypeVar("_Source", bound=Spec)


def find_modes(path: Path, count: int | None = None) -> Findings:
    """The lowest ``count`` modes, named by kind. By default 20, or all of a Universal File's."""
    found = _read(path, count)
    modes, warnings = found.modes, list(found.warnings)
    got = len(modes.structure.names)
    if count and got < count:
        warnings.append(f"the source has only {got} modes.")
    moving = np.flatnonzero(_moving(modes.structure)).tolist()
    if not moving:
        raise ShmflowError(f"{path}: no mode moves any member. Check which nodes the members list.")
    if len(moving) < got:
        warnings.append(f"{got - len(moving)} of the modes move no member, and are left out.")
    modes = _only(modes, moving)
    modes = replace(modes, structure=name_modes(modes.structure))
    return replace(found, modes=modes, warnings=(*warnings, *_doubts(modes.structure)))


def _read(path: Path, count: int | None) -> Findings:
    if path.is_dir():
        raise ShmflowError(f"{path} is a folder. Name the source file in it, such as model.yaml.")
    with path.open("rb") as file:
        start = file.read(4096)
    if looks_universal(start):
        nothing_more = UniversalSpec(kind="universal", file="given", stresses={})
        return import_universal(path, None, nothing_more, count)
    if looks_like_matrix(start.decode("latin-1").splitlines()):
        raise ShmflowError(
            f"{path} is one matrix. Name both, with their units and a node table, in a source "
            "file: `shmflow modes --example matrices FOLDER` writes one."
        )
    document, content = _document(path)
    kind = content.get("kind")
    if kind == "universal":
        spec = _valid(UniversalSpec, document, content)
        nodes = document.beside(["nodes"], spec.nodes) if spec.nodes else None
        return import_universal(document.beside(["file"], spec.file), nodes, spec, count)
    count = count or USUAL_COUNT
    if kind == "suspension":
        return generate_suspension(document, _valid(SuspensionSpec, document, content), count)
    if kind == "matrices":
        return import_matrices(document, _valid(MatricesSpec, document, content), count)
    if kind is not None:
        raise document.fault(["kind"], f"{kind!r} is not known. {suggestion(str(kind), _KINDS)}")
    if "shapes" in content or not content.keys() & {"members", "sections", "segments"}:
        what = "is a bridge file, not a model" if "shapes" in content else "has no `kind`"
        raise ShmflowError(f"{path} {what}. {_EXAMPLES} source.")
    model = load_model(path)
    return Findings(model.modes(count), warnings=tuple(model.doubts))


def _document(path: Path) -> tuple[Document, dict[str, Any]]:
    root, content = parse_yaml(path, "source file")
    if root is None or not isinstance(content, dict):
        raise ShmflowError(
            f"{path} is neither a Universal File nor a source in YAML. {_EXAMPLES} source."
        )
    return _SourceDocument(path, root), content


class _SourceDocument(Document):
    def describe(self, key: Key, problem: str) -> str:
        problem = problem.replace("bridge-file.md", "modes.md").replace(
            "bridge file", "source file"
        )
        return super().describe(key, problem)


def _valid(spec: type[_Source], document: Document, content: dict[str, Any]) -> _Source:
    try:
        return spec.model_validate(content)
    except ValidationError as error:
        faults = [describe_error(document, content, one) for one in error.errors()]
        raise ShmflowError("\n".join(faults[:_MOST_FAULTS_SHOWN])) from None


def _squares(member: Member) -> FloatArray:
    """Freedoms × modes: the integral of each shape's square."""
    return member.length * mean_squares(member)


def _moving(structure: ModalModel) -> BoolArray:
    moved = sum(_squares(member)[:4].sum(axis=0) for member in structure.members.values())
    return moved > _STILL * structure.mass


def _only(modes: ModeSet, kept: list[int]) -> ModeSet:
    whole = modes.structure
    structure = ModalModel(
        tuple(whole.names[index] for index in kept),
        whole.frequency[kept],
        whole.damping[kept],
        whole.mass[kept],
        {name: Member(one.nodes, one.shapes[..., kept]) for name, one in whole.members.items()},
    )
    return ModeSet(structure, {name: values[kept] for name, values in modes.stresses.items()})


def _doubts(structure: ModalModel) -> Iterator[str]:
    """Wrong units and coarse meshes give valid tables and wrong predictions."""
    deck, lowest = structure.members[deck_of(structure.members)], structure.frequency.min()
    if not _USUAL_FIRST_FREQUENCY[0] < lowest < _USUAL_FIRST_FREQUENCY[1]:
        yield f"a lowest frequency of {lowest:.3g} Hz is odd. Check the units and supports."
    kinds, squares = np.array(mode_kinds(structure)), _squares(deck)
    bending = np.isin(kinds, ["L", "V"])
    if bending.any():
        lightest = (structure.mass[bending] / squares[:3, bending].sum(axis=0)).min()
        if not _USUAL_DECK_MASS[0] < lightest < _USUAL_DECK_MASS[1]:
            yield f"the modal masses mean a deck of {lightest:.3g} kg/m. Check them and the units."
    lost = np.einsum("e,efm->fm", deck.lengths, np.diff(deck.shapes, axis=0) ** 2) / 6
    rough = [
        name
        for index, (name, kind) in enumerate(zip(structure.names, kinds, strict=True))
        if kind in "LVT"
        and lost[1 + "LVT".index(kind), index] > _ROUGH * squares[1 + "LVT".index(kind), index]
    ]
    if rough:
        yield (
            f"the deck has under eight nodes a wave in {', '.join(rough[:8])}"
            f"{' and more' if rough[8:] else ''}. Give it more nodes, or keep fewer modes."
        )
