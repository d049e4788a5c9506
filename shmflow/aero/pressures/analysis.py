"""The whole analysis, from runs to a tapped section."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from shmflow.aero.pressures.measurement import PressureError, Run, SectionModel
from shmflow.aero.pressures.parts import Coherences, Parts, TapParts
from shmflow.aero.pressures.peaks import Admittance, fit_admittance
from shmflow.aero.pressures.screening import Faults, find_faults, usable_channels
from shmflow.aero.pressures.sectional import Sectional, integrate, modelled_spectra, slopes_of
from shmflow.aero.pressures.spectra import Grid, Gusts, choose_grid
from shmflow.aero.taps import Coherence, Plate, Tap, TappedSection
from shmflow.arrays import BoolArray, FloatArray

__all__ = ["Analysis", "analyse"]

# Below this intensity of w, pressures owe too little to the wind for an admittance.
LEAST_INTENSITY = 0.01
# In passages, B/U: for a run that gives only means.
SHORTEST_MEAN = 50
MOST_FAULTY = 0.25


@dataclass(frozen=True)
class Analysis:
    model: SectionModel
    run: Run
    """The one whose spectra were analysed."""
    grid: Grid
    gusts: Gusts
    angles: FloatArray
    cp: FloatArray
    """Angles x taps. A tap that is lost on every strip has its neighbour's."""
    faults: dict[float, Faults]
    """By angle. One found in the analysed run holds for every run, and is listed only there."""
    taps: dict[int, TapParts]
    """Only those that work."""
    plates: dict[str, Coherences]
    shedding: float | None
    """The predominant signature frequency, as fB/U."""
    sectional: Sectional

    @property
    def place(self) -> int:
        """Of the analysed run, among the angles."""
        return self.angles.tolist().index(self.run.attack)

    @property
    def slopes(self) -> FloatArray:
        return slopes_of(self.cp, self.angles)

    @property
    def strouhal(self) -> float | None:
        """fD/U, on the depth: eq. 3.27."""
        return self.shedding and self.shedding * self.model.depth / self.model.width

    @property
    def has_span(self) -> BoolArray:
        """The taps whose incident part has a span-wise coherence of its own."""
        fits = [self.taps[t].span[0] if t in self.taps else None for t in range(self.cp.shape[1])]
        return np.array([bool(fit and fit.related) for fit in fits])

    def section(self, width: float) -> TappedSection:
        """For a deck of this width. What a tap lacks, it takes from the nearest that has it."""
        taps = tuple(self._tap(tap, width / self.model.width) for tap in range(self.cp.shape[1]))
        plates = {
            name: Plate(*(fit.form if fit else Coherence() for fit in fits))
            for name, fits in self.plates.items()
        }
        return TappedSection(taps, plates, self.shedding or 0.0, self.run.attack)

    def modelled_rms(self) -> FloatArray:
        """Of the sectional coefficients, as the fitted section gives them in the test's wind."""
        section, sectional = self.section(self.model.width), self.sectional
        spectra = modelled_spectra(self.model, section, self.grid.reduced, self.gusts)
        # As a ratio on the same lines, since the record also has variance below and above them.
        ratio = spectra.sum(axis=1) / np.maximum(sectional.spectra.sum(axis=1), 1e-60)
        return sectional.rms * np.sqrt(ratio)

    def _tap(self, tap: int, scale: float) -> Tap:
        model, has_span = self.model, self.has_span
        parts = self.taps[model.stand_in(tap, np.isin(range(has_span.size), list(self.taps)))]
        incident = self.taps[model.stand_in(tap, has_span)].span[0] if has_span.any() else None
        signature = parts.span[1]
        rows = np.column_stack([self.angles, self.cp[:, tap], self.slopes[:, tap]]).tolist()
        (y, z), (normal_y, normal_z) = (scale * model.places[tap]).tolist(), model.normals[tap]
        return Tap(
            name=model.taps[tap],
            y=y,
            z=z,
            length=float(scale * model.lengths[tap]),
            normal=(float(normal_y), float(normal_z)),
            cp=rows[self.place][1],
            cp_slope=rows[self.place][2],
            plate=model.plates[tap],
            incident=parts.admittance.incident,
            signature=parts.admittance.signature,
            incident_span=incident.form if incident else None,
            signature_span=signature.form if signature and signature.related else None,
            by_attack=tuple(map(tuple, rows)),
        )


def analyse(
    model: SectionModel,
    run: Run,
    others: Iterable[Run],
    *,
    excluded: Collection[tuple[int, int]] = (),
    band: tuple[float, float] = (0.0, np.inf),
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Analysis:
    """Fit the spectra of ``run``, with slopes from it and the ``others``.

    Those give only means, so they may be short or in smooth flow, and may be read one at a time.
    ``excluded`` holds strips and taps. ``band`` bounds the fB/U of signature peaks.
    """
    grid = choose_grid(run, model.width)
    if run.w.std() < LEAST_INTENSITY * run.speed:
        raise PressureError(
            f"the flow at {run.attack:g}° is smooth: w has an intensity of "
            f"{run.w.std() / run.speed:.2%}. An admittance needs a run in turbulence."
        )
    known = dict.fromkeys(excluded, "excluded: as asked")
    faults = {run.attack: find_faults(model, run, turbulent=True) | known}
    angles, cp = _means(model, run, others, faults)
    usable, gusts = usable_channels(model, faults[run.attack]), Gusts.of(run, grid)
    place = angles.tolist().index(run.attack)
    slopes = slopes_of(cp, angles)[place]
    admittances = {
        tap: fit_admittance(
            grid,
            grid.spectrum(run.cp[usable[:, tap], tap]),
            gusts.amplitudes(cp[place, tap], slopes[tap]),
            band,
        )
        for tap in np.flatnonzero(usable.any(axis=0)).tolist()
    }
    shedding = _predominant(list(admittances.values()), model.lengths[list(admittances)])
    parts, done = Parts(model, run, usable, grid, admittances, shedding or 0.0), count(1)
    taps: dict[int, TapParts] = {}
    plates = {}
    for name in dict.fromkeys(model.plates):
        found, plates[name] = parts.of_plate(name, lambda: progress(next(done), len(admittances)))
        taps |= found
    sectional = integrate(model, angles, cp, run, usable, (grid, gusts))
    return Analysis(model, run, grid, gusts, angles, cp, faults, taps, plates, shedding, sectional)


def _means(
    model: SectionModel, run: Run, others: Iterable[Run], faults: dict[float, Faults]
) -> tuple[FloatArray, FloatArray]:
    """Rising angles, and the mean cp at each. Adds the faults of the other runs to ``faults``."""
    known = faults[run.attack]
    _require_enough(model, run, known)
    means = {run.attack: run.cp.mean(axis=-1)}
    for other in others:
        if other.attack in means:
            raise PressureError(f"there are two records at {other.attack:g}°. Keep one.")
        if other.duration < (needed := SHORTEST_MEAN * model.width / other.speed):
            raise PressureError(
                f"the record at {other.attack:g}° is too short: {other.duration:.3g} s, where a "
                f"mean needs {needed:.3g} s. Record for longer, or leave it out."
            )
        found = find_faults(model, other, turbulent=False)
        faults[other.attack] = {one: why for one, why in found.items() if one not in known}
        _require_enough(model, other, known | found)
        means[other.attack] = other.cp.mean(axis=-1)
    if len(means) < 2:
        raise PressureError("slopes need records at two angles of attack or more. Add one.")
    # The same channels at every angle, or the differences between strips would pass for slopes.
    usable = np.all([usable_channels(model, one) for one in faults.values()], axis=0)
    if not usable.any():
        raise PressureError("no tap is sound in every record. Leave out the worst record.")
    working, angles = usable.any(axis=0), sorted(means)
    for tap in np.flatnonzero(~working).tolist():
        for strip in range(len(model.strips)):
            known.setdefault((strip, tap), "without a slope: it fails at another angle")
    sums = np.where(usable, [means[angle] for angle in angles], 0.0).sum(axis=1)
    source = [model.stand_in(tap, working) for tap in range(working.size)]
    return np.array(angles, float), sums[:, source] / usable.sum(axis=0)[source]


def _require_enough(model: SectionModel, run: Run, faults: Faults) -> None:
    lost = np.flatnonzero(~usable_channels(model, faults).any(axis=0)).tolist()
    if len(lost) > MOST_FAULTY * len(model.taps):
        raise PressureError(
            f"at {run.attack:g}°, {len(lost)} of {len(model.taps)} taps work on no strip. "
            f"{model.channel(0, lost[0])}, for one, is {faults[0, lost[0]]}. Mend the record."
        )


def _predominant(admittances: Sequence[Admittance], lengths: FloatArray) -> float | None:
    """The median of the taps' signature frequencies, weighted by the force that each carries."""
    found = sorted(
        (one.signature.centre, length * np.sqrt(one.parts[1] @ one.quasi_steady))
        for one, length in zip(admittances, lengths, strict=True)
        if one.signature
    )
    if not found:
        return None
    centres, weights = np.transpose(found)
    return float(centres[np.searchsorted(weights.cumsum(), weights.sum() / 2)])
