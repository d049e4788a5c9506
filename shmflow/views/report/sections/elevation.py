"""The bridge from the side, and where its sensors are."""

from shmflow.views.report.slots import Content, Slots, rounded
from shmflow.views.results import Results

TITLE = "Bridge"


def content(results: Results, slots: Slots) -> Content:
    bridge = results.bridge
    members = [
        {
            "x": rounded(member.nodes[:, 0], 8),
            "z": rounded(member.nodes[:, 2], 6),
            "deck": member is bridge.deck,
        }
        for member in bridge.structure.members.values()
    ]
    sensors = [
        {
            "name": name,
            "kind": sensor.kind,
            "anemometer": name in bridge.anemometers,
            "x": sensor.position[0],
            "z": sensor.position[2],
        }
        for name, sensor in bridge.sensors.items()
        if sensor.position
    ]
    return {
        "members": members,
        "sensors": sensors,
        "unplaced": [name for name, sensor in bridge.sensors.items() if not sensor.position],
        "slot": len(slots) - 1,
    }
