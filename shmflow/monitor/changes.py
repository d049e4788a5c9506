"""Whether a mode's frequency or damping has left what is expected of it."""

from dataclasses import dataclass

import numpy as np

from shmflow.bridge import Bridge
from shmflow.monitor.baseline import Baseline
from shmflow.monitor.identification import Identified

_NORMAL_95 = 1.645
# Standard errors. Hundreds of estimates are tested every day, so chance must be rare.
_FREQUENCY_ERRORS, _DAMPING_ERRORS = 4.0, 3.2
_SHORTEST_FOR_DAMPING = 3000.0


@dataclass(frozen=True)
class Change:
    """``score`` is the departure over the least that counts: beyond ±1, the mode has changed."""

    expected: float
    score: float = np.nan
    evidence: str = ""

    @property
    def changed(self) -> bool:
        return abs(self.score) > 1


def frequency_change(bridge: Bridge, baseline: Baseline, mode: int, found: Identified) -> Change:
    """It counts when the 90 % interval lies wholly beyond the tolerance, and is far from chance."""
    name, estimate = bridge.structure.names[mode], found.estimate
    known = baseline.mode(name).frequency
    expected = found.model_frequency * (known.factor_at(found.temperature) if known else 1.0)
    tolerance = (
        known.tolerance_at(found.temperature) if known else bridge.analysis.frequency_tolerance
    )
    shift = estimate.frequency / expected - 1
    margin = (estimate.frequency_high - estimate.frequency_low) / (2 * expected)
    # The expected frequency is in doubt too, and that doubt adds to the estimate's own.
    chance = np.hypot(tolerance, _FREQUENCY_ERRORS * margin / _NORMAL_95)
    score = shift / np.maximum(tolerance + margin, chance)
    evidence = (
        f"Mode {name} is at {estimate.frequency:.4f} Hz, {abs(shift):.1%} "
        f"{'below' if shift < 0 else 'above'} the {_source(known)} {expected:.4f} Hz."
    )
    return Change(expected, float(score), evidence)


def damping_change(bridge: Bridge, baseline: Baseline, mode: int, found: Identified) -> Change:
    """Of the total. It is judged on its root, whose error does not depend on the damping."""
    name, estimate, structural = (
        bridge.structure.names[mode],
        found.estimate,
        bridge.structure.damping[mode],
    )
    known, expected = baseline.mode(name).damping, found.model_damping
    if known:
        expected = known.structural * structural + known.aerodynamic * (expected - structural)
    if not (estimate.duration >= _SHORTEST_FOR_DAMPING and expected > 0):
        return Change(expected)
    error = (estimate.damping_high**0.5 - estimate.damping_low**0.5) / (2 * _NORMAL_95)
    change = estimate.damping**0.5 - expected**0.5
    kept = (1 - bridge.analysis.damping_tolerance) ** (0.5 if change < 0 else -0.5)
    score = change / max(_DAMPING_ERRORS * error, abs(kept - 1) * expected**0.5)
    evidence = (
        f"Mode {name} has a damping of {estimate.damping:.2%} ({estimate.damping_low:.2%} to "
        f"{estimate.damping_high:.2%}), against the {_source(known)} {expected:.2%} in this wind."
    )
    return Change(expected, score, evidence)


def _source(known: object) -> str:
    return "baseline's" if known else "model's"
