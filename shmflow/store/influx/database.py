"""The store's own database: its format stamp, and reads that are known to have reached it."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from shmflow.errors import StoreError
from shmflow.store.influx.connection import Connection, MissingDatabaseError, batches
from shmflow.store.influx.replies import Chunk
from shmflow.store.influx.syntax import identifier, line
from shmflow.store.protocol import StoreUnavailableError

T = TypeVar("T")

FORMAT = 1
DAMAGE_REMEDY = "Something else has deleted or changed it. Restore a backup."

# A version is stamped that many nanoseconds into 1970. No stamp overwrites another, and a
# database that lets old data expire, as it would a baseline, refuses the stamp at once.
_STAMPS = "SELECT version AS shmflow_format FROM shmflow_format WHERE time >= 0 AND time < 1000000"


class Database:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.address = connection.address

    def prepare(self, *, create: bool, adopt: bool) -> None:
        """With ``create`` make the database, and with either make a store of one that is none."""
        try:
            (stamps,) = self.connection.query([_STAMPS], _unchanged)
        except MissingDatabaseError:
            if not create:
                raise
            stamps = []
            self._create()
        if stamps:
            self._check_format(stamps)
        elif create or adopt:
            self.write([line("shmflow_format", {"version": FORMAT}, FORMAT)])
        else:
            raise StoreError(
                f"there is no store in the database {self.address}. "
                "Check its name, or make one with `shmflow ingest`."
            )

    def write(self, lines: Iterable[str]) -> None:
        for batch in batches(lines):
            self.connection.write(batch)

    def query(
        self, statements: Sequence[str], convert: Callable[[Chunk], T], *, retry: bool = True
    ) -> list[list[T]]:
        """Asks for the stamp last of all. An emptied or closing database would answer "nothing"."""

        def convert_data(chunk: Chunk) -> Any:
            return chunk if chunk.columns[1:] == ["shmflow_format"] else convert(chunk)

        *answers, stamps = self.connection.query([*statements, _STAMPS], convert_data, retry=retry)
        if not stamps:
            raise StoreUnavailableError(
                f"the database {self.address} no longer shows the store that was opened. "
                "Check that the server is running on its usual data."
            )
        self._check_format(stamps)
        return answers

    def confirm(self) -> None:
        """Show that the server that has just answered about another database was not closing.

        A second try could reach a server that has started since, and so would show nothing.
        """
        self.query([], _unchanged, retry=False)

    def chunks(self, statements: Sequence[str]) -> list[list[Chunk]]:
        return self.query(statements, _unchanged)

    def rows(self, statement: str) -> list[list[Any]]:
        return [row for chunk in self.chunks([statement])[0] for row in chunk.rows]

    def _create(self) -> None:
        statement = f"CREATE DATABASE {identifier(self.address.database)}"
        try:
            self.connection.query([statement], _unchanged)
        except StoreUnavailableError:
            raise
        except StoreError:
            raise MissingDatabaseError(
                f"InfluxDB at {self.address.server} has no database {self.address.database!r}, "
                "and does not let shmflow create it. Create the database or bucket there."
            ) from None

    def _check_format(self, stamps: Sequence[Chunk]) -> None:
        version = max(row[1] for chunk in stamps for row in chunk.rows)
        if version > FORMAT:
            raise StoreError(
                f"the store {self.address} has format {version}, and this release reads format "
                f"{FORMAT}. Upgrade shmflow."
            )


def _unchanged(chunk: Chunk) -> Chunk:
    return chunk
