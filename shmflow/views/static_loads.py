"""An equivalent static load as plain values in SI, and as a table for an FE program."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TextIO

import numpy as np
import pandas as pd

from shmflow.arrays import FloatArray
from shmflow.bridge import Bridge
from shmflow.monitor.static_loads import EquivalentLoad, LoadRequest
from shmflow.stress.combination import cqc, modal_correlations, modal_rms, srss, weighting_factors
from shmflow.stress.inertia import Inertia
from shmflow.views.wording import listed

COMPONENTS = ("fx_N", "fy_N", "fz_N", "mx_Nm", "my_Nm", "mz_Nm")

# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_START = r"^(?=\s*[=+\-@]|[\t\r])"
# Beside the largest load, less than this is rounding error.
_ROUNDING = 1e-12
# A mean against the extreme is worth a word beyond this share of the RMS.
_OPPOSING = 0.01


@dataclass(frozen=True)
class Subject:
    """The response that a load was made for."""

    name: str
    unit: str
    """Empty where it is the user's own."""
    from_influence: bool = False
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class LoadSheet:
    bridge: Bridge
    subject: Subject
    source: str
    """The wind or the window, as a phrase."""
    request: LoadRequest
    load: EquivalentLoad

    @cached_property
    def cases(self) -> dict[str, FloatArray]:
        """Nodal arrays. The total is the sum of the others."""
        peak = self.load.peak
        mean = np.zeros_like(peak.resonant) if self.load.mean is None else self.load.mean
        parts = {"mean": mean, "background": peak.background, "resonant": peak.resonant}
        return parts | {"total": mean + peak.background + peak.resonant}

    @cached_property
    def basis(self) -> dict[str, str]:
        """Where each case's distribution comes from."""
        inertial = f"inertia of {'given' if self.request.inertia.known else 'assumed'} mass"
        known = self.load.mean is not None
        return {
            "mean": "wind" if known else "unknown",
            "background": inertial if self.load.fluctuation.gusts is None else "wind",
            "resonant": inertial,
            "total": f"wind and {inertial}" if known else f"{inertial} without the mean",
        }

    @property
    def extreme(self) -> str:
        return "minimum" if self.request.minimum else "maximum"

    @cached_property
    def values(self) -> dict[str, float]:
        """The response under each case."""
        values = {name: self.request.effect.under(load) for name, load in self.cases.items()}
        return values | ({"mean": np.nan} if self.load.mean is None else {})

    @cached_property
    def warnings(self) -> list[str]:
        masses = _mass_warnings(self.request.inertia, self.subject.from_influence)
        warnings = [*self.subject.warnings, *self.load.warnings, *masses]
        if self.load.peak.background_share > 1:
            warnings.append(
                "The response is less than its quasi-static part, so the resonant load relieves it."
            )
        return warnings

    def headline(self) -> str:
        unit = f" {self.subject.unit}".rstrip()
        peak = f"{self.values['total']:.4g}{unit}"
        if self.load.mean is None:
            peak += " from an unknown mean"
        text = f"The expected {self.extreme} of {self.subject.name} is {peak}, {self.source}."
        mean, rms = self.values["mean"], self.load.peak.rms
        if (mean if self.request.minimum else -mean) > _OPPOSING * rms:
            text += f" Its mean is {mean:.4g}{unit}, so the other extreme is larger."
        return text

    def table(self) -> pd.DataFrame:
        members = self.bridge.structure.members
        places = np.concatenate([member.nodes for member in members.values()])
        nodes = pd.DataFrame(
            [(name, node + 1) for name, one in members.items() for node in range(len(one.nodes))],
            columns=["member", "node"],
        ).assign(**dict(zip(("x_m", "y_m", "z_m"), places.T, strict=True)))
        parts = [
            nodes.assign(case=name, **_components(load), basis=self.basis[name])
            for name, load in self.cases.items()
        ]
        return pd.concat(parts, ignore_index=True)[["case", *nodes, *COMPONENTS, "basis"]]

    def modes(self) -> dict[str, dict[str, float]]:
        fluctuation, per_mode = self.load.fluctuation, self.request.effect.per_mode
        columns = {
            "per_mode": per_mode,
            "rms": modal_rms(fluctuation.covariance),
            "background_rms": modal_rms(fluctuation.background),
            "resonant_rms": modal_rms(fluctuation.resonant),
            "weighting_factor": weighting_factors(per_mode, fluctuation.covariance),
        }
        if self.load.observed is not None:
            columns["observed"] = self.load.observed
        return {
            name: {key: float(values[index]) for key, values in columns.items()}
            for index, name in enumerate(self.bridge.structure.names)
        }

    def describe(self) -> dict[str, Any]:
        """What ``shmflow loads --json`` prints."""
        load, inertia, per_mode = self.load, self.request.inertia, self.request.effect.per_mode
        covariance, share = load.fluctuation.covariance, load.peak.background_share
        return {
            "response": self.subject.name,
            "unit": self.subject.unit or None,
            "source": self.source,
            "method": self.request.method,
            "extreme": self.extreme,
            "peak": self.values["total"],
            "mean": self.values["mean"],
            "rms": load.peak.rms,
            "background_rms": load.peak.rms * np.sqrt(max(share, 0.0)),
            "resonant_rms": load.peak.rms * np.sqrt(max(1 - share, 0.0)),
            "peak_factor": load.peak_factor,
            "cqc_rms": cqc(per_mode, covariance),
            "srss_rms": srss(per_mode, covariance),
            "observed": load.observed_share,
            "modes": self.modes(),
            "correlations": modal_correlations(covariance),
            "mass": {"known": inertia.known, "assumed": inertia.assumed, "misfit": inertia.misfit},
            "loads": self.table().to_dict("list"),
            "warnings": self.warnings,
            "fingerprint": self.bridge.fingerprint,
        }


def write_load_table(sheet: LoadSheet, out: TextIO, case: str | None = None) -> None:
    rows = sheet.table()
    rows["member"] = rows["member"].str.replace(_FORMULA_START, "'", regex=True)
    rows = rows[rows["case"] == case] if case else rows
    rows.to_csv(out, index=False, float_format="%.10g", lineterminator="\n")


def _components(load: FloatArray) -> Mapping[str, Any]:
    load = np.where(np.abs(load) > _ROUNDING * np.abs(load).max(), load, 0.0)
    return dict(zip(COMPONENTS, load.T, strict=True))


def _mass_warnings(inertia: Inertia, from_influence: bool) -> Iterator[str]:
    if inertia.assumed:
        yield (
            f"The mass of {listed(inertia.assumed)} is assumed: uniform, and fitted to the modal "
            "masses. Give mass_per_length and inertia_per_length in the bridge file."
        )
    if not inertia.balanced:
        yield (
            f"The masses per length miss the modal mass matrix by {inertia.misfit:.0%}: the mass "
            "is not uniform, or lies on parts that the shapes leave out. The inertial load is "
            "adjusted to make up for it, so its distribution is not the true one."
        )
    if not inertia.exact:
        yield (
            "Some modes hardly move the members in the shapes, or move them alike. The load "
            "returns this response, but not every mode's force."
        )
    if from_influence and not inertia.known:
        yield "With an influence line, the peak itself rests on that assumed distribution."
