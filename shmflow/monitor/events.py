"""Wind events: named periods, and spells of strong wind."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from shmflow.bridge import Bridge
from shmflow.clock import SECOND, WINDOW, format_time, window_start
from shmflow.tables import Row

# A single strong window is a squall.
_FEWEST_STRONG = 3
# Anemometers fail in storms, so a silence must be this much longer than a lull to end an event.
_SILENCE_RATIO = 6


@dataclass(frozen=True)
class WindEvent:
    name: str
    start: int
    end: int
    named: bool = False


def find_events(bridge: Bridge, wind: pd.DataFrame, now: int) -> list[WindEvent]:
    """Those that are over by ``now``. A named one stands for any spell that it meets."""
    named = [
        WindEvent(one.name, window_start(one.start), -window_start(-one.end), named=True)
        for one in bridge.events.named
    ]
    chosen = wind[wind["selected"]]
    speeds = zip(chosen["start"].astype("int64").tolist(), chosen["speed"].tolist(), strict=True)
    spells = [
        WindEvent(f"wind-{format_time(start)[:16]}", start, end)
        for start, end in _spells(bridge, speeds, now)
        if not any(start < one.end and one.start < end for one in named)
    ]
    return sorted((one for one in named + spells if one.end <= now), key=lambda one: one.start)


def _spells(
    bridge: Bridge, speeds: Iterator[tuple[int, float]], now: int
) -> Iterator[tuple[int, int]]:
    """Runs above ``end_speed``, joined across lulls, that reach ``start_speed``."""
    settings = bridge.events
    quiet = int(settings.quiet_hours * 3600 * SECOND)
    first, end, strong, calm = 0, 0, 0, 0
    for start, speed in (*speeds, (now, 0.0)):
        if end and (calm * WINDOW >= quiet or start - end >= _SILENCE_RATIO * quiet):
            if strong >= _FEWEST_STRONG:
                yield first, end
            end, strong = 0, 0
        if speed >= settings.end_speed:
            first, end, calm = first if end else start, start + WINDOW, 0
            strong += speed >= settings.start_speed
        else:
            calm += 1


def summarise_event(event: WindEvent, tables: Mapping[str, pd.DataFrame]) -> Row:
    """Its figures, from its rows of ``wind``, ``response``, ``limits`` and ``alerts``."""
    wind, verdict, limits = tables["wind"], tables["response"]["verdict"], tables["limits"]
    chosen = wind[wind["selected"]].sort_values("speed")
    return {
        "name": event.name,
        "start": event.start,
        "end": event.end,
        "named": event.named,
        "peak_speed": chosen["speed"].max(),
        "peak_gust": chosen["gust"].max(),
        "direction": chosen["direction"].iloc[-1] if len(chosen) else np.nan,
        "limit_use": (limits["value"] / limits[["warning", "alarm"]].min(axis=1)).max(),
        "windows": pd.concat([wind["start"], tables["response"]["start"]]).nunique(),
        "assessed": int((verdict != "unassessed").sum()),
        "flagged": int(verdict.isin(["above", "below"]).sum()),
        "alerts": len(tables["alerts"]),
    }
