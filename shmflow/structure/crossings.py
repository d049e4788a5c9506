"""Influence lines from the records of a crawling vehicle: eq. 6.11 of Zhu (2014), inverted.

A record is the sum, over the axles, of each load times the line at that axle's place. The line is
straight between evenly spaced points and zero off the tested length. Equal axles hide some
wavelengths altogether, so the least-squares solution is penalised for its curvature.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, optimize, sparse

from shmflow.arrays import FloatArray

__all__ = [
    "Crossing",
    "Extraction",
    "LoadTestError",
    "Vehicle",
    "axle_matrix",
    "extract_lines",
    "match_crossing",
    "place_crossing",
    "shape_agreement",
]

# Of the crossing's length: the stretch before and after it that gives the gauges' zeros.
_MARGIN = 0.1
_SPEED_RANGE = 1.5


class LoadTestError(ValueError):
    """The record does not hold the crossing that was described."""


@dataclass(frozen=True)
class Vehicle:
    offsets: FloatArray
    """Of each axle behind the first, in m."""
    loads: FloatArray
    """N."""


@dataclass(frozen=True)
class Crossing:
    entry: float
    """When the first axle reaches the tested length, in s."""
    speed: float
    """m/s, steady."""

    def travelled(self, time: FloatArray) -> FloatArray:
        return (time - self.entry) * self.speed


@dataclass(frozen=True)
class Extraction:
    lines: FloatArray
    """Points × gauges, per newton."""
    misfit: FloatArray
    """For each gauge, the RMS of its record that the line leaves unexplained, as a share."""


def axle_matrix(vehicle: Vehicle, travelled: FloatArray, points: FloatArray) -> sparse.csr_array:
    """Takes a line at ``points`` to the response after each distance that the first axle went."""
    places = travelled[:, None] - vehicle.offsets
    rows, axles = np.nonzero((places >= points[0]) & (places <= points[-1]))
    index = np.interp(places[rows, axles], points, np.arange(len(points)))
    left = np.minimum(index.astype(int), len(points) - 2)
    shares = np.concatenate([1 - (index - left), index - left]) * np.tile(vehicle.loads[axles], 2)
    where = (np.tile(rows, 2), np.concatenate([left, left + 1]))
    return sparse.csr_array((shares, where), shape=(len(travelled), len(points)))


def extract_lines(
    time: FloatArray,
    records: FloatArray,
    vehicle: Vehicle,
    crossing: Crossing,
    points: FloatArray,
    smoothing: float | None = None,
) -> Extraction:
    """``records`` is samples × gauges, and ``points`` rise evenly from 0.

    ``smoothing`` is the wavelength, in m, that a single axle's line would keep half of. Without
    it, each gauge's is chosen by generalised cross-validation.
    """
    travelled, end = crossing.travelled(time), points[-1] + vehicle.offsets.max()
    on = (travelled >= 0) & (travelled <= end)
    step = points[1] - points[0]
    if np.diff(np.concatenate([[0], travelled[on], [end]])).max() > max(2 * step, 0.02 * end):
        raise LoadTestError(
            f"the crossing lasts from {crossing.entry:.4g} to "
            f"{crossing.entry + end / crossing.speed:.4g} s, and the record does not cover that. "
            "Check the speed, the length and the time of entry"
        )
    response = (records - _zeros(travelled, records, end))[on]
    matrix = axle_matrix(vehicle, travelled[on], points) / vehicle.loads.sum()
    penalty = None if smoothing is None else (smoothing / (2 * np.pi * step)) ** 4
    lines = _smooth_solution(matrix, response, penalty)
    size = np.linalg.norm(response, axis=0)
    misfit = np.linalg.norm(matrix @ lines - response, axis=0) / np.where(size > 0, size, np.nan)
    return Extraction(lines / vehicle.loads.sum(), misfit)


def place_crossing(
    time: FloatArray,
    record: FloatArray,
    vehicle: Vehicle,
    speed: float,
    points: FloatArray,
    peak_at: float,
) -> Crossing:
    """The crossing for which one gauge's line peaks ``peak_at`` metres in."""
    # The record peaks with some axle near the line's peak. The line itself then says which.
    peak_time = time[np.argmax(np.abs(record - np.median(record)))]
    centre = np.average(vehicle.offsets, weights=vehicle.loads)
    crossing = Crossing(peak_time - (peak_at + centre) / speed, speed)
    for _ in range(3):
        padded = _padded(time, record, crossing, points[-1] + vehicle.offsets.max())
        line = extract_lines(*padded, vehicle, crossing, points).lines[:, 0]
        late = (points[np.argmax(np.abs(line))] - peak_at) / speed
        crossing = replace(crossing, entry=crossing.entry + late)
    return crossing


def match_crossing(
    known: tuple[FloatArray, FloatArray], crossing: Crossing, other: tuple[FloatArray, FloatArray]
) -> Crossing:
    """The entry and speed of another run, from one gauge's (time, record) in both."""
    (time, record), (other_time, other_record) = known, other
    record, other_record = record - np.median(record), other_record - np.median(other_record)
    peak, other_peak = time[np.argmax(np.abs(record))], other_time[np.argmax(np.abs(other_record))]

    def misfit(trial: FloatArray) -> float:
        seen = np.interp(other_peak + trial[0] + (time - peak) / trial[1], other_time, other_record)
        return 1 - float(shape_agreement(seen[:, None], record[:, None])[0])

    # Either of two like axles may have given the peak, so shifts are searched too.
    active = time[np.abs(record) >= 0.5 * np.abs(record).max()]
    shifts = np.linspace(-1, 1, 21) * np.ptp(active)
    ratios = np.geomspace(1 / _SPEED_RANGE, _SPEED_RANGE, 15)
    first = min((np.array([shift, ratio]) for shift in shifts for ratio in ratios), key=misfit)
    bounds = [(None, None), (0.5 / _SPEED_RANGE, 2 * _SPEED_RANGE)]
    shift, ratio = optimize.minimize(
        misfit, first, method="Nelder-Mead", bounds=bounds, options={"fatol": 1e-10}
    ).x
    return Crossing(other_peak + shift + (crossing.entry - peak) / ratio, crossing.speed * ratio)


def shape_agreement(first: FloatArray, second: FloatArray) -> FloatArray:
    """The assurance criterion of each pair of columns: 1 if they are proportional."""
    sizes = np.sum(first**2, axis=0) * np.sum(second**2, axis=0)
    return np.sum(first * second, axis=0) ** 2 / np.where(sizes > 0, sizes, np.inf)


def _padded(
    time: FloatArray, record: FloatArray, crossing: Crossing, end: float
) -> tuple[FloatArray, FloatArray]:
    """Held at its end values, since a trial crossing may overhang the record."""
    times = crossing.entry + np.linspace(-_MARGIN, 1 + _MARGIN, 4000) * end / crossing.speed
    return times, np.interp(times, time, record)[:, None]


def _zeros(travelled: FloatArray, records: FloatArray, end: float) -> FloatArray:
    """A straight drift between the readings just before the crossing and just after it."""
    before = (travelled < 0) & (travelled >= -_MARGIN * end)
    after = (travelled > end) & (travelled <= (1 + _MARGIN) * end)
    sides = [(travelled[one].mean(), records[one].mean(0)) for one in (before, after) if one.any()]
    if not sides:
        raise LoadTestError(
            "the record has no sample with the vehicle off the tested length, so the gauges' "
            "zeros are not known. Give a longer record"
        )
    (start, first), (stop, last) = sides[0], sides[-1]
    return first + np.outer(travelled - start, last - first) / ((stop - start) or 1.0)


def _smooth_solution(
    matrix: sparse.csr_array, response: FloatArray, penalty: float | None
) -> FloatArray:
    samples, count = matrix.shape
    normal = (matrix.T @ matrix).toarray()
    bends = np.diff(np.eye(count), 2, axis=0)
    roughness = bends.T @ bends * samples / count
    # One basis makes both terms diagonal, so every penalty costs a division.
    seen, basis = linalg.eigh(normal, normal + roughness)
    seen, projected = np.clip(seen, 0, 1)[:, None], basis.T @ (matrix.T @ response)
    penalties = np.geomspace(1e-4, 1e4, 33) if penalty is None else np.array([penalty])
    divisors = seen + penalties[:, None, None] * (1 - seen)
    explained = np.sum(projected**2 * (2 / divisors - seen / divisors**2), axis=1)
    freedom = np.maximum(samples - np.sum(seen / divisors, axis=1), 1e-9)
    best = np.argmin((np.sum(response**2, axis=0) - explained) / freedom**2, axis=0)
    return basis @ (projected / divisors[best, :, 0].T)
