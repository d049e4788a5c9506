"""Arrays in nested groups, as MATLAB and HDF5 have them, sorted into series and facts."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shmflow.readers.binary.contents import MOST_CHANNELS, check_channel_count
from shmflow.readers.binary.timebases import is_time_name
from shmflow.readers.binary.variables import Facts, Scope, Variable, key, unit_among
from shmflow.readers.record import refusal, shown

DEEPEST = 32
"""Groups within groups."""

_MOST_NODES = 10 * MOST_CHANNELS
_LABELS = (
    *("channels", "channelnames", "columns", "columnnames", "names", "labels"),
    *("header", "headers", "colheaders", "colnames", "varnames", "variablenames"),
)
_NOT_NUMBERS = "is not a series of real numbers. Save it as a plain vector."
_ANONYMOUS = ("data", "values", "value", "signal", "samples")


@dataclass(frozen=True)
class Node:
    """An array or, if it has no ``read``, a group."""

    path: Scope
    facts: Facts = field(default_factory=dict)
    shape: tuple[int, ...] = ()
    kind: str = "O"
    read: Callable[[tuple[slice, ...]], NDArray[Any]] | None = None
    problem: str = ""


def unreadable(path: Scope, problem: str = _NOT_NUMBERS) -> Node:
    """Something, such as an object, that matters only if it is asked for."""
    return Node(path, shape=(2,), read=lambda _: np.full(2, None), problem=problem)


def plain(value: Any) -> Any:
    """An attribute or a small array as a number, a text or a list of them."""
    items = [
        item.decode(errors="replace") if isinstance(item, bytes) else item
        for item in np.ravel(value).tolist()
    ]
    return items[0] if len(items) == 1 else items


def sort_out(path: Path, found: Iterable[Node]) -> tuple[list[Variable], dict[Scope, Facts]]:
    facts: dict[Scope, dict[str, Any]] = defaultdict(dict)
    arrays = []
    for count, node in enumerate(found):
        if count > _MOST_NODES or len(node.path) > DEEPEST:
            problem = f"it has over {_MOST_NODES:,} items or {DEEPEST} levels. Save less in it."
            raise refusal(path, problem)
        size = int(np.prod(node.shape, dtype=object))
        listing = node.kind == "U" and key(node.path[-1]) in (*_LABELS, "units")
        if node.read is None:
            facts[node.path] |= node.facts
        elif node.kind != "O" and (size == 1 or (listing and size <= MOST_CHANNELS)):
            whole = (slice(None),) * len(node.shape)
            facts[node.path[:-1]][node.path[-1]] = plain(node.read(whole))
        elif size:
            arrays.append(node)
            check_channel_count(path, len(arrays) - 1)
    variables: list[Variable] = []
    for node in arrays:
        variables += _columns(path, node, facts[node.path[:-1]])
        check_channel_count(path, len(variables) - 1)
    crowds = Counter(one.scope for one in variables if not is_time_name(one.bare_name))
    return [_described(one, facts[one.scope], crowds[one.scope]) for one in variables], dict(facts)


def _columns(path: Path, node: Node, beside: Facts) -> Iterator[Variable]:
    """A vector, or each series of a matrix. Time runs along the axis that has no names."""
    scope, name = node.path[:-1], node.path[-1]
    axes = [axis for axis, size in enumerate(node.shape) if size > 1]
    if node.problem or len(axes) not in (1, 2):
        problem = node.problem or _NOT_NUMBERS
        yield Variable(scope, name, 2, "O", lambda *_: np.full(2, None), problem=problem)
        return
    labels = _listed((node.facts, beside), _LABELS, [node.shape[axis] for axis in axes])
    along, *others = sorted(axes, key=lambda a: (node.shape[a] == len(labels), -node.shape[a]))
    length, width = node.shape[along], node.shape[others[0]] if others else 1
    if not others:
        yield Variable(scope, name, length, node.kind, partial(_lot, node, along, None), node.facts)
        return
    if length == width and labels:
        problem = f"{shown(name)} is square, so its rows or its columns may be the channels."
        raise refusal(path, f"{problem} Save each channel as a vector.")
    check_channel_count(path, width - 1)
    units = _listed((node.facts, beside), ("units",), [width]) or [""] * width
    lot = lru_cache(1)(partial(_lot, node, along, others[0]))  # one read serves every column
    for column, label in enumerate(labels or [f"{name}_{n + 1}" for n in range(width)]):
        read = partial(_column, lot, column)
        yield Variable(scope, label, length, node.kind, read, node.facts, units[column])


def _listed(places: Iterable[Facts], names: tuple[str, ...], sizes: list[int]) -> list[str]:
    for facts in places:
        for name, value in facts.items():
            fits = key(name) in names and isinstance(value, list) and len(value) in sizes
            if fits and all(isinstance(item, str) for item in value):
                return [item.strip() for item in value]
    return []


def _lot(node: Node, along: int, across: int | None, first: int, stop: int) -> NDArray[Any]:
    assert node.read is not None
    index = tuple(slice(first, stop) if a == along else slice(None) for a in range(len(node.shape)))
    values = np.moveaxis(node.read(index), along, 0)
    return values.reshape(stop - first) if across is None else values.reshape(stop - first, -1)


def _column(
    lot: Callable[[int, int], NDArray[Any]], column: int, first: int, stop: int
) -> NDArray[Any]:
    return lot(first, stop)[:, column]


def _described(variable: Variable, beside: Facts, crowd: int) -> Variable:
    """A group that holds one signal lends it its unit, and its name if it has none of its own."""
    keyed = {key(name): value for name, value in beside.items() if isinstance(value, str)}
    unit = variable.stated_unit or keyed.get(key(variable.name) + "unit", "")
    unit = unit or keyed.get(key(variable.name) + "units", "")
    if crowd != 1 or is_time_name(variable.bare_name):
        return replace(variable, unit=unit)
    label = ""
    if key(variable.name) in _ANONYMOUS:
        label = keyed.get("name") or keyed.get("label", "")
        label = label or (variable.scope[-1] if variable.scope else "")
    return replace(variable, unit=unit or unit_among(beside), label=label)
