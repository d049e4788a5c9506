"""``loads``."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from shmflow.cli import design_wind as wind_options
from shmflow.cli.console import note, say_json
from shmflow.cli.options import (
    DEFAULT_STORE,
    AsJson,
    BridgePath,
    Inclination,
    StaticTwist,
    StoreLocation,
    finite,
    positive,
)
from shmflow.cli.prediction import load_model
from shmflow.cli.results import require_bridge
from shmflow.clock import WINDOW, format_time, parse_time, window_start
from shmflow.errors import ShmflowError

if TYPE_CHECKING:
    from shmflow.bridge import Bridge
    from shmflow.monitor.static_loads import EquivalentLoad, LoadRequest

Freedom = Literal["ux", "uy", "uz", "rx", "ry", "rz"]


def _response(*names: str, **settings: Any) -> Any:
    return typer.Option(*names, rich_help_panel="The response", **settings)


def loads(
    bridge_path: BridgePath,
    sensor: Annotated[str | None, _response(metavar="NAME", help="Real or virtual.")] = None,
    displacement: Annotated[Freedom | None, _response(help="At --x or --along.")] = None,
    member: Annotated[str | None, _response(metavar="NAME", help="By default the deck.")] = None,
    x: Annotated[float | None, _response("--x", metavar="M", callback=finite)] = None,
    along: Annotated[
        float | None, _response(metavar="M", callback=finite, help="From the member's first node.")
    ] = None,
    per_mode: Annotated[
        list[str] | None, _response(metavar="MODE=VALUE,...", help="For unit modal coordinates.")
    ] = None,
    influence: Annotated[
        Path | None, _response(metavar="FILE.csv", help="An influence line.")
    ] = None,
    minimum: Annotated[bool, _response("--minimum", help="In place of the maximum.")] = False,
    speed: Annotated[
        float | None,
        typer.Option(metavar="U", max=300, callback=positive, help="At mid-deck, in m/s."),
    ] = None,
    direction: Annotated[
        float | None,
        typer.Option(
            metavar="DEG", min=-360, max=360, callback=finite, help="Where the wind comes from."
        ),
    ] = None,
    inclination: Inclination = 0.0,
    intensity: wind_options.Intensity = None,
    scales: wind_options.Scales = None,
    form: wind_options.SpectrumForm = "von-karman",
    spectra: wind_options.Measured = None,
    friction_velocity: wind_options.FrictionVelocity = None,
    static_twist: StaticTwist = False,
    window: Annotated[
        str | None, typer.Option(metavar="TIME", help="A monitored window, in place of a wind.")
    ] = None,
    location: StoreLocation = DEFAULT_STORE,
    measured: Annotated[
        bool, typer.Option("--measured", help="From the window's motion, not from its wind.")
    ] = False,
    method: Annotated[
        Literal["cqc", "srss", "closed-form"], typer.Option(help="How the modes are combined.")
    ] = "cqc",
    background: Annotated[
        Literal["wind", "inertial"] | None,
        typer.Option(help="The background's distribution: by default wind, unless --measured."),
    ] = None,
    peak_factor: Annotated[
        float | None,
        typer.Option(metavar="G", max=20, callback=positive, help="By default for 10 minutes."),
    ] = None,
    case: Annotated[
        Literal["mean", "background", "resonant", "total"] | None,
        typer.Option(help="Only this case in the CSV."),
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Also draw it.")] = None,
    as_json: AsJson = False,
) -> None:
    """Print the static load that gives a response its peak, as CSV for an FE program."""
    from shmflow.cli import load_effects as effects
    from shmflow.monitor.static_loads import LoadRequest
    from shmflow.views.static_loads import LoadSheet, write_load_table

    _check_response([sensor, displacement, per_mode or None, influence], [member, x, along])
    described: list[Any] = [speed, direction, inclination or None, intensity, scales, spectra]
    described += [friction_velocity, None if form == "von-karman" else form]
    _check_source(window, described, measured, method == "closed-form" or background == "wind")
    if plot and plot.suffix.lower() not in (".html", ".htm"):
        raise ShmflowError(
            f"the plot is an HTML page. Give --plot a name such as {plot.stem}.html."
        )
    bridge = load_model(bridge_path, static_twist)
    inertia = effects.read_inertia(bridge_path, bridge)
    if displacement:
        effect, subject = effects.of_displacement(bridge, displacement, member, x, along)
    elif per_mode:
        effect, subject = effects.of_coefficients(bridge, per_mode)
    elif influence:
        effect, subject = effects.of_influence_table(bridge, influence, inertia)
    else:
        effect, subject = effects.of_sensor(bridge, sensor or "")
    request = LoadRequest(effect, inertia, minimum, peak_factor, method, background != "inertial")
    if speed is None or direction is None:
        load, source = _in_window(bridge, request, location, window or "", measured)
    else:
        wind = wind_options.DesignWind(
            speed, direction, inclination, intensity, scales, form, spectra, friction_velocity
        )
        load, source = _in_design_wind(bridge, request, wind)
    sheet = LoadSheet(bridge, subject, source, request, load)
    if plot:
        from shmflow.views.load_plot import write_load_plot

        write_load_plot(sheet, plot)
    if as_json:
        say_json(sheet.describe())
    else:
        write_load_table(sheet, sys.stdout, case)
        note(sheet.headline())
    for warning in sheet.warnings:
        note(f"warning: {warning}")


def _check_response(ways: list[Any], place: list[Any]) -> None:
    if sum(way is not None for way in ways) != 1:
        raise ShmflowError(
            "name the response by one of --sensor, --displacement, --per-mode and --influence."
        )
    if ways[1] is None and any(one is not None for one in place):
        raise ShmflowError("--member, --x and --along go with --displacement. Leave them out.")


def _check_source(window: str | None, wind: list[Any], measured: bool, needs_wind: bool) -> None:
    """``wind`` holds the speed, the direction and then the other options of a design wind."""
    if window is None and None in wind[:2]:
        raise ShmflowError("give a wind by --speed and --direction, or a monitored --window.")
    if window is not None and any(one is not None for one in wind):
        raise ShmflowError("a window has its own wind. Leave out --window, or the wind's options.")
    if measured and window is None:
        raise ShmflowError("only a window is measured. Give --window in place of a wind.")
    if measured and needs_wind:
        raise ShmflowError(
            "the closed forms and a background that follows the wind are predictions. "
            "Leave out that option, or --measured."
        )


def _in_design_wind(
    bridge: "Bridge", request: "LoadRequest", wind: wind_options.DesignWind
) -> tuple["EquivalentLoad", str]:
    from shmflow.monitor.static_loads import predicted_load
    from shmflow.views.prediction import yaw_warnings
    from shmflow.wind import yaw_angle

    load = predicted_load(bridge, wind.over(bridge), request)
    warnings = (*yaw_warnings(bridge, yaw_angle(wind.direction, bridge.bearing)), *load.warnings)
    source = f"predicted for {wind.speed:g} m/s from {wind.direction:g}°"
    return replace(load, warnings=warnings), source


def _in_window(
    bridge: "Bridge", request: "LoadRequest", location: str, time: str, measured: bool
) -> tuple["EquivalentLoad", str]:
    from shmflow.monitor import observe_window
    from shmflow.monitor.static_loads import measured_load, window_load
    from shmflow.pipeline.baselines import chosen_baseline
    from shmflow.store import open_store

    start = window_start(parse_time(time))
    with open_store(location, bridge=bridge) as store:
        require_bridge(store, bridge)
        samples = store.read_samples(bridge.name, bridge.channels, start, start + WINDOW)
        baseline = chosen_baseline(store, bridge).applied_to(bridge)
    if not any(len(series.times) for series in samples.values()):
        raise ShmflowError(
            f"the store has no samples in the window from {format_time(start)}. "
            "`shmflow export BRIDGE wind` lists those that were analysed."
        )
    window = observe_window(bridge, start, samples, baseline)
    load = (measured_load if measured else window_load)(bridge, window, request)
    how = (
        "from the predicted mean and the motion measured in"
        if measured
        else "predicted for the wind of"
    )
    return load, f"{how} the window from {format_time(start)}"
