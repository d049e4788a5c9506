"""A model update as plain data, with what should be doubted in it."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from shmflow.structure.objective import Objective
from shmflow.structure.pairing import Pairing
from shmflow.structure.updating import Estimate, Update

__all__ = ["describe_update"]

# Eq. 6.16's, as in the thesis.
_TOLERANCE = 0.1
_CLEAR_PAIR = 0.9
_DOUBTS = {
    "insensitive": "hardly affects the measurements, so they do not determine it",
    "combination": "is determined only in combination with {partners}",
    "ambiguous": "has another value that fits as well",
    "bound": "is at its bound, so it may be making up for something that the model lacks",
}


def describe_update(
    update: Update, objective: Objective, pairing: Pairing, renew: Mapping[str, str]
) -> dict[str, Any]:
    before, after = update.before, update.after
    assurance = dict(zip(pairing.reference.names, pairing.assurance.tolist(), strict=True))
    return {
        "parameters": {name: asdict(one) for name, one in update.parameters.items()},
        "frequencies": {
            name: {
                "measured": measured,
                "before": measured * (1 - before.frequency[name]),
                "after": measured * (1 - after.frequency[name]),
            }
            for name, measured in objective.frequencies.items()
        },
        "lines": {
            name: {
                "amplitude_before": 1 - before.amplitude[name],
                "amplitude_after": 1 - after.amplitude[name],
                "agreement_before": 1 - before.shape[name],
                "agreement_after": 1 - after.shape[name],
            }
            for name in objective.lines
        },
        "objective": {"before": before.total, "after": after.total},
        "surface_misses": update.surface_misses,
        "converged": update.converged,
        "runs": update.runs,
        "assurance": assurance,
        "renew": dict(renew),
        "warnings": _warnings(update, assurance, renew),
    }


def _warnings(update: Update, assurance: dict[str, float], renew: Mapping[str, str]) -> list[str]:
    found = [_doubt(name, one) for name, one in update.parameters.items() if one.doubts]
    if not update.converged:
        found.append(
            "the surface still misses the model, so a better fit may exist. Update the result."
        )
    if beyond := update.after.beyond(_TOLERANCE):
        found.append(
            f"still over {_TOLERANCE:.0%} from the measurement: {', '.join(beyond)}. "
            "Check those, or give the model the parameter that it lacks."
        )
    if unclear := [name for name, one in assurance.items() if one < _CLEAR_PAIR]:
        found.append(f"the shape of {', '.join(unclear)} has changed much. Check that it pairs.")
    return found + [f"renew the per-mode values of {name}: {why}." for name, why in renew.items()]


def _doubt(name: str, estimate: Estimate) -> str:
    partners = ", ".join(estimate.partners) or "several others"
    doubts = (_DOUBTS[one].format(partners=partners) for one in estimate.doubts)
    return f"{name} {', and '.join(doubts)}."
