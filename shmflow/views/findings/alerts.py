"""Alerts, and limits that were passed."""

import re
from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from shmflow.views.episodes import during
from shmflow.views.findings.finding import Finding, Level, at_most
from shmflow.views.results import STEP, Results
from shmflow.views.wording import counted, listed, moment, span

_MOST_ALERTS = 10
_RULES = {
    "exceedance": "limit reached by the sensor",
    "disagreement": "disagreement with the model, first at",
    "vortex": "vortex lock-in of",
    "frequency": "frequency shift of",
    "damping": "change in damping of",
    "sensor": "sensor fault in",
    "stale": "blind spot in the monitoring:",
}


def raised(results: Results) -> list[Finding]:
    # Open ones first, then the latest, since the list may be cut short.
    alerts = results.alerts.sort_values(["end", "start"], ascending=False, na_position="first")
    found = [_alert(alert) for alert in alerts.to_dict("records")]
    still_open = int(alerts["end"].isna().sum())
    return at_most(
        _MOST_ALERTS,
        found,
        lambda count: (
            f"{counted(count, 'more alert')}: of all {len(found):,}, {still_open:,} still open. "
            "`shmflow export BRIDGE alerts` lists them."
        ),
    )


def _alert(alert: Mapping[Hashable, Any]) -> Finding:
    level: Level = "alarm" if alert["level"] == "alarm" else "warning"
    rule, target = alert["rule"], alert["target"] or "the bridge"
    if rule == "exceedance":
        # The message names the statistic.
        target = re.sub(r":(dynamic_peak|rms|speed|gust)$", "", target)
    what = f"{_RULES.get(rule, f'{rule} at')} {target}"
    if pd.isna(alert["end"]):
        when = f"since {moment(alert['start'])} and still open"
    else:
        when = span(alert["start"], alert["end"])
    return Finding(level, f"{level.capitalize()}: {what}, {when}. {alert['message']}".strip())


def limits_passed_without_alert(results: Results) -> list[Finding]:
    """Alerts are written after the windows, so an interrupted run leaves some unraised."""
    over = results.limits[results.limits["level"].isin(("warning", "alarm"))]
    for alert in results.alerts[results.alerts["rule"] == "exceedance"].to_dict("records"):
        targets = over["sensor"].where(
            over["statistic"] == "peak", over["sensor"] + ":" + over["statistic"]
        )
        over = over[~((targets == alert["target"]) & during(over, alert["start"], alert["end"]))]
    if over.empty:
        return []
    level: Level = "alarm" if (over["level"] == "alarm").any() else "warning"
    over = over[over["level"] == level]
    text = (
        f"{level.capitalize()}: the {level} level of {listed(over['sensor'].unique())} was reached "
        f"in {counted(over['start'].nunique(), 'window')}, "
        f"{span(over['start'].min(), over['start'].max() + STEP)}, with no alert on record."
    )
    return [Finding(level, text)]
