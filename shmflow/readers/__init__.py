"""Logger files as blocks of samples. What cannot be read with certainty is refused."""

from shmflow.readers.archives import Unpacker
from shmflow.readers.formats import open_record
from shmflow.readers.record import NoChannelsError, ReadOptions, Record, Rows
from shmflow.readers.staging import Staging

__all__ = ["NoChannelsError", "ReadOptions", "Record", "Rows", "Staging", "Unpacker", "open_record"]
