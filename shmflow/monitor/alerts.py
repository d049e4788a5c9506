"""The alert rules. One incident is one alert, however many windows and sensors show it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from shmflow.bridge import SI_UNITS, Bridge, Persistence
from shmflow.clock import WINDOW
from shmflow.monitor.incidents import Incident, State, find_incidents
from shmflow.tables import Row

SOURCES = ("limits", "response", "modes", "quality")
"""The tables that the rules read."""

# An alert holds until its figure is back below this share of what raised it.
_LIMIT_HOLD, _SCORE_HOLD = 0.9, 0.6
_MOST_NAMED = 4


@dataclass(frozen=True)
class _Found:
    target: str
    incident: Incident
    rows: pd.DataFrame
    """Those of its bad windows."""
    message: str = ""
    level: str = "warning"


def find_alerts(bridge: Bridge, tables: Mapping[str, pd.DataFrame]) -> list[Row]:
    """From the tables named in ``SOURCES``, oldest first."""
    limits, response, quality = (
        tables[name][tables[name]["sensor"].isin(bridge.sensors)]
        for name in ("limits", "response", "quality")
    )
    modes, rules = tables["modes"], bridge.alerts
    found = {
        "exceedance": _exceedance(bridge, limits),
        "vortex": _vortex(modes, rules.vortex),
        "frequency": _changes(modes, modes["frequency_score"].abs(), rules.frequency),
        "damping": _changes(modes, -modes["damping_score"], rules.damping),
        "sensor": _sensor(quality, response, rules.sensor),
        "disagreement": _disagreement(response, rules.disagreement),
    }
    alerts = [_row(rule, one) for rule, some in found.items() for one in some]
    return sorted(alerts, key=lambda alert: alert["start"])


def _row(rule: str, found: _Found) -> Row:
    return {
        "rule": rule,
        "target": found.target,
        "level": found.level,
        "start": found.incident.start,
        "end": found.incident.end,
        "raised": found.incident.raised + WINDOW,
        "message": found.message,
        "fingerprint": found.rows["fingerprint"].iloc[-1],
    }


def _incidents(
    rows: pd.DataFrame, target: pd.Series, states: Mapping[State, pd.Series], rule: Persistence
) -> Iterator[_Found]:
    """Each row has the first of ``states`` that holds for it, or is unknown."""
    if not states[State.BAD].any():
        return
    state = np.select([one.to_numpy(bool) for one in states.values()], list(states), State.UNKNOWN)
    rows = rows.assign(state=state, time=rows["start"].astype("int64"), target=target)
    troubled = rows["target"].isin(rows.loc[rows["state"] == State.BAD, "target"])
    for name, own in rows[troubled].groupby("target", sort=False):
        for incident in find_incidents(
            zip(own["time"].tolist(), own["state"].tolist(), strict=True), rule
        ):
            yield _Found(str(name), incident, own[own["time"].isin(incident.bad)])


def _exceedance(bridge: Bridge, rows: pd.DataFrame) -> Iterator[_Found]:
    target = rows["sensor"].where(
        rows["statistic"] == "peak", rows["sensor"] + ":" + rows["statistic"]
    )
    states = {
        State.BAD: rows["level"].isin(["warning", "alarm"]),
        State.HOLDING: rows["value"] >= _LIMIT_HOLD * rows[["warning", "alarm"]].min(axis=1),
        State.GOOD: rows["level"] == "ok",
    }
    for found in _incidents(rows, target, states, bridge.alerts.exceedance):
        worst = found.rows.iloc[int(found.rows["value"].argmax())]
        level, unit = worst["level"], SI_UNITS[bridge.sensors[worst["sensor"]].quantity]
        message = (
            f"The {worst['statistic'].replace('_', ' ')} of {worst['sensor']} reached "
            f"{worst['value']:.3g} {unit}; the {level} level is {worst[level]:g} {unit}."
        )
        yield replace(found, message=message, level=level)


def _vortex(rows: pd.DataFrame, rule: Persistence) -> Iterator[_Found]:
    states = {State.BAD: rows["cause"] == "vortex", State.GOOD: rows["measured_rms"].notna()}
    for found in _incidents(rows, rows["mode"], states, rule):
        yield replace(
            found,
            message=found.rows["evidence"].iloc[int(found.rows["lock_in_amplitude"].argmax())],
        )


def _changes(rows: pd.DataFrame, score: pd.Series, rule: Persistence) -> Iterator[_Found]:
    states = {State.BAD: score > 1, State.HOLDING: score > _SCORE_HOLD, State.GOOD: score.notna()}
    for found in _incidents(rows, rows["mode"], states, rule):
        yield replace(found, message=found.rows["evidence"].iloc[-1])


def _sensor(quality: pd.DataFrame, response: pd.DataFrame, rule: Persistence) -> Iterator[_Found]:
    columns = ["start", "sensor", "verdict", "cause", "evidence", "out_of_line", "relative_gain"]
    rows = quality.merge(response[columns], "left", on=["start", "sensor"])
    disagrees = rows["verdict"].isin(["above", "below"])
    blamed = rows["out_of_line"].eq(True) | (disagrees & (rows["cause"] == "sensor"))
    states = {State.BAD: (rows["problem"] != "") | blamed, State.GOOD: rows["usable"]}
    # A wrong gain does not mend in calm, when there is nothing to check it against.
    checked = rows["relative_gain"].notna() | rows["verdict"].ne("unassessed")
    states[State.GOOD] &= checked | ~blamed.groupby(rows["sensor"]).cummax()
    for found in _incidents(rows, rows["sensor"], states, rule):
        last = found.rows.iloc[-1]
        evidence = (
            "It is out of line with the others."
            if last["verdict"] == "unassessed"
            else last["evidence"]
        )
        yield replace(found, message=last["problem"] or evidence)


def _disagreement(rows: pd.DataFrame, rule: Persistence) -> Iterator[_Found]:
    """Those that no other rule accounts for. Sensors that disagree together share an alert."""
    # More damping has no rule of its own.
    unexplained = rows["cause"].isin(["unknown", "wind"])
    unexplained |= (rows["cause"] == "damping") & (rows["verdict"] == "below")
    found: list[_Found] = []
    for side, edge in (("above", "high"), ("below", "low")):
        reach = np.log(rows["measured_rms"] / rows["expected_rms"]) / np.log(
            rows[edge] / rows["expected_rms"]
        )
        states = {
            State.BAD: unexplained & (rows["verdict"] == side),
            State.HOLDING: (rows["verdict"] == "agree") & (reach > _SCORE_HOLD),
            State.GOOD: rows["verdict"] != "unassessed",
        }
        found += _incidents(rows, rows["sensor"], states, rule)
    groups: list[list[_Found]] = []
    for one in sorted(found, key=lambda one: one.incident.raised):
        if groups and any(
            other.incident.open or one.incident.start <= other.incident.last for other in groups[-1]
        ):
            groups[-1].append(one)
        else:
            groups.append([one])
    return map(_joined, groups)


def _joined(group: list[_Found]) -> _Found:
    """Under the name and start of the first to be raised, so that the alert keeps its identity."""
    incident = replace(
        group[0].incident,
        last=max(one.incident.last for one in group),
        open=any(one.incident.open for one in group),
    )
    rows = pd.concat([one.rows for one in group]).sort_values("time", kind="stable")
    names = list(dict.fromkeys(one.target for one in group))
    listed = ", ".join(names[:_MOST_NAMED]) + (
        f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else ""
    )
    ratio = rows["measured_rms"] / rows["expected_rms"]
    message = f"{listed} read {ratio.min():.2g} to {ratio.max():.2g} times the expected RMS."
    cause = rows["cause"].mode().iloc[0]
    message += (
        " The cause is not known." if cause == "unknown" else f" The likely cause is the {cause}."
    )
    return _Found(group[0].target, incident, rows, message)
