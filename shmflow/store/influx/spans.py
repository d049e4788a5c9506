"""Alerts and events. All of a bridge's are one text, so that they are replaced at one stroke."""

from collections.abc import Sequence
from typing import Any

from shmflow.store.cells import encode_rows
from shmflow.store.influx.database import Database
from shmflow.store.influx.display import MOST_ROUNDS, corrections
from shmflow.store.influx.packing import Cells, rows_from_text, rows_to_text
from shmflow.store.influx.registers import Head, Registers
from shmflow.tables import Row, Table

LISTS = "shmflow_lists"
_ROWS = "rows"
_DISPLAYED = "displayed"
"""Names the head of the rows that the dashboards' copy was last seen to match."""


class Spans:
    def __init__(self, database: Database, bridge: str, table: Table) -> None:
        self._database, self._bridge, self._table = database, bridge, table
        self._registers = Registers(database, LISTS, bridge, table.name)

    def read(
        self, start: int | None = None, end: int | None = None, fingerprint: str | None = None
    ) -> list[Cells]:
        return [
            row
            for row in self._rows(self._registers.head(_ROWS))
            if _overlaps(row, start, end) and fingerprint in (None, row.get("fingerprint"))
        ]

    def write(self, spans: Sequence[Row], since: int | None) -> None:
        rows = encode_rows(self._table, spans)
        heads = self._registers.heads()
        previous = heads.get(_ROWS)
        head = self._registers.write(_ROWS, self._laid_over(previous, rows, since), previous)
        if head != previous and since is not None:
            head = self._include_rival(head, rows, since)
        displayed = heads.get(_DISPLAYED)
        if not (displayed and displayed.holds(str(head.time))):
            self._settle_display()

    def _include_rival(self, head: Head, rows: list[Cells], since: int) -> Head:
        """Of two writers that began from the same rows, the later repeats its change."""
        rivals = self._registers.rivals(_ROWS, head)
        if not rivals:
            return head
        text = self._laid_over(rivals[-1], rows, since)
        return self._registers.write(_ROWS, text, max(head, rivals[-1], key=lambda one: one.time))

    def _laid_over(self, head: Head | None, rows: list[Cells], since: int | None) -> str:
        everything: list[Any] = list(rows)
        if since is not None:
            keys = {self._key(row) for row in rows}
            old: list[Any] = self._rows(head)
            everything[:0] = [r for r in old if r["start"] < since and self._key(r) not in keys]
        return rows_to_text(sorted(everything, key=lambda row: row["start"]))

    def _settle_display(self) -> None:
        """If this is cut short, the next write does it, even one that changes nothing."""
        for _ in range(MOST_ROUNDS):
            heads = self._registers.heads()
            head = heads[_ROWS]
            lines = corrections(self._database, self._bridge, {self._table.name: self._rows(head)})
            if not lines:
                self._registers.write(_DISPLAYED, str(head.time), heads.get(_DISPLAYED))
                return
            self._database.write(lines)

    def _rows(self, head: Head | None) -> list[Cells]:
        if head is None:
            return []
        return rows_from_text(self._table, self._registers.texts({_ROWS: head})[_ROWS])

    def _key(self, row: Cells) -> tuple[object, ...]:
        return tuple(row.get(name) for name in self._table.key)


def _overlaps(row: Row, start: int | None, end: int | None) -> bool:
    if end is not None and row["start"] >= end:
        return False
    return start is None or "end" not in row or row["end"] > start or row["start"] >= start
