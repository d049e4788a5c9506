"""A section's admittances from its wind and force records: Zhao et al. (2020), section 2."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shmflow.aero.admittance import AdmittanceTable, LogCubic
from shmflow.aero.axes import FORCES, for_loads, local_wind_axes
from shmflow.aero.coefficients import Coefficients, Flow
from shmflow.aero.gust_transfer import GustTransfer, gust_transfer
from shmflow.arrays import BoolArray, ComplexArray, FloatArray

__all__ = [
    "MEASURED_FORCES",
    "Equivalent",
    "Estimate",
    "Identification",
    "SectionTest",
    "fit_log_cubic",
    "identify_admittances",
]

MEASURED_FORCES = ("lift", "drag", "moment")

_TERMS = {
    "lift": ("2 × lift", "lift_slope + drag"),
    "drag": ("2 × drag", "drag_slope - lift"),
    "moment": ("2 × moment", "moment_slope"),
}
# No tunnel fixes a coefficient to better than about 0.002, nor a probe's angle to 0.3°, which
# passes 0.005 of one gust's force to the other.
_LEAST_TERM, _LEAST_SHARE = 0.004, 0.005
_MOST_RELATIVE_ERROR = 0.25
_FEWEST_BANDS, _FEWEST_FOR_CUBIC = 3, 6
# A cubic follows no admittance more closely than this, so no band counts for more.
_CUBIC_MISFIT = 0.05
_MEAN_TOLERANCE, _MEAN_ANGLE, _LOW_COHERENCE = 0.3, 1.0, 0.7
# Halfway between two values so many degrees apart, a straight line is 13 % short.
_MOST_TURN = 60.0


@dataclass(frozen=True)
class SectionTest:
    """A section held still in turbulent wind, normal to its axis. Records are evenly sampled."""

    rate: float
    u: FloatArray
    """With its mean."""
    w: FloatArray
    forces: Mapping[str, FloatArray]
    """Any of MEASURED_FORCES, per length and in the mean wind's axes: lift up, moment nose-up."""
    width: float
    air_density: float
    attack: float = 0.0
    """Degrees."""
    probe_distance: float = 0.0
    """How far upwind of the section's axis the wind was measured."""

    @property
    def speed(self) -> float:
        return float(self.u.mean())

    def force_scale(self, force: str) -> float:
        """½ρUB, or ½ρUB² for the moment."""
        return self.air_density / 2 * self.speed * self.width ** (2 if force == "moment" else 1)


@dataclass(frozen=True)
class Estimate:
    """One complex admittance."""

    reduced_frequency: FloatArray
    values: ComplexArray
    error: FloatArray
    """The RMS of the complex error, from the records' scatter alone."""

    @property
    def resolved(self) -> BoolArray:
        return self.error < _MOST_RELATIVE_ERROR * np.abs(self.values)

    def table(self) -> AdmittanceTable:
        """Of the bands that are resolved."""
        columns = (self.reduced_frequency, self.values.real, self.values.imag)
        return AdmittanceTable(*(tuple(one[self.resolved].tolist()) for one in columns))


@dataclass(frozen=True)
class Equivalent:
    """One squared modulus for both gusts. It holds only in wind with the test's Su/Sw."""

    squared: FloatArray
    """Eq. 8."""
    error: FloatArray
    conventional: FloatArray
    """Eq. 2: the force's spectrum over the quasi-steady one, as if u and w were unrelated."""
    fit: LogCubic | None
    """Eq. 13. None if too few bands are resolved."""


@dataclass(frozen=True)
class Identification:
    test: SectionTest
    bands: GustTransfer
    reduced_frequency: FloatArray
    """fB/U."""
    admittances: Mapping[str, Estimate]
    """By a name such as lift_w."""
    refused: Mapping[str, str]
    """Why each of the others is not given."""
    equivalent: Mapping[str, Equivalent]
    coherence: Mapping[str, FloatArray]
    warnings: tuple[str, ...]


def identify_admittances(
    test: SectionTest, coefficients: Coefficients, per_decade: int = 10
) -> Identification:
    """Raises ValueError if the wind cannot separate the effects of u and w."""
    gusts, forces = np.array([test.u, test.w]), np.array(list(test.forces.values()))
    bands = gust_transfer(gusts, forces, test.rate, per_decade, test.probe_distance / test.speed)
    reduced = bands.frequency * test.width / test.speed
    terms = _quasi_steady_terms(coefficients, test.attack)
    found, refused, equivalent = {}, dict[str, str](), {}
    for force in (one for one in MEASURED_FORCES if one not in test.forces):
        refused |= {f"{force}_{gust}": f"there is no record of the {force}" for gust in "uw"}
    for row, force in enumerate(test.forces):
        gains = terms[force] * test.force_scale(force)
        known = np.abs(terms[force]) >= max(_LEAST_TERM, _LEAST_SHARE * np.abs(terms[force]).max())
        for column, name in enumerate((f"{force}_u", f"{force}_w")):
            if not known[column]:
                refused[name] = (
                    f"it would be divided by {_TERMS[force][column]} = "
                    f"{round(terms[force][column], 6) + 0.0:.2g}, which is too near zero. "
                    "Test at another angle of attack"
                )
                continue
            values = bands.transfer[:, row, column] / gains[column]
            estimate = Estimate(reduced, values, bands.error[:, row, column] / abs(gains[column]))
            if estimate.resolved.sum() >= _FEWEST_BANDS:
                found[name] = estimate
            else:
                refused[name] = "its part of the force is lost in the scatter. Record for longer"
        if {f"{force}_u", f"{force}_w"} & found.keys():
            equivalent[force] = _equivalent(bands, row, gains, known, reduced)
    coherence = dict(zip(test.forces, bands.coherence.T, strict=True))
    doubts = (*_record_doubts(test, terms), *_result_doubts(found, coherence), *_turn_doubts(found))
    return Identification(test, bands, reduced, found, refused, equivalent, coherence, doubts)


def fit_log_cubic(reduced: FloatArray, squared: FloatArray, error: FloatArray) -> LogCubic | None:
    """Eq. 13, through the resolved values of |χ|² at fB/U, each weighted by its error."""
    used = error < 2 * _MOST_RELATIVE_ERROR * squared
    if used.sum() < _FEWEST_FOR_CUBIC:
        return None
    circular = 2 * np.pi * reduced[used]
    weights = 1 / np.hypot(error[used] / squared[used], _CUBIC_MISFIT)
    fitted = np.polyfit(np.log10(circular), np.log10(squared[used]), 3, w=weights)
    return LogCubic(tuple(fitted[::-1].tolist()), (float(circular[0]), float(circular[-1])))


def _quasi_steady_terms(coefficients: Coefficients, attack: float) -> dict[str, FloatArray]:
    """By force, the factors on u and w. They are the prediction's own, so the two cannot differ."""
    angle = np.radians(attack)
    flow = Flow(np.array([[0.0, np.cos(angle), np.sin(angle)]]), np.array([False]))
    if problem := coefficients.out_of_range(flow):
        raise ValueError(f"the coefficients do not cover the angle of attack: {problem}")
    forces, gusts = for_loads(coefficients.force_axes(flow)), local_wind_axes(flow.velocity)
    matrix = (forces @ coefficients.gradient(flow, 1.0) @ gusts.mT)[0]
    return {force: matrix[FORCES.index(force), ::2] for force in MEASURED_FORCES}


def _equivalent(
    bands: GustTransfer, row: int, gains: FloatArray, known: BoolArray, reduced: FloatArray
) -> Equivalent:
    spectra = bands.gust_spectra * known
    size, error = np.abs(bands.transfer[:, row]), bands.error[:, row]
    quasi_steady = spectra @ gains**2
    # On average, an estimate's squared modulus is too high by its variance.
    squared = np.maximum(np.sum((size**2 - error**2) * spectra, axis=1), 0.0) / quasi_steady
    spread = np.sqrt(2) * np.linalg.norm(size * error * spectra, axis=1) / quasi_steady
    conventional = bands.force_spectra[:, row] / quasi_steady
    return Equivalent(squared, spread, conventional, fit_log_cubic(reduced, squared, spread))


def _record_doubts(test: SectionTest, terms: Mapping[str, FloatArray]) -> list[str]:
    doubts = []
    if abs(angle := np.degrees(np.arctan(test.w.mean() / test.speed))) > _MEAN_ANGLE:
        doubts.append(f"the mean of w is {angle:.1f}° of wind. Give u and w in the mean's axes.")
    for force, values in test.forces.items():
        measured, given = values.mean() / test.force_scale(force) / test.speed, terms[force][0] / 2
        # Forces often come without their means, and turbulence shifts a small one.
        scatter = values.std() / test.force_scale(force) / test.speed
        allowed = _MEAN_TOLERANCE * (abs(given) + scatter)
        if abs(measured) > _MEAN_TOLERANCE * scatter and abs(measured - given) > allowed:
            doubts.append(
                f"the mean {force} gives a coefficient of {measured:.3g}, not {given:.3g}. "
                "Check the width, the angle of attack, the signs and that forces are per length."
            )
    return doubts


def _result_doubts(found: Mapping[str, Estimate], coherence: Mapping[str, FloatArray]) -> list[str]:
    doubts = []
    for name, estimate in found.items():
        lowest = estimate.table()
        # Slow gusts act quasi-steadily, so there an admittance is near +1.
        size = np.hypot(lowest.real[0], lowest.imag[0])
        if lowest.known[0] < 0.05 and (lowest.real[0] < 0 or not 0.2 < size < 5):
            doubts.append(
                f"{name} is {lowest.real[0]:.2g} in slow gusts, where about 1 is expected. "
                "Check the width, the units, the signs and its coefficient."
            )
    for force, values in coherence.items():
        if {f"{force}_u", f"{force}_w"} & found.keys() and np.median(values) < _LOW_COHERENCE:
            doubts.append(
                f"u and w explain only {np.median(values):.0%} of the {force} in a typical band. "
                "The admittances leave out the rest, so they may understate the load."
            )
    return doubts


def _turn_doubts(found: Mapping[str, Estimate]) -> list[str]:
    places = []
    for name, estimate in found.items():
        values = estimate.values[estimate.resolved]
        fast = np.abs(np.angle(values[1:] / values[:-1], deg=True)) > _MOST_TURN
        if fast.any():
            reduced = estimate.reduced_frequency[estimate.resolved][fast.argmax()]
            places.append(f"{name} above fB/U = {reduced:.2g}")
    doubt = (
        f"the phase turns by over {_MOST_TURN:g}° from band to band for {', '.join(places)}. "
        "To interpolate there, use more bands, or give the probe's distance if that is the lag."
    )
    return [doubt] if places else []
