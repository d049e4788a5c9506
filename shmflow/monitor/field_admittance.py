"""Effective admittances from monitored windows.

A mode's variance in its band is proportional to |χ|² at its own fB/U. So measured over predicted
variance is the factor by which the file's |χ|² is wrong, if nothing else in the model is.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from shmflow.aero import Admittance, AdmittanceTable
from shmflow.aero.identification import MEASURED_FORCES
from shmflow.arrays import FloatArray
from shmflow.bridge import Bridge
from shmflow.clock import WINDOW
from shmflow.errors import ShmflowError
from shmflow.wind import WindField

__all__ = [
    "FEWEST_CHECKED",
    "FEWEST_FITTED",
    "Check",
    "Correction",
    "FieldStudy",
    "ModeAdmittance",
    "corrected_tables",
    "fit_correction",
    "mode_admittances",
    "split_by_time",
    "time_blocks",
    "with_admittances",
]

FEWEST_FITTED, FEWEST_CHECKED = 18, 9

_FITTED_SHARE = 2 / 3
_GAP = pd.Timedelta(3 * WINDOW)
_WINDOWS_OF_A_BLOCK, _MOST_BLOCKS = 3, 12
# The range of fB/U, as a ratio, from which a slope and then a curvature are fitted.
_RANGES = (1.25, 4.0)
_LEAST_SHARE = 0.7
_POINTS = 5
_TABLE = np.geomspace(1e-3, 1e2, 101)
_NO_FORCE = AdmittanceTable((1e-9, 1e9), (0.0, 0.0))

Admittances = Mapping[tuple[str, str], Admittance]


@dataclass(frozen=True)
class Correction:
    """ln of the factor on the file's |χ|², as a polynomial in ln(fB/U) within ``span``."""

    coefficients: FloatArray
    span: tuple[float, float]
    without_block: FloatArray
    """The coefficients with each block of time left out in turn."""

    def __call__(self, reduced: FloatArray) -> FloatArray:
        """Above the span its end holds. Below, it fades in a decade: slow gusts were not seen."""
        fading = np.clip(1 + np.log10(reduced / self.span[0]), 0.0, 1.0)
        return np.exp(fading * np.polyval(self.coefficients, np.log(np.clip(reduced, *self.span))))

    def margin(self, reduced: FloatArray) -> FloatArray:
        """The factor either way that holds 90 %, by the jackknife."""
        count = len(self.without_block)
        values = np.array([np.polyval(one, np.log(reduced)) for one in self.without_block])
        return np.exp(special.stdtrit(count - 1, 0.95) * np.sqrt((count - 1) * values.var(axis=0)))


@dataclass(frozen=True)
class ModeAdmittance:
    """Squared moduli at rising fB/U."""

    force: str | None
    """The deck's force that drives the mode. None if no one force does."""
    reduced_frequency: FloatArray
    squared: FloatArray
    low: FloatArray
    high: FloatArray
    in_file: FloatArray
    windows: pd.DataFrame
    """Each one's ``reduced``, ``squared``, and whether it was ``fitted``."""


@dataclass(frozen=True)
class Check:
    """One force's change, on later windows. Errors are the RMS of ln(measured RMS / predicted)."""

    windows: int
    before: float
    after: float
    modes: Mapping[str, tuple[float, float]]
    objection: str
    """Why it is not proposed; empty if it is."""

    def in_words(self, force: str) -> str:
        outcome = f"It is not proposed: {self.objection}." if self.objection else "It is proposed."
        return (
            f"Changing the {force}'s admittance takes the error of ln(RMS) in {self.windows} later "
            f"windows from {self.before:.2f} to {self.after:.2f}. {outcome}"
        )


@dataclass(frozen=True)
class FieldStudy:
    modes: Mapping[str, ModeAdmittance]
    refused: Mapping[str, str]
    """By mode."""
    left_out: Mapping[str, int]
    """By reason, the windows in which any mode was."""
    fitted: tuple[int, int]
    """The period."""
    checked: tuple[int, int]
    checks: Mapping[str, Check]
    proposal: Mapping[tuple[str, str], AdmittanceTable]
    """For the deck, by force and gust. Empty if no change passed its check."""


def split_by_time(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The earlier windows to fit, and after a gap the later ones to check."""
    starts = rows["start"].drop_duplicates().sort_values()
    cut = starts.iloc[int(_FITTED_SHARE * len(starts))]
    return rows[rows["start"] < cut - _GAP], rows[rows["start"] >= cut]


def time_blocks(starts: pd.Series) -> FloatArray:
    """Neighbouring windows are alike, so errors are judged from runs of them."""
    order = starts.rank(method="dense").to_numpy() - 1
    count = min((order.max() + 1) // _WINDOWS_OF_A_BLOCK, _MOST_BLOCKS)
    return order * count // (order.max() + 1)


def fit_correction(rows: pd.DataFrame, most_degree: int) -> Correction:
    reduced, excess = rows["reduced"].to_numpy(), rows["excess"].to_numpy()
    low, high = np.quantile(reduced, [0.1, 0.9])
    degree = min(int(np.searchsorted(_RANGES, high / low)), most_degree)
    design, blocks = np.vander(np.log(reduced), degree + 1), time_blocks(rows["start"])
    kept = [blocks >= 0, *(blocks != one for one in np.unique(blocks))]
    fits = np.array([np.linalg.lstsq(design[one], excess[one])[0] for one in kept])
    lowest, highest = np.quantile(reduced, [0.02, 0.98]).tolist()
    return Correction(fits[0], (lowest, highest), fits[1:])


def mode_admittances(
    bridge: Bridge, fitted: pd.DataFrame, checked: pd.DataFrame
) -> dict[str, ModeAdmittance]:
    winds = _typical_winds(bridge, fitted)
    speeds = sorted(winds)
    plain = with_admittances(bridge, {})
    in_file = np.array([_peaks(bridge, winds[one]) / _peaks(plain, winds[one]) for one in speeds])
    forces, found = _driving_forces(bridge, winds[speeds[len(speeds) // 2]]), {}
    for name, rows in fitted.groupby("mode", sort=False):
        mode, correction = bridge.structure.names.index(str(name)), fit_correction(rows, 1)
        every = pd.concat([rows, checked[checked["mode"] == name]])
        own = np.interp(np.log(every["speed"]), np.log(speeds), np.log(in_file[:, mode]))
        reduced = np.geomspace(*correction.span, _POINTS)
        speed = (rows["reduced"] * rows["speed"]).median() / reduced
        before = np.exp(np.interp(np.log(speed), np.log(speeds), np.log(in_file[:, mode])))
        squared, margin = before * correction(reduced), correction.margin(reduced)
        windows = every[["start", "reduced"]].assign(
            squared=np.exp(every["excess"] + own), fitted=every.index.isin(rows.index)
        )
        found[str(name)] = ModeAdmittance(
            forces[mode], reduced, squared, squared / margin, squared * margin, before, windows
        )
    return found


def corrected_tables(
    bridge: Bridge, corrections: Mapping[str, Correction]
) -> dict[tuple[str, str], AdmittanceTable]:
    """The deck's admittances times each force's correction. Their phases stay as they were."""
    given, tables = bridge.model.sections[bridge.deck_name].admittances, {}
    for force, correction in corrections.items():
        for gust in "uvw":
            before = given[force, gust](_TABLE) if (force, gust) in given else 1.0
            values = before * np.sqrt(correction(_TABLE))
            columns = (_TABLE, values.real, values.imag)
            tables[force, gust] = AdmittanceTable(*(tuple(one.tolist()) for one in columns))
    return tables


def with_admittances(bridge: Bridge, admittances: Admittances, *, keep: bool = False) -> Bridge:
    """With these on the deck: in place of all its own, or with ``keep`` of only the same ones."""
    deck = bridge.model.sections[bridge.deck_name]
    deck = replace(deck, admittances={**(deck.admittances if keep else {}), **admittances})
    sections = {**bridge.model.sections, bridge.deck_name: deck}
    return replace(bridge, model=replace(bridge.model, sections=sections))


def _typical_winds(bridge: Bridge, rows: pd.DataFrame) -> dict[float, WindField]:
    """By speed. They weigh the file's admittances for u and w, and need not be exact."""
    middle = rows.sort_values("speed").iloc[len(rows) // 2]
    intensities, scales = (
        rows[[f"{name}_{gust}" for gust in "uvw"]].median().tolist()
        for name in ("intensity", "scale")
    )
    if not np.isfinite([*intensities, *scales]).all():
        raise ShmflowError("the windows lack the turbulence of u, v or w. Use a sonic anemometer.")
    speeds = np.geomspace(rows["speed"].min(), rows["speed"].max(), _POINTS).tolist()
    angles = middle["direction"], middle["inclination"]
    return {
        one: bridge.design_wind(one, angles[0], intensities, scales, angles[1]) for one in speeds
    }


def _peaks(bridge: Bridge, wind: WindField) -> FloatArray:
    """Each mode's spectrum at its own frequency."""
    response = bridge.predict(wind)
    lines = np.abs(response.grid.frequency[:, None] - response.modes.frequency).argmin(axis=0)
    modes = np.arange(len(lines))
    return np.maximum(response.modal_spectra[lines, modes, modes], np.finfo(float).tiny)


def _driving_forces(bridge: Bridge, wind: WindField) -> list[str | None]:
    whole, left = _peaks(bridge, wind), []
    for force in MEASURED_FORCES:
        without = with_admittances(bridge, {(force, gust): _NO_FORCE for gust in "uvw"}, keep=True)
        left.append(_peaks(without, wind) / whole)
    return [
        MEASURED_FORCES[int(np.argmin(one))] if one.min() < 1 - _LEAST_SHARE else None
        for one in np.transpose(left)
    ]
