"""Combining modal responses, after Chen and Kareem (2001), eqs. 5 to 9.

``per_mode`` is a response for a unit coordinate of each mode, and ``covariance`` is that of the
modal coordinates.
"""

import numpy as np

from shmflow.arrays import FloatArray


def modal_rms(covariance: FloatArray) -> FloatArray:
    return np.sqrt(np.maximum(np.diag(covariance), 0.0))


def modal_correlations(covariance: FloatArray) -> FloatArray:
    """Eq. 7c. A mode that does not move is correlated with itself alone."""
    products = np.outer(modal_rms(covariance), modal_rms(covariance))
    correlations = np.divide(covariance, products, np.zeros_like(products), where=products > 0)
    np.fill_diagonal(correlations, 1.0)
    return np.clip(correlations, -1.0, 1.0)


def cqc(per_mode: FloatArray, covariance: FloatArray) -> float:
    """The response's RMS by the complete quadratic combination (eq. 5)."""
    return float(np.sqrt(np.maximum(per_mode @ covariance @ per_mode, 0.0)))


def srss(per_mode: FloatArray, covariance: FloatArray) -> float:
    """The same without the correlations (eq. 6)."""
    return float(np.linalg.norm(per_mode * modal_rms(covariance)))


def weighting_factors(per_mode: FloatArray, covariance: FloatArray) -> FloatArray:
    """Eq. 9: the correlation of each modal coordinate with the response."""
    parts, total = per_mode * modal_rms(covariance), cqc(per_mode, covariance)
    return modal_correlations(covariance) @ parts / total if total else np.zeros_like(parts)
