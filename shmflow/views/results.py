"""The results of one period, read once for every view of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import pandas as pd

from shmflow.bridge import Bridge
from shmflow.clock import WINDOW
from shmflow.monitor.fatigue_ledger import DOCUMENT_KIND, Ledger, read_checkpoints
from shmflow.monitor.fatigue_totals import Total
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
    alerts: pd.DataFrame
    read_curves: Callable[[str], pd.DataFrame]
    """Reads a table of curves by name. They are most of a store, and findings need none."""
    start: int | None = None
    end: int | None = None
    """The period that was asked for, which the results need not fill."""
    unanalysed: tuple[int, ...] = ()
    """The windows of the period that have samples but no results."""
    events: pd.DataFrame | None = None
    event: str = ""
    """The name of the event that the period is, if it is one."""
    fatigue_totals: Callable[[], Mapping[str, Total]] = dict
    fatigue_to_date: Callable[[], Mapping[str, Total]] = dict
    """These two work out each detail's total when called: of the period, and of the whole store."""

    @cached_property
    def spectra(self) -> pd.DataFrame:
        return self._curves("spectra")

    @cached_property
    def hilbert(self) -> pd.DataFrame:
        return self._curves("hilbert")

    @cached_property
    def profiles(self) -> pd.DataFrame:
        return self._curves("profiles")

    @cached_property
    def virtual(self) -> pd.DataFrame:
        return self._curves("virtual")

    @cached_property
    def fatigue(self) -> pd.DataFrame:
        return self._curves("fatigue")

    def _curves(self, name: str) -> pd.DataFrame:
        # Windows may have been added, or made again with another model, since the rest was read.
        rows = self.read_curves(name)
        return rows[rows["fingerprint"] == self.fingerprints.reindex(rows["start"]).to_numpy()]

    @cached_property
    def baselines(self) -> "pd.Series[int]":
        """The version behind each window, by its start. 0 is the model alone."""
        rows = pd.concat([table[["start", "baseline"]] for table in (self.response, self.modes)])
        return rows.groupby("start")["baseline"].max().fillna(0).astype(int)

    @cached_property
    def wind_doubts(self) -> pd.DataFrame:
        """For each row of ``wind``: whether it is ``in_wake``, ``assumed`` or ``changing``."""
        wind = self.wind
        doubts = {"assumed": wind["assumed"] != "", "changing": ~wind["stationary"]}
        return pd.DataFrame({"in_wake": wind["in_wake"], **doubts})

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
    store: Store, bridge: Bridge, start: int | None = None, end: int | None = None, event: str = ""
) -> Results:
    """Of the windows that start in [start, end). Keep the store open while curves are wanted."""
    analysed = store.analysed_windows(bridge.name, start, end)
    sampled = store.sample_stamps(bridge.name, start, end)
    names = ("wind", "response", "modes", "quality", "limits", "alerts", "events")
    read = partial(store.read_table, bridge.name, start=start, end=end)
    tables = {name: read(name) for name in names}
    unanalysed = tuple(window for window in sampled if window not in analysed)
    ledger = Ledger(bridge, store.read_table, store.analysed_windows)
    return Results(
        bridge,
        **tables,
        read_curves=read,
        start=start,
        end=end,
        unanalysed=unanalysed,
        event=event,
        fatigue_totals=partial(ledger.totals, start, end),
        fatigue_to_date=lambda: ledger.to_date(
            read_checkpoints(bridge, store.read_documents(bridge.name, DOCUMENT_KIND))
        ),
    )
