"""The database's tables and its format version. Result tables follow :mod:`shmflow.tables`."""

from contextlib import suppress
from pathlib import Path
from sqlite3 import Connection

from shmflow.errors import StoreError
from shmflow.store.database import DAMAGE_REMEDY, Database
from shmflow.store.folder import DATABASE, is_unused
from shmflow.tables import TABLES, WINDOW_TABLES, Table

FORMAT_VERSION = 1
"""Goes up only when an older release would misread the store; not for a new table or column."""

_APPLICATION_ID = int.from_bytes(b"SHMF")
_SQL_TYPES = {
    "time": "INTEGER",
    "text": "TEXT",
    "number": "REAL",
    "flag": "INTEGER",
    "curve": "BLOB",
}
_CATALOGUE = (
    "CREATE TABLE bridges (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE)",
    """CREATE TABLE sample_windows (
        bridge INTEGER NOT NULL REFERENCES bridges, start INTEGER NOT NULL, stamp TEXT NOT NULL,
        PRIMARY KEY (bridge, start)) WITHOUT ROWID""",
    """CREATE TABLE sample_files (
        bridge INTEGER NOT NULL REFERENCES bridges, start INTEGER NOT NULL, name TEXT NOT NULL,
        digests TEXT NOT NULL, PRIMARY KEY (bridge, start, name))""",
    """CREATE TABLE analyses (
        id INTEGER PRIMARY KEY, bridge INTEGER NOT NULL REFERENCES bridges,
        start INTEGER NOT NULL, fingerprint TEXT NOT NULL, stamp TEXT NOT NULL,
        is_current INTEGER NOT NULL, UNIQUE (bridge, start, fingerprint))""",
)

BRIDGE_ID = "(SELECT id FROM bridges WHERE name = :bridge)"
"""SQL for the id of the bridge that the parameter ``bridge`` names."""


def selection(bridge: str, start: int | None, end: int | None) -> dict[str, str | int]:
    """SQL parameters for a bridge and a range of time, with the open ends closed far away."""
    return {
        "bridge": bridge,
        "start": -(2**63) if start is None else max(int(start), -(2**63)),
        "end": 2**63 - 1 if end is None else min(int(end), 2**63 - 1),
    }


def register_bridge(connection: Connection, name: str) -> int:
    """The bridge's id, which it is given now if it has none."""
    connection.execute("INSERT OR IGNORE INTO bridges (name) VALUES (?)", (name,))
    return connection.execute("SELECT id FROM bridges WHERE name = ?", (name,)).fetchone()[0]


def quoted(name: str) -> str:
    # Not double quotes: SQLite reads those as a text when it knows no such column.
    return f"[{name}]"


def sql_name(table: Table) -> str:
    return quoted(f"result_{table.name}")


def stored_columns(connection: Connection, table: Table) -> set[str]:
    """The columns that the table has in this store: none if the store is older than it."""
    return {row[1] for row in connection.execute(f"PRAGMA table_info({sql_name(table)})")}


def prepare_schema(database: Database, folder: Path, *, create: bool) -> None:
    """Set up a new database, check the format, and catch up with the result tables."""
    if create and database.read(_is_blank):
        _initialise(database, folder)
    database.read(lambda connection: _check_format(connection, folder))
    if database.read(_missing_statements):
        # A store that cannot be written is still worth reading. What it lacks reads as empty.
        with suppress(StoreError), database.writing() as connection:
            add_missing_columns(connection)


def add_missing_columns(connection: Connection) -> None:
    for statement in _missing_statements(connection):
        connection.execute(statement)


def _is_blank(connection: Connection) -> bool:
    return connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0] == 0


def _initialise(database: Database, folder: Path) -> None:
    database.use_write_ahead_log()
    with database.writing() as connection:
        # Another process may have been first. And a blank database beside samples is a loss to
        # report, not a fresh start.
        if _is_blank(connection) and is_unused(folder):
            for statement in _CATALOGUE:
                connection.execute(statement)
            add_missing_columns(connection)
            connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def _check_format(connection: Connection, folder: Path) -> None:
    (application,) = connection.execute("PRAGMA application_id").fetchone()
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if application != _APPLICATION_ID or version < 1:
        raise StoreError(
            f"{folder / DATABASE} is empty, damaged or not a shmflow database. {DAMAGE_REMEDY}"
        )
    if version > FORMAT_VERSION:
        raise StoreError(
            f"the store {folder} has format {version}, but this release of shmflow reads only "
            f"format {FORMAT_VERSION}. Upgrade shmflow, or use another store."
        )


def _missing_statements(connection: Connection) -> list[str]:
    statements = []
    for table in TABLES.values():
        stored = stored_columns(connection, table)
        missing = [
            f"{quoted(name)} {_SQL_TYPES[kind]}"
            for name, kind in table.columns.items()
            if name not in stored
        ]
        if stored:
            statements += [f"ALTER TABLE {sql_name(table)} ADD COLUMN {one}" for one in missing]
        else:
            statements += _create_statements(table, missing)
    return statements


def _create_statements(table: Table, columns: list[str]) -> list[str]:
    # Rows go when their owner does, even from tables that the release which replaces a result
    # has never heard of.
    owner = "analyses" if table.name in WINDOW_TABLES else "bridges"
    return [
        f"""CREATE TABLE {sql_name(table)} (
            _row INTEGER PRIMARY KEY, _owner INTEGER NOT NULL REFERENCES {owner} ON DELETE CASCADE,
            {", ".join(columns)})""",
        f"CREATE INDEX {quoted(f'index_{table.name}')} ON {sql_name(table)} (_owner, start)",
    ]
