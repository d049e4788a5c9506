"""Logger files into a store. A file is read to its end before any of it is stored."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from shmflow.clock import format_time
from shmflow.errors import RecordError, StoreError
from shmflow.pipeline.overlaps import aligned, check_clocks, stored_around
from shmflow.pipeline.stated_units import ChannelUnits, check_units
from shmflow.readers import NoChannelsError, ReadOptions, Record, Staging, open_record
from shmflow.readers.archives import Member, Unpacker, is_hidden
from shmflow.store import Store, Written, belongs_to_store

__all__ = ["FileReport", "IngestSummary", "ingest"]

_READING_SHARE = 0.6
"""Roughly how much of a file's time goes to reading it, and not to storing it."""


@dataclass(frozen=True)
class FileReport:
    """A file that was stored or, if it has no ``channels``, passed over."""

    path: Path
    """For a member of an archive, the archive's path with the member's after it."""
    channels: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    """The columns that are neither a wanted channel nor the time."""
    first: int | None = None
    last: int | None = None
    """The times of its first and last samples, or None if it has none."""
    written: Written = field(default_factory=Written)
    notes: tuple[str, ...] = ()
    """What was assumed or left out."""


@dataclass(frozen=True)
class IngestSummary:
    files: tuple[FileReport, ...]
    failures: tuple[str, ...]
    """A message for each file that was refused, and each path that led nowhere."""

    @property
    def written(self) -> Written:
        return sum((report.written for report in self.files), Written())


def ingest(
    store: Store,
    bridge_name: str,
    channels: Collection[str],
    paths: Sequence[Path],
    options: ReadOptions = ReadOptions(),  # noqa: B008 (it is frozen)
    progress: Callable[[int, int], None] | None = None,
    units: ChannelUnits | None = None,
) -> IngestSummary:
    """Store the wanted ``channels`` of the files in ``paths``, or in folders and archives there.

    A bad file is named in the summary's failures, nothing of it is kept, and the rest goes on. A
    failure of the store raises :class:`StoreError`. ``progress`` gets bytes done and in all.
    A file is refused if it states a unit other than that in ``units``.
    """
    job = _Job(store, bridge_name, frozenset(channels), options, units or {}, frozenset(paths))
    files = find_files(paths, job.failures)
    sizes = [_size(path) for path in files]
    meter = _Meter(sum(sizes), progress)
    undated: list[_Pending] = []
    with Unpacker() as unpacker:
        for path, size in zip(files, sizes, strict=True):  # so that one archive is unpacked at once
            for pending in job.survey(unpacker, path, size):
                if pending.record.undated:
                    undated.append(pending)
                else:
                    job.take(pending, meter)
                    unpacker.discard(pending.member)
        for pending in _without_clashes(undated, job.failures):
            job.take(pending, meter)
    meter.finish(meter.total - meter.done)
    if paths and not job.failures and all(report.first is None for report in job.reports):
        job.failures.append(_nothing_found(paths, channels))
    return IngestSummary(tuple(job.reports), tuple(job.failures))


@dataclass
class _Meter:
    total: int
    progress: Callable[[int, int], None] | None
    done: int = 0

    def show(self, size: int, share: float) -> None:
        if self.progress:
            self.progress(self.done + int(size * share), self.total)

    def finish(self, size: int) -> None:
        self.show(size, 1.0)
        self.done += size


@dataclass(frozen=True)
class _Pending:
    member: Member
    record: Record
    notes: list[str]
    size: int
    """Its part of the bytes that progress counts."""


@dataclass(frozen=True)
class _Job:
    store: Store
    bridge_name: str
    channels: Collection[str]
    options: ReadOptions
    units: ChannelUnits
    named: Collection[Path]
    reports: list[FileReport] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def survey(self, unpacker: Unpacker, path: Path, size: int) -> Iterator[_Pending]:
        """The records in a file or an archive. All else in it is reported, or is a failure."""
        found = unpacker.unpack(path)
        self.failures.extend(map(_skipped, found.failures))
        for link in found.links:
            self._pass_over(link, "links and devices in an archive are not followed")
        for member in found.members:
            try:
                record = open_record(member.path, self.channels, self.options)
                notes = check_units(record, self.units)
            except RecordError as error:
                self._reject(member, error)
                unpacker.discard(member)
            else:
                yield _Pending(member, record, notes, size // len(found.members))

    def take(self, pending: _Pending, meter: _Meter) -> None:
        member, show = pending.member, partial(meter.show, pending.size)
        try:
            report = _ingest_file(self.store, self.bridge_name, pending.record, pending.notes, show)
            self.reports.append(replace(report, path=member.name))
        except RecordError as error:
            self.failures.append(_skipped(member.named(error)))
        except StoreError as error:
            raise StoreError(member.named(error)) from error
        meter.finish(pending.size)

    def _reject(self, member: Member, error: RecordError) -> None:
        message = member.named(error)
        if not isinstance(error, NoChannelsError):
            self.failures.append(_skipped(message))
        elif member.name in self.named:
            self.failures.append(f"{_skipped(message)} Check the file, and the bridge's channels.")
        else:
            self._pass_over(member.name, message.removeprefix(f"{member.name}: ").rstrip("."))

    def _pass_over(self, name: Path, reason: str) -> None:
        self.reports.append(FileReport(name, notes=(f"passed over: {reason}",)))


def find_files(paths: Sequence[Path], failures: list[str]) -> list[Path]:
    """The files at or under ``paths``. One that leads nowhere adds to ``failures``."""
    seen: set[Path] = set()
    return [file for path in paths for file in _walk(path, seen, failures)]


def _walk(path: Path, seen: set[Path], failures: list[str]) -> Iterator[Path]:
    """The files at or under ``path``, sorted, and each once however many links lead to it."""
    try:
        real = path.resolve(strict=True)
        if real in seen:
            return
        seen.add(real)
        if real.is_file():
            yield path
        elif real.is_dir():
            for entry in sorted(path.iterdir()):
                if not is_hidden(entry.name) and not belongs_to_store(entry):
                    yield from _walk(entry, seen, failures)
        else:
            failures.append(f"{path}: this is a pipe or a device. Save its data to a file.")
    except (OSError, RuntimeError) as error:  # before Python 3.13, a loop of links is the latter
        reason = getattr(error, "strerror", error)
        failures.append(f"{path}: cannot be read ({reason}). Check the path and its permissions.")


def _without_clashes(undated: list[_Pending], failures: list[str]) -> list[_Pending]:
    """Refuse all undated files that share a channel, since none can tell whose --start it is."""
    holders = defaultdict(list)
    for pending in undated:
        for channel in pending.record.channels:
            holders[channel].append(pending.member.name)
    clashes = {
        path: f"{path}: both this and {rivals[1] if path == rivals[0] else rivals[0]} have no "
        f"dates and would put {channel!r} at the same --start. Ingest each with its own --start."
        for channel, rivals in holders.items()
        if len(rivals) > 1
        for path in rivals
    }
    failures.extend(map(_skipped, clashes.values()))
    return [pending for pending in undated if pending.member.name not in clashes]


def _ingest_file(
    store: Store, bridge_name: str, record: Record, notes: list[str], show: Callable[[float], None]
) -> FileReport:
    with Staging(record.path) as staging:
        for rows, share in record.read(notes):
            staging.add(rows)
            show(_READING_SHARE * share)
        notes += staging.check()
        rounded = [
            check_clocks(record.path, block, stored_around(store, bridge_name, block))
            for block in staging.blocks()
        ]
        written, span = _store_blocks(store, bridge_name, record.path, staging, rounded, show)
    if any(rounded):
        notes.append("times that differ from stored ones only by rounding are taken as those")
    if written.replaced:
        notes.append(f"stored samples with other values were replaced ({written.replaced} of them)")
    if empty := [channel for channel in record.channels if channel not in staging.sampled]:
        notes.append(f"no samples in {', '.join(empty)}")
    return FileReport(
        path=record.path,
        channels=tuple(record.channels),
        ignored=tuple(record.ignored),
        first=min(span, default=None),
        last=max(span, default=None),
        written=written,
        notes=tuple(notes),
    )


def _store_blocks(
    store: Store,
    bridge_name: str,
    path: Path,
    staging: Staging,
    rounded: list[bool],
    show: Callable[[float], None],
) -> tuple[Written, list[int]]:
    """What was written, and each block's first and last time."""
    written = Written()
    span: list[int] = []
    try:
        for count, block in enumerate(staging.blocks(), 1):
            parts = [block]
            if rounded[count - 1]:
                parts = list(aligned(block, stored_around(store, bridge_name, block)))
            for part in parts:
                written += store.write_samples(bridge_name, part)
            span += [int(block.times[0]), int(block.times[-1])]
            show(_READING_SHARE + (1 - _READING_SHARE) * count / len(staging))
    except (StoreError, RecordError) as error:  # by now, either is the fault of a disk
        kept = f"only the samples up to {format_time(max(span))} were" if span else "nothing was"
        raise StoreError(
            f"{error} Of {path}, {kept} stored, and no later file was. "
            "It is safe to ingest everything again."
        ) from error
    return written, span


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:  # reading the file will report it
        return 0


def _skipped(error: RecordError | str) -> str:
    return f"{error} Nothing from this file was stored."


def _nothing_found(paths: Sequence[Path], channels: Collection[str]) -> str:
    names = ", ".join(sorted(channels)[:6]) + (", ..." if len(channels) > 6 else "")
    return (
        f"{', '.join(map(str, paths))}: no file there has samples of the bridge's channels "
        f"({names}). Check the path, and the channels' names in the bridge file."
    )
