"""The modal buffeting forces: their cross-spectral matrix, and pseudo-loads that reproduce it."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import make_interp_spline

from shmflow.aero import Admittance
from shmflow.arrays import FloatArray, IntArray
from shmflow.buffeting.coherence import CoherenceIntegral, Loads
from shmflow.buffeting.model import Strips
from shmflow.buffeting.tap_forces import Part, TapForces
from shmflow.wind import WindField

# The forces have no resonances, so they are worked out at a few frequencies, this far apart in
# ln(f), and interpolated. More are added where a spectrum or an admittance is not smooth.
_KNOT_SPACING = 0.3
_KNOT_TOLERANCE = 0.002
_MOST_VALUES_AT_ONCE = 250_000
# The same for a tapped member, whose every frequency costs far more.
_TAP_KNOT_SPACING = 0.4
_TAP_KNOTS_PER_PEAK_UNIT = 1.5
_TAP_KNOT_TOLERANCE = 0.003


class BuffetingForces:
    """The turbulent part of the wind's load, in modal coordinates."""

    def __init__(self, members: Sequence[Strips], wind: WindField, air_density: float) -> None:
        self._wind, self._is_tapped = wind, [bool(one.section.taps) for one in members]
        plain = [one for one in members if not one.section.taps]
        self._sectional = [_SectionalForces(plain, wind, air_density)] if plain else []
        self._tapped = [TapForces(one, wind, air_density) for one in members if one.section.taps]

    @property
    def peaks(self) -> FloatArray:
        """Where the forces themselves change quickly: rows of frequency and half-width, in Hz."""
        found = [peak for one in self._tapped for part in one.parts for peak in one.peaks(part)]
        return np.array(found).reshape(-1, 2)

    @property
    def has_signature(self) -> bool:
        return any("signature" in one.parts for one in self._tapped)

    def spectra(self, frequency: FloatArray) -> NDArray[Any]:
        """The cross-spectral matrix, without interpolation: frequencies × modes × modes."""
        parts = [one.spectra(frequency) for one in self._sectional]
        parts += [one.spectra(part, frequency) for one in self._tapped for part in one.parts]
        return sum(parts[1:], parts[0])

    def pseudo_loads(
        self, frequency: FloatArray, batches: Sequence[slice], part: Part | None = None
    ) -> Iterator[NDArray[Any]]:
        """Harmonic loads L with L Lᴴ the cross-spectral matrix: frequencies × modes × loads.

        They come for each slice of the frequencies in turn, for one ``part`` or for the whole.
        Sectional members count as incident.
        """
        sectional = [] if part == "signature" else self._sectional
        sources = [one.pseudo_loads(frequency, batches) for one in sectional]
        sources += [
            _tap_loads(one, its, self._wind, frequency, batches)
            for one in self._tapped
            for its in one.parts
            if part in (None, its)
        ]
        if len(sources) == 1:
            return sources[0]
        return (np.concatenate(loads, axis=2) for loads in zip(*sources, strict=True))

    def with_response(self, response: "BuffetingForces", frequency: FloatArray) -> list[FloatArray]:
        """Co-spectra of each element's share of these forces with the one force of ``response``.

        That has the same members and wind, and an influence line for its only shape. For each
        member: elements × 2 ends × frequencies × modes.
        """
        plain = zip(self._sectional, response._sectional, strict=True)
        tapped = zip(self._tapped, response._tapped, strict=True)
        of_plain = (one for own, other in plain for one in own.with_response(other, frequency))
        of_tapped = (own.with_response(other, frequency) for own, other in tapped)
        return [next(of_tapped if is_tapped else of_plain) for is_tapped in self._is_tapped]


class _SectionalForces:
    """The same for the members that have sectional coefficients."""

    def __init__(self, members: Sequence[Strips], wind: WindField, air_density: float) -> None:
        self._members, self._wind = members, wind
        self._integral = CoherenceIntegral([strips.member for strips in members], wind)
        self._separations = [self._integral.separations(component) for component in range(3)]
        self._per_gust = [_loads_per_gust(strips, wind, air_density) for strips in members]

    def spectra(self, frequency: FloatArray) -> NDArray[Any]:
        size = sum(strips.shapes[:, :, 0].size for strips in self._members)
        batch = max(_MOST_VALUES_AT_ONCE // size, 6)
        starts = range(0, len(frequency), batch)
        return np.concatenate([self._spectra(frequency[at : at + batch]) for at in starts])

    def pseudo_loads(
        self, frequency: FloatArray, batches: Sequence[slice]
    ) -> Iterator[NDArray[Any]]:
        knots = self._knots(frequency)
        if len(knots) >= len(frequency):
            return (_square_root(self.spectra(frequency[batch])) for batch in batches)
        roots = _square_root(self.spectra(knots))
        weights = _interpolation_weights(knots, frequency)
        return (np.tensordot(weights[batch], roots, axes=1) for batch in batches)

    def with_response(
        self, response: "_SectionalForces", frequency: FloatArray
    ) -> list[FloatArray]:
        own = [self._loads(component, frequency) for component in range(3)]
        other = [response._loads(component, frequency) for component in range(3)]
        terms = list(zip(own, other, self._separations, strict=True))
        own_shared = self._shared_with_w(own[0], frequency)
        other_shared = self._shared_with_w(other[0], frequency)
        if own_shared and other_shared:
            midway = self._separations[0].midway_to(self._separations[2])
            terms += [(own_shared, other[2], midway), (own[2], other_shared, midway)]
        totals: list[FloatArray] = [np.zeros(load.shape) for load in own[0]]
        for first, second, separations in terms:
            felt = self._integral.felt(second, separations, frequency)
            for total, load, weight in zip(totals, first, felt, strict=True):
                total += (load * weight.conj()).real
        return totals

    def _spectra(self, frequency: FloatArray) -> NDArray[Any]:
        loads = [self._loads(component, frequency) for component in range(3)]
        total = self._uw_spectra(loads[0], loads[2], frequency)
        for load, separations in zip(loads, self._separations, strict=True):
            total = total + self._integral(load, separations, frequency)
        return total

    def _uw_spectra(self, of_u: list[Loads], of_w: list[Loads], frequency: FloatArray) -> Any:
        """The cross terms, from the identity a bᴴ + b aᴴ = ((a+b)(a+b)ᴴ - (a-b)(a-b)ᴴ)/2."""
        shared = self._shared_with_w(of_u, frequency)
        if not shared:
            return 0.0
        sums = [u_load + w_load for u_load, w_load in zip(shared, of_w, strict=True)]
        differences = [u_load - w_load for u_load, w_load in zip(shared, of_w, strict=True)]
        separations = self._separations[0].midway_to(self._separations[2])
        plus = self._integral(sums, separations, frequency)
        return (plus - self._integral(differences, separations, frequency)) / 2

    def _shared_with_w(self, of_u: list[Loads], frequency: FloatArray) -> list[Loads]:
        """The loads of u times its coherence with w. Empty if the wind has no cross-spectrum."""
        shared = []
        for strips, load in zip(self._members, of_u, strict=True):
            coherence = self._wind.uw_coherence(frequency, strips.member.centres)
            if coherence is None:
                return []
            shared.append(load * coherence.T[:, None, :, None])
        return shared

    def _loads(self, component: int, frequency: FloatArray) -> list[Loads]:
        """For each member, the loads of gusts whose amplitude is the root of the spectrum."""
        result = []
        for strips, parts in zip(self._members, self._per_gust, strict=True):
            amplitude = self._wind.amplitude(frequency, strips.member.centres)[component].T
            reduced = np.outer(strips.section.width / strips.speed, frequency)
            factors = [amplitude * (part(reduced) if part else 1.0) for part, _ in parts]
            shapes = np.stack([load[component] for _, load in parts], axis=2)
            result.append(np.stack(factors, axis=-1)[:, None] @ shapes)
        return result

    def _knots(self, frequency: FloatArray) -> FloatArray:
        lowest, highest = frequency.min(), frequency.max()
        count = max(int(np.ceil(np.log(highest / lowest) / _KNOT_SPACING)) + 1, 4)
        while count < len(frequency):
            knots = np.geomspace(lowest, highest, count)
            exact = self._ingredients(frequency)
            guess = _interpolation_weights(knots, frequency) @ self._ingredients(knots)
            if np.all(np.abs(guess - exact) <= _KNOT_TOLERANCE * np.abs(exact) + 1e-12):
                return knots
            count = 2 * count - 1
        return frequency

    def _ingredients(self, frequency: FloatArray) -> NDArray[Any]:
        """Every curve that the forces are made of, as columns."""
        curves = _wind_curves(self._wind, frequency)
        for strips, parts in zip(self._members, self._per_gust, strict=True):
            reduced = frequency * strips.section.width / strips.speed.mean()
            curves += [admittance(reduced) for admittance, _ in parts if admittance]
        return np.column_stack(curves)


def _wind_curves(wind: WindField, frequency: FloatArray) -> list[NDArray[Any]]:
    curves: list[NDArray[Any]] = [
        np.sqrt(spectrum(frequency)) for station in wind.stations for spectrum in station.spectra
    ]
    shared = [station.uw_coherence for station in wind.stations if station.uw_coherence]
    return curves + [1 + coherence(frequency) / 2 for coherence in shared]


def _tap_loads(
    forces: TapForces, part: Part, wind: WindField, frequency: FloatArray, batches: Sequence[slice]
) -> Iterator[NDArray[Any]]:
    """Interpolated between some of the frequencies, which crowd round the forces' own peaks."""
    place = np.log(frequency) / _TAP_KNOT_SPACING
    for centre, width in forces.peaks(part):
        place += _TAP_KNOTS_PER_PEAK_UNIT * np.arcsinh((frequency - centre) / width)
    curves = np.column_stack(forces.curves(part, frequency))
    if part == "incident":
        # The forces fall faster than any one factor: as the gusts do, and by up to 1/f more as
        # they lose their coherence along and across the member.
        gusts = wind.amplitude(frequency, np.zeros((1, 3))).sum(axis=0)
        curves = curves * gusts / frequency[:, None]
    knots, weights = _chosen_knots(place, np.column_stack([*_wind_curves(wind, frequency), curves]))
    roots = _square_root(forces.spectra(part, frequency[knots]))
    return (np.tensordot(weights[batch], roots, axes=1) for batch in batches)


def _chosen_knots(place: FloatArray, curves: NDArray[Any]) -> tuple[IntArray, FloatArray]:
    """One point for each unit of ``place``, and more until ``curves`` are followed; and weights."""
    places, first = np.unique(place, return_index=True)
    wanted = np.linspace(places[0], places[-1], max(int(np.ptp(places)) + 2, 8))
    chosen = np.unique(np.minimum(np.searchsorted(places, wanted), len(places) - 1))
    while True:
        degree = min(len(chosen) - 1, 3)
        weights = make_interp_spline(places[chosen], np.eye(len(chosen)), k=degree)(place)
        error = np.abs(weights @ curves[first[chosen]] - curves)
        failing = np.any(error > _TAP_KNOT_TOLERANCE * np.abs(curves) + 1e-12, axis=1)[first]
        failing[chosen] = False
        if not failing.any():
            return first[chosen], weights
        after = np.unique(np.searchsorted(chosen, np.flatnonzero(failing)))
        chosen = np.union1d(chosen, (chosen[after - 1] + chosen[after]) // 2)


def _loads_per_gust(
    strips: Strips, wind: WindField, air_density: float
) -> list[tuple[Admittance | None, FloatArray]]:
    """By admittance, the modal load per length of a unit gust: u, v, w × strips × ends × modes."""
    section = strips.section
    gradient = air_density / 2 * section.coefficients.gradient(strips.flow, section.width)
    to_section = strips.axes @ wind.axes.T
    return [
        (admittance, np.moveaxis((part @ to_section).mT[:, None] @ strips.shapes, 2, 0))
        for admittance, part in section.split_by_admittance(gradient, strips.flow)
    ]


def _interpolation_weights(knots: FloatArray, frequency: FloatArray) -> FloatArray:
    degree = 5 if len(knots) > 5 else 3
    return make_interp_spline(np.log(knots), np.eye(len(knots)), k=degree)(np.log(frequency))


def _square_root(spectra: NDArray[Any]) -> NDArray[Any]:
    """A factor of each matrix that varies smoothly from one to the next.

    Cholesky's would fail where the wind is coherent over the whole span and the matrix singular.
    """
    scale = np.sqrt(np.maximum(np.einsum("fmm->fm", spectra).real, 0.0))
    # A mode that the wind does not load has only rounding errors in its row.
    divisor = np.maximum(scale, 1e-12 * scale.max(axis=1, keepdims=True) + 1e-150)
    values, vectors = np.linalg.eigh(spectra / (divisor[:, :, None] * divisor[:, None]))
    root = (vectors * np.sqrt(np.maximum(values, 0.0))[:, None]) @ vectors.mT.conj()
    return divisor[:, :, None] * root
