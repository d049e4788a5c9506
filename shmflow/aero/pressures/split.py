"""Split a pressure into its incident and signature parts by EMD: Zhu (2014), section 3.7.

Zhu sifts every intrinsic mode function and sorts them by their spectra, which is too slow for
hundreds of records. A masking tone (Deering and Kaiser, 2005) pins the cut between the parts, so
there is one function to sift and nothing to sort.
"""

import numpy as np
from scipy import fft, signal

from shmflow.arrays import FloatArray
from shmflow.signals.emd import decompose

__all__ = ["split_pressure"]

# PyEMD takes extrema at the samples, so the tone's crests are made to fall on them.
SAMPLES_PER_CYCLE = 4
# In standard deviations of the record: the tone then sets where the extrema are.
MASK_AMPLITUDE = 8.0
SIFTINGS = 2


def split_pressure(record: FloatArray, shedding: float) -> tuple[FloatArray, FloatArray]:
    """The incident part, with the mean, and the signature part. They sum to the record.

    ``shedding`` is in cycles per sample. The parts meet near 0.55 times that frequency.
    """
    count = fft.next_fast_len(round(record.size * shedding * SAMPLES_PER_CYCLE), real=True)
    resampled = signal.resample(record, count)
    phase = 2 * np.pi * np.arange(count) / SAMPLES_PER_CYCLE
    mask = MASK_AMPLITUDE * resampled.std() * np.cos(phase)
    # One tone's envelopes would fold twice its frequency down to zero. Two in quadrature cancel it.
    slow = [
        decompose(resampled + tone, most=1, siftings=SIFTINGS).residue
        for tone in (mask, np.roll(mask, 1))
    ]
    incident = signal.resample(np.mean(slow, axis=0), record.size)
    return incident, record - incident
