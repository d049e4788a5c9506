"""Measured wind spectra from a CSV file."""

from pathlib import Path

import numpy as np

from shmflow.bridge.csv_table import read_csv_table
from shmflow.errors import BridgeFileError
from shmflow.signals import Band
from shmflow.wind import COMPONENTS, MeasuredShear, MeasuredSpectrum


def read_wind_spectra(
    path: Path, band: Band
) -> tuple[tuple[MeasuredSpectrum, ...], MeasuredShear | None]:
    """The spectra of u, v and w, which must span the band, and any u-w coherence."""
    table = read_csv_table(path, ("frequency", *COMPONENTS), ("co_uw", "quad_uw"))
    frequency = table.numbers("frequency")
    rising = np.diff(frequency, prepend=0.0) > 0
    table.require(rising, "frequency", "must be above 0 and the row before. Sort the rows")
    if frequency[0] > band[0] or frequency[-1] < band[1]:
        raise BridgeFileError(
            f"{path} runs from {frequency[0]:g} to {frequency[-1]:g} Hz. "
            f"Give spectra that span the band, {band[0]:g} to {band[1]:g} Hz."
        )
    densities = [table.numbers(name) for name in COMPONENTS]
    for name, density in zip(COMPONENTS, densities, strict=True):
        table.require(density > 0, name, "must be above 0, in (m/s)² per Hz")
    cross = table.numbers("co_uw") + 1j * table.numbers("quad_uw")
    coherence = cross / np.sqrt(densities[0] * densities[2])
    table.require(np.abs(coherence) <= 1 + 1e-6, "u", "is too small for this row's cross-spectrum")
    spectra = tuple(MeasuredSpectrum(frequency, density) for density in densities)
    return spectra, MeasuredShear(frequency, coherence.astype(complex)) if cross.any() else None
