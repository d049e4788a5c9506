"""RMS along the span: what each sensor measured, over the model's curve."""

import numpy as np
import pandas as pd

from shmflow.arrays import FloatArray
from shmflow.bridge import SI_UNITS, Bridge
from shmflow.bridge.mounts import Mount, SensorLine
from shmflow.bridge.sensors import deck_members
from shmflow.views.report import thinning
from shmflow.views.report.slots import Content, Slots, rounded
from shmflow.views.results import Results

TITLE = "Along the span"

# A point takes about seven bytes of the page.
_MOST_POINTS = 40_000
_DIRECTIONS = {"x": "Longitudinal", "y": "Lateral", "z": "Vertical"}


def content(results: Results, slots: Slots) -> Content:
    bridge = results.bridge
    # The curves are drawn at the bridge file's places, which an earlier model may not share.
    rows = results.profiles[results.profiles["fingerprint"] == bridge.fingerprint]
    if rows.empty:
        return {"groups": [], "slots": [], "first": None, "thinned": False}
    share = thinning.kept_share(rows["rms"], _MOST_POINTS)
    worst = thinning.largest_disagreements(results.response, "sensor")
    telling = [*thinning.strongest_wind(results), *worst]
    windows = thinning.chosen(pd.DatetimeIndex(rows["start"].unique()), telling, share)
    rows = rows[rows["start"].isin(windows)]
    groups: dict[str, Content] = {}
    for line in bridge.sensor_lines:
        group = _group(bridge, line.mount)
        own = rows[rows["sensor"] == line.sensors[0]]
        groups.setdefault(group["name"], group)["lines"].append(_line(bridge, line, own, slots))
    return {
        "groups": list(groups.values()),
        "slots": sorted(set(slots.places(rows))),
        "first": slots.bounds.get_loc(windows[0]),
        "thinned": share < 1,
    }


def _group(bridge: Bridge, mount: Mount) -> Content:
    on_deck = mount.member in deck_members(bridge.model)
    where = "" if on_deck else f" of {mount.member}"
    return {
        "name": f"{_DIRECTIONS[mount.axis]} {mount.quantity}{where}",
        "unit": SI_UNITS[mount.quantity],
        "place": "x along the bridge (m)" if on_deck else "Distance along the member (m)",
        "lines": [],
    }


def _line(bridge: Bridge, line: SensorLine, rows: pd.DataFrame, slots: Slots) -> Content:
    distances = np.array([bridge.motion_sensors[name].along for name in line.sensors])
    across, up = line.mount.offset
    return {
        "name": f"Model at y = {across:g} m" + (f", z = {up:g} m" if up else ""),
        "x": rounded(_places(bridge, line.mount, line.along), 6),
        "rms": dict(zip(slots.places(rows), (rounded(one, 3) for one in rows["rms"]), strict=True)),
        "sensors": list(
            zip(line.sensors, rounded(_places(bridge, line.mount, distances), 6), strict=True)
        ),
    }


def _places(bridge: Bridge, mount: Mount, distances: FloatArray) -> FloatArray:
    if mount.member not in deck_members(bridge.model):
        return distances
    return bridge.structure.members[mount.member].points_at(distances)[:, 0]
