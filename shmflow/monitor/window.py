"""One window in, its result tables out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from shmflow.bridge import Bridge
from shmflow.clock import WINDOW
from shmflow.monitor.causes import Diagnosis
from shmflow.monitor.comparison import compare
from shmflow.monitor.fatigue import fatigue_tables
from shmflow.monitor.limits import limit_rows
from shmflow.monitor.modes import ModeState, hilbert_rows, mode_rows, mode_states
from shmflow.monitor.observation import WindowObservation
from shmflow.monitor.prediction import predict
from shmflow.monitor.profiles import profile_rows
from shmflow.monitor.recollection import Recollection, recollect
from shmflow.monitor.spectra import spectra_rows
from shmflow.monitor.verdicts import sensor_verdicts, why_unusable
from shmflow.monitor.virtual import virtual_rows
from shmflow.monitor.wind_rows import wind_rows
from shmflow.tables import Row

METHOD = 3
"""Raise this when a release changes results, and stored windows are analysed again."""

_RATE_TOLERANCE = 0.005
# The structural remainder is a difference of two larger numbers, and may even be negative.
_LEAST_SHARE_OF_DAMPING = 0.2


def assess_window(
    bridge: Bridge, hour: Sequence[WindowObservation | Recollection]
) -> dict[str, list[Row]]:
    """The tables of the last window in ``hour``: those of the past hour with data, oldest first.

    Of the earlier windows, recollections suffice.
    """
    window, past = hour[-1], [recollect(bridge, one) for one in hour]
    if isinstance(window, Recollection):
        raise TypeError("the window to assess must be an observation")
    states = mode_states(bridge, window, past)
    modes = mode_rows(bridge, window, states)
    if bridge.analysis.damping == "identified":
        window = _with_identified_damping(bridge, window, states)
    before = [one for one in past if one.start == window.start - WINDOW]
    locked_before = [mode for one in before for mode in np.flatnonzero(one.locked_in).tolist()]
    return {
        "wind": wind_rows(bridge, window),
        "response": _response_rows(bridge, window, states, locked_before),
        "modes": modes,
        "quality": _quality_rows(bridge, window, past[:-1]),
        "limits": limit_rows(bridge, window),
        "spectra": spectra_rows(
            window, window.comparison.readings if window.prediction.covered else None
        ),
        "hilbert": hilbert_rows(bridge, window),
        "virtual": virtual_rows(bridge, window.virtual, window.prediction),
        "profiles": profile_rows(bridge, window.prediction),
        **fatigue_tables(bridge, window),
    }


def _with_identified_damping(
    bridge: Bridge, window: WindowObservation, states: Mapping[int, ModeState]
) -> WindowObservation:
    """As Xu, Zhu and Xiang did, but with the aerodynamic part taken out first."""
    damping = bridge.structure.damping.copy()
    for mode, state in states.items():
        excess = state.found.estimate.damping - state.found.model_damping
        if np.isfinite(excess):
            damping[mode] = max(damping[mode] + excess, _LEAST_SHARE_OF_DAMPING * damping[mode])
    model = replace(bridge.model, structure=replace(bridge.structure, damping=damping))
    prediction = predict(replace(bridge, model=model), window.exposure)
    comparison = compare(
        bridge, window.motions, window.exposure, prediction.response, window.baseline
    )
    return replace(window, prediction=prediction, comparison=comparison)


def _response_rows(
    bridge: Bridge,
    window: WindowObservation,
    states: Mapping[int, ModeState],
    locked_before: Sequence[int],
) -> list[Row]:
    rows = sensor_verdicts(bridge, window)
    diagnosis = Diagnosis(
        bridge, window, states, {name: row["verdict"] for name, row in rows.items()}, locked_before
    )
    for name, row in rows.items():
        if row["verdict"] in ("above", "below"):
            row["cause"], row["evidence"] = diagnosis.explain(name)
        elif row["verdict"] == "agree" and (gain := window.comparison.out_of_line.get(name)):
            row["evidence"] = (
                f"It reads {gain:.2f} times what the other sensors show of the same modes."
            )
    return list(rows.values())


def _quality_rows(
    bridge: Bridge, window: WindowObservation, past: Sequence[Recollection]
) -> list[Row]:
    places, rows = {name: place for place, name in enumerate(bridge.sensors)}, list[Row]()
    for name in bridge.real_sensors:
        recording = window.recordings[name]
        earlier = [rate for one in past if np.isfinite(rate := one.rates[places[name]])]
        changed = earlier and abs(recording.rate / earlier[-1] - 1) > _RATE_TOLERANCE
        usable = _usable(window, name)
        rows.append(
            {
                "sensor": name,
                "availability": recording.availability,
                "flags": " ".join(dict.fromkeys(recording.flags + (("rate",) if changed else ()))),
                "rate": recording.rate,
                "usable": usable,
                "problem": "" if usable else why_unusable(window, name),
            }
        )
    return rows


def _usable(window: WindowObservation, name: str) -> bool:
    if name in window.motions:
        return window.motions[name].lines is not None
    return name in window.winds or bool(np.isfinite(window.temperatures.get(name, np.nan)))
