"""MATLAB files of versions 5 to 7. Their variables can only be loaded whole."""

import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatlabFunction, MatlabObject, MatlabOpaque

from shmflow.readers.binary.contents import Contents
from shmflow.readers.binary.series import arrange
from shmflow.readers.binary.trees import Node, sort_out, unreadable
from shmflow.readers.binary.variables import Scope, kind_of
from shmflow.readers.record import NoChannelsError, ReadOptions, refusal


@contextmanager
def scan(path: Path, wanted: Collection[str] | None, options: ReadOptions) -> Iterator[Contents]:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("error")  # SciPy only warns of a variable that it cannot read
        warnings.filterwarnings("ignore", 'Duplicate variable name "None"')
        loaded = {name: value for name, value in loadmat(file).items() if name[:2] != "__"}
    objects = any(isinstance(value, MatlabOpaque) for value in loaded.values())
    found = (node for name, value in loaded.items() for node in _nodes(value, (name,)))
    variables, facts = sort_out(path, found)
    try:
        contents = arrange(path, variables, facts, wanted, options, matlab=True)
    except NoChannelsError:
        if not objects:
            raise
        contents = None
    # SciPy loses the names of objects, so any of them may be the times.
    if contents is None or (objects and contents.undated):
        problem = (
            "it holds objects, such as a table or a datetime, which only MATLAB can read. "
            "Save plain vectors, with the times as posixtime(t) or datenum(t)."
        )
        raise refusal(path, problem)
    yield contents


def _nodes(value: Any, place: Scope) -> Iterator[Node]:
    if not isinstance(value, np.ndarray) or isinstance(
        value, MatlabOpaque | MatlabObject | MatlabFunction
    ):
        yield unreadable(place)
    elif value.dtype.names:
        for number, struct in enumerate(value.ravel("F"), 1):
            scope = place if value.size == 1 else (*place, str(number))
            yield Node(scope)
            for name in value.dtype.names:
                yield from _nodes(struct[name], (*scope, name))
    elif value.dtype.kind == "O":
        yield from _cell(value.ravel("F"), place)
    else:
        yield Node(place, {}, value.shape, kind_of(value.dtype), value.__getitem__)


def _cell(items: Any, place: Scope) -> Iterator[Node]:
    if all(isinstance(item, np.ndarray) and item.dtype.kind == "U" for item in items):
        yield from _nodes(np.array(["".join(item.ravel()) for item in items], str), place)
        return
    for number, item in enumerate(items, 1):
        yield Node((*place, str(number)))
        yield from _nodes(item, (*place, str(number)))
