"""Samples: Parquet files that never change, and the catalogue that says which of them count.

Within a window, a channel is in exactly one file. A write makes new files, commits the catalogue,
and only then deletes the files that it replaced. So whenever it is stopped, the catalogue lists
whole files only, and what it left behind goes with the next write to that window.
"""

import json
import uuid
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection

from shmflow.clock import window_start
from shmflow.errors import StoreError
from shmflow.signals.series import Block, Series
from shmflow.store.database import DAMAGE_REMEDY, Database, store_errors
from shmflow.store.folder import sync_folder, window_folder
from shmflow.store.merging import channel_digests, join, merge, split_by_window, window_stamp
from shmflow.store.parquet import read_file, write_file
from shmflow.store.protocol import Written
from shmflow.store.schema import BRIDGE_ID, register_bridge, selection

Digests = Mapping[str, str]
"""A digest for each channel of a file, in the order of its columns."""


@dataclass(frozen=True)
class SampleFiles:
    folder: Path
    database: Database

    def stamps(self, bridge: str, start: int | None, end: int | None) -> dict[int, str]:
        query = f"""SELECT start, stamp FROM sample_windows
            WHERE bridge = {BRIDGE_ID} AND start >= :start AND start < :end ORDER BY start"""
        chosen = selection(bridge, start, end)
        return self.database.read(lambda connection: dict(connection.execute(query, chosen)))

    def read(
        self, bridge: str, channels: Collection[str], start: int, end: int
    ) -> dict[str, Series]:
        pieces: dict[str, list[Series]] = {name: [] for name in channels}
        with store_errors(self.folder, "read"):
            for content in self._read_files(bridge, pieces.keys(), window_start(start), end):
                for name, series in content.items():
                    pieces[name].append(series)
        return join(pieces, start, end)

    def write(self, bridge: str, block: Block) -> Written:
        written = Written()
        made: list[Path] = []
        replaced: list[Path] = []
        with self.database.writing() as connection:
            try:
                for start, channels in split_by_window(block):
                    written += self._write_window(
                        connection, bridge, start, channels, made, replaced
                    )
            except BaseException:
                # Only up to here: a commit that reports a failure may yet have reached the disk.
                _delete(made)
                raise
        _delete(replaced)
        return written

    def _read_files(
        self, bridge: str, wanted: Collection[str], start: int, end: int
    ) -> list[dict[str, Series]]:
        """The content of the files that the catalogue listed at one moment, oldest first."""
        loaded: dict[Path, dict[str, Series]] = {}
        vanished: set[Path] = set()
        while True:
            files = self.database.read(lambda c: self._listing(c, bridge, start, end))
            if lost := vanished.intersection(files):
                raise StoreError(f"the sample file {min(lost)} is missing. {DAMAGE_REMEDY}")
            needed = [path for path in files if any(name in wanted for name in files[path])]
            try:
                for path in needed:
                    if path not in loaded:
                        loaded[path] = read_file(path, files[path], wanted)
            except FileNotFoundError:
                # A writer has replaced it since the listing, unless the next one still has it.
                vanished.add(path)
            else:
                return [loaded[path] for path in needed]

    def _listing(
        self, connection: Connection, bridge: str, start: int, end: int
    ) -> dict[Path, Digests]:
        rows = connection.execute(
            f"""SELECT bridge, start, name, digests FROM sample_files
            WHERE bridge = {BRIDGE_ID} AND start >= :start AND start < :end ORDER BY start""",
            selection(bridge, start, end),
        )
        try:
            return {
                self.folder / window_folder(bridge_id, window) / name: json.loads(digests)
                for bridge_id, window, name, digests in rows
            }
        except ValueError as error:
            raise StoreError(
                f"the catalogue of the store {self.folder} is damaged. {DAMAGE_REMEDY}"
            ) from error

    def _write_window(
        self,
        connection: Connection,
        bridge: str,
        start: int,
        incoming: Mapping[str, Series],
        made: list[Path],
        replaced: list[Path],
    ) -> Written:
        """Merge ``incoming`` and the files that share a channel with it into one new file."""
        bridge_id = register_bridge(connection, bridge)
        folder = self.folder / window_folder(bridge_id, start)
        files = self._listing(connection, bridge, start, start + 1)
        _delete(path for path in folder.glob("*.parquet") if path not in files)

        touched = {p: held for p, held in files.items() if not incoming.keys().isdisjoint(held)}
        channels, written = _merge_with_files(touched, incoming)
        if not (written.new or written.replaced):
            return written
        digests = channel_digests(channels)
        before = {name: digest for held in files.values() for name, digest in held.items()}
        if digests.items() <= before.items():  # a value was replaced, and then put back
            return written

        path = folder / f"{uuid.uuid4().hex}.parquet"
        made.append(path)
        self._save(path, channels)
        replaced.extend(touched)
        _record(connection, (bridge_id, start), touched, path, digests, before | digests)
        return written

    def _save(self, path: Path, channels: Mapping[str, Series]) -> None:
        new_folders = [parent for parent in path.parents if not parent.exists()]
        path.parent.mkdir(parents=True, exist_ok=True)
        write_file(path, channels)
        for entry in (path, *new_folders):
            sync_folder(entry.parent)


def _merge_with_files(
    files: Mapping[Path, Digests], incoming: Mapping[str, Series]
) -> tuple[dict[str, Series], Written]:
    channels: dict[str, Series] = {}
    for path, digests in files.items():
        try:
            channels |= read_file(path, digests, digests.keys())
        except FileNotFoundError:
            raise StoreError(f"the sample file {path} is missing. {DAMAGE_REMEDY}") from None
    total = Written()
    for name, series in incoming.items():
        channels[name], written = merge(channels.get(name, Series.empty()), series)
        total += written
    return channels, total


def _record(
    connection: Connection,
    window: tuple[int, int],
    old_files: Iterable[Path],
    new_file: Path,
    file_digests: Digests,
    window_digests: Digests,
) -> None:
    connection.executemany(
        "DELETE FROM sample_files WHERE bridge = ? AND start = ? AND name = ?",
        [(*window, path.name) for path in old_files],
    )
    connection.execute(
        "INSERT INTO sample_files VALUES (?, ?, ?, ?)",
        (*window, new_file.name, json.dumps(file_digests)),
    )
    connection.execute(
        "INSERT OR REPLACE INTO sample_windows VALUES (?, ?, ?)",
        (*window, window_stamp(window_digests)),
    )


def _delete(paths: Iterable[Path]) -> None:
    """Delete files that the catalogue does not list. One that stays costs only space."""
    for path in paths:
        with suppress(OSError):
            path.unlink()
