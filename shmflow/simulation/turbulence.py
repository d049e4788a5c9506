"""Turbulence by spectral representation (Shinozuka and Jan 1972; Deodatis 1996).

Spectra, coherence and admittances depend on f/U alone. The turbulence is therefore made once, for a
wind of unit speed, as a function of the distance that the air has travelled; a storm of changing
speed then passes through it at its own pace.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import fft, linalg
from scipy.interpolate import make_interp_spline
from scipy.spatial.distance import cdist

from shmflow.arrays import ComplexArray, FloatArray
from shmflow.buffeting.forces import BuffetingForces
from shmflow.buffeting.grid import resolving_grid
from shmflow.simulation.loading import LoadedStrips
from shmflow.wind import WindField

# Lines within this ratio of wavenumber share one factorisation of the coherence matrix.
_BIN_RATIO = 1.04
_POINTS_PER_SHORTEST_WAVE = 5


class Turbulence:
    """Gives the modal forces of the gusts on the strips, and the gusts at the anemometers."""

    def __init__(
        self,
        members: Sequence[LoadedStrips],
        anemometers: FloatArray,
        wind: WindField,
        taps: BuffetingForces | None = None,
    ) -> None:
        self._members, self._wind, self._taps = members, wind, taps
        self._points = np.vstack([*(strips.points for strips in members), anemometers])
        self._anemometer_count = len(anemometers)
        self._mode_count = members[0].shapes.shape[-1]
        self._per_gust = [strips.force_per_gust(wind.axes) for strips in members]

    def passing(
        self, travelled: FloatArray, highest_wavenumber: float, random: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """At each distance (m): modes × distances, and u, v, w × anemometers × distances.

        Waves reach up to ``highest_wavenumber`` cycles a metre.
        """
        step = 1 / (_POINTS_PER_SHORTEST_WAVE * highest_wavenumber)
        count = fft.next_fast_len(int(travelled[-1] / step) + 8, real=True)
        wavenumber = fft.rfftfreq(count, step)[: count // _POINTS_PER_SHORTEST_WAVE]
        waves = [self._waves(component, wavenumber, random) for component in range(3)]
        forces = np.sum([one[: self._mode_count] for one in waves], axis=0)
        if self._taps:
            forces += _tap_waves(self._taps, wavenumber, self._mode_count, random)
        lines = np.vstack([forces, *(one[self._mode_count :] for one in waves)])
        along = fft.irfft(lines * (count / 2), count)
        series = make_interp_spline(np.arange(count) * step, along, axis=1)(travelled)
        gusts = series[self._mode_count :].reshape(3, self._anemometer_count, len(travelled))
        return series[: self._mode_count], gusts

    def _waves(
        self, component: int, wavenumber: FloatArray, random: np.random.Generator
    ) -> ComplexArray:
        """The complex amplitude of each wave: (modes, then anemometers) × wavenumbers."""
        wind, points = self._wind, self._points
        stretched, speed = wind.coherence_coordinates(component, points), wind.speed(points)
        separation = cdist(stretched, stretched) / ((speed[:, None] + speed) / 2)
        waves = np.zeros((self._mode_count + self._anemometer_count, len(wavenumber)), complex)
        count = int(np.log(len(wavenumber)) / np.log(_BIN_RATIO)) + 2
        for first, last in pairwise(np.unique(np.rint(np.geomspace(1, len(wavenumber), count)))):
            lines = slice(int(first), int(last))
            middle = float(wavenumber[lines].mean())
            mixing = self._receptors(component, middle, separation) @ _factor(middle * separation)
            phase = random.random((len(points), int(last - first)), np.float32) * np.float32(
                2 * np.pi
            )
            waves[:, lines] = mixing @ np.cos(phase) + 1j * (mixing @ np.sin(phase))
        (station,) = wind.stations
        return waves * np.sqrt(2 * station.spectra[component](wavenumber) * wavenumber[1])

    def _receptors(self, component: int, wavenumber: float, separation: FloatArray) -> FloatArray:
        """What a unit gust at each point adds to each modal force and each anemometer."""
        blocks, first = [], 0
        for strips, parts in zip(self._members, self._per_gust, strict=True):
            speed = np.linalg.norm(strips.flow.velocity, axis=1)
            reduced = wavenumber * strips.section.width / speed
            force = sum(load[component] * (part(reduced) if part else 1.0) for part, load in parts)
            # A point's gust stands for its whole strip, which overstates the load once the
            # coherence length is shorter than the strip. This factor takes the excess out.
            steps = np.diagonal(separation, 1)[first : first + len(speed) - 1]
            half = np.maximum(wavenumber * np.append(steps, steps[-1]) / 2, 1e-9)
            blocks.append(force * np.sqrt(np.tanh(half) / half))
            first += len(speed)
        return linalg.block_diag(np.hstack(blocks), np.eye(self._anemometer_count))


def _tap_waves(
    forces: BuffetingForces, wavenumber: FloatArray, mode_count: int, random: np.random.Generator
) -> ComplexArray:
    """The modal forces of tapped members, drawn from the prediction's own cross-spectra."""
    middles = resolving_grid((wavenumber[1], wavenumber[-1]), *forces.peaks.T).frequency
    roots = next(forces.pseudo_loads(middles, [slice(None)]))
    edges = [1, *np.searchsorted(wavenumber, (middles[:-1] + middles[1:]) / 2), len(wavenumber)]
    waves = np.zeros((mode_count, len(wavenumber)), complex)
    for root, (first, last) in zip(roots, pairwise(edges), strict=True):
        waves[:, first:last] = root @ np.exp(
            2j * np.pi * random.random((root.shape[1], last - first))
        )
    return waves * np.sqrt(2 * wavenumber[1])


def _factor(decay: FloatArray) -> FloatArray:
    """A matrix that turns independent waves into ones of root coherence exp(-decay)."""
    # The limit keeps subnormal numbers, which are very slow, out of the factorisation.
    coherence = np.exp(-np.minimum(decay, 30.0)) + 1e-9 * np.eye(len(decay))
    try:
        return np.linalg.cholesky(coherence)
    except np.linalg.LinAlgError:  # a speed that varies with height can spoil definiteness
        values, vectors = np.linalg.eigh(coherence)
        return vectors * np.sqrt(np.maximum(values, 0.0))
