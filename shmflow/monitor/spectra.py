"""The spectra that are kept for each window, thinned to what a plot can show."""

from functools import cache

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.buffeting import Readings
from shmflow.clock import WINDOW_SECONDS
from shmflow.monitor.observation import WindowObservation
from shmflow.monitor.wind import MeasuredWind
from shmflow.signals.bands import logarithmic_edges
from shmflow.tables import Row
from shmflow.wind import COMPONENTS

_WIND_BIN_RATIO = 1.3
_MOTION_BIN_RATIO = 1.03


def spectra_rows(window: WindowObservation, readings: Readings | None) -> list[Row]:
    """Quantities: ``u``, ``fit_u``, ``co_uw``, ``quad_uw`` and so on; ``measured``, ``predicted``.

    Measured and predicted motion are averaged over the same bins, so their peaks compare.
    """
    rows = [row for name, wind in window.winds.items() for row in _wind_rows(name, wind)]
    edges_of = cache(lambda band: logarithmic_edges(band, _MOTION_BIN_RATIO, 1 / WINDOW_SECONDS))
    for index, (name, motion) in enumerate(window.motions.items()):
        edges = edges_of(motion.band)
        centres = (edges[:-1] + edges[1:]) / 2
        if motion.lines:
            rows.append(_row(name, "measured", centres, motion.lines.density(edges)))
        if readings:
            rows.append(_row(name, "predicted", centres, _binned(readings, index, edges)))
    return rows


def _wind_rows(name: str, wind: MeasuredWind) -> list[Row]:
    lines = wind.periodogram
    if not len(lines.frequency):
        return []
    band = (1 / WINDOW_SECONDS, float(lines.frequency.max()))
    frequency, matrix, _ = lines.averaged(logarithmic_edges(band, _WIND_BIN_RATIO, band[0]))
    curves: dict[str, FloatArray] = {
        component: matrix[:, row, row].real for row, component in enumerate(COMPONENTS)
    }
    for row, column in zip(*np.triu_indices(3, 1), strict=True):
        pair = COMPONENTS[row] + COMPONENTS[column]
        curves[f"co_{pair}"] = matrix[:, row, column].real
        curves[f"quad_{pair}"] = matrix[:, row, column].imag
    curves |= {f"fit_{fit.spectrum.component}": fit.spectrum(frequency) for fit in wind.fits}
    if wind.assumed:
        curves = {key: one for key, one in curves.items() if "w" not in key or key == "fit_w"}
    return [_row(name, quantity, frequency, density) for quantity, density in curves.items()]


def _binned(readings: Readings, index: int, edges: FloatArray) -> FloatArray:
    grid = readings.grid
    # Each point of the grid stands for a cell as wide as its weight.
    cells = grid.frequency[0] - grid.weights[0] / 2 + np.append(0.0, np.cumsum(grid.weights))
    below = np.append(0.0, np.cumsum(readings.spectra[index] * grid.weights))
    return np.diff(np.interp(edges, cells, below)) / np.diff(edges)


def _row(sensor: str, quantity: str, frequency: FloatArray, density: FloatArray) -> Row:
    return {"sensor": sensor, "quantity": quantity, "frequency": frequency, "density": density}
