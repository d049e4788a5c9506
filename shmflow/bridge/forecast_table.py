"""A forecast of the mean wind, as a table."""

from dataclasses import dataclass
from datetime import UTC, tzinfo
from pathlib import Path

import numpy as np

from shmflow.arrays import FloatArray, IntArray
from shmflow.bridge.csv_table import read_csv_table
from shmflow.clock import SECOND, WINDOW, parse_time
from shmflow.errors import BridgeFileError, ShmflowError

_LONGEST_STEP_HOURS, _LONGEST_DAYS, _FASTEST = 12, 31, 100.0


@dataclass(frozen=True)
class Forecast:
    times: IntArray
    speed: FloatArray
    direction: FloatArray

    def by_window(self) -> "Forecast":
        """Every ten minutes and at its own times, the wind veering by the shorter way."""
        times = np.union1d(np.arange(self.times[0], self.times[-1], WINDOW), self.times)
        new, known = times - times[0], self.times - times[0]
        direction = np.interp(new, known, np.unwrap(self.direction, period=360)) % 360
        return Forecast(times, np.interp(new, known, self.speed), direction)


def read_forecast(path: Path, factor: float = 1.0, zone: tzinfo = UTC) -> Forecast:
    """``factor`` takes its speeds to m/s at the deck. Other columns are ignored."""
    table = read_csv_table(path, ("time", "speed", "direction"), others=True)
    times = np.empty(len(table.lines), np.int64)
    for row, text in enumerate(table.names("time")):
        try:
            times[row] = parse_time(text, zone)
        except ShmflowError as error:
            raise table.fault(row, "time", str(error).rstrip(".")) from None
    if (int(times.max()) - int(times.min())) // SECOND > _LONGEST_DAYS * 86_400:
        raise BridgeFileError(f"{path} spans over {_LONGEST_DAYS} days. Check its dates.")
    hours = np.diff(times, prepend=times[0] - 1) / (3600 * SECOND)
    table.require(hours > 0, "time", "is not after the row before. Sort the rows")
    gap = f"is over {_LONGEST_STEP_HOURS} hours after the row before. Add rows between"
    table.require(hours <= _LONGEST_STEP_HOURS, "time", gap)
    speed, direction = table.numbers("speed") * factor, table.numbers("direction")
    too_fast = f"does not give 0 to {_FASTEST:g} m/s at the deck. Check it, and --unit"
    table.require((speed >= 0) & (speed <= _FASTEST), "speed", too_fast)
    table.require(np.abs(direction) <= 360, "direction", "is not in degrees from north")
    return Forecast(times, speed, direction)
