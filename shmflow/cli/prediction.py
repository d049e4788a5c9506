"""``predict`` and ``sensitivity``."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shmflow.cli import design_wind as wind_options
from shmflow.cli.console import note, progress_bar, say, say_json, say_table
from shmflow.cli.options import AsJson, BridgePath, Direction, Inclination, StaticTwist, finite

if TYPE_CHECKING:
    from shmflow.bridge import Bridge

_INPUTS_SHOWN = 5


def predict(
    bridge_path: BridgePath,
    speed: wind_options.Speed,
    direction: Direction,
    inclination: Inclination = 0.0,
    intensity: wind_options.Intensity = None,
    scales: wind_options.Scales = None,
    form: wind_options.SpectrumForm = "von-karman",
    measured: wind_options.Measured = None,
    friction_velocity: wind_options.FrictionVelocity = None,
    static_twist: StaticTwist = False,
    along: Annotated[
        list[str] | None,
        typer.Option(metavar="MEMBER", help="Also at every node of this member. May be repeated."),
    ] = None,
    stresses: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also stresses, from a CSV of point, mode, stress (Pa)."),
    ] = None,
    spectra: Annotated[bool, typer.Option("--spectra", help="Add spectra to the JSON.")] = False,
    as_json: AsJson = False,
) -> None:
    """Predict every sensor's response to a wind."""
    from shmflow.bridge.tap_tables import read_modal_stresses
    from shmflow.buffeting import UnstableError
    from shmflow.views.prediction import describe_prediction

    bridge = load_model(bridge_path, static_twist)
    wind = wind_options.DesignWind(
        speed, direction, inclination, intensity, scales, form, measured, friction_velocity
    ).over(bridge)
    modal = read_modal_stresses(stresses, bridge.structure.names) if stresses else None
    try:
        answer = describe_prediction(bridge, wind, along or (), spectra, modal)
    except UnstableError as error:
        if as_json:
            say_json({"stable": False, "reason": str(error), "rms": None, "mean": None})
        raise
    if as_json:
        say_json(answer)
    else:
        say(f"{bridge.name}: {speed:g} m/s at a yaw of {answer['yaw']:.1f}°")
        _say_prediction(answer)
    for warning in answer["warnings"]:
        note(f"warning: {warning}")


def load_model(bridge_path: BridgePath, static_twist: bool) -> "Bridge":
    from shmflow.bridge import load_bridge

    bridge = load_bridge(bridge_path)
    return (
        replace(bridge, model=replace(bridge.model, static_twist=True)) if static_twist else bridge
    )


def _say_prediction(answer: dict[str, Any]) -> None:
    parts = [part for part in ("incident", "signature") if f"{part}_rms" in answer]
    columns = ("rms", *(f"{part}_rms" for part in parts), "total_rms", "mean", "minimum", "maximum")
    header = ["band RMS", *parts, "total RMS", "mean", "minimum", "maximum"]
    rows = [[name, *(answer[key][name] for key in (*columns, "unit"))] for name in answer["rms"]]
    say_table(["sensor", *header, "unit"], rows)
    if stresses := answer.get("stresses"):
        rows = [[name, *(stresses[key][name] for key in columns), "Pa"] for name in stresses["rms"]]
        say_table(["stress at", *header, "unit"], rows)
    modes = [
        [name, one["frequency"], 100 * one["damping"]] for name, one in answer["modes"].items()
    ]
    say_table(["mode", "frequency (Hz)", "damping (%)"], modes)
    for name, member in answer["along"].items():
        for freedom, motion in member["displacement"].items():
            values = [*(member[axis] for axis in "xyz"), *(motion[key] for key in columns)]
            say(f"\n{name}, {freedom} ({'m' if freedom[0] == 'u' else 'rad'})")
            say_table([*"xyz", *header], list(zip(*values, strict=True)))


def sensitivity(
    bridge_path: BridgePath,
    speed: wind_options.Speed,
    direction: Direction,
    inclination: Inclination = 0.0,
    intensity: wind_options.Intensity = None,
    scales: wind_options.Scales = None,
    form: wind_options.SpectrumForm = "von-karman",
    measured: wind_options.Measured = None,
    friction_velocity: wind_options.FrictionVelocity = None,
    static_twist: StaticTwist = False,
    variation: Annotated[
        float, typer.Option(min=0.001, max=0.5, callback=finite, help="Of each input, as a ratio.")
    ] = 0.05,
    as_json: AsJson = False,
) -> None:
    """Rank the inputs by how much each sensor's predicted RMS depends on them."""
    from shmflow.buffeting import find_sensitivity

    bridge = load_model(bridge_path, static_twist)
    wind = wind_options.DesignWind(
        speed, direction, inclination, intensity, scales, form, measured, friction_velocity
    ).over(bridge)
    warnings = bridge.predict(wind).coverage.warnings
    with progress_bar("Varying") as progress:
        found = find_sensitivity(
            bridge.model, wind, bridge.band, bridge.readout, variation, progress
        )
    index, change = (
        {
            sensor: dict(
                sorted(zip(found.inputs, column, strict=True), key=lambda one: -abs(one[1]))
            )
            for sensor, column in zip(bridge.motion_sensors, values.T, strict=True)
        }
        for values in (found.index, found.change)
    )
    if as_json:
        rms = dict(zip(bridge.motion_sensors, found.rms, strict=True))
        say_json({"index": index, "change": change, "rms": rms, "warnings": warnings})
    else:
        say("The inputs with the largest index. For each sensor, the squares of all sum to 1.")
        rows = [
            [
                sensor,
                *(f"{name} {value:+.2f}" for name, value in list(ranked.items())[:_INPUTS_SHOWN]),
            ]
            for sensor, ranked in index.items()
        ]
        say_table(["sensor", *map(str, range(1, _INPUTS_SHOWN + 1))], rows)
    for warning in warnings:
        note(f"warning: {warning}")
