"""Alerts and events. One head names all of a bridge's, so that they are replaced at one stroke."""

from collections.abc import Sequence

from shmflow.store.cells import encode_rows
from shmflow.store.influx.database import Database
from shmflow.store.influx.display import MOST_ROUNDS, corrections
from shmflow.store.influx.packing import Cells
from shmflow.store.influx.pages import Page, Pages, by_start
from shmflow.store.influx.registers import Head, Registers
from shmflow.tables import Row, Table

LISTS = "shmflow_lists"
_ROWS = "rows"
_DISPLAYED = "displayed"
"""Names the head of the rows that the dashboards' copy was last seen to match."""

_MOST_SINGLE_CORRECTIONS = 20

_Changes = dict[int, list[Row]]
"""For each start at which something changed, all the rows that it has now."""


class Spans:
    def __init__(self, database: Database, bridge: str, table: Table) -> None:
        self._database, self._bridge, self._table = database, bridge, table
        self._registers = Registers(database, LISTS, bridge, table.name)
        self._pages = Pages(table, Registers(database, LISTS, bridge, f"older {table.name}"))

    def read(
        self, start: int | None = None, end: int | None = None, fingerprint: str | None = None
    ) -> list[Cells]:
        return [
            row
            for row in self._pages.rows(self._front(self._registers.head(_ROWS)), start)
            if _overlaps(row, start, end) and fingerprint in (None, row.get("fingerprint"))
        ]

    def write(self, spans: Sequence[Row], since: int | None) -> None:
        rows = [_filled(row) for row in encode_rows(self._table, spans)]
        heads = self._registers.heads()
        previous, displayed = heads.get(_ROWS), heads.get(_DISPLAYED)
        front, changes = self._laid_over(previous, rows, since)
        head = self._registers.write(_ROWS, front.text, previous)
        in_step = previous and displayed and displayed.holds(str(previous.time))
        if head == previous and in_step:
            return
        if head != previous and since is not None:
            self._include_rivals(head, rows, since)
        if not (in_step and changes is not None and self._display_changes(head, changes)):
            self._display_all()

    def _include_rivals(self, head: Head, rows: list[Row], since: int) -> None:
        """Of two writers that began from the same rows, the later repeats its change."""
        for _ in range(MOST_ROUNDS):
            others = self._registers.others_from(_ROWS, head)
            if not others or others[0].revision != head.revision:
                return
            front, _changes = self._laid_over(others[-1], rows, since)
            newest = max(head, others[-1], key=lambda one: one.time)
            if newest.holds(front.text):
                return
            head = self._registers.write(_ROWS, front.text, newest)

    def _laid_over(
        self, head: Head | None, rows: list[Row], since: int | None
    ) -> tuple[Page, _Changes | None]:
        """The new front page, and what it changes if that is known."""
        if since is None:
            return self._pages.shortened(Page(by_start(rows))), None
        old = self._pages.opened(self._front(head), since, {row["start"] for row in rows})
        keys = {self._key(row) for row in rows}
        kept = [row for row in old.rows if row["start"] < since and self._key(row) not in keys]
        new = by_start([*kept, *rows])
        return self._pages.shortened(Page(new, old.older)), _changes_between(old.rows, new)

    def _display_changes(self, head: Head, changes: _Changes) -> bool:
        """Correct the copy at these starts alone. False if that is not enough."""
        if len(changes) > _MOST_SINGLE_CORRECTIONS:
            return False
        self._database.write(
            text
            for start, rows in changes.items()
            for text in corrections(self._database, self._bridge, {self._table.name: rows}, start)
        )
        if self._registers.others_from(_ROWS, head):
            return False
        self._registers.write(_DISPLAYED, str(head.time), self._registers.head(_DISPLAYED))
        return True

    def _display_all(self) -> None:
        """If this is cut short, the next write does it, even one that changes nothing."""
        for _ in range(MOST_ROUNDS):
            heads = self._registers.heads()
            head = heads[_ROWS]
            rows = self._pages.rows(self._front(head))
            lines = corrections(self._database, self._bridge, {self._table.name: rows})
            if not lines:
                self._registers.write(_DISPLAYED, str(head.time), heads.get(_DISPLAYED))
                return
            self._database.write(lines)

    def _front(self, head: Head | None) -> Page:
        return self._pages.parse(self._registers.text(_ROWS, head)) if head else Page()

    def _key(self, row: Row) -> tuple[object, ...]:
        return tuple(row.get(name) for name in self._table.key)


def _filled(row: Row) -> Row:
    """As it will be read back, so that the two can be compared."""
    return {name: cell for name, cell in row.items() if cell is not None}


def _changes_between(old: Sequence[Row], new: Sequence[Row]) -> _Changes:
    before: _Changes = {row["start"]: [] for row in (*old, *new)}
    after: _Changes = {start: [] for start in before}
    for groups, rows in ((before, old), (after, new)):
        for row in rows:
            groups[row["start"]].append(row)
    return {start: rows for start, rows in after.items() if rows != before[start]}


def _overlaps(row: Row, start: int | None, end: int | None) -> bool:
    if end is not None and row["start"] >= end:
        return False
    return start is None or "end" not in row or row["end"] > start or row["start"] >= start
