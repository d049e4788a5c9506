"""A list of alerts or events as a chain of pages, so that its present is read without its past.

The front page holds all that is open and the newest of the rest. It links to older pages, which
never change and are named by their content. Rows with the same start stay on one page, in order.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from hashlib import sha256
from itertools import groupby
from typing import Any

from shmflow.errors import StoreError
from shmflow.store.influx.database import DAMAGE_REMEDY
from shmflow.store.influx.packing import rows_from_text, rows_to_text
from shmflow.store.influx.registers import Registers
from shmflow.tables import Row, Table

PAGE_ROWS = 100


@dataclass(frozen=True)
class Link:
    """To an older page. Its times also cover every page behind that one."""

    name: str
    last_start: int
    last_time: int
    """No row starts or ends later."""


@dataclass(frozen=True)
class Page:
    rows: Sequence[Row] = ()
    older: Link | None = None

    @property
    def text(self) -> str:
        return f"{json.dumps(self.older and astuple(self.older))}\n{rows_to_text(self.rows)}"


@dataclass(frozen=True)
class Pages:
    table: Table
    registers: Registers
    """Of the older pages."""

    def parse(self, text: str) -> Page:
        link, rows = text.split("\n", 1)
        older = json.loads(link)
        return Page(rows_from_text(self.table, rows), older and Link(*older))

    def rows(self, front: Page, start: int | None = None) -> list[Any]:
        """By start. Pages that hold nothing from ``start`` on are not read."""
        while front.older and (start is None or front.older.last_time >= start):
            front = self._joined(front, front.older)
        return by_start(front.rows)

    def opened(self, front: Page, since: int, starts: set[int]) -> Page:
        """The same list, with all rows that start from ``since`` on, or at ``starts``, in front."""
        while front.older:
            elsewhere = starts - {row["start"] for row in front.rows}
            if min({since, *elsewhere}) > front.older.last_start:
                break
            front = self._joined(front, front.older)
        return front

    def shortened(self, front: Page) -> Page:
        """The same list, after its oldest closed rows have been written to pages of their own."""
        older, moved = front.older, set()
        for rows in _full_pages(front.rows):
            older = self._write(Page(rows, older))
            moved |= {row["start"] for row in rows}
        return Page([row for row in front.rows if row["start"] not in moved], older)

    def _joined(self, front: Page, link: Link) -> Page:
        head = self.registers.head(link.name)
        if head is None:
            raise StoreError(f"InfluxDB has lost the older {self.table.name}. {DAMAGE_REMEDY}")
        page = self.parse(self.registers.text(link.name, head))
        return Page([*page.rows, *front.rows], page.older)

    def _write(self, page: Page) -> Link:
        text = page.text
        name = sha256(text.encode()).hexdigest()[:24]
        self.registers.write(name, text, self.registers.head(name))
        times = [(row["start"], max(row["start"], row["end"])) for row in page.rows]
        times += [(page.older.last_start, page.older.last_time)] if page.older else []
        return Link(name, max(start for start, _ in times), max(last for _, last in times))


def by_start(rows: Sequence[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: row["start"])


def _full_pages(rows: Sequence[Row]) -> Iterator[list[Row]]:
    """A page's worth of the newest is left over, since those are the ones that get rewritten."""
    unfinished = {row["start"] for row in rows if row.get("end") is None}
    closed = by_start([row for row in rows if row["start"] not in unfinished])
    page: list[Row] = []
    left = len(closed)
    for _, group in groupby(closed, key=lambda row: row["start"]):
        page += group
        if len(page) >= PAGE_ROWS and left - len(page) >= PAGE_ROWS:
            yield page
            page, left = [], left - len(page)
