"""Samples, traces and what they hold within a band."""

from shmflow.signals.bands import Band, Lines, resample, spectral_lines
from shmflow.signals.series import Block, Series
from shmflow.signals.trace import Trace, bridge_dropouts, regularise

__all__ = [
    "Band",
    "Block",
    "Lines",
    "Series",
    "Trace",
    "bridge_dropouts",
    "regularise",
    "resample",
    "spectral_lines",
]
