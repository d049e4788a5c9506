"""Empirical mode decomposition: PyEMD, made safe to call on measured data."""

from dataclasses import dataclass

import numpy as np

from shmflow.arrays import FloatArray

__all__ = ["Decomposition", "decompose"]

# Sifting needs three extrema, and they need a sample on either side.
FEWEST_SAMPLES = 5


@dataclass(frozen=True)
class Decomposition:
    """Intrinsic mode functions and what is left, in the signal's unit. They sum to the signal."""

    functions: FloatArray  # functions x samples, fastest first; no rows if nothing oscillates
    residue: FloatArray  # the trend, mean included


def decompose(
    signal: FloatArray, *, most: int | None = None, siftings: int | None = None
) -> Decomposition:
    """Split an evenly sampled signal into at most `most` intrinsic mode functions.

    `siftings` fixes the number of siftings per function; by default PyEMD's stopping rule decides.
    That rule has absolute thresholds, so the signal is normalised first and the result does not
    depend on its unit. Raises ValueError on NaN or infinity, which PyEMD accepts silently.
    """
    signal = np.asarray(signal, dtype=np.float64)
    if signal.ndim != 1:
        raise ValueError(f"EMD takes one signal at a time, not an array of shape {signal.shape}")
    if not np.isfinite(signal).all():
        raise ValueError("EMD needs finite samples: split the signal at its gaps")
    if any(count is not None and count < 1 for count in (most, siftings)):
        raise ValueError("`most` and `siftings` must be at least 1")
    if signal.size < FEWEST_SAMPLES or np.ptp(signal) == 0:
        return Decomposition(np.empty((0, signal.size)), signal.copy())

    # Imported here because PyEMD is slow to import and most commands never need it.
    from PyEMD import EMD

    scale = signal.std()
    sifter = EMD(FIXE=siftings or 0)
    # One of the stopping tests divides by the function's samples, which may be zero.
    with np.errstate(divide="ignore", invalid="ignore"):
        sifter.emd((signal - signal.mean()) / scale, max_imf=most or -1)
    functions = scale * sifter.get_imfs_and_residue()[0]
    return Decomposition(functions, signal - functions.sum(axis=0))
