"""From what the user gave as ``--store`` to an open store."""

import re
from pathlib import Path

from shmflow.bridge import Bridge
from shmflow.errors import StoreError
from shmflow.store.embedded import EmbeddedStore
from shmflow.store.protocol import Store

# Path() folds "//" into "/", so an address that has been through it keeps one slash only.
_ADDRESS = re.compile(r"\s*(https?(?=:[/\\])|[a-z][a-z0-9+.-]+(?=://))", re.IGNORECASE)


def open_store(
    location: str | Path, *, create: bool = False, bridge: Bridge | None = None
) -> Store:
    """Open the store at ``location``. With ``create``, make it if it is not there yet.

    ``bridge`` tells a database where other software writes that bridge's streams.
    """
    if address := _ADDRESS.match(str(location)):
        if address[1].lower() in ("http", "https"):
            # Its client takes long to import, which a store in a folder should not pay for.
            from shmflow.store.influx import InfluxStore

            return InfluxStore(str(location), create=create, bridge=bridge)
        # Only the scheme is repeated: any other part may hold a password or a token.
        raise StoreError(
            f"a store at {address[1]}://... is not supported. "
            "Give a folder, or InfluxDB as http(s)://HOST:PORT/DATABASE."
        )
    if not str(location).strip():
        raise StoreError("the store's location is empty. Give a folder.")
    return EmbeddedStore(Path(location), create=create)
