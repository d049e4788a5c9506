"""Which reader a file needs, judged by its content. A new format is one entry in ``_FORMATS``."""

import re
from collections.abc import Collection
from pathlib import Path

from shmflow.readers.binary import Reader, open_binary
from shmflow.readers.binary.contents import check_channel_count
from shmflow.readers.delimited import open_delimited
from shmflow.readers.record import NoChannelsError, ReadOptions, Record, refusal
from shmflow.readers.source import open_content

HEAD = 4104
"""The bytes that decide. HDF5's signature may follow a block of the user's own."""

OFFICE = "this is an Office file, which is not read. Save its data as CSV."

_HDF5 = rb"\x89HDF\r\n\x1a\n"
_UNREAD = "this is {}, which is not read. {}"

# A text stands for a format that is known only so that it is refused by name, and not overlooked.
_FORMATS: dict[bytes, Reader | str] = {
    rb"TDSm": Reader("a TDMS file", "tdms", "tdms"),
    rb"[\d \0]{6}[DRQM][ \0].{12}([\x07\x08].|.[\x07\x08])|MS\x03": Reader(
        "a miniSEED file", "miniseed", "miniseed"
    ),
    rb"(?=MATLAB).{512}" + _HDF5: Reader("a MATLAB 7.3 file", "hdf5", "hdf5"),
    rb"MATLAB \d|.{124}(\0\x01IM|\x01\0MI)": Reader("a MATLAB file", "matlab"),
    rb"(|.{512}|.{1024}|.{2048}|.{4096})" + _HDF5: Reader("an HDF5 file", "hdf5", "hdf5"),
    # Arrow is built to withstand damage, and its threads would not survive a fork.
    rb"PAR1[\x15\x19\x26]": Reader("a Parquet file", "parquet", forked=False),
    rb'(\xef\xbb\xbf)?"?TOB\d"?,': _UNREAD.format(
        "a Campbell TOB file", "Convert it to TOA5 with CardConvert."
    ),
    rb"\d{6}V 0[01]\d": _UNREAD.format("a full SEED volume", "Extract its miniSEED."),
    rb"CDF[\x01\x02\x05]": _UNREAD.format("a netCDF 3 file", "Save it as netCDF-4."),
    rb"\xd0\xcf\x11\xe0": OFFICE,
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": _UNREAD.format(
        "a zstd, 7z or RAR archive", "Unpack it first."
    ),
}

PACKINGS = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh\d(1AY|\x17rE)",
    "xz": rb"\xfd7zXZ",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "tar": rb".{257}ustar(\0|  \0)",
}


def packing_of(head: bytes) -> str | None:
    """The kind of archive or compression that begins so."""
    return next((name for name, sign in PACKINGS.items() if re.match(sign, head, re.DOTALL)), None)


def needs_unpacking(head: bytes) -> bool:
    """Whether content that begins so must be a file of its own. Text is read as a stream."""
    return packing_of(head) is not None or isinstance(_format_of(head), Reader)


def open_record(path: Path, wanted: Collection[str] | None, options: ReadOptions) -> Record:
    """Work out the layout of one file. ``wanted`` None stands for every numeric channel.

    Raises :class:`NoChannelsError` if it holds none of the ``wanted`` channels, and another
    :class:`shmflow.errors.RecordError` if it cannot be read with certainty. An archive, or a
    compressed file other than gzipped text, goes through :class:`Unpacker` first.
    """
    with open_content(path) as (content, _), path.open("rb") as raw:
        head, packed = content.read(HEAD), packing_of(raw.read(HEAD))
    if packed and needs_unpacking(head):
        raise refusal(path, f"this is a {packed} archive. Unpack it, or give it to ingest.")
    if head.startswith(b"TDSh"):
        raise NoChannelsError(f"{path}: this is the index of a TDMS file, and has no samples.")
    known = _format_of(head)
    if isinstance(known, str):
        raise refusal(path, known)
    record: Record = (
        open_binary(known, path, wanted, options)
        if known
        else open_delimited(path, wanted, options)
    )
    check_channel_count(path, len(record.channels) + len(record.ignored))
    return record


def _format_of(head: bytes) -> Reader | str | None:
    return next((kind for sign, kind in _FORMATS.items() if re.match(sign, head, re.DOTALL)), None)
