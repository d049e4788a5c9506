"""Each tracked mode's frequency and damping, identified and predicted."""

from shmflow.views.report.slots import Content, Slots, numbered
from shmflow.views.results import Results

TITLE = "Modes"

_FREQUENCIES = "frequency frequency_low frequency_high predicted_frequency"
_DAMPINGS = "damping damping_low damping_high predicted_damping"


def content(results: Results, slots: Slots) -> Content:
    reasons, phrases = numbered(results.modes["reason"])
    alerted = set(results.alerts["target"])
    modes = [
        {
            "name": name,
            "alerted": name in alerted,
            **slots.columns(rows, _FREQUENCIES, digits=5),
            **slots.columns(rows, _DAMPINGS, factor=100, digits=3),
            "reasons": slots.spread(rows, reasons[rows.index], 0),
        }
        for name, rows in results.modes.groupby("mode", sort=False)
    ]
    return {"modes": modes, "phrases": phrases}
