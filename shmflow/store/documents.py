"""Small named texts in SQLite. The table is made when the first is written."""

from sqlite3 import Connection

from shmflow.store.schema import BRIDGE_ID, register_bridge


def write_document(connection: Connection, bridge: str, kind: str, name: str, text: str) -> None:
    connection.execute(
        """CREATE TABLE IF NOT EXISTS documents (
            bridge INTEGER NOT NULL REFERENCES bridges, kind TEXT NOT NULL, name TEXT NOT NULL,
            text TEXT NOT NULL, PRIMARY KEY (bridge, kind, name))"""
    )
    row = (register_bridge(connection, bridge), kind, name, text)
    connection.execute("INSERT OR REPLACE INTO documents VALUES (?, ?, ?, ?)", row)


def read_documents(connection: Connection, bridge: str, kind: str) -> dict[str, str]:
    if not connection.execute("PRAGMA table_info(documents)").fetchall():
        return {}
    rows = connection.execute(
        f"""SELECT name, text FROM documents WHERE bridge = {BRIDGE_ID} AND kind = :kind
        ORDER BY name""",
        {"bridge": bridge, "kind": kind},
    )
    return dict(rows.fetchall())
