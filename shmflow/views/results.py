"""The results of one period, read once for every view of it."""

from dataclasses import dataclass

import pandas as pd

from shmflow.bridge import Bridge
from shmflow.store import Store


@dataclass(frozen=True)
class Results:
    """The tables of :mod:`shmflow.tables`, as :meth:`Store.read_table` gives them."""

    bridge: Bridge
    wind: pd.DataFrame
    response: pd.DataFrame
    modes: pd.DataFrame
    quality: pd.DataFrame
    limits: pd.DataFrame
    spectra: pd.DataFrame
    alerts: pd.DataFrame


def load_results(
    store: Store, bridge: Bridge, start: int | None = None, end: int | None = None
) -> Results:
    """Of the windows that start in [start, end)."""
    names = ("wind", "response", "modes", "quality", "limits", "spectra", "alerts")
    return Results(bridge, *(store.read_table(bridge.name, name, start, end) for name in names))
