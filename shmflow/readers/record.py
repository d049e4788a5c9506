"""What a reader of any format is given, and what it gives back."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path
from typing import Literal, Protocol

from shmflow.arrays import FloatArray, IntArray
from shmflow.errors import RecordError

_LOWEST_RATE, _HIGHEST_RATE = 1e-6, 1e6


@dataclass(frozen=True)
class ReadOptions:
    """What a file may not say about its times. What it does say comes first."""

    start: int | None = None
    """UTC nanoseconds of the first row, or of second 0 where times are elapsed seconds."""
    rate: float | None = None
    """Rows per second, where there is no time column."""
    timezone: tzinfo | None = None
    """The zone of timestamps that have no offset."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """How to read a date such as 01/02/2025."""

    def __post_init__(self) -> None:
        if self.rate is not None and not _LOWEST_RATE <= self.rate <= _HIGHEST_RATE:
            raise RecordError(
                f"--rate must be a positive number of samples per second, from {_LOWEST_RATE:g} "
                f"to {_HIGHEST_RATE:g}, not {self.rate:g}."
            )


class NoChannelsError(RecordError):
    """The file holds none of the wanted channels. It may be no record at all."""


@dataclass(frozen=True)
class Rows:
    """Successive rows of channels that share a clock, in the file's order."""

    channels: tuple[str, ...]
    times: IntArray
    values: FloatArray
    """By channel, then by row. NaN marks no sample."""
    lines: IntArray
    """Where each row is in the file, for messages."""


class Record(Protocol):
    """A file whose layout is understood. It holds nothing open between calls."""

    @property
    def path(self) -> Path: ...

    @property
    def channels(self) -> Sequence[str]:
        """The wanted channels that it holds, spelled as they were asked for."""

    @property
    def ignored(self) -> Sequence[str]:
        """Its other columns, apart from the time."""

    @property
    def units(self) -> Mapping[str, str]:
        """As the file spells them, for those of its channels whose unit it states."""

    @property
    def undated(self) -> bool:
        """Whether only :attr:`ReadOptions.start` places it in time."""

    def read(self, notes: list[str]) -> Iterator[tuple[Rows, float]]:
        """Its rows, a bounded number at a time, each lot with the share of the file read so far.

        Whatever was assumed or left out is added to ``notes``.
        """


def refusal(
    path: Path, problem: str, line: int | None = None, column: str | None = None
) -> RecordError:
    """An error that names its place. ``problem`` ends with the remedy."""
    place = str(path)
    if line is not None:
        place += f", line {line}"
    if column is not None:
        place += f", column {shown(column)}"
    return RecordError(f"{place}: {problem}")


def shown(text: str) -> str:
    """Text from a file, made fit for a message: quoted, short and free of control codes."""
    return repr(text if len(text) <= 48 else text[:45] + "...")
