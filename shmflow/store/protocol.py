"""What the pipeline needs of a store, in terms that a time-series database can also meet."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Protocol, Self

import pandas as pd

from shmflow.errors import StoreError
from shmflow.signals.series import Block, Series
from shmflow.tables import Row, WindowResult


class StoreUnavailableError(StoreError):
    """The store cannot answer now, and trying later may help.

    A write that ends in this may yet have happened, whole. It is safe to repeat.
    """


@dataclass(frozen=True)
class Written:
    """What became of the values handed to :meth:`Store.write_samples`."""

    new: int = 0
    unchanged: int = 0
    replaced: int = 0

    def __add__(self, other: "Written") -> "Written":
        return Written(
            self.new + other.new, self.unchanged + other.unchanged, self.replaced + other.replaced
        )


@dataclass(frozen=True)
class Provenance:
    """The model and the samples behind a window's current results."""

    fingerprint: str
    stamp: str


class Store(Protocol):
    """Samples and results of any number of bridges, each known by its name.

    Times are UTC nanoseconds and ranges are [start, end), open where None. A failure raises
    :class:`shmflow.errors.StoreError`; an empty answer always means that there is no data.
    A window is in a range when its start is.
    """

    def bridges(self) -> list[str]:
        """The names of the bridges that have samples or results, sorted."""

    def write_samples(self, bridge: str, block: Block) -> Written:
        """Add samples, in the logger's units. A new value for a known time replaces the old."""

    def read_samples(
        self, bridge: str, channels: Collection[str], start: int, end: int
    ) -> dict[str, Series]:
        """A series for every channel asked for, empty where there are no samples.

        Channels with equal times may share one array of them, so times are not to be changed.
        """

    def sample_stamps(
        self, bridge: str, start: int | None = None, end: int | None = None
    ) -> dict[int, str]:
        """For each window with samples, oldest first: a text that changes when they do."""

    def write_window(self, bridge: str, result: WindowResult) -> None:
        """Make ``result`` the window's current one, whole or not at all.

        It replaces any result of the same fingerprint. Those of other fingerprints are kept.
        """

    def analysed_windows(
        self, bridge: str, start: int | None = None, end: int | None = None
    ) -> dict[int, Provenance]:
        """The windows that have results, oldest first."""

    def read_table(
        self,
        bridge: str,
        table: str,
        start: int | None = None,
        end: int | None = None,
        fingerprint: str | None = None,
    ) -> pd.DataFrame:
        """The current rows of a table in :mod:`shmflow.tables`, or those of one ``fingerprint``.

        Rows come by ``start``, then in the order written, with every column of the table. Times
        are ``datetime64[ns, UTC]``. Empty is NaN for a number, "" for text, False for a flag, NaT
        for a time and an empty array for a curve. Alerts are those that overlap the range; an open
        one has no end.
        """

    def write_alerts(self, bridge: str, alerts: Sequence[Row], since: int | None = None) -> None:
        """Replace the alerts that start at or after ``since``, whole or not at all.

        An earlier one among ``alerts`` replaces the stored alert of the same key.
        """

    def write_events(self, bridge: str, events: Sequence[Row]) -> None:
        """Replace all events, whole or not at all. They are read as alerts are."""

    def write_document(self, bridge: str, kind: str, name: str, text: str) -> None:
        """Keep a small text, such as a baseline, in place of any of that kind and name."""

    def read_documents(self, bridge: str, kind: str) -> dict[str, str]:
        """The texts of one kind, by name, sorted."""

    def close(self) -> None:
        """Release connections."""

    def __enter__(self) -> Self:
        """The store itself, to be closed on leaving the block."""

    def __exit__(self, *exception: object) -> None:
        """Close the store."""
