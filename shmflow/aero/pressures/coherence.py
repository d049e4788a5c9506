"""Root coherence of each part of the pressure, along the span and across a plate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from shmflow.aero.pressures.peaks import FLANK, INCIDENT_REACH, Admittance
from shmflow.aero.taps import Coherence
from shmflow.arrays import FloatArray

__all__ = ["CoherenceFit", "Pair", "fit_parts"]

# A part is judged only where it is at least this share of the spectrum: incident, signature.
LEAST_SHARE = (0.9, 0.6)
# Of the signature frequency. Above it, the split has begun to take from the incident part.
INCIDENT_LIMIT = 0.45
LEAST_LIKENESS = 0.2
FEWEST_POINTS = 5
# In standard errors of what chance gives to unrelated records: for a fit, and for any one line.
SIGNIFICANCE, MOST_FROM_ONE_LINE = 5.0, 3.0
_BINS = 24


@dataclass(frozen=True)
class Pair:
    """Two places, ``distance`` widths apart."""

    distance: float
    squared: FloatArray  # the squared coherence: (incident, signature) x lines
    ends: tuple[Admittance, Admittance]


@dataclass(frozen=True)
class CoherenceFit:
    form: Coherence
    """With a peak of 0 if the records are no more alike than chance would make them."""
    reduced_distance: FloatArray
    measured: FloatArray
    """Root coherence, less the share of chance, in groups of like reduced distance."""

    @property
    def related(self) -> bool:
        return self.form.peak > 0

    @property
    def shows_decay(self) -> bool:
        return bool(self.form.decay * self.reduced_distance[-1] > 0.2)


def fit_parts(
    pairs: Sequence[Pair], averages: float, shedding: float
) -> tuple[CoherenceFit | None, CoherenceFit | None]:
    """Incident and signature, by eqs. 3.21 to 3.24. None for a part that no pair shows."""
    incident = _fit([_incident_points(pair) for pair in pairs], averages)
    under = incident.form if incident else Coherence(0.0)
    return incident, _fit([_signature_points(pair, shedding, under) for pair in pairs], averages)


def _shares(pair: Pair) -> FloatArray:
    return np.sqrt(pair.ends[0].shares * pair.ends[1].shares)


def _same_gusts(pair: Pair) -> FloatArray:
    """1 for taps that mix u and w alike.

    A prediction adds the two gusts itself, so the loss from unlike mixes must not be fitted too.
    """
    one, other = pair.ends
    shared = np.abs(np.sum(one.by_gust * other.by_gust, axis=0))
    return shared / np.sqrt(one.quasi_steady * other.quasi_steady)


def _incident_points(pair: Pair) -> FloatArray:
    """Rows: reduced distance, squared coherence, the part's share, and what the other part adds."""
    reduced, share = pair.ends[0].reduced, _shares(pair)[0]
    limits = [INCIDENT_LIMIT * end.signature.centre for end in pair.ends if end.signature]
    used = (share >= LEAST_SHARE[0]) & (reduced <= min([INCIDENT_REACH, *limits]))
    share = share * _same_gusts(pair)
    used &= share >= LEAST_LIKENESS
    return np.array([reduced * pair.distance, pair.squared[0], share, 0 * share])[:, used]


def _signature_points(pair: Pair, shedding: float, incident: Coherence) -> FloatArray:
    """No split by frequency can remove the incident tail under the peak, so it is allowed for."""
    reduced, shares = pair.ends[0].reduced, _shares(pair)
    offset = np.abs(reduced - shedding)
    used = (shares[1] >= LEAST_SHARE[1]) & (offset <= FLANK * shedding)
    tail = shares[0] * _same_gusts(pair) * incident.root(reduced * pair.distance)
    return np.array([offset * pair.distance, pair.squared[1], shares[1], tail])[:, used]


def _fit(points: Sequence[FloatArray], averages: float) -> CoherenceFit | None:
    if sum(one.shape[1] for one in points) < FEWEST_POINTS:
        return None
    distance, squared, share, other = np.hstack(points)

    def expected(peak: float, decay: float) -> FloatArray:
        """An estimate of squared coherence γ² is too high by (1 - γ²)² / averages."""
        true = (share * Coherence(peak, decay).root(distance) + other) ** 2
        return true + (1 - true) ** 2 / averages

    start = [0.7, 0.3 / max(np.quantile(distance, 0.2), 1e-3)]
    found = least_squares(
        lambda values: expected(*values) - squared, start, bounds=([0, 0], [1, 1e4]), x_scale=start
    )
    related = _beyond_chance(
        expected(*found.x) - expected(0, 0), averages * (squared - expected(0, 0))
    )
    groups = np.array_split(np.argsort(distance), min(_BINS, distance.size))
    middle, mean, weight, added = np.array(
        [[row[group].mean() for group in groups] for row in (distance, squared, share, other)]
    )
    root = np.sqrt(np.maximum(averages * mean - 1, 0) / (averages - 1))
    form = Coherence(*found.x.tolist()) if related else Coherence(0.0)
    return CoherenceFit(form, middle, np.maximum(root - added, 0) / weight)


def _beyond_chance(shape: FloatArray, excess: FloatArray) -> bool:
    """Whether the excess follows the fitted shape. A steep decay can fit any one lucky line."""
    score = shape @ np.minimum(excess, MOST_FROM_ONE_LINE)
    # Under a Hann window, two neighbouring lines are worth about one.
    return bool(score > SIGNIFICANCE * np.sqrt(2 * shape @ shape))
