"""Each tap's two parts, and their coherence along the span and across its plate."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from shmflow.aero.pressures.coherence import CoherenceFit, Pair, fit_parts
from shmflow.aero.pressures.measurement import Run, SectionModel
from shmflow.aero.pressures.peaks import FLANK, INCIDENT_REACH, Admittance
from shmflow.aero.pressures.spectra import Grid, squared_coherence
from shmflow.aero.pressures.split import split_pressure
from shmflow.arrays import BoolArray, ComplexArray, FloatArray

__all__ = ["Coherences", "Parts", "TapParts"]

Coherences = tuple[CoherenceFit | None, CoherenceFit | None]
"""Incident and signature."""


@dataclass(frozen=True)
class TapParts:
    admittance: Admittance
    rms: FloatArray  # of cp: incident, signature
    span: Coherences


@dataclass(frozen=True)
class Parts:
    """The analysed run, to be split one plate at a time so that memory stays small."""

    model: SectionModel
    run: Run
    usable: BoolArray
    grid: Grid
    admittances: Mapping[int, Admittance]  # of the taps that work
    shedding: float

    def of_plate(
        self, name: str, tick: Callable[[], None]
    ) -> tuple[dict[int, TapParts], Coherences]:
        taps, lines = {}, {}
        for tap in (tap for tap in self.admittances if self.model.plates[tap] == name):
            records = self._split(tap)
            lines[tap] = self.grid.lines(records)[..., : self._count].astype(np.complex64)
            rms = np.sqrt(records.var(axis=-1).mean(axis=1))
            taps[tap] = TapParts(self.admittances[tap], rms, self._span(tap, lines[tap]))
            tick()
        return taps, self._chord(lines)

    @property
    def _count(self) -> int:
        """The lines that any coherence is fitted to."""
        return int(np.sum(self.grid.reduced <= max(INCIDENT_REACH, (1 + FLANK) * self.shedding)))

    def _split(self, tap: int) -> FloatArray:
        """Parts x sound strips x samples. A tap with no signature peak needs no EMD."""
        records, peak = self.run.cp[self.usable[:, tap], tap], self.admittances[tap].signature
        if peak is None:
            return np.array([records, 0 * records])
        cycles = peak.centre / self.grid.passage
        return np.array([split_pressure(record, cycles) for record in records]).swapaxes(0, 1)

    def _coherence(self, lines: ComplexArray) -> FloatArray:
        """Records x records x parts x all the grid's lines."""
        squared = np.stack([squared_coherence(part) for part in lines], axis=2)
        return np.pad(squared, [(0, 0)] * 3 + [(0, self.grid.reduced.size - self._count)])

    def _span(self, tap: int, lines: ComplexArray) -> Coherences:
        places = np.array(list(self.model.strips.values()))[self.usable[:, tap]] / self.model.width
        squared, ends = self._coherence(lines), (self.admittances[tap], self.admittances[tap])
        pairs = [
            Pair(abs(places[one] - places[other]), squared[one, other], ends)
            for one, other in combinations(range(places.size), 2)
        ]
        return fit_parts(pairs, self.grid.averages, self.shedding)

    def _chord(self, lines: Mapping[int, ComplexArray]) -> Coherences:
        """A pair of taps is averaged over the strips on which both work."""
        found: dict[tuple[int, int], list[FloatArray]] = {}
        rows = self.usable.cumsum(axis=0) - 1
        for strip, usable in enumerate(self.usable):
            taps = [tap for tap in lines if usable[tap]]
            if len(taps) < 2:
                continue
            squared = self._coherence(np.stack([lines[t][:, rows[strip, t]] for t in taps], axis=1))
            for one, other in combinations(range(len(taps)), 2):
                found.setdefault((taps[one], taps[other]), []).append(squared[one, other])
        apart, fits = self.model.distances() / self.model.width, self.admittances
        pairs = [
            Pair(apart[one, other], np.mean(values, axis=0), (fits[one], fits[other]))
            for (one, other), values in found.items()
        ]
        return fit_parts(pairs, self.grid.averages, self.shedding)
