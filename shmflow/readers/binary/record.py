"""A binary file as a :class:`shmflow.readers.Record`, whatever its decoder makes of it."""

import importlib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from shmflow.errors import RecordError
from shmflow.readers.binary.contents import Contents, most_unpacked
from shmflow.readers.binary.isolation import DecoderDiedError, Message, isolated
from shmflow.readers.record import NoChannelsError, ReadOptions, Rows, refusal

SECONDS_ALLOWED = 10.0
"""Of processor time for one step of decoding, and a second more for each megabyte of the file."""

_Scan = Callable[[Path, Collection[str] | None, ReadOptions], AbstractContextManager[Contents]]


@dataclass(frozen=True)
class Reader:
    name: str
    module: str
    extra: str = ""
    """The extra of shmflow that installs its library."""
    forked: bool = True


@dataclass(frozen=True)
class BinaryRecord:
    path: Path
    reader: Reader
    wanted: Collection[str] | None
    options: ReadOptions
    channels: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    undated: bool = False

    def read(self, notes: list[str]) -> Iterator[tuple[Rows, float]]:
        for fields, arrays in _messages(self, samples=True):
            notes.extend(fields.get("notes", ()))
            if arrays:
                yield Rows(tuple(fields["channels"]), *arrays), fields["share"]


def open_binary(
    reader: Reader, path: Path, wanted: Collection[str] | None, options: ReadOptions
) -> BinaryRecord:
    record = BinaryRecord(path, reader, wanted, options)
    ((found, _),) = _messages(record, samples=False)
    return replace(
        record,
        channels=tuple(found["channels"]),
        ignored=tuple(found["ignored"]),
        units=found["units"],
        undated=found["undated"],
    )


def _messages(record: BinaryRecord, *, samples: bool) -> Iterator[Message]:
    produce = partial(_decode, _load(record), record, samples)
    try:
        size = record.path.stat().st_size
        seconds, memory = SECONDS_ALLOWED + size / 1e6, 4 * most_unpacked(size)
        for message in isolated(produce, seconds, memory) if record.reader.forked else produce():
            if problem := message[0].get("error"):
                raise (NoChannelsError if message[0]["foreign"] else RecordError)(problem)
            yield message
    except DecoderDiedError as error:
        raise _damaged(record, str(error)) from None
    except OSError as error:
        problem = f"cannot be read ({error.strerror}). Check the path, and free memory."
        raise refusal(record.path, problem) from error


def _load(record: BinaryRecord) -> _Scan:
    reader = record.reader
    try:
        return importlib.import_module(f"{__package__}.{reader.module}").scan
    except ImportError as error:
        if not reader.extra:
            raise
        problem = (
            f"this is {reader.name}, and the library for it is missing ({error.name}). "
            f"Install it with: pip install 'shmflow[{reader.extra}]'."
        )
        raise refusal(record.path, problem) from None


def _decode(scan: _Scan, record: BinaryRecord, samples: bool) -> Iterator[Message]:
    try:
        with scan(record.path, record.wanted, record.options) as contents:
            yield from _samples(contents) if samples else [_description(contents)]
    except RecordError as error:
        yield {"error": str(error), "foreign": isinstance(error, NoChannelsError)}, ()
    except Exception as error:  # on a damaged file, these libraries raise errors of every kind
        reason = "it asks for too much memory" if isinstance(error, MemoryError) else str(error)
        yield {"error": str(_damaged(record, reason or repr(error))), "foreign": False}, ()


def _description(contents: Contents) -> Message:
    return {
        "channels": list(contents.channels),
        "ignored": list(contents.ignored),
        "units": dict(contents.units),
        "undated": contents.undated,
    }, ()


def _samples(contents: Contents) -> Iterator[Message]:
    notes: list[str] = []
    for rows, share in contents.read(notes):
        yield {"channels": rows.channels, "share": share}, (rows.times, rows.values, rows.lines)
    yield {"notes": list(dict.fromkeys(notes))}, ()


def _damaged(record: BinaryRecord, reason: str) -> RecordError:
    reason = " ".join(reason.split())[:160].rstrip(".")
    return refusal(
        record.path,
        f"this is {record.reader.name}, but damaged or of a kind that is not read ({reason}). "
        "Copy it again, or export its data as CSV.",
    )
