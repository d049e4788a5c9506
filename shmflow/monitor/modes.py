"""What is known of each tracked mode at the end of a window."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from shmflow.bridge import Bridge
from shmflow.monitor.changes import Change, damping_change, frequency_change
from shmflow.monitor.identification import Identified, identify
from shmflow.monitor.observation import WindowObservation
from shmflow.monitor.recollection import Recollection
from shmflow.monitor.verdicts import expectation_cells, hidden
from shmflow.tables import Row


@dataclass(frozen=True)
class ModeState:
    found: Identified
    frequency: Change
    damping: Change


def mode_states(
    bridge: Bridge, window: WindowObservation, hour: Sequence[Recollection]
) -> dict[int, ModeState]:
    baseline = window.baseline
    return {
        mode: ModeState(
            found,
            frequency_change(bridge, baseline, mode, found),
            damping_change(bridge, baseline, mode, found),
        )
        for mode, found in identify(bridge, window, hour).items()
    }


def mode_rows(
    bridge: Bridge, window: WindowObservation, states: Mapping[int, ModeState]
) -> list[Row]:
    return [
        {"mode": bridge.structure.names[mode], "baseline": window.baseline.version}
        | _identified_cells(state, float(bridge.structure.damping[mode]))
        | _window_cells(window, mode)
        | _cause_cells(window, mode, state)
        for mode, state in states.items()
    ]


def _identified_cells(state: ModeState, structural: float) -> dict[str, Any]:
    cells = asdict(state.found)
    cells |= cells.pop("estimate")
    aerodynamic = state.found.model_damping - structural
    for end in ("", "_low", "_high"):
        cells[f"structural_damping{end}"] = cells[f"damping{end}"] - aerodynamic
    for name, change in (("frequency", state.frequency), ("damping", state.damping)):
        cells |= {f"expected_{name}": change.expected, f"{name}_score": change.score}
    return cells | {"aerodynamic_damping": aerodynamic}


def _window_cells(window: WindowObservation, mode: int) -> dict[str, Any]:
    prediction, cells = window.prediction, dict[str, Any](verdict="unassessed")
    if prediction.modes and prediction.covered:
        cells["predicted_frequency"] = prediction.modes.frequency[mode]
        cells["predicted_damping"] = prediction.modes.damping[mode]
    if motion := window.comparison.motions.get(mode):
        expected = window.comparison.modes[mode]
        cells |= {"measured_rms": motion.rms} | expectation_cells(prediction, expected)
        if not prediction.doubt and not hidden(motion.rms, expected):
            cells["verdict"] = expected.verdict(motion.rms)
    return cells


def _cause_cells(window: WindowObservation, mode: int, state: ModeState) -> dict[str, Any]:
    if locked := window.comparison.lock_in.get(mode):
        cells = {"lock_in_amplitude": locked.amplitude, "reduced_velocity": locked.reduced_velocity}
        return {"cause": "vortex", "evidence": locked.evidence, **cells}
    changes = {"frequency": state.frequency, "damping": state.damping}
    found = {cause: change.evidence for cause, change in changes.items() if change.changed}
    return {"cause": next(iter(found), ""), "evidence": " ".join(found.values())}


def hilbert_rows(bridge: Bridge, window: WindowObservation) -> list[Row]:
    """The Hilbert spectrum: each mode's amplitude and frequency through the window."""
    rows: list[Row] = []
    for mode, motion in window.comparison.motions.items():
        time, signal, frequency = (curve[::2] for curve in motion.analytic())
        curves = {"time": time, "frequency": frequency, "amplitude": np.abs(signal)}
        rows.append({"mode": bridge.structure.names[mode], **curves})
    return rows
