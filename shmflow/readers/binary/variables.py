"""The named series of a file, in the same terms for TDMS, MATLAB, HDF5 and Parquet."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

Scope = tuple[str, ...]
"""A group or struct, as the names that lead to it."""

Facts = Mapping[str, Any]
"""Attributes and single values, such as a rate, by their names in the file."""

_UNIT_IN_NAME = re.compile(r"(?P<name>.*\S)\s*[(\[](?P<unit>[^()\[\]]*[^\d()\[\]][^()\[\]]*)[)\]]")


@dataclass(frozen=True)
class Run:
    """Evenly spaced samples, from the one at ``index`` up to the next run."""

    index: int
    start: int | None
    """None if the file gives no date."""
    rate: float
    offset: int = 0
    """Nanoseconds from the start to the first sample."""
    skipped: int = 0
    """Whole periods to add to that, which keeps a run after a gap on the clock of the last."""


@dataclass(frozen=True, eq=False)
class Variable:
    scope: Scope
    name: str
    length: int
    kind: str
    """NumPy's letter: ``f`` for any number, ``M`` for timestamps, ``U`` for text, else ``O``."""
    read: Callable[[int, int], NDArray[Any]]
    """The values from one index up to another, scaled, with NaN for a fill value."""
    facts: Facts = field(default_factory=dict)
    unit: str = ""
    label: str = ""
    """Another name for it, as where a struct has the fields ``name`` and ``data``."""
    utc: bool = False
    """Whether its timestamps are known to be UTC."""
    runs: tuple[Run, ...] = ()
    """Its times, where the format itself defines them."""
    problem: str = ""
    """Why it cannot be read, as the rest of a sentence. It matters only if it is wanted."""

    @property
    def full_name(self) -> str:
        return "/".join((*self.scope, self.name))

    @property
    def bare_name(self) -> str:
        """Without a unit in brackets."""
        found = _UNIT_IN_NAME.fullmatch(self.name)
        return found["name"] if found else self.name

    @property
    def stated_unit(self) -> str:
        found = _UNIT_IN_NAME.fullmatch(self.name)
        return self.unit or unit_among(self.facts) or (found["unit"].strip() if found else "")

    @property
    def spellings(self) -> list[str]:
        """The names that a bridge file may use, the shortest first and the full one last."""
        parts = (*self.scope, self.name)
        paths = ["/".join(parts[depth:]) for depth in reversed(range(len(parts)))]
        return [*filter(None, [self.label, self.bare_name]), *paths]


def key(name: str) -> str:
    """A name without case or punctuation. Capital T is kept, as it marks a temperature."""
    return name if name in ("T", "T0", "dT") else re.sub(r"[\W_]+", "", name).lower()


def unit_among(facts: Facts) -> str:
    stated = (v for k, v in facts.items() if key(k) in ("unit", "units", "unitstring"))
    return next((value.strip() for value in stated if isinstance(value, str)), "")


def kind_of(dtype: Any) -> str:
    return {"f": "f", "i": "f", "u": "f", "b": "f", "M": "M", "U": "U", "S": "U"}.get(
        dtype.kind, "O"
    )
