"""What a logger file holds, read as ingest would read it but with no bridge file."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from shmflow.arrays import FloatArray, IntArray
from shmflow.clock import SECOND, parse_time
from shmflow.errors import RecordError
from shmflow.pipeline.ingest import find_files
from shmflow.readers import NoChannelsError, ReadOptions, Record, Staging, Unpacker, open_record

__all__ = ["ChannelSeen", "FileSeen", "Inspection", "inspect_files"]

_STAND_IN_DAY = "2001-02-03"
"""An undated file is read as if it began then. That date is never shown."""
_GAP = 1.5
"""A step of more than this many usual steps has lost a sample."""
_GAPS_LISTED = 20


@dataclass(frozen=True)
class ChannelSeen:
    """What is not known is None."""

    name: str
    unit: str | None
    samples: int = 0
    rate: float | None = None
    first: int | None = None
    last: int | None = None
    seconds: float | None = None
    """From the first sample to the last."""
    gap_count: int = 0
    gaps: tuple[tuple[float, float], ...] = ()
    """The longest ones: seconds from the first sample to the one before the gap, and its length."""
    minimum: float | None = None
    mean: float | None = None
    maximum: float | None = None


@dataclass(frozen=True)
class FileSeen:
    path: Path
    channels: tuple[ChannelSeen, ...] = ()
    ignored: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    """The options without which it cannot be ingested."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Inspection:
    files: tuple[FileSeen, ...]
    failures: tuple[str, ...]


def inspect_files(paths: Sequence[Path], options: ReadOptions) -> Inspection:
    """Read every sample of the files in ``paths``, which may be folders and archives."""
    failures: list[str] = []
    files = []
    with Unpacker() as unpacker:
        for path in find_files(paths, failures):
            found = unpacker.unpack(path)
            failures += found.failures
            files += [FileSeen(link, notes=("passed over: it is a link",)) for link in found.links]
            for member in found.members:
                try:
                    files.append(replace(_inspect(member.path, options), path=member.name))
                except RecordError as error:
                    if member.name in paths or not isinstance(error, NoChannelsError):
                        failures.append(member.named(error))
                    else:
                        reason = str(error).removeprefix(f"{member.path}: ").rstrip(".")
                        files.append(FileSeen(member.name, notes=(f"passed over: {reason}",)))
                unpacker.discard(member)
    if not failures and not any(file.channels for file in files):
        failures.append(f"{', '.join(map(str, paths))}: there is no record there. Check the path.")
    return Inspection(tuple(files), tuple(failures))


def _inspect(path: Path, options: ReadOptions) -> FileSeen:
    record, needs = _open(path, options)
    notes: list[str] = []
    tallies = {name: _Tally() for name in record.channels}
    with Staging(path) as staging:
        for rows, _ in record.read(notes):
            staging.add(rows)
        notes += staging.check()
        for name, steps, times, values in _steps(staging):
            tallies[name].count(steps, times, values)
        for name, steps, times, _values in _steps(staging):
            tallies[name].find_gaps(steps, times)
    channels = [tally.seen(name, record.units.get(name)) for name, tally in tallies.items()]
    if "--start" in needs:
        channels = [replace(one, first=None, last=None) for one in channels]
        notes = [remark for remark in notes if _STAND_IN_DAY not in remark]
    if "--rate" in needs:
        channels = [replace(one, rate=None, seconds=None, gaps=()) for one in channels]
    return FileSeen(path, tuple(channels), tuple(record.ignored), needs, tuple(notes))


def _open(path: Path, options: ReadOptions) -> tuple[Record, tuple[str, ...]]:
    """The record, with stand-ins for whichever options it needs and lacks."""
    try:
        return open_record(path, None, options), ()
    except RecordError as error:
        if "--start" not in str(error) and "--rate" not in str(error):
            raise
        started = replace(options, start=parse_time(_STAND_IN_DAY))
        trials: list[tuple[ReadOptions, tuple[str, ...]]] = []
        if options.start is None:
            trials.append((started, ("--start",)))
        if options.start is None and options.rate is None:
            trials.append((replace(started, rate=1.0), ("--start", "--rate")))
        for trial, needs in trials:
            with suppress(RecordError):
                if (record := open_record(path, None, trial)).undated:
                    return record, needs
        raise


def _steps(staging: Staging) -> Iterator[tuple[str, IntArray, IntArray, FloatArray]]:
    """A channel's samples in one window, and the steps that lead up to them."""
    latest: dict[str, IntArray] = defaultdict(lambda: np.empty(0, np.int64))
    for block in staging.blocks():
        for name, values in block.channels.items():
            if len(times := block.times[present := ~np.isnan(values)]):
                steps = np.diff(np.append(latest[name], times)).astype(np.int64)
                yield name, steps, times, values[present]
                latest[name] = times[-1:].copy()


@dataclass
class _Tally:
    samples: int = 0
    first: int = 0
    last: int = 0
    total: float = 0.0
    minimum: float = np.inf
    maximum: float = -np.inf
    medians: list[tuple[float, int]] = field(default_factory=list)
    """Each window's median step, and its number of steps."""
    usual: float = 0.0
    lost: int = 0
    gap_count: int = 0
    gaps: list[tuple[int, int]] = field(default_factory=list)

    def count(self, steps: IntArray, times: IntArray, values: FloatArray) -> None:
        self.first, self.last = self.first if self.samples else int(times[0]), int(times[-1])
        self.samples += len(times)
        with np.errstate(over="ignore", invalid="ignore"):
            self.total += float(values.sum())
        self.minimum = min(self.minimum, float(values.min()))
        self.maximum = max(self.maximum, float(values.max()))
        if len(steps):
            self.medians.append((float(np.median(steps)), len(steps)))

    def find_gaps(self, steps: IntArray, times: IntArray) -> None:
        if not len(steps):
            return
        if not self.usual:
            medians, weights = zip(*self.medians, strict=True)
            self.usual = float(np.quantile(medians, 0.5, weights=weights, method="inverted_cdf"))
        long = steps > _GAP * self.usual
        before = (times[-len(steps) :] - steps)[long]
        self.lost, self.gap_count = self.lost + int(steps[long].sum()), self.gap_count + len(before)
        self.gaps += zip(steps[long].tolist(), before.tolist(), strict=True)
        self.gaps = sorted(self.gaps, key=lambda gap: (-gap[0], gap[1]))[:_GAPS_LISTED]

    def seen(self, name: str, unit: str | None) -> ChannelSeen:
        if not self.samples:
            return ChannelSeen(name, unit)
        covered = self.last - self.first - self.lost
        rate = (self.samples - 1 - self.gap_count) * SECOND / covered if covered else None
        return ChannelSeen(
            name=name,
            unit=unit,
            samples=self.samples,
            rate=rate and float(f"{rate:.6g}"),
            first=self.first,
            last=self.last,
            seconds=(self.last - self.first) / SECOND,
            gap_count=self.gap_count,
            gaps=tuple(((at - self.first) / SECOND, size / SECOND) for size, at in self.gaps),
            minimum=self.minimum,
            mean=self.total / self.samples,
            maximum=self.maximum,
        )
