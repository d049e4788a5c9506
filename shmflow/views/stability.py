"""The limits of stability in one wind direction, as plain values in SI."""

from typing import Any

from shmflow.bridge import Bridge
from shmflow.views.prediction import yaw_warnings
from shmflow.wind import yaw_angle

_LEAST_SHARE = 0.01
_NEEDED_FOR_FLUTTER = ("H1", "H2", "H3", "A1", "A2", "A3")


def describe_stability(
    bridge: Bridge, direction: float, inclination: float, highest: float
) -> dict[str, Any]:
    """What ``shmflow flutter --json`` prints. A speed is None if it lies beyond the search."""
    found, names = bridge.stability(direction, inclination, highest), bridge.structure.names
    flutter, yaw = found.flutter, round(yaw_angle(direction, bridge.bearing), 9) + 0.0
    shares = sorted(zip(flutter.shares, names, strict=True), reverse=True) if flutter else []
    return {
        "speed": flutter.speed if flutter else None,
        "frequency": flutter.frequency if flutter else None,
        "mode": names[flutter.mode] if flutter else None,
        "energy": {name: share for share, name in shares if share >= _LEAST_SHARE},
        "divergence_speed": found.divergence_speed,
        "critical_speed": found.critical_speed,
        "direction": direction,
        "yaw": yaw,
        "inclination": inclination,
        "max_speed": highest,
        "speeds": found.speeds,
        "modes": {
            name: {"frequency": found.frequency[:, index], "damping": found.damping[:, index]}
            for index, name in enumerate(names)
        },
        "warnings": [*found.coverage.warnings, *yaw_warnings(bridge, yaw), *_doubts(bridge)],
        "fingerprint": bridge.fingerprint,
    }


def _doubts(bridge: Bridge) -> list[str]:
    section = bridge.model.sections.get(bridge.deck_name)
    given = section.derivatives.names if section and section.derivatives else frozenset()
    missing = [name for name in _NEEDED_FOR_FLUTTER if name not in given]
    if not missing:
        return []
    return [
        f"The deck's {', '.join(missing)} are quasi-steady, which is a poor guide to flutter. "
        "Give measured ones before relying on this speed."
    ]
