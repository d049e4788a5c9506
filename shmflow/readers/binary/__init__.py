"""Binary formats. Each module has a ``scan``, and is imported only when a file needs it."""

from shmflow.readers.binary.record import Reader, open_binary

__all__ = ["Reader", "open_binary"]
