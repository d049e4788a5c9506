"""The table of a section model's wind and forces."""

from pathlib import Path

import numpy as np

from shmflow.aero.gust_transfer import FEWEST_SAMPLES
from shmflow.aero.identification import MEASURED_FORCES, SectionTest
from shmflow.bridge.csv_table import CsvTable, read_csv_table
from shmflow.errors import ShmflowError

__all__ = ["read_section_test"]


def read_section_test(path: Path, width: float, air_density: float) -> SectionTest:
    table = read_csv_table(path, ("time", "u", "w"), MEASURED_FORCES, others=True)
    forces = {name: table.numbers(name) for name in MEASURED_FORCES if name in table.columns}
    if not forces:
        raise ShmflowError(f"{path} has no force. Add any of the columns lift, drag and moment.")
    if len(table.lines) < FEWEST_SAMPLES:
        raise ShmflowError(
            f"{path} has {len(table.lines)} rows. Give at least {FEWEST_SAMPLES}, "
            "and better many thousands."
        )
    u = table.numbers("u")
    if u.mean() <= u.std():
        raise ShmflowError(
            f"{path}: u has a mean of {u.mean():.2g} m/s. "
            "Give it with the mean speed included, and positive downwind."
        )
    return SectionTest(_rate(table), u, table.numbers("w"), forces, width, air_density)


def _rate(table: CsvTable) -> float:
    """Times may be rounded, but a missing row would shift the phase of all that follows."""
    time = table.numbers("time")
    steps = np.diff(time, prepend=np.nan)
    table.require(~(steps <= 0), "time", "is not after the row before. Sort it, or add decimals")
    step = (time[-1] - time[0]) / (len(time) - 1)
    remedy = "Give one unbroken record at an even rate"
    table.require(~(steps > 1.6 * np.median(steps[1:])), "time", f"follows a gap. {remedy}")
    even = np.abs(time - time[0] - step * np.arange(len(time))) < step / 2
    table.require(even, "time", f"is off the even rate of {1 / step:.4g} Hz. {remedy}")
    return float(1 / step)
