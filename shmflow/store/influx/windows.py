"""The results of windows. Nothing is overwritten, and a revision counts once it is committed.

Each revision takes a random instant within its window. Its tables are written from that instant
on, and then one field there commits it. So two writers never touch the same point, and what a
killed one leaves behind is never read.
"""

import json
import secrets
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from shmflow.clock import SECOND, WINDOW, format_time, window_start
from shmflow.errors import StoreError
from shmflow.store.cells import encode_rows, table_named
from shmflow.store.influx.database import Database
from shmflow.store.influx.display import MOST_ROUNDS, corrections
from shmflow.store.influx.packing import (
    Cells,
    pack,
    part_lines,
    rows_from_text,
    rows_to_text,
    unpack,
)
from shmflow.store.influx.replies import Chunk
from shmflow.store.influx.syntax import line, series_key, tagged, where, whole_windows
from shmflow.tables import WINDOW_TABLES, Table, WindowResult

COMMITS = "shmflow_windows"
_PARTS = "shmflow_windows_parts"


@dataclass(frozen=True)
class Commit:
    time: int
    revision: int
    fingerprint: str
    stamp: str
    parts: Mapping[str, int]
    """How many each table has."""


@dataclass(frozen=True)
class Windows:
    database: Database
    bridge: str

    def current(
        self, start: int | None, end: int | None, fingerprint: str | None = None
    ) -> dict[int, Commit]:
        """Each window's last commit, or its last of one fingerprint. Oldest window first."""
        chosen = where(tagged(bridge=self.bridge), *whole_windows(start, end))
        rows = self.database.rows(f'SELECT "commit" FROM {COMMITS} {chosen}')
        commits = [Commit(time, *json.loads(text)) for time, text in rows]
        commits.sort(key=lambda commit: (window_start(commit.time), commit.revision, commit.time))
        return {window_start(c.time): c for c in commits if fingerprint in (None, c.fingerprint)}

    def read(self, table: Table, commits: Sequence[Commit]) -> list[Cells]:
        commits = [commit for commit in commits if table.name in commit.parts]
        parts = self._read_parts(table, commits)
        rows = []
        for commit in commits:
            what = f"the table {table.name} at {format_time(window_start(commit.time))}"
            own = [parts.get(time, "") for time in _times(table, commit)]
            rows += rows_from_text(table, unpack(own, what))
        return rows

    def write(self, result: WindowResult) -> None:
        start, tables = int(result.start), _encode_tables(result)
        previous = self.current(start, start + 1).get(start)
        parts = {name: pack(rows_to_text(rows)) for name, rows in tables.items() if rows}
        commit = Commit(
            time=start + secrets.randbelow(WINDOW - SECOND),
            revision=previous.revision + 1 if previous else 1,
            fingerprint=result.fingerprint,
            stamp=result.stamp,
            parts={name: len(one) for name, one in parts.items()},
        )
        self._write_parts(commit, parts)
        # In one request with the commit, the dashboards' copy cannot be left behind by a kill.
        shown = corrections(self.database, self.bridge, tables, start)
        self.database.write([*shown, self._commit_line(commit)])
        self._settle_display(commit, tables)

    def _write_parts(self, commit: Commit, parts: Mapping[str, Sequence[str]]) -> None:
        lines = []
        for name, packed in parts.items():
            tags = {"bridge": self.bridge, "result": name, "fingerprint": commit.fingerprint}
            lines += part_lines(series_key(_PARTS, tags), packed, commit.time)
        self.database.write(lines)

    def _commit_line(self, commit: Commit) -> str:
        text = json.dumps([commit.revision, commit.fingerprint, commit.stamp, commit.parts])
        return line(series_key(COMMITS, {"bridge": self.bridge}), {"commit": text}, commit.time)

    def _settle_display(self, commit: Commit, tables: Mapping[str, Sequence[Cells]]) -> None:
        """A rival may have written meanwhile. Whoever writes last shows the commit that won."""
        start = window_start(commit.time)
        for _ in range(MOST_ROUNDS):
            winner = self.current(start, start + 1).get(start, commit)
            if winner != commit:
                commit = winner
                tables = {name: self.read(table, [winner]) for name, table in WINDOW_TABLES.items()}
            lines = corrections(self.database, self.bridge, tables, start)
            if not lines:
                return
            self.database.write(lines)

    def _read_parts(self, table: Table, commits: Sequence[Commit]) -> dict[int, str]:
        times: dict[str, list[int]] = defaultdict(list)
        for commit in commits:
            times[commit.fingerprint] += _times(table, commit)
        statements = []
        for fingerprint, own in times.items():
            tags = tagged(bridge=self.bridge, result=table.name, fingerprint=fingerprint)
            statements.append(f"SELECT part FROM {_PARTS} {where(tags, min(own), max(own) + 1)}")
        wanted = {time for own in times.values() for time in own}

        def keep_wanted(chunk: Chunk) -> dict[int, str]:
            return {time: part for time, part in chunk.rows if time in wanted}

        answers = self.database.query(statements, keep_wanted) if statements else []
        return {time: part for chunks in answers for kept in chunks for time, part in kept.items()}


def _times(table: Table, commit: Commit) -> range:
    return range(commit.time, commit.time + commit.parts[table.name])


def _encode_tables(result: WindowResult) -> dict[str, list[Cells]]:
    """Every window table, so that one which the result lacks is withdrawn from the dashboards."""
    if result.start % WINDOW:
        raise StoreError(f"no window starts at {format_time(result.start)}.")
    labels = {"start": result.start, "fingerprint": result.fingerprint}
    tables: dict[str, list[Cells]] = {name: [] for name in WINDOW_TABLES}
    for name, rows in result.tables.items():
        table = table_named(name)
        if name not in WINDOW_TABLES:
            raise StoreError(
                "alerts and events belong to no window. Use write_alerts or write_events."
            )
        tables[name] = encode_rows(table, ({**row, **labels} for row in rows))
    return tables
