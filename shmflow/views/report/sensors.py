"""The order and the units in which the page shows sensors."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from shmflow.bridge import SI_UNITS, Bridge

_LARGE_UNITS = {"stress": ("MPa", 1e-6), "force": ("kN", 1e-3), "moment": ("kN·m", 1e-3)}


@dataclass(frozen=True)
class Unit:
    quantity: str
    label: str
    factor: float = 1.0
    """Takes SI to this unit."""


def unit_of(bridge: Bridge, name: str) -> Unit:
    """Results of an earlier model may name a sensor that the bridge file no longer has."""
    if name not in bridge.sensors:
        return Unit("value", "SI units")
    quantity = bridge.sensors[name].quantity
    if quantity == "strain":
        return Unit(quantity, "µm/m", 1e6)
    if quantity in _LARGE_UNITS:
        return Unit(quantity, *_LARGE_UNITS[quantity])
    return Unit(quantity, SI_UNITS[quantity])


def by_sensor(table: pd.DataFrame, expected: Iterable[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each sensor's rows. One that is expected and has none is still shown, as empty."""
    groups = {str(name): rows for name, rows in table.groupby("sensor", sort=False)}
    for name in dict.fromkeys([*expected, *groups]):
        yield name, groups.get(name, table.iloc[:0])
