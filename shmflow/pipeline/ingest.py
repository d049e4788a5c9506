"""Logger files into a store. A file is read to its end before any of it is stored."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from shmflow.arrays import IntArray
from shmflow.clock import format_time
from shmflow.errors import RecordError, StoreError
from shmflow.readers import NoChannelsError, ReadOptions, Record, Staging, open_record
from shmflow.store import Store, Written, belongs_to_store

__all__ = ["FileReport", "IngestSummary", "ingest"]

_READING_SHARE = 0.6
"""Roughly how much of a file's time goes to reading it, and not to storing it."""

_MOST_STRAY_SAMPLES = 8
"""In one window. A logger that corrects its clock between two files causes a few."""


@dataclass(frozen=True)
class FileReport:
    """A file that was stored or, if it has no ``channels``, passed over."""

    path: Path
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
) -> IngestSummary:
    """Store the wanted ``channels`` of the files in ``paths``, which may be folders.

    A bad file is named in the summary's failures, nothing of it is kept, and the rest goes on. A
    failure of the store raises :class:`StoreError`. ``progress`` gets bytes done and in all.
    """
    failures: list[str] = []
    records, reports = _survey(paths, frozenset(channels), options, failures)
    records = _without_clashes(records, failures)
    sizes = [_size(record.path) for record in records]
    meter = _Meter(sum(sizes), progress)
    for record, size in zip(records, sizes, strict=True):
        try:
            reports.append(_ingest_file(store, bridge_name, record, partial(meter.show, size)))
        except RecordError as error:
            failures.append(_skipped(error))
        meter.finish(size)
    if paths and not failures and all(report.first is None for report in reports):
        failures.append(_nothing_found(paths, channels))
    return IngestSummary(tuple(reports), tuple(failures))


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


def _survey(
    paths: Sequence[Path], channels: Collection[str], options: ReadOptions, failures: list[str]
) -> tuple[list[Record], list[FileReport]]:
    """The records among the files, and a report on each file that is passed over."""
    named = set(paths)
    seen: set[Path] = set()
    files = [file for path in paths for file in _walk(path, seen, failures)]
    records, passed_over = [], []
    for path in files:
        try:
            records.append(open_record(path, channels, options))
        except NoChannelsError as error:
            if path in named:
                failures.append(f"{_skipped(error)} Check the file, and the bridge's channels.")
            else:
                reason = str(error).removeprefix(f"{path}: ").rstrip(".")
                passed_over.append(FileReport(path, notes=(f"passed over: {reason}",)))
        except RecordError as error:
            failures.append(_skipped(error))
    return records, passed_over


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
                if not entry.name.startswith(".") and not belongs_to_store(entry):
                    yield from _walk(entry, seen, failures)
        else:
            failures.append(f"{path}: this is a pipe or a device. Save its data to a file.")
    except (OSError, RuntimeError) as error:  # before Python 3.13, a loop of links is the latter
        reason = getattr(error, "strerror", error)
        failures.append(f"{path}: cannot be read ({reason}). Check the path and its permissions.")


def _without_clashes(records: list[Record], failures: list[str]) -> list[Record]:
    """Refuse all undated files that share a channel, since none can tell whose --start it is."""
    holders = defaultdict(list)
    for record in records:
        for channel in record.channels if record.undated else ():
            holders[channel].append(record.path)
    clashes = {
        path: f"{path}: both this and {rivals[1] if path == rivals[0] else rivals[0]} have no "
        f"dates and would put {channel!r} at the same --start. Ingest each with its own --start."
        for channel, rivals in holders.items()
        if len(rivals) > 1
        for path in rivals
    }
    failures.extend(map(_skipped, clashes.values()))
    return [record for record in records if record.path not in clashes]


def _ingest_file(
    store: Store, bridge_name: str, record: Record, show: Callable[[float], None]
) -> FileReport:
    notes: list[str] = []
    with Staging(record.path) as staging:
        for rows, share in record.read(notes):
            staging.add(rows)
            show(_READING_SHARE * share)
        notes += staging.check()
        _refuse_interleaving(store, bridge_name, record.path, staging)
        written, span = _store_blocks(store, bridge_name, record.path, staging, show)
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


def _refuse_interleaving(store: Store, bridge_name: str, path: Path, staging: Staging) -> None:
    """One record loaded on two clocks would merge into a signal that was never measured."""
    for block in staging.blocks():
        start, end = int(block.times[0]), int(block.times[-1]) + 1
        for name, stored in store.read_samples(bridge_name, block.channels, start, end).items():
            stray = _out_of_step(block.times[~np.isnan(block.channels[name])], stored.times)
            if len(stray) > _MOST_STRAY_SAMPLES:
                raise RecordError(
                    f"{path}: from {format_time(stray[0])}, its samples of {name!r} fall between "
                    "those already stored, as if one record had two clocks. Check --start, --rate "
                    "and --timezone. If the stored times are the wrong ones, use a new store."
                )


def _out_of_step(times: IntArray, stored: IntArray) -> IntArray:
    """Those ``times`` that are closer to a stored one than either clock's step, yet not on it."""
    if min(len(times), len(stored)) < 2:
        return times[:0]
    step = min(np.median(np.diff(times)), np.median(np.diff(stored)))
    after = np.searchsorted(stored, times).clip(1, len(stored) - 1)
    distance = np.minimum(np.abs(times - stored[after - 1]), np.abs(times - stored[after]))
    return times[(distance > 0) & (distance < 0.6 * step)]


def _store_blocks(
    store: Store, bridge_name: str, path: Path, staging: Staging, show: Callable[[float], None]
) -> tuple[Written, list[int]]:
    """What was written, and each block's first and last time."""
    written = Written()
    span: list[int] = []
    try:
        for count, block in enumerate(staging.blocks(), 1):
            written += store.write_samples(bridge_name, block)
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
