"""Sensors against each other.

However hard a mode happens to move in ten minutes, every sensor sees the same motion of it. So
within its band they should all be the same multiple of their prediction, with none of the scatter
of a window, and whatever the wind or vortices did. One that is not has a fault of its own.
"""

from dataclasses import dataclass

import numpy as np

from shmflow.arrays import BoolArray, FloatArray
from shmflow.monitor.bands import ModeBands

# With one other there would be no telling which of the two is wrong.
_FEWEST_OTHERS = 2


@dataclass(frozen=True)
class Consistency:
    gain: FloatArray
    """Each sensor's reading over what the others imply. NaN where too few see its modes."""
    out_of_line: BoolArray


def consistency(bands: ModeBands, usual: FloatArray, tolerance: FloatArray) -> Consistency:
    """``usual`` is each sensor's healthy gain; it may stray by the factor ``tolerance``."""
    level = np.full(bands.clear.shape, np.nan)
    level[bands.clear] = np.log(bands.measured[bands.clear] / bands.predicted[bands.clear]) / 2
    level -= np.log(usual)[:, None]
    out_of_line = np.zeros(len(usual), bool)
    error = _against_others(level)
    # The worst goes first, so that it does not drag its neighbours out of line with it.
    while np.any((excess := np.abs(error) / np.log(tolerance) * ~out_of_line) > 1):
        out_of_line[np.nanargmax(excess)] = True
        others = _against_others(np.where(out_of_line[:, None], np.nan, level))
        error = np.where(out_of_line, error, others)
    return Consistency(usual * np.exp(error), out_of_line)


def _against_others(level: FloatArray) -> FloatArray:
    """For each sensor, the median over modes of its level less the median of the others'."""
    differences = np.full(level.shape, np.nan)
    for mode, column in enumerate(level.T):
        seeing = np.flatnonzero(np.isfinite(column))
        if len(seeing) > _FEWEST_OTHERS:
            others = np.broadcast_to(column[seeing], (len(seeing),) * 2)[
                ~np.eye(len(seeing), dtype=bool)
            ]
            differences[seeing, mode] = column[seeing] - np.median(
                others.reshape(len(seeing), -1), axis=1
            )
    known = [row[np.isfinite(row)] for row in differences]
    return np.array([np.median(row) if len(row) else np.nan for row in known])
