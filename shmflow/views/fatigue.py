"""Fatigue totals in words, for the command line and the report."""

import math

from shmflow.bridge import Bridge
from shmflow.monitor.fatigue_totals import Total

# A prediction is never quite zero, but this is far less than one cycle at the cut-off does.
_NEGLIGIBLE = 1e-12


def damage_text(damage: float) -> str:
    if math.isnan(damage):
        return "–"
    return f"{damage:.2e}" if damage >= _NEGLIGIBLE else f"<{_NEGLIGIBLE:g}" if damage else "0"


def stress_text(stress: float) -> str:
    return "–" if math.isnan(stress) else f"{stress / 1e6:.1f} MPa"


def uncounted_text(total: Total) -> str:
    if not total.counted:
        return "all"
    if total.uncounted < 1:
        return "none"
    share = 100 * total.uncounted / total.duration
    percent = "under 0.1" if share < 0.1 else f"{share:.1f}"
    return f"{duration_text(total.uncounted)} ({percent} %)"


def duration_text(seconds: float) -> str:
    for unit, length, fewest in (("days", 86_400, 3), ("h", 3600, 2), ("min", 60, 2)):
        if seconds >= fewest * length:
            return f"{round(seconds / length, 1):g} {unit}"
    return f"{seconds:.0f} s"


def cautions(bridge: Bridge, total: Total) -> list[str]:
    found = []
    virtual = bridge.virtual_sensors.get(total.detail.sensor)
    if virtual and (virtual.zero is None or not virtual.regression):
        lowest = bridge.band[0] if virtual.zero is None else 0
        found.append(
            f"Its virtual sensor sees only {lowest:g} to {bridge.band[1]:g} Hz, so the damage "
            "leaves out other cycles, such as those of axles."
        )
    missed = total.predicted_damage - (total.band_predicted_damage if total.compared else 0.0)
    if total.uncounted >= 1 and missed >= _NEGLIGIBLE:
        found.append(
            f"Where the record could not be used, the wind is predicted to have done {missed:.2e} "
            "within the band."
        )
    if total.doubtful:
        found.append(
            f"For {duration_text(total.doubtful)} of the time counted, the gauge was noisy, out "
            "of range or out of line with the others. The table 'fatigue' says when."
        )
    if total.outdated:
        found.append(
            f"{duration_text(total.outdated)} of the time counted was analysed with an earlier "
            "bridge file. Its stored cycles are scored on the present S-N curve."
        )
    return found
