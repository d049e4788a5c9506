"""The modal forces of pressures on a tapped member, after Zhu (2014), section 4.2.

Each tap is a line load with its own span-wise decay c. Two lines of one plate have the coherence

    chord-wise × 2√(c₁c₂)/(c₁ + c₂) × (exp(-c₁K) + exp(-c₂K)) / 2,

which is Zhu's eq. 4.5 where the decays are equal. Where they differ his product is no valid
cross-spectrum; this is one, that of related noises filtered along the span, from either end.
The double sum over taps so becomes one sweep along the member for each tap, and no matrix over
all points is formed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from shmflow.aero.axes import in_plane
from shmflow.aero.tap_coefficients import TapCoefficients
from shmflow.aero.taps import Coherence, Peak, Plate
from shmflow.arrays import FloatArray
from shmflow.buffeting.coherence import Loads, felt_along_member, felt_from_behind
from shmflow.buffeting.model import Strips
from shmflow.wind import WindField

__all__ = ["PARTS", "Part", "TapForces"]

Part = Literal["incident", "signature"]
PARTS: tuple[Part, ...] = ("incident", "signature")

_MOST_VALUES_AT_ONCE = 100_000
_MODES_PROBED = 12
_SLOWEST = 1e-6  # m/s
# An admittance's peak that is broader than this share of its frequency needs no points of its own.
_SHARP = 0.2


@dataclass(frozen=True)
class _Lines:
    """The taps of one plate, for one part of the pressure."""

    taps: list[int]
    admittances: list[Peak]
    spans: list[Coherence] | None
    """None for the wind's own coherence."""
    chord: Coherence


@dataclass(frozen=True)
class _Term:
    """Two pressures that are related. All three arrays are elements × frequencies × taps."""

    first: NDArray[Any]
    second: NDArray[Any]
    decay: FloatArray
    """Of the coherence, from end to end of each element."""


class TapForces:
    """Of one member. Its pressures are unrelated to the loads on any other."""

    def __init__(self, strips: Strips, wind: WindField, air_density: float) -> None:
        taps = strips.section.taps
        if taps is None:
            raise ValueError(f"{strips.name} has no taps")
        self._strips, self._wind, self._taps = strips, wind, taps
        self._shapes = strips.tap_shapes(taps)
        gradient = air_density / 2 * taps.pressure_gradient(strips.flow)
        self._per_gust = gradient @ strips.axes @ wind.axes.T
        # Shedding follows the wind in the section's plane; admittances the full speed, as ever.
        across = np.linalg.norm(in_plane(strips.flow.velocity), axis=1)
        speeds = {"incident": strips.speed, "signature": across}
        self._speed = {part: np.maximum(speed, _SLOWEST) for part, speed in speeds.items()}
        self._lines = {part: _lines(taps, part) for part in PARTS}

    @property
    def parts(self) -> tuple[Part, ...]:
        """Those that load the member."""
        return tuple(part for part in PARTS if self._lines[part])

    def spectra(self, part: Part, frequency: FloatArray) -> NDArray[Any]:
        """The cross-spectral matrix: frequencies × modes × modes."""
        count, lengths = self._shapes.shape[-1], self._strips.member.lengths
        half = np.zeros((len(frequency), count, count), complex)
        for lines, batch, term, mixing in self._terms(part, frequency):
            shapes = self._shapes[:, :, None, lines.taps]
            first = _loads(term.first, shapes, mixing)
            second = first if term.second is term.first else _loads(term.second, shapes, mixing)
            for own, other in zip(first, second[::-1], strict=True):
                felt = felt_from_behind(_as_lines(other), lengths, _as_lines(term.decay, 1))
                felt = felt.reshape(other.shape)
                half[batch] += _by_frequency(own).mT @ _by_frequency(felt).conj() / 2
        total = half + half.mT.conj()
        return total if total.imag.any() else total.real

    def with_response(self, response: "TapForces", frequency: FloatArray) -> FloatArray:
        """Co-spectra with the one force of ``response``: elements × 2 × frequencies × modes."""
        lengths = self._strips.member.lengths
        total = np.zeros((len(lengths), 2, len(frequency), self._shapes.shape[-1]))
        for lines, batch, term, mixing in (
            one for part in self.parts for one in self._terms(part, frequency)
        ):
            first = _loads(term.first, self._shapes[:, :, None, lines.taps], mixing)
            second = _loads(term.second, response._shapes[:, :, None, lines.taps], mixing)
            for own, other in zip(first, second[::-1], strict=True):
                felt = felt_along_member(_as_lines(other), lengths, _as_lines(term.decay, 1))
                total[:, :, batch] += (own * felt.reshape(other.shape).conj()).real.sum(axis=3) / 2
        return total

    def peaks(self, part: Part) -> list[tuple[float, float]]:
        """Where the spectra change quickly: frequencies and half-widths, in Hz."""
        speed, lines = float(self._speed[part].mean()), self._lines[part]
        scale, found = speed / self._strips.section.width, []
        if part == "signature" and lines:
            # At the shedding frequency the whole span is in step, and just beside it no longer.
            decay = max(1.0, *(span.decay for one in lines for span in one.spans or ()))
            cusp = speed / (decay * self._strips.member.length)
            shed = self._taps.section.shedding * self._speed[part] / self._strips.section.width
            spread = float(np.ptp(shed))
            found.append((float(shed.mean()), max(cusp / 10, spread / 4)))
            if spread > cusp / 2:  # the speed is level beyond the outermost anemometers
                found += [(float(end), cusp) for end in (shed.min(), shed.max())]
        admittances = {peak for one in lines for peak in one.admittances if peak.sharpness}
        for peak in sorted(admittances, key=lambda one: (-one.sharpness, one.centre)):
            centre, width = peak.centre * scale, peak.sharpness**-0.5 * scale
            if width < _SHARP * centre and all(abs(centre - at) > width for at, _ in found):
                found.append((centre, width))
        return found

    def curves(self, part: Part, frequency: FloatArray) -> list[FloatArray]:
        """Cheap curves that vary as the forces do: every |χ|, and one line's modal forces."""
        reduced = np.outer(self._strips.section.width / self._speed[part], frequency)
        peaks = dict.fromkeys(peak for lines in self._lines[part] for peak in lines.admittances)
        curves = [np.sqrt(peak.squared(reduced).mean(axis=0)) for peak in peaks]
        if part == "incident":
            return curves
        # Where the speed varies along the span, each stretch has its own shedding frequency.
        tap, peak, span = max(
            (
                row
                for one in self._lines[part]
                for row in zip(one.taps, one.admittances, one.spans or (), strict=True)
            ),
            key=lambda row: row[1].height * row[2].peak,
        )
        lengths, shapes = self._strips.member.lengths, self._shapes[:, :, None, tap, :_MODES_PROBED]
        loads = np.sqrt(peak.squared(reduced))[:, None, :, None] * shapes
        apart = np.abs(reduced - self._taps.section.shedding) / self._strips.section.width
        felt = felt_from_behind(loads, lengths, span.decay * lengths[:, None] * apart)
        return [*curves, *np.sqrt(np.abs(np.einsum("sefm,sefm->mf", loads, felt)))]

    def _terms(
        self, part: Part, frequency: FloatArray
    ) -> Iterator[tuple[_Lines, slice, _Term, FloatArray]]:
        """Plate by plate and a few frequencies at a time, each with its taps' coherence."""
        centres, width = self._strips.member.centres, self._strips.section.width
        amplitude = self._wind.amplitude(frequency, centres).mT
        shared = self._wind.uw_coherence(frequency, centres)
        speed = self._speed[part][:, None]
        centre = self._taps.section.shedding / width if part == "signature" else 0.0
        wavenumber = np.abs(frequency / speed - centre)
        for lines in self._lines[part]:
            size = max(_MOST_VALUES_AT_ONCE // self._shapes[:, :, lines.taps].size, 1)
            per_gust = np.moveaxis(self._per_gust[:, None, lines.taps], -1, 0)
            for batch in (slice(at, at + size) for at in range(0, len(frequency), size)):
                reduced = frequency[batch] * width / speed
                squared = np.stack([peak.squared(reduced) for peak in lines.admittances], axis=-1)
                pressures = amplitude[:, :, batch, None] * per_gust * np.sqrt(squared)
                uw = None if shared is None else shared.T[:, batch, None]
                mixing = self._mixing(lines, wavenumber[:, batch].mean(axis=0))
                for term in self._related(part, lines, pressures, uw, wavenumber[:, batch]):
                    yield lines, batch, term, mixing

    def _related(
        self,
        part: Part,
        lines: _Lines,
        pressures: FloatArray,
        uw: NDArray[Any] | None,
        wavenumber: FloatArray,
    ) -> list[_Term]:
        """From the pressures of u, v and w. A term of two different ones comes both ways round."""
        member = self._strips.member
        if lines.spans is None:
            points = [self._wind.coherence_coordinates(one, member.nodes) for one in range(3)]
            steps = np.linalg.norm(np.diff(points, axis=1), axis=2)[..., None, None]
            decays = steps * wavenumber[..., None] * np.ones(len(lines.taps))
            terms = [_Term(one, one, decay) for one, decay in zip(pressures, decays, strict=True)]
            if uw is not None:
                of_u, of_w, midway = pressures[0] * uw, pressures[2], (decays[0] + decays[2]) / 2
                terms += [_Term(of_u, of_w, midway), _Term(of_w, of_u, midway)]
            return terms
        peaks, rates = np.array([(span.peak, span.decay) for span in lines.spans]).T
        decay = (member.lengths[:, None] * wavenumber)[..., None] * rates
        of_u, of_v, of_w = pressures * np.sqrt(peaks)
        if part == "signature":
            # It is scaled on the quasi-steady spectrum, but does not take the gusts' signs.
            unrelated = [np.sqrt(of_u**2 + of_v**2 + of_w**2)]
        elif uw is None:
            unrelated = [of_u, of_v, of_w]
        else:
            unrelated = [of_u * np.sqrt(np.maximum(1 - np.abs(uw) ** 2, 0)), of_v, of_w + uw * of_u]
        rounding = 1e-12 * np.abs(pressures).max()
        return [_Term(one, one, decay) for one in unrelated if np.abs(one).max() > rounding]

    def _mixing(self, lines: _Lines, wavenumber: FloatArray) -> FloatArray:
        """The coherence of the taps at one section: frequencies × taps × taps."""
        places = self._taps.places[lines.taps]
        coherence = lines.chord.root(wavenumber[:, None, None] * cdist(places, places))
        coherence += (1 - lines.chord.peak) * np.eye(len(places))
        rates = np.array([max(span.decay, 1e-12) for span in lines.spans or [Coherence()]])
        return coherence * 2 * np.sqrt(np.outer(rates, rates)) / np.add.outer(rates, rates)


def _lines(taps: TapCoefficients, part: Part) -> list[_Lines]:
    plates: dict[str, list[tuple[int, Peak, Coherence | None]]] = {}
    for index, tap in enumerate(taps.section.taps):
        peak, span = getattr(tap, part), getattr(tap, f"{part}_span")
        if part == "incident" or (peak and peak.height and span and span.peak):
            plates.setdefault(tap.plate, []).append((index, peak, span))
    result = []
    for name, rows in plates.items():
        spans = [span for _, _, span in rows if span]
        if 0 < len(spans) < len(rows):
            raise ValueError("give the span-wise coherence of every tap, or of none")
        chord = getattr(taps.section.plates.get(name, Plate()), part)
        result.append(
            _Lines([row[0] for row in rows], [row[1] for row in rows], spans or None, chord)
        )
    return result


def _loads(pressure: NDArray[Any], shapes: FloatArray, mixing: FloatArray) -> tuple[Loads, Loads]:
    """Each tap's modal load, and the sum of the plate's as that tap is related to them.

    Both are elements × 2 ends × frequencies × taps × modes.
    """
    own = pressure[:, None, :, :, None] * shapes
    return own, mixing @ own


def _as_lines(values: NDArray[Any], axis: int = 2) -> NDArray[Any]:
    """With frequencies and taps on one axis, since the sweep treats them alike."""
    return values.reshape(*values.shape[:axis], -1, *values.shape[axis + 2 :])


def _by_frequency(loads: Loads) -> NDArray[Any]:
    return np.moveaxis(loads, 2, 0).reshape(loads.shape[2], -1, loads.shape[-1])
