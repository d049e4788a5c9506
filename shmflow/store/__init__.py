"""Where samples and results are kept, behind one protocol."""

from shmflow.store.embedded import EmbeddedStore
from shmflow.store.folder import belongs_to_store
from shmflow.store.location import open_store
from shmflow.store.protocol import Provenance, Store, StoreUnavailableError, Written

__all__ = [
    "EmbeddedStore",
    "Provenance",
    "Store",
    "StoreUnavailableError",
    "Written",
    "belongs_to_store",
    "open_store",
]
