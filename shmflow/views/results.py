"""The results of one period, read once for every view of it."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from shmflow.bridge import Bridge
from shmflow.clock import WINDOW
from shmflow.store import Store

STEP = pd.Timedelta(WINDOW, "ns")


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
    start: int | None = None
    end: int | None = None
    """The period that was asked for, which the results need not fill."""
    unanalysed: tuple[int, ...] = ()
    """The windows of the period that have samples but no results."""

    @cached_property
    def fingerprints(self) -> "pd.Series[str]":
        """The model behind each window that has results, by its start, oldest first."""
        tables = (self.wind, self.response, self.modes, self.quality, self.limits)
        rows = pd.concat([table[["start", "fingerprint"]] for table in tables])
        return rows.drop_duplicates("start").set_index("start")["fingerprint"].sort_index()

    @cached_property
    def windows(self) -> pd.DatetimeIndex:
        """The starts of the windows that have results."""
        return pd.DatetimeIndex(self.fingerprints.index)

    @cached_property
    def period(self) -> tuple[pd.Timestamp, pd.Timestamp]:
        """What was asked for, or else what there is data of. Needs at least one result."""
        known = [self.windows[0].value, self.windows[-1].value, *self.unanalysed]
        first = min(known) if self.start is None else self.start
        last = max(known) + WINDOW if self.end is None else self.end
        return pd.Timestamp(first, tz="UTC").ceil(STEP), pd.Timestamp(last, tz="UTC").ceil(STEP)


def load_results(
    store: Store, bridge: Bridge, start: int | None = None, end: int | None = None
) -> Results:
    """Of the windows that start in [start, end)."""
    analysed = store.analysed_windows(bridge.name, start, end)
    sampled = store.sample_stamps(bridge.name, start, end)
    names = ("wind", "response", "modes", "quality", "limits", "spectra", "alerts")
    tables = {name: store.read_table(bridge.name, name, start, end) for name in names}
    unanalysed = tuple(window for window in sampled if window not in analysed)
    return Results(bridge, **tables, start=start, end=end, unanalysed=unanalysed)
