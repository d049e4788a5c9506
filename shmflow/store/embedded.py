"""The store that needs no server: a folder with Parquet for samples and SQLite for the rest."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Self

import pandas as pd

from shmflow.signals.series import Block, Series
from shmflow.store import documents, results
from shmflow.store.cells import table_named
from shmflow.store.database import Database, store_errors
from shmflow.store.folder import prepare_folder
from shmflow.store.protocol import Provenance, Store, Written
from shmflow.store.samples import SampleFiles
from shmflow.store.schema import prepare_schema, selection
from shmflow.tables import ALERTS, EVENTS, Row, WindowResult


class EmbeddedStore(Store):
    """A :class:`Store` in a local folder, where each write happens whole or not at all.

    Any number of processes may read and write, each through a store that it opened itself.
    Threads may share one.
    """

    def __init__(self, folder: str | Path, *, create: bool = False) -> None:
        with store_errors(Path(folder), "open"):
            self.folder = Path(folder).absolute()
            prepare_folder(self.folder, create=create)
            self._database = Database(self.folder, create=create)
        try:
            prepare_schema(self._database, self.folder, create=create)
        except BaseException:
            self.close()
            raise
        self._samples = SampleFiles(self.folder, self._database)

    def bridges(self) -> list[str]:
        return self._database.read(results.bridge_names)

    def write_samples(self, bridge: str, block: Block) -> Written:
        return self._samples.write(bridge, block)

    def read_samples(
        self, bridge: str, channels: Collection[str], start: int, end: int
    ) -> dict[str, Series]:
        return self._samples.read(bridge, channels, start, end)

    def sample_stamps(
        self, bridge: str, start: int | None = None, end: int | None = None
    ) -> dict[int, str]:
        return self._samples.stamps(bridge, start, end)

    def write_window(self, bridge: str, result: WindowResult) -> None:
        with self._database.writing() as connection:
            results.write_window(connection, bridge, result)

    def analysed_windows(
        self, bridge: str, start: int | None = None, end: int | None = None
    ) -> dict[int, Provenance]:
        chosen = selection(bridge, start, end)
        return self._database.read(lambda connection: results.analysed_windows(connection, chosen))

    def read_table(
        self,
        bridge: str,
        table: str,
        start: int | None = None,
        end: int | None = None,
        fingerprint: str | None = None,
    ) -> pd.DataFrame:
        definition, chosen = table_named(table), selection(bridge, start, end)
        return self._database.read(
            lambda connection: results.read_table(connection, definition, chosen, fingerprint)
        )

    def write_alerts(self, bridge: str, alerts: Sequence[Row], since: int | None = None) -> None:
        with self._database.writing() as connection:
            results.write_spans(connection, bridge, ALERTS, alerts, since)

    def write_events(self, bridge: str, events: Sequence[Row]) -> None:
        with self._database.writing() as connection:
            results.write_spans(connection, bridge, EVENTS, events, None)

    def write_document(self, bridge: str, kind: str, name: str, text: str) -> None:
        with self._database.writing() as connection:
            documents.write_document(connection, bridge, kind, name, text)

    def read_documents(self, bridge: str, kind: str) -> dict[str, str]:
        return self._database.read(
            lambda connection: documents.read_documents(connection, bridge, kind)
        )

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
