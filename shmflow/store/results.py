"""Results and alerts in SQLite. Each function runs inside its caller's transaction."""

from collections.abc import Mapping, Sequence
from sqlite3 import Connection

import pandas as pd

from shmflow.errors import StoreError
from shmflow.store.cells import Cell, decode_frame, encode_rows, table_named
from shmflow.store.protocol import Provenance
from shmflow.store.schema import (
    BRIDGE_ID,
    add_missing_columns,
    quoted,
    register_bridge,
    sql_name,
    stored_columns,
)
from shmflow.tables import ALERTS, EVENTS, WINDOW_TABLES, Row, Table, WindowResult

Selection = Mapping[str, str | int]

_WINDOW_ROWS = f"""
    SELECT {{columns}} FROM analyses JOIN {{table}} AS result ON result._owner = analyses.id
    WHERE analyses.bridge = {BRIDGE_ID} AND analyses.start >= :start AND analyses.start < :end
        AND (analyses.fingerprint = :fingerprint OR :fingerprint IS NULL AND analyses.is_current)
    ORDER BY analyses.start, result._row"""
_ALERT_ROWS = f"""
    SELECT {{columns}} FROM {{table}} AS result
    WHERE _owner = {BRIDGE_ID} AND start < :end
        AND ([end] IS NULL OR [end] > :start OR start >= :start)
        AND (fingerprint = :fingerprint OR :fingerprint IS NULL)
    ORDER BY start, _row"""


def bridge_names(connection: Connection) -> list[str]:
    rows = connection.execute(
        f"""SELECT name FROM bridges
        WHERE EXISTS (SELECT 1 FROM sample_windows WHERE bridge = bridges.id)
            OR EXISTS (SELECT 1 FROM analyses WHERE bridge = bridges.id)
            OR EXISTS (SELECT 1 FROM {sql_name(ALERTS)} WHERE _owner = bridges.id)"""
    )
    return sorted(name for (name,) in rows)


def write_window(connection: Connection, bridge: str, result: WindowResult) -> None:
    if {ALERTS.name, EVENTS.name} & set(result.tables):
        raise StoreError("alerts and events belong to no window. Use write_alerts or write_events.")
    add_missing_columns(connection)
    analysis = _begin_analysis(connection, register_bridge(connection, bridge), result)
    labels = {"start": result.start, "fingerprint": result.fingerprint}
    for name, rows in result.tables.items():
        table = table_named(name)
        _insert(connection, table, analysis, encode_rows(table, ({**r, **labels} for r in rows)))


def write_spans(
    connection: Connection, bridge: str, table: Table, spans: Sequence[Row], since: int | None
) -> None:
    """Rows with a start and an end, which belong to no window: alerts or events."""
    add_missing_columns(connection)
    owner = register_bridge(connection, bridge)
    rows = encode_rows(table, spans)
    delete = f"DELETE FROM {sql_name(table)} WHERE _owner = ?"
    if since is None:
        connection.execute(delete, (owner,))
    else:
        connection.execute(f"{delete} AND start >= ?", (owner, int(since)))
        same_key = " AND ".join(f"{quoted(name)} IS ?" for name in table.key)
        keys = [(owner, *(row[name] for name in table.key)) for row in rows]
        connection.executemany(f"{delete} AND {same_key}", keys)
    _insert(connection, table, owner, rows)


def analysed_windows(connection: Connection, selection: Selection) -> dict[int, Provenance]:
    rows = connection.execute(
        f"""SELECT start, fingerprint, stamp FROM analyses
        WHERE bridge = {BRIDGE_ID} AND start >= :start AND start < :end AND is_current
        ORDER BY start""",
        selection,
    )
    return {start: Provenance(fingerprint, stamp) for start, fingerprint, stamp in rows}


def read_table(
    connection: Connection, table: Table, selection: Selection, fingerprint: str | None
) -> pd.DataFrame:
    stored = stored_columns(connection, table)
    if not stored:
        return decode_frame(table, [])
    columns = (f"result.{quoted(name)}" if name in stored else "NULL" for name in table.columns)
    template = _WINDOW_ROWS if table.name in WINDOW_TABLES else _ALERT_ROWS
    query = template.format(columns=", ".join(columns), table=sql_name(table))
    rows = connection.execute(query, {**selection, "fingerprint": fingerprint}).fetchall()
    return decode_frame(table, rows)


def _begin_analysis(connection: Connection, bridge_id: int, result: WindowResult) -> int | None:
    """Make a new current analysis of the window, with no rows yet, and give its id."""
    window = (bridge_id, int(result.start))
    connection.execute(
        "DELETE FROM analyses WHERE bridge = ? AND start = ? AND fingerprint = ?",
        (*window, result.fingerprint),
    )
    connection.execute("UPDATE analyses SET is_current = 0 WHERE bridge = ? AND start = ?", window)
    return connection.execute(
        """INSERT INTO analyses (bridge, start, fingerprint, stamp, is_current)
        VALUES (?, ?, ?, ?, 1)""",
        (*window, result.fingerprint, result.stamp),
    ).lastrowid


def _insert(
    connection: Connection, table: Table, owner: int | None, rows: list[dict[str, Cell]]
) -> None:
    columns = ", ".join(map(quoted, table.columns))
    places = ", ".join("?" * len(table.columns))
    connection.executemany(
        f"INSERT INTO {sql_name(table)} (_owner, {columns}) VALUES (?, {places})",
        [(owner, *row.values()) for row in rows],
    )
