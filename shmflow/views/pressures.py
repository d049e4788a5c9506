"""A pressure analysis as plain values, and as tables."""

from collections.abc import Sequence
from dataclasses import asdict
from math import nan
from typing import Any

from shmflow.aero.pressures import FORCES, Analysis
from shmflow.aero.pressures.coherence import CoherenceFit
from shmflow.views.pressure_doubts import doubts

Table = tuple[Sequence[str], list[list[str | float]]]


def describe(found: Analysis) -> dict[str, Any]:
    """What was not measured is None here, even where the entry borrows a neighbour's."""
    model, run = found.model, found.run
    return {
        "attack": run.attack,
        "speed": run.speed,
        "duration": run.duration,
        "intensity": {"u": run.u.std() / run.speed, "w": run.w.std() / run.speed},
        "signature_frequency": found.shedding and found.shedding * run.speed / model.width,
        "shedding": found.shedding,
        "strouhal": found.strouhal,
        "angles": found.angles,
        "reduced_frequency": found.grid.reduced,
        "sectional": _sectional(found),
        "taps": {name: _tap(found, tap) for tap, name in enumerate(model.taps)},
        "plates": {
            name: {"incident": _coherence(incident), "signature": _coherence(signature)}
            for name, (incident, signature) in found.plates.items()
        },
        "faults": [
            {"column": model.channel(*channel), "attack": angle, "fault": why.partition(":")[0]}
            for angle, faults in found.faults.items()
            for channel, why in sorted(faults.items())
        ],
        "warnings": doubts(found),
    }


def _sectional(found: Analysis) -> dict[str, Any]:
    sums, modelled = found.sectional, found.modelled_rms()
    return {
        name: {
            "coefficient": sums.means[found.place, force],
            "slope": sums.slopes[found.place, force],
            "rms": sums.rms[force],
            "modelled_rms": modelled[force],
            "by_attack": {"coefficient": sums.means[:, force], "slope": sums.slopes[:, force]},
            "admittance_squared": sums.admittance[force],
        }
        for force, name in enumerate(FORCES)
    }


def _tap(found: Analysis, tap: int) -> dict[str, Any]:
    if tap not in found.taps:
        return {"plate": found.model.plates[tap], "status": "not fitted"}
    parts = found.taps[tap]
    peaks = parts.admittance.incident, parts.admittance.signature
    incident, signature = (
        peak and {**asdict(peak), "rms": rms, "span": _coherence(span)}
        for peak, rms, span in zip(peaks, parts.rms, parts.span, strict=True)
    )
    return {
        "plate": found.model.plates[tap],
        "status": "fitted" if signature else "no signature peak",
        "cp": found.cp[found.place, tap],
        "cp_slope": found.slopes[found.place, tap],
        "by_attack": {"cp": found.cp[:, tap], "cp_slope": found.slopes[:, tap]},
        "incident": incident,
        "signature": signature,
    }


def _coherence(fit: CoherenceFit | None) -> dict[str, float] | None:
    return asdict(fit.form) if fit and fit.related else None


def value_at(content: Any, path: str) -> float:
    """As ``incident.span.peak``. NaN if it was not found."""
    for key in path.split("."):
        content = content.get(key) if content else None
    return nan if content is None else float(content)


def headline(answer: dict[str, Any]) -> str:
    text = (
        f"At {answer['attack']:g}° in {answer['speed']:.3g} m/s, for {answer['duration']:.4g} s: "
    )
    if answer["shedding"] is None:
        return text + "no signature peak."
    return text + (
        f"signature turbulence at {answer['signature_frequency']:.4g} Hz, which is fB/U = "
        f"{answer['shedding']:.4g} and a Strouhal number of {answer['strouhal']:.3g}."
    )


def tables(answer: dict[str, Any]) -> dict[str, Table]:
    """By title."""
    forms = {key: key for key in ("height", "sharpness", "centre", "rms")}
    forms |= {"span peak": "span.peak", "span decay": "span.decay"}
    sums = {key.replace("_", " "): key for key in ("coefficient", "slope", "rms", "modelled_rms")}
    chord = {
        f"{part} chord {key}": f"{part}.{key}"
        for part in ("incident", "signature")
        for key in ("peak", "decay")
    }
    taps = answer["taps"]
    means = [
        [name, value_at(tap, "cp"), value_at(tap, "cp_slope"), tap["status"]]
        for name, tap in taps.items()
    ]
    found = {
        "The section": _table("force", answer["sectional"], sums),
        "Coefficients": (["tap", "cp", "slope", "status"], means),
    }
    for part in ("incident", "signature"):
        if rows := {name: tap[part] for name, tap in taps.items() if tap.get(part)}:
            found[f"The {part} part"] = _table(part, rows, forms)
    return found | {"Chord-wise coherence": _table("plate", answer["plates"], chord)}


def _table(first: str, rows: dict[str, Any], columns: dict[str, str]) -> Table:
    paths = columns.values()
    return [first, *columns], [
        [key, *(value_at(row, p) for p in paths)] for key, row in rows.items()
    ]
