"""Named texts that are replaced by appending, and read without looking at their history.

The newest point of a name's series is its head. A head is one field, so it is there or not. It
holds a short text itself, or else says where a long one's parts were written beforehand.
"""

import secrets
import time
from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import sha256

from shmflow.clock import SECOND
from shmflow.store.influx.database import Database
from shmflow.store.influx.packing import pack, part_lines, unpack
from shmflow.store.influx.syntax import decode_name, line, series_key, tagged, where

_LONG_TEXTS_AT_ONCE = 50

_HEADS_END = 300_000_000 * SECOND
"""Centuries of a revision a minute. Unbounded, a query would open every week's shard."""


@dataclass(frozen=True)
class Head:
    time: int
    """The revision in whole seconds, so no clock matters. A random fraction keeps rivals apart."""
    content: str
    """A digest, then the packed text or else the time of its first part and their number."""

    @property
    def revision(self) -> int:
        return self.time // SECOND

    def holds(self, text: str) -> bool:
        return self.content.startswith(_digest(text))


@dataclass(frozen=True)
class Registers:
    """The texts of one bridge and kind."""

    database: Database
    measurement: str
    bridge: str
    kind: str

    def heads(self, **tags: str) -> dict[str, Head]:
        chosen = where(self._tagged(**tags), 0, _HEADS_END)
        statement = f'SELECT last(head) FROM {self.measurement} {chosen} GROUP BY "name"'
        (chunks,) = self.database.chunks([statement])
        return {decode_name(chunk.tags["name"]): Head(*chunk.rows[-1]) for chunk in chunks}

    def head(self, name: str) -> Head | None:
        return self.heads(name=name).get(name)

    def others_from(self, name: str, head: Head) -> list[Head]:
        """The other heads of this revision, whose writers did not know of it, and of later ones."""
        chosen = where(self._tagged(name=name), head.revision * SECOND, _HEADS_END)
        rows = self.database.rows(f"SELECT head FROM {self.measurement} {chosen}")
        return [Head(*row) for row in rows if row[0] != head.time]

    def text(self, name: str, head: Head) -> str:
        return self.texts({name: head})[name]

    def texts(self, heads: Mapping[str, Head]) -> dict[str, str]:
        parts = {name: head.content.split()[1:] for name, head in sorted(heads.items())}
        long = [name for name, words in parts.items() if len(words) > 1]
        for first in range(0, len(long), _LONG_TEXTS_AT_ONCE):
            names = long[first : first + _LONG_TEXTS_AT_ONCE]
            statements = [self._select_parts(name, *map(int, parts[name])) for name in names]
            for name, chunks in zip(names, self.database.chunks(statements), strict=True):
                parts[name] = [row[1] for chunk in chunks for row in chunk.rows]
        return {name: unpack(one, f"the {self.kind} {name!r}") for name, one in parts.items()}

    def write(self, name: str, text: str, previous: Head | None) -> Head:
        """Append the revision after ``previous``, unless that holds the same text."""
        if previous and previous.holds(text):
            return previous
        tags = {"bridge": self.bridge, "kind": self.kind, "name": name}
        parts = pack(text)
        content = parts[0]
        if len(parts) > 1:
            # At the present time, the bulk lands in shards that the server can later leave alone.
            first = time.time_ns() + secrets.randbelow(60 * SECOND)
            self.database.write(
                part_lines(series_key(f"{self.measurement}_parts", tags), parts, first)
            )
            content = f"{first} {len(parts)}"
        revision = previous.revision + 1 if previous else 1
        head = Head(revision * SECOND + secrets.randbelow(SECOND), f"{_digest(text)} {content}")
        series = series_key(self.measurement, tags)
        self.database.write([line(series, {"head": head.content}, head.time)])
        return head

    def _select_parts(self, name: str, first: int, count: int) -> str:
        chosen = where(self._tagged(name=name), first, first + count)
        return f"SELECT part FROM {self.measurement}_parts {chosen}"

    def _tagged(self, **tags: str) -> list[str]:
        return tagged(bridge=self.bridge, kind=self.kind, **tags)


def _digest(text: str) -> str:
    return sha256(text.encode(errors="surrogatepass")).hexdigest()[:24]
