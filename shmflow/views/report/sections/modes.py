"""Each tracked mode's frequency, damping and RMS, beside what was expected of it."""

import pandas as pd

from shmflow.views.report.sections.response import comparison
from shmflow.views.report.sections.verdicts import explanations, verdict_codes
from shmflow.views.report.slots import Content, Slots, numbered
from shmflow.views.results import Results

TITLE = "Modes"

_FREQUENCIES = "frequency frequency_low frequency_high expected_frequency"
_DAMPINGS = """damping damping_low damping_high expected_damping aerodynamic_damping
    stated_damping structural_damping structural_damping_low structural_damping_high"""


def content(results: Results, slots: Slots) -> Content:
    reasons, phrases = numbered(results.modes["reason"])
    notes, sentences = numbered(explanations(results.modes))
    table = results.modes.assign(reason=reasons, note=notes, code=verdict_codes(results.modes))
    table["stated_damping"] = table["model_damping"] - table["aerodynamic_damping"]
    alerts = results.alerts[results.alerts["rule"].isin(("vortex", "frequency", "damping"))]
    modes = [
        {"name": name, "alerted": name in set(alerts["target"]), **_mode(rows, slots)}
        for name, rows in table.groupby("mode", sort=False)
    ]
    return {"modes": modes, "phrases": phrases, "sentences": sentences}


def _mode(rows: pd.DataFrame, slots: Slots) -> Content:
    mode = {
        **slots.columns(rows, _FREQUENCIES, digits=5),
        **slots.columns(rows, _DAMPINGS, factor=100, digits=3),
        **slots.columns(rows, "speed amplitude", digits=3),
        **comparison(rows, slots),
        **{f"{name}s": slots.spread(rows, rows[name], 0) for name in ("reason", "note", "code")},
    }
    if (rows["baseline"] > 0).any():
        mode |= slots.columns(rows, "model_frequency", digits=5)
        mode |= slots.columns(rows, "model_damping", factor=100, digits=3)
    return mode
