"""How near each limit came."""

import pandas as pd

from shmflow.views.report.sensors import unit_of
from shmflow.views.report.slots import Content, Slots, rounded
from shmflow.views.results import Results
from shmflow.views.wording import moment

TITLE = "Limits"


def content(results: Results, slots: Slots) -> Content:
    groups = results.limits.groupby(["sensor", "statistic"], sort=False)
    limits = [_limit(results, rows, slots) for _, rows in groups]
    return {"limits": sorted(limits, key=_seriousness, reverse=True)}


def _seriousness(limit: Content) -> tuple[bool, bool, float]:
    return limit["level"] == "alarm", limit["level"] == "warning", limit["use"] or 0.0


def _limit(results: Results, rows: pd.DataFrame, slots: Slots) -> Content:
    sensor, statistic = rows["sensor"].iloc[0], rows["statistic"].iloc[0]
    unit = unit_of(results.bridge, sensor)
    known = rows.dropna(subset="value")
    unchecked = len(results.windows) - len(known)
    reached = [level for level in ("alarm", "warning") if (rows["level"] == level).any()]
    return {
        "name": f"{sensor}, {statistic.replace('_', ' ')}",
        "unit": unit.label,
        "level": reached[0] if reached else "notice" if unchecked else "info",
        "unchecked": unchecked,
        "value": slots.columns(rows, "value", unit.factor)["value"],
        **{level: _steps(rows, level, slots, unit.factor) for level in ("warning", "alarm")},
        **_highest(known, unit.factor),
    }


def _steps(rows: pd.DataFrame, level: str, slots: Slots, factor: float) -> Content:
    """A threshold where it changes, which it does only with the model."""
    changes = rows[rows[level].fillna(0).diff() != 0]
    return {"slots": slots.places(changes), "values": rounded(changes[level] * factor)}


def _highest(known: pd.DataFrame, factor: float) -> Content:
    if known.empty:
        return {"use": None}
    use = 100 * known["value"] / known["warning"].fillna(known["alarm"])
    worst = known.iloc[int(use.argmax())]
    of = "alarm" if pd.isna(worst["warning"]) else "warning"
    return {
        "use": float(use.max()),
        "of": of,
        "threshold": float(worst[of] * factor),
        "highest": float(worst["value"] * factor),
        "when": moment(worst["start"]),
    }
