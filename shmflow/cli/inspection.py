"""``inspect``."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shmflow.cli import records
from shmflow.cli.console import counted, note, progress_bar, say, say_json, say_table
from shmflow.clock import SECOND, format_time

if TYPE_CHECKING:
    from shmflow.pipeline.inspection import ChannelSeen, FileSeen

_HEADER = ("channel", "unit", "Hz", "samples", "gaps", "min", "mean", "max")
_GAPS_SHOWN = 5


def inspect(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="Logger files, folders or archives.", show_default=False
        ),
    ],
    start: records.Start = None,
    rate: records.Rate = None,
    timezone: records.Timezone = None,
    date_order: records.DateOrder = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show the channels, rates, span and gaps of logger files, and propose sensor entries."""
    from shmflow.pipeline.inspection import inspect_files
    from shmflow.pipeline.proposals import propose_sensors, sensors_as_yaml

    with progress_bar("Reading"):
        found = inspect_files(paths, records.read_options(start, rate, timezone, date_order))
    sensors = propose_sensors(channel for file in found.files for channel in file.channels)
    if as_json:
        files = [_file_as_json(file) for file in found.files]
        say_json({"files": files, "sensors": sensors, "errors": found.failures})
    else:
        for file in found.files:
            _describe(file)
        if sensors:
            say(sensors_as_yaml(sensors).rstrip())
    for failure in found.failures:
        note(f"error: {failure}")
    raise typer.Exit(1 if found.failures else 0)


def _describe(file: "FileSeen") -> None:
    for remark in file.notes:
        note(f"{file.path}: {remark}")
    if not file.channels:
        return
    say(f"{file.path}: {counted(len(file.channels), 'channel')}, {_span(file)}")
    if file.needs:
        say(f"  To ingest it, give {' and '.join(file.needs)}.")
    say_table(_HEADER, [_row(channel) for channel in file.channels])
    gaps: dict[str, list[str]] = {}
    for channel in file.channels:
        for after, seconds in channel.gaps:
            moment = _before_gap(channel, after) or f"second {after:g}"
            gaps.setdefault(f"{seconds:.10g} s after {moment}", []).append(channel.name)
    if gaps or file.ignored:
        say()
    for gap in sorted(gaps, key=lambda text: -float(text.split()[0]))[:_GAPS_SHOWN]:
        everywhere = len(gaps[gap]) == len(file.channels)
        say(f"  Gap of {gap} in {'every channel' if everywhere else _some(gaps[gap])}")
    if file.ignored:
        say(f"  Not channels: {_some(list(file.ignored))}")
    say()


def _span(file: "FileSeen") -> str:
    times = [time for one in file.channels for time in (one.first, one.last) if time is not None]
    if times:
        return f"{format_time(min(times))} to {format_time(max(times))}"
    if not file.needs:
        return "no samples"
    longest = max(one.seconds or 0 for one in file.channels)
    return f"{longest:g} s with no date" if longest else "no times"


def _row(channel: "ChannelSeen") -> list[str | float]:
    rate = "-" if channel.rate is None else f"{channel.rate:g}"
    counts = (f"{channel.samples:,}", f"{channel.gap_count:,}")
    sizes = ("-" if n is None else n for n in (channel.minimum, channel.mean, channel.maximum))
    return [channel.name, channel.unit or "-", rate, *counts, *sizes]


def _some(names: list[str]) -> str:
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")


def _before_gap(channel: "ChannelSeen", after: float) -> str | None:
    return None if channel.first is None else format_time(channel.first + round(after * SECOND))


def _file_as_json(file: "FileSeen") -> dict[str, Any]:
    channels = [_channel_as_json(channel) for channel in file.channels]
    return asdict(file) | {"path": str(file.path), "channels": channels}


def _channel_as_json(channel: "ChannelSeen") -> dict[str, Any]:
    first, last = (None if t is None else format_time(t) for t in (channel.first, channel.last))
    gaps = [
        {"after": _before_gap(channel, after), "after_seconds": after, "seconds": seconds}
        for after, seconds in channel.gaps
    ]
    return asdict(channel) | {"first": first, "last": last, "gaps": gaps}
