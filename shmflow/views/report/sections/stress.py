"""Fatigue of each detail, and what the virtual sensors read."""

import numpy as np
import pandas as pd

from shmflow.clock import WINDOW_SECONDS
from shmflow.monitor.fatigue_totals import Total
from shmflow.views.fatigue import cautions, damage_text, duration_text, stress_text, uncounted_text
from shmflow.views.report.sensors import by_sensor, unit_of
from shmflow.views.report.slots import Content, Slots, rounded
from shmflow.views.results import Results
from shmflow.views.wording import moment

TITLE = "Stress and fatigue"

# The plots in time take the room that the real sensors leave: so many sensor-windows between them.
_ROOM, _LEAST_ROOM, _COST_OF_A_WINDOW = 90_000, 2_000, 2
_SPECTRUM_POINTS = 40


def content(results: Results, slots: Slots) -> Content:
    bridge = results.bridge
    room = max(_ROOM - len(results.response), _LEAST_ROOM) // (_COST_OF_A_WINDOW * len(slots))
    most = max(room // 2 if bridge.fatigue and bridge.virtual_sensors else room, 1)
    return {
        "details": _details(results, slots, most) if bridge.fatigue else [],
        "virtual": _virtual_sensors(results, slots, most) if bridge.virtual_sensors else [],
    }


def _details(results: Results, slots: Slots, most: int) -> list[Content]:
    """An event's report is archived, so it has no total to date."""
    totals = sorted(results.fatigue_totals().values(), key=_seriousness, reverse=True)
    whole = results.start is None and results.end is None
    to_date = {} if whole or results.event else results.fatigue_to_date()
    return [
        _figures(results, total, to_date.get(total.detail.name))
        | {"plots": _plots(results, total, slots) if place < most else None}
        for place, total in enumerate(totals)
    ]


def _seriousness(total: Total) -> tuple[float, float]:
    if not total.counted:
        return -1.0, 0.0
    return total.damage, total.largest_range / total.detail.curve.cut_off


def _figures(results: Results, total: Total, to_date: Total | None) -> Content:
    detail = total.detail
    return {
        "name": detail.name,
        "of": f"On {detail.sensor}: {detail.curve_name}",
        **_damage(total),
        "largest": stress_text(total.largest_range),
        "cut_off": stress_text(detail.curve.cut_off),
        "band": damage_text(total.band_damage),
        "predicted": damage_text(total.band_predicted_damage),
        "compared": duration_text(total.compared) if total.compared else "",
        "to_date": to_date and _to_date(to_date),
        "cautions": cautions(results.bridge, to_date or total),
    }


def _to_date(total: Total) -> Content:
    since = "" if total.start is None else moment(pd.Timestamp(total.start, tz="UTC"))
    return _damage(total) | {"since": since}


def _damage(total: Total) -> Content:
    return {
        "damage": damage_text(total.damage),
        "uncounted": uncounted_text(total),
        "partial": total.counted > 0 and total.uncounted >= 1,
    }


def _plots(results: Results, total: Total, slots: Slots) -> Content:
    detail, rows, histogram = total.detail, results.fatigue, total.histogram
    rows = rows[(rows["detail"] == detail.name) & (rows["basis"] == detail.basis)]
    scored = rows[rows["curve"] == detail.curve_name]
    both = scored[scored["predicted_damage"].notna() & (scored["band_counted"] > 0)]
    both = both.assign(predicted=both["predicted_damage"] * both["band_counted"] / WINDOW_SECONDS)
    exceeding = np.cumsum(histogram.counts[::-1])[::-1]
    kept = np.linspace(0, len(exceeding) - 1, min(len(exceeding), _SPECTRUM_POINTS)).astype(int)
    return {
        **slots.columns(rows, "largest_range", 1e-6, digits=3),
        **slots.columns(scored, "damage", digits=3),
        **slots.columns(both, "band_damage predicted", digits=3),
        "ranges": rounded(histogram.ranges[kept] / 1e6, 3),
        "exceeding": rounded(exceeding[kept]),
        "limits": rounded(np.array([detail.curve.cut_off, detail.curve.knee]) / 1e6, 3),
    }


def _virtual_sensors(results: Results, slots: Slots, most: int) -> list[Content]:
    sensors: list[Content] = []
    for name, rows in by_sensor(results.virtual, results.bridge.virtual_sensors):
        unit, known = unit_of(results.bridge, name), rows.dropna(subset="peak")
        worst = known.iloc[int(known["peak"].argmax())] if len(known) else None
        silent = rows[~rows["applies"]]
        plots = slots.columns(rows, "rms predicted_rms peak", unit.factor, digits=3)
        sensors.append(
            {
                "name": name,
                "quantity": unit.quantity,
                "unit": unit.label,
                "peak": None if worst is None else rounded([worst["peak"] * unit.factor])[0],
                "when": "" if worst is None else moment(worst["start"]),
                "has_mean": bool(rows["mean"].notna().any()),
                "applied": int(rows["applies"].sum()),
                "windows": len(results.windows),
                "why_not": silent["evidence"].iloc[-1] if len(silent) else "",
                "plots": plots | {"silent": slots.places(silent)} if len(sensors) < most else None,
            }
        )
    return sensors
