"""Which reader a file needs, judged by its content. A new format is one entry in ``_FORMATS``."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from shmflow.readers.delimited import open_delimited
from shmflow.readers.record import ReadOptions, Record, refusal
from shmflow.readers.source import open_content


@dataclass(frozen=True)
class _Format:
    name: str
    signature: bytes
    """A pattern for the first bytes of the content."""
    reader: Callable[[Path, Collection[str], ReadOptions], Record] | None = None
    """None where the format is known only so that it is refused by name, and not overlooked."""


_FORMATS = (
    _Format("a Campbell TOA5 or TOB file", rb'(\xef\xbb\xbf)?"?TO(A5|B\d)"?,'),
    _Format("a TDMS file", rb"TDSm"),
    _Format("a miniSEED file", rb"[\d ]{6}[DRQM][ \0].{12}[\x07\x08]|MS\x03"),
    _Format("a MATLAB file", rb"MATLAB \d"),
    _Format("an HDF5 file", rb"\x89HDF"),
    _Format("a Parquet file", rb"PAR1\x15"),
    _Format("a zip archive or an Office file", rb"PK\x03\x04|\xd0\xcf\x11\xe0"),
    _Format("an archive", rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|\x1f\x8b|.{257}ustar"),
)


def open_record(path: Path, wanted: Collection[str], options: ReadOptions) -> Record:
    """Work out the file's layout from its beginning.

    Raises :class:`NoChannelsError` if it holds none of the ``wanted`` channels, and another
    :class:`shmflow.errors.RecordError` if it cannot be read with certainty.
    """
    with open_content(path) as (content, _):
        head = content.read(512)
    for known in _FORMATS:
        if re.match(known.signature, head, re.DOTALL):
            if known.reader is None:
                raise refusal(
                    path, f"this is {known.name}, which cannot be read yet. Give its data as CSV."
                )
            return known.reader(path, wanted, options)
    return open_delimited(path, wanted, options)
