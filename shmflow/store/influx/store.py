"""The :class:`Store` protocol, put together from the parts beside this file."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from hashlib import sha256
from typing import Self

import pandas as pd

from shmflow.bridge import Bridge
from shmflow.errors import StoreError
from shmflow.signals.series import Block, Series
from shmflow.store.cells import decode_frame, table_named
from shmflow.store.influx.address import credentials_from_environment, parse_address
from shmflow.store.influx.connection import Connection
from shmflow.store.influx.database import Database
from shmflow.store.influx.packing import in_column_order
from shmflow.store.influx.registers import Registers
from shmflow.store.influx.samples import LOG, OwnSamples
from shmflow.store.influx.spans import LISTS, Spans
from shmflow.store.influx.status import write_status
from shmflow.store.influx.streams import StreamReader, Summary
from shmflow.store.influx.syntax import decode_name
from shmflow.store.influx.windows import COMMITS, Windows
from shmflow.store.protocol import Provenance, Store, Written
from shmflow.store.status import Status
from shmflow.tables import ALERTS, EVENTS, WINDOW_TABLES, Row, WindowResult

_DOCUMENTS = "shmflow_documents"


class InfluxStore(Store):
    """A :class:`Store` in one InfluxDB database. It also reads the ``streams`` of ``bridge``.

    Any number of processes may read and write, each through a store that it opened itself.
    Threads may share one. Nothing is remembered between calls.
    """

    def __init__(self, url: str, *, create: bool = False, bridge: Bridge | None = None) -> None:
        connection = Connection(parse_address(url), credentials_from_environment())
        self._database = Database(connection)
        self._streams: dict[str, list[StreamReader]] = {}
        if bridge and bridge.streams:
            self._streams[bridge.name] = [
                StreamReader(self._database, one) for one in bridge.streams
            ]
        try:
            # A bridge that is fed by streams has no ingest to make its store.
            self._database.prepare(create=create, adopt=bool(self._streams))
        except BaseException:
            self.close()
            raise

    def bridges(self) -> list[str]:
        names = {
            name
            for name, readers in self._streams.items()
            if any(reader.first_time() is not None for reader in readers)
        }
        sources = ((LOG, "mark"), (COMMITS, "commit"), (LISTS, "head"))
        statements = [
            f'SELECT last("{field}") FROM {one} GROUP BY bridge' for one, field in sources
        ]
        sampled, analysed, listed = self._database.query(
            statements, lambda chunk: decode_name(chunk.tags["bridge"])
        )
        names.update(sampled, analysed)
        names.update(n for n in set(listed) - names if Spans(self._database, n, ALERTS).read())
        return sorted(names)

    def write_samples(self, bridge: str, block: Block) -> Written:
        for reader in self._streams.get(bridge, ()):
            if mapped := sorted(reader.stream.channels.keys() & block.channels.keys()):
                raise StoreError(
                    f"the channel {mapped[0]!r} is read from {reader.stream.measurement!r}, which "
                    "shmflow never writes. To store it here, take it out of `streams`."
                )
        return OwnSamples(self._database, bridge).write(block)

    def read_samples(
        self, bridge: str, channels: Collection[str], start: int, end: int
    ) -> dict[str, Series]:
        found: dict[str, Series] = {}
        for reader in self._streams.get(bridge, ()):
            found |= reader.read(channels, start, end)
        if rest := [name for name in channels if name not in found]:
            found |= OwnSamples(self._database, bridge).read(rest, start, end)
        return {name: found[name] for name in channels}

    def sample_stamps(
        self, bridge: str, start: int | None = None, end: int | None = None
    ) -> dict[int, str]:
        summaries: dict[int, list[Summary]] = defaultdict(list)
        for reader in self._streams.get(bridge, ()):
            for window, found in reader.summaries(start, end).items():
                summaries[window] += found
        stamps = OwnSamples(self._database, bridge).stamps(start, end)
        for window, found in summaries.items():
            content = repr((stamps.get(window), sorted(found)))
            stamps[window] = sha256(content.encode()).hexdigest()[:24]
        return dict(sorted(stamps.items()))

    def write_window(self, bridge: str, result: WindowResult) -> None:
        Windows(self._database, bridge).write(result)

    def analysed_windows(
        self, bridge: str, start: int | None = None, end: int | None = None
    ) -> dict[int, Provenance]:
        commits = Windows(self._database, bridge).current(start, end)
        return {window: Provenance(one.fingerprint, one.stamp) for window, one in commits.items()}

    def read_table(
        self,
        bridge: str,
        table: str,
        start: int | None = None,
        end: int | None = None,
        fingerprint: str | None = None,
    ) -> pd.DataFrame:
        definition = table_named(table)
        if table in WINDOW_TABLES:
            windows = Windows(self._database, bridge)
            rows = windows.read(definition, list(windows.current(start, end, fingerprint).values()))
        else:
            rows = Spans(self._database, bridge, definition).read(start, end, fingerprint)
        return decode_frame(definition, in_column_order(definition, rows))

    def write_alerts(self, bridge: str, alerts: Sequence[Row], since: int | None = None) -> None:
        Spans(self._database, bridge, ALERTS).write(alerts, since)

    def write_events(self, bridge: str, events: Sequence[Row]) -> None:
        Spans(self._database, bridge, EVENTS).write(events, None)

    def write_status(self, bridge: str, status: Status) -> None:
        write_status(self._database, bridge, status)

    def write_document(self, bridge: str, kind: str, name: str, text: str) -> None:
        documents = Registers(self._database, _DOCUMENTS, bridge, kind)
        documents.write(name, text, documents.head(name))

    def read_documents(self, bridge: str, kind: str) -> dict[str, str]:
        documents = Registers(self._database, _DOCUMENTS, bridge, kind)
        return documents.texts(documents.heads())

    def close(self) -> None:
        self._database.connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
