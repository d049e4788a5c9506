"""Identified admittances as plain data, for JSON."""

from dataclasses import asdict
from typing import Any

from shmflow.aero.identification import MEASURED_FORCES, Estimate, Identification
from shmflow.clock import format_time
from shmflow.monitor.field_admittance import FieldStudy, ModeAdmittance

__all__ = ["FIELD_CAVEAT", "describe_field", "describe_tunnel", "field_warnings", "tunnel_warnings"]

FIELD_CAVEAT = (
    "An effective admittance takes up every error of the model at a mode's frequency. It cannot "
    "be told from one of span-wise coherence, damping, force coefficients or modal mass, and it "
    "holds only for winds like those seen. Its intervals show the windows' scatter alone."
)


def describe_tunnel(found: Identification) -> dict[str, Any]:
    names = [f"{force}_{gust}" for force in MEASURED_FORCES for gust in "uw"]
    return {
        "frequency": found.bands.frequency,
        "reduced_frequency": found.reduced_frequency,
        **{name: _estimate(found.admittances.get(name)) for name in names},
        "refused": found.refused,
        "coherence": {**found.coherence, "uw": found.bands.uw_coherence},
        "equivalent": {
            force: asdict(found.equivalent[force]) if force in found.equivalent else None
            for force in MEASURED_FORCES
        },
        "speed": found.test.speed,
        "width": found.test.width,
        "air_density": found.test.air_density,
        "warnings": tunnel_warnings(found),
    }


def tunnel_warnings(found: Identification) -> list[str]:
    return [
        *(f"{name} is not given: {why}." for name, why in found.refused.items()),
        *found.warnings,
    ]


def describe_field(study: FieldStudy) -> dict[str, Any]:
    return {
        "modes": {name: _mode(one) for name, one in study.modes.items()},
        "refused": study.refused,
        "left_out": study.left_out,
        "fitted": [format_time(one) for one in study.fitted],
        "checked": [format_time(one) for one in study.checked],
        "checks": {force: asdict(one) for force, one in study.checks.items()},
        "proposed": list(dict.fromkeys(force for force, _ in study.proposal)),
        "caveat": FIELD_CAVEAT,
        "warnings": field_warnings(study),
    }


def field_warnings(study: FieldStudy) -> list[str]:
    warnings = [f"{name} is not given: {why}." for name, why in study.refused.items()]
    for name, mode in study.modes.items():
        if mode.force is None:
            warnings.append(f"no one force on the deck drives {name}, so it is in no proposal.")
    return warnings


def _estimate(estimate: Estimate | None) -> dict[str, Any] | None:
    if estimate is None:
        return None
    parts = {"real": estimate.values.real, "imag": estimate.values.imag}
    return parts | {"error": estimate.error, "resolved": estimate.resolved}


def _mode(mode: ModeAdmittance) -> dict[str, Any]:
    fitted = int(mode.windows["fitted"].sum())
    return vars(mode) | {"windows": {"fitted": fitted, "later": len(mode.windows) - fitted}}
