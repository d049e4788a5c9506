"""Sensor entries for a bridge file, from the channels of records. What no file says is null."""

import re
from collections.abc import Iterable
from typing import Any

import yaml

from shmflow.pipeline.inspection import ChannelSeen
from shmflow.pipeline.stated_units import understand

__all__ = ["propose_sensors", "sensors_as_yaml"]

# A length may be rain or a joint's opening, so it is not taken for GNSS.
_ENTRIES: dict[str, dict[str, Any]] = {
    "acceleration": {"kind": "accelerometer", "x": None, "y": None, "axis": None},
    "displacement": {"kind": None, "x": None, "y": None, "axis": None},
    "strain": {"kind": "strain", "per_mode": None},
    "temperature": {"kind": "temperature"},
}
_RECORD_NUMBER = "RN"
"""The unit of the column that counts a Campbell logger's rows."""
_COMPONENTS = ("uvw", "UVW", "xyz", "XYZ")
_PREFACE = """\
# Fill in each null: no record says where a sensor is or which way it points.
# A kind is a guess from the unit, and the order of a sonic's channels from their names.
# Delete the entries of channels that you do not need.
"""


def propose_sensors(channels: Iterable[ChannelSeen]) -> dict[str, dict[str, Any]]:
    """An entry for each channel, or for three that look like one sonic's."""
    seen: dict[str, list[ChannelSeen]] = {}
    for channel in channels:
        if channel.unit != _RECORD_NUMBER:
            seen.setdefault(channel.name, []).append(channel)
    units = {
        name: _agreed(understand(one.unit or "") for one in all_) for name, all_ in seen.items()
    }
    speeds = {name: unit[1] for name, unit in units.items() if unit and unit[0] == "speed"}
    sonics = {trio[0]: trio for trio in _trios(speeds)}
    within = {name for trio in sonics.values() for name in trio[1:]}
    entries = {}
    for name, alike in seen.items():
        if name in within:
            continue
        quantity, unit = units[name] or ("", None)
        entry = dict(_ENTRIES.get(quantity, {"kind": None}))
        if name in sonics:
            place = {"x": None, "y": None, "bearing": None}
            entry = {"kind": "sonic", **place, "channels": sonics[name]}
        rate = _agreed(one.rate for one in alike)
        entries[name] = entry | {"unit": unit} | ({"rate": rate} if rate else {})
    return entries


def sensors_as_yaml(entries: dict[str, dict[str, Any]]) -> str:
    text = yaml.safe_dump({"sensors": entries}, sort_keys=False, default_flow_style=None, width=400)
    return _PREFACE + text


def _agreed(values: Iterable[Any]) -> Any:
    distinct = set(values) - {None}
    return distinct.pop() if len(distinct) == 1 else None


def _trios(speeds: dict[str, str]) -> list[list[str]]:
    """Channels of one unit whose names differ only in one letter, as Ux, Uy and Uz do."""
    trios, taken = [], set[str]()
    for letters in _COMPONENTS:
        for name, unit in speeds.items():
            for found in re.finditer(letters[0], name):
                trio = [name[: found.start()] + one + name[found.end() :] for one in letters]
                if taken.isdisjoint(trio) and all(speeds.get(one) == unit for one in trio):
                    trios.append(trio)
                    taken.update(trio)
    return trios
