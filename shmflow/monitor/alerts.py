"""From windows over a limit to alerts: one for each incident, with a start and an end."""

import pandas as pd

from shmflow.bridge import SI_UNITS, Bridge
from shmflow.clock import WINDOW
from shmflow.tables import Row


def exceedance_alerts(bridge: Bridge, limits: pd.DataFrame) -> list[Row]:
    """From the ``limits`` table. An alert ends only when a window is measured within the limit."""
    alerts: list[Row] = []
    known = limits[(limits["level"] != "unknown") & limits["sensor"].isin(bridge.sensors)]
    for _, windows in known.groupby(["sensor", "statistic"], sort=False):
        over = windows["level"] != "ok"
        for _, incident in windows[over].groupby((~over).cumsum()):
            still_open = incident.index[-1] == windows.index[-1]
            alerts.append(_alert(bridge, incident, still_open))
    return sorted(alerts, key=lambda alert: alert["start"])


def _alert(bridge: Bridge, incident: pd.DataFrame, still_open: bool) -> Row:
    worst = incident.iloc[int(incident["value"].argmax())]
    sensor, statistic, level = worst["sensor"], worst["statistic"], worst["level"]
    unit = SI_UNITS[bridge.sensors[sensor].quantity]
    return {
        "rule": "exceedance",
        "target": sensor if statistic == "peak" else f"{sensor}:{statistic}",
        "level": level,
        "start": incident["start"].iloc[0].value,
        "end": None if still_open else incident["start"].iloc[-1].value + WINDOW,
        "message": f"The {statistic.replace('_', ' ')} of {sensor} reached {worst['value']:.3g} "
        f"{unit}; the {level} level is {worst[level]:g} {unit}.",
        "fingerprint": worst["fingerprint"],
    }
