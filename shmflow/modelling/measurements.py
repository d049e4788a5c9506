"""The tables of measured frequencies and influence lines that a model is updated on."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge.csv_table import read_csv_table
from shmflow.bridge.document import suggestion
from shmflow.errors import ShmflowError
from shmflow.modelling.responses import Displacement, Response, Strain

__all__ = ["LineSet", "read_frequencies", "read_lines"]

_NUMBER = r"[-+]?\d+(?:\.\d*)?"
_DISPLACEMENT = re.compile(rf"([ur][xyz])@({_NUMBER})(?::({_NUMBER}))?")


@dataclass(frozen=True)
class LineSet:
    """The influence lines of one lane, in SI for a newton downward."""

    x: FloatArray
    responses: Mapping[str, Response]
    values: FloatArray
    """Responses × places."""
    member: str = "deck"
    lane: float = 0.0
    """The load's y from the member's axis."""
    unused: tuple[str, ...] = ()
    """Columns of its file that are nothing in the model."""


def read_frequencies(path: Path, modes: Collection[str]) -> dict[str, float]:
    """In still air and Hz. Other columns are ignored, so a table of modes will do."""
    table = read_csv_table(path, ("mode", "frequency"), others=True)
    names, values = table.names("mode"), table.numbers("frequency")
    table.require(values > 0, "frequency", "must be above 0, in Hz")
    for row, name in enumerate(names):
        if name not in modes:
            raise table.fault(row, "mode", f"{name!r} is not a mode. {suggestion(name, modes)}")
        if names.index(name) != row:
            raise table.fault(row, "mode", f"{name} is given twice. Keep one")
    return dict(zip(names, values.tolist(), strict=True))


def read_lines(
    path: Path, points: Collection[str], meanings: Mapping[str, str], member: str, lane: float
) -> LineSet:
    """A column is the strain at the stress point of its name, or a displacement as ``uz@X:Y``.

    ``meanings`` gives either for a column of another name.
    """
    table = replace(read_csv_table(path, ("x",), others=True), units={})
    x, columns = table.numbers("x"), [name for name in table.columns if name != "x"]
    found = {name: _response(meanings.get(name, name), points, member) for name in columns}
    for name in (name for name in columns if name in meanings and not found[name]):
        remedy = suggestion(meanings[name], [*points, "uz@X:Y"])
        raise ShmflowError(f"{name}={meanings[name]}: the model has no such point. {remedy}")
    responses = {name: one for name, one in found.items() if one}
    if not responses:
        raise ShmflowError(
            f"{path}: no column is a stress point of the model, or a displacement such as "
            "uz@120.5. Say what each is with --gauge COLUMN=POINT."
        )
    values = np.array([table.numbers(name) for name in responses])
    for name in (name for name, line in zip(responses, values, strict=True) if not line.any()):
        raise ShmflowError(f"{path}: column {name} is zero throughout. Remove it.")
    unused = tuple(name for name in columns if name not in responses)
    return LineSet(x, responses, values, member, lane, unused)


def _response(text: str, points: Collection[str], member: str) -> Response | None:
    if text in points:
        return Strain(text)
    if place := _DISPLACEMENT.fullmatch(text):
        return Displacement(member, float(place[2]), place[1], float(place[3] or 0))
    return None
