"""``flutter``."""

import math
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shmflow.cli.console import note, progress_bar, say, say_json, say_table
from shmflow.cli.options import AsJson, BridgePath, Inclination, StaticTwist, finite
from shmflow.cli.prediction import load_model
from shmflow.errors import ShmflowError

if TYPE_CHECKING:
    from shmflow.bridge import Bridge

_SPEEDS_SHOWN = 8
_MODES_SHOWN = 6


def flutter(
    bridge_path: BridgePath,
    yaw: Annotated[
        float | None,
        typer.Option(
            metavar="DEG", min=-90, max=90, callback=finite, help="From the worse side. Default 0."
        ),
    ] = None,
    direction: Annotated[
        float | None, typer.Option(metavar="DEG", callback=finite, help="In place of --yaw.")
    ] = None,
    inclination: Inclination = 0.0,
    max_speed: Annotated[
        float, typer.Option(metavar="U", min=2, max=1000, callback=finite, help="To search up to.")
    ] = 200.0,
    static_twist: StaticTwist = False,
    as_json: AsJson = False,
) -> None:
    """Find the flutter and divergence speeds, and each mode's damping on the way."""
    from shmflow.views.stability import describe_stability

    bridge = load_model(bridge_path, static_twist)
    with progress_bar("Searching"):
        answers = [
            describe_stability(bridge, one, inclination, max_speed)
            for one in _directions(bridge, yaw, direction)
        ]
    answer = min(answers, key=lambda one: round(one["critical_speed"] or math.inf, 2))
    if as_json:
        say_json(answer)
    else:
        _say_stability(answer)
    for warning in answer["warnings"]:
        note(f"warning: {warning}")


def _directions(bridge: "Bridge", yaw: float | None, direction: float | None) -> list[float]:
    if direction is None:
        turn = 90 + (yaw or 0.0)
        return [(bridge.bearing + turn) % 360, (bridge.bearing - turn) % 360]
    if yaw is not None:
        raise ShmflowError("give either --yaw or --direction, not both.")
    return [direction % 360]


def _say_stability(answer: dict[str, Any]) -> None:
    say(f"Wind from {answer['direction']:g}°, at a yaw of {answer['yaw']:.1f}°:")
    divergence = answer["divergence_speed"]
    if answer["speed"]:
        shares = ", ".join(f"{name} {share:.0%}" for name, share in answer["energy"].items())
        say(f"Flutter at {answer['speed']:.1f} m/s and {answer['frequency']:.3f} Hz ({shares}).")
    else:
        say(f"No flutter up to {divergence or answer['max_speed']:.1f} m/s.")
    if divergence:
        say(f"Static divergence at {divergence:.1f} m/s.")
    else:
        say(f"No static divergence up to {answer['max_speed']:.1f} m/s.")
    if len(answer["speeds"]):
        _say_damping(answer)


def _say_damping(answer: dict[str, Any]) -> None:
    speeds, modes = answer["speeds"], answer["modes"]
    wanted = (speeds[-1] * (step + 1) / _SPEEDS_SHOWN for step in range(_SPEEDS_SHOWN))
    rows = sorted({int(abs(speeds - speed).argmin()) for speed in wanted})
    least_damped = sorted(modes, key=lambda name: modes[name]["damping"][-1])
    names = list(dict.fromkeys([*answer["energy"], *least_damped]))[:_MODES_SHOWN]

    def cell(name: str, row: int) -> str:
        return f"{modes[name]['frequency'][row]:.3f} Hz {modes[name]['damping'][row]:6.2%}"

    table = [[f"{speeds[row]:.1f}", *(cell(name, row) for name in names)] for row in rows]
    say_table(["m/s", *names], table)
