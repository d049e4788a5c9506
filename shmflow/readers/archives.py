"""Archives and compressed files, unpacked into a temporary folder.

A member is written under a number, never under its own name, and a link is never made. So nothing
in an archive can reach outside that folder.
"""

import bz2
import gzip
import lzma
import re
import stat
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, Self

from shmflow.errors import RecordError
from shmflow.readers.binary.contents import most_unpacked
from shmflow.readers.formats import HEAD, OFFICE, needs_unpacking, packing_of
from shmflow.readers.record import refusal

MOST_MEMBERS = 100_000
DEEPEST = 6
"""Layers of archive or compression: a tar.gz is two."""

_STREAMS: dict[str, Callable[[Path], Any]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_DAMAGE = (
    *(OSError, EOFError, ValueError, OverflowError, MemoryError, zlib.error, lzma.LZMAError),
    *(zipfile.BadZipFile, tarfile.TarError),
    RuntimeError,  # zipfile's, for a password or a method that it lacks
)
_LOT = 1 << 20


@dataclass(frozen=True)
class Member:
    """A file to read, which need not have come from an archive."""

    name: Path
    """For messages: the archive's path, and the member's after it."""
    path: Path

    def named(self, message: object) -> str:
        """A message about the file, with the name that its owner knows."""
        return str(message).replace(str(self.path), str(self.name))


@dataclass
class Unpacked:
    members: list[Member] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    links: list[Path] = field(default_factory=list)
    """Members that are links or devices."""


class _LimitError(RecordError):
    """Ends the unpacking of a whole file, and not just of one member."""


class Unpacker:
    """Use as a context manager. What it unpacks lasts until it is discarded, or until the end."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._made = self._members = self._bytes = self._most_bytes = 0
        self._found = Unpacked()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._folder:
            self._folder.cleanup()

    def unpack(self, path: Path) -> Unpacked:
        """The files within ``path``, or that file itself."""
        self._found, self._members, self._bytes = Unpacked(), 0, 0
        try:
            self._most_bytes = most_unpacked(path.stat().st_size)
            self._open(Member(path, path), 0)
        except OSError as error:
            problem = f"cannot be read ({error.strerror}). Check the path and its permissions."
            self._found.failures.append(str(refusal(path, problem)))
        except RecordError as error:
            for member in self._found.members:
                self.discard(member)
            return Unpacked(failures=[str(error)])
        return self._found

    def discard(self, member: Member) -> None:
        if member.path != member.name:
            member.path.unlink(missing_ok=True)

    def _open(self, file: Member, depth: int) -> None:
        with file.path.open("rb") as content:
            packing = packing_of(content.read(HEAD))
        if packing is None or (packing == "gzip" and not depth and _holds_text(file)):
            self._found.members.append(file)
            return
        try:
            if depth == DEEPEST:
                raise refusal(file.name, f"it lies under {DEEPEST} layers of archives. Unpack it.")
            if packing in _STREAMS:
                self._open(self._copy(file.name, partial(_STREAMS[packing], file.path)), depth + 1)
            else:
                with _damage(file.name):
                    self._open_archive(
                        _zipped(file) if packing == "zip" else _tarred(file), file, depth
                    )
        finally:
            self.discard(file)

    def _open_archive(self, entries: "Iterator[_Entry]", archive: Member, depth: int) -> None:
        for entry, opener in entries:
            self._members += 1
            if self._members > MOST_MEMBERS:
                raise _LimitError(
                    f"{archive.name}: it has over {MOST_MEMBERS:,} members. Split it."
                )
            name = Path(f"{archive.name}/{entry}")
            if entry.endswith("/") or is_hidden(entry):
                continue
            try:
                if opener is None:
                    self._found.links.append(name)
                else:
                    self._open(self._copy(name, opener), depth + 1)
            except _LimitError:
                raise
            except RecordError as error:
                self._found.failures.append(str(error))

    def _copy(self, name: Path, opener: Callable[[], Any]) -> Member:
        """Read to the end, since only there is a checksum checked."""
        with _temporary_space(name):
            self._folder = self._folder or tempfile.TemporaryDirectory(prefix="shmflow-")
        self._made += 1
        ending = "".join(end for end in name.suffixes[-2:] if re.fullmatch(r"\.[A-Za-z]{1,8}", end))
        member = Member(name, Path(self._folder.name, f"{self._made:09}{ending}"))
        try:
            with _temporary_space(name), member.path.open("xb") as target:
                for lot in self._lots(name, opener):
                    target.write(lot)
        except RecordError:
            self.discard(member)
            raise
        return member

    def _lots(self, name: Path, opener: Callable[[], IO[bytes]]) -> Iterator[bytes]:
        with _damage(name), opener() as source:
            while lot := source.read(_LOT):
                self._bytes += len(lot)
                if self._bytes > self._most_bytes:
                    raise _LimitError(
                        f"{name}: the archive unpacks to over {self._most_bytes >> 20:,} MiB, "
                        "the limit for its size. If it is sound, unpack it yourself."
                    )
                yield lot


_Entry = tuple[str, Callable[[], Any] | None]
"""A member's name, with a slash after a folder's, and a way to open it unless it is a link."""


def _zipped(file: Member) -> Iterator[_Entry]:
    with zipfile.ZipFile(file.path) as archive:
        if {"[Content_Types].xml", "mimetype"}.intersection(archive.namelist()):
            raise refusal(file.name, OFFICE)
        if len(archive.infolist()) > MOST_MEMBERS:
            raise _LimitError(f"{file.name}: it has over {MOST_MEMBERS:,} members. Split it.")
        for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
            link = stat.S_ISLNK(entry.external_attr >> 16)
            yield entry.filename, None if link else partial(archive.open, entry)


def _tarred(file: Member) -> Iterator[_Entry]:
    with file.path.open("rb") as raw, tarfile.open(fileobj=raw, mode="r:") as archive:
        entries: list[tarfile.TarInfo] = []
        for entry in archive:
            entries.append(entry)
            if entry.size < 0:
                raise tarfile.ReadError("a member has a negative size")
            if len(entries) > MOST_MEMBERS:
                raise _LimitError(f"{file.name}: it has over {MOST_MEMBERS:,} members. Split it.")
        raw.seek(archive.offset)
        if raw.read(2 * tarfile.BLOCKSIZE).strip(b"\0"):  # tarfile takes a bad header for the end
            raise tarfile.ReadError(f"a bad header at byte {archive.offset}")
        for entry in sorted(entries, key=lambda entry: entry.name):
            opener = partial(archive.extractfile, entry) if entry.isfile() else None
            yield entry.name + "/" * entry.isdir(), opener


def _holds_text(file: Member) -> bool:
    with _damage(file.name), gzip.open(file.path) as content:
        return not needs_unpacking(content.read(HEAD))


def is_hidden(entry: str) -> bool:
    """Whether a name, or a folder on its path, is hidden or is the operating system's own."""
    parts, own = PurePosixPath(entry).parts, ("__MACOSX", "Thumbs.db", "desktop.ini")
    return any(part in own or (part.startswith(".") and part != "..") for part in parts)


@contextmanager
def _damage(name: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        if "encrypted" in str(error):
            raise refusal(name, "it is locked with a password. Unpack it yourself.") from error
        reason = str(error).partition("\n")[0][:120]
        problem = f"the packed data is cut off or damaged ({reason}). Copy it again."
        raise refusal(name, problem) from error


@contextmanager
def _temporary_space(name: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _LimitError(
            f"{name}: it cannot be unpacked into the temporary folder ({error.strerror}). "
            "Free some space there, or set TMPDIR to another folder."
        ) from error
