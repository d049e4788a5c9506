"""``outlook``."""

import math
import time
from datetime import UTC
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shmflow.cli.console import note, progress_bar, say, say_json, say_table
from shmflow.cli.design_wind import Intensity, Scales, Triple
from shmflow.cli.options import AsJson, BridgePath, finite, positive
from shmflow.cli.records import Timezone
from shmflow.cli.results import require_bridge
from shmflow.clock import SECOND, parse_time, parse_timezone
from shmflow.errors import ShmflowError

if TYPE_CHECKING:
    from shmflow.bridge import Bridge
    from shmflow.views.outlook import Outlooks

_SECTORS = 16
_WIND_KEPT, _OFFSETS_KEPT = (days * 86_400 * SECOND for days in (730, 7))


def outlook(
    bridge_path: BridgePath,
    forecast: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="With time, speed and direction.")
    ] = None,
    directions: Annotated[
        list[float] | None,
        typer.Option("--direction", metavar="DEG", help="May be repeated. By default 16."),
    ] = None,
    location: Annotated[
        str | None,
        typer.Option(
            "--store",
            metavar="STORE",
            envvar="SHMFLOW_STORE",
            help="For the measured turbulence, offsets and baseline.",
        ),
    ] = None,
    intensity: Intensity = None,
    scales: Scales = None,
    unit: Annotated[str, typer.Option(help="Of the forecast's speeds: km/h, kn, mph.")] = "m/s",
    speed_factor: Annotated[
        float,
        typer.Option(callback=positive, help="The deck's mean wind over the forecast's."),
    ] = 1.0,
    timezone: Timezone = None,
    as_json: AsJson = False,
) -> None:
    """Say at what wind speed each limit would be reached or, given a forecast, when."""
    from shmflow.bridge import load_bridge
    from shmflow.bridge.forecast_table import read_forecast

    bridge = load_bridge(bridge_path)
    if not bridge.limits:
        raise ShmflowError(f"{bridge_path} has no limits to look ahead to. Add `limits`.")
    if forecast and directions:
        raise ShmflowError("a forecast has its own directions. Leave out --direction.")
    outlooks = _outlooks(bridge, location, intensity, scales)
    with progress_bar("Predicting") as progress:
        if forecast:
            zone = parse_timezone(timezone) if timezone else UTC
            wind = read_forecast(forecast, _to_si(unit) * speed_factor, zone)
            answer = outlooks.in_forecast(wind, progress)
        else:
            round_trip = [360 * step / _SECTORS for step in range(_SECTORS)]
            chosen = [one % 360 for one in finite(tuple(directions or round_trip))]
            answer = outlooks.by_direction(chosen, progress)
    (say_json if as_json else _say_forecast if forecast else _say_speeds)(answer)
    if forecast and parse_time(answer["end"]) < time.time_ns():
        note(f"warning: this forecast ended at {answer['end']}, which is past.")
    if any(one["source"] == "assumed" for one in answer["winds"]):
        note("warning: the turbulence is assumed. Give --intensity and --scales, or a --store.")


def _to_si(unit: str) -> float:
    from shmflow.bridge.units import to_si

    try:
        return to_si("speed", unit)
    except ValueError as error:
        raise ShmflowError(f"--unit: {error}.") from None


def _outlooks(
    bridge: "Bridge", location: str | None, intensity: Triple | None, scales: Triple | None
) -> "Outlooks":
    from shmflow.monitor.outlook import Turbulence, usual_offsets, usual_turbulence
    from shmflow.pipeline import chosen_baseline
    from shmflow.store import open_store
    from shmflow.views.outlook import Outlooks

    if bool(intensity) != bool(scales):
        raise ShmflowError("give both --intensity and --scales, or neither.")
    given = Turbulence(intensity, scales, source="given") if intensity and scales else None
    if not location:
        return Outlooks(bridge, lambda _: given or Turbulence())
    with open_store(location, bridge=bridge) as store:
        require_bridge(store, bridge)
        baseline = chosen_baseline(store, bridge).applied_to(bridge)
        newest = max(store.analysed_windows(bridge.name), default=0)
        wind = store.read_table(bridge.name, "wind", newest - _WIND_KEPT)
        offsets = usual_offsets(store.read_table(bridge.name, "response", newest - _OFFSETS_KEPT))
        virtual = store.read_table(bridge.name, "virtual", newest - _OFFSETS_KEPT)
        offsets |= usual_offsets(virtual.rename(columns={"mean": "measured_mean"}))
    return Outlooks(bridge, lambda one: given or usual_turbulence(wind, one), baseline, offsets)


def _title(limit: dict[str, Any]) -> str:
    return "{sensor} {statistic}, {level} at {value:g} {unit}".format(**limit)


def _say_speeds(answer: dict[str, Any]) -> None:
    def speed(value: float) -> str:
        return f">{answer['max_speed']:g}" if math.isinf(value) else f"{value:.0f}"

    def cell(reach: dict[str, Any]) -> str:
        if not reach["known"]:
            return "not known"
        return f"{speed(reach['expected'])} ({speed(reach['possible'])}){'*' * bool(reach['note'])}"

    say("The mean wind at the deck, in m/s, at which a window is expected to reach each limit.")
    say("In brackets, the wind at which it has a chance of 1 in 20, given all that is uncertain.\n")
    limits = answer["limits"]
    for number, limit in enumerate(limits, 1):
        say(f"  {number}: {_title(limit)}")
    rows = [
        [f"{wind['direction']:g}°", f"{wind['yaw']:.0f}°", *map(cell, reaches)]
        for wind, *reaches in zip(
            answer["winds"], *(one["directions"] for one in limits), strict=True
        )
    ]
    say_table(["from", "yaw", *(str(number + 1) for number in range(len(limits)))], rows)
    notes = {
        f"{'*' if one['known'] else 'Not known:'} {one['note']}": None
        for limit in limits
        for one in limit["directions"]
        if one["note"]
    }
    say("\n".join(["", *list(notes)[:5]]))
    _say_basis(answer)


def _say_forecast(answer: dict[str, Any]) -> None:
    say(
        f"From {answer['start']} to {answer['end']}, "
        f"with a mean wind at the deck of up to {answer['peak_speed']:.1f} m/s:"
    )
    words = {"possible": "Possible", "expected": "Expected", "unknown": "NOT KNOWN"}
    for limit in answer["limits"]:
        say(f"\n{_title(limit)}")
        lines = [
            f"{word} from {period['start']} to {period['end']}."
            for key, word in words.items()
            for period in limit[key]
        ]
        for line in (lines or ["Not expected."]) + limit["notes"][:3]:
            say(f"  {line}")
    say()
    _say_basis(answer)


def _say_basis(answer: dict[str, Any]) -> None:
    sources = " or ".join(dict.fromkeys(one["source"] for one in answer["winds"]))
    along = [one["intensities"][0] for one in answer["winds"]]
    spread = " to ".join(dict.fromkeys(f"{one:.0%}" for one in (min(along), max(along))))
    baseline = f"baseline {answer['baseline']}" if answer["baseline"] else "no baseline"
    say(f"Turbulence is {sources}, {spread} along the wind.")
    say(f"Model {answer['fingerprint']}, {baseline}.")
    say("This is buffeting alone: vortex shedding and modes above the band can add to it.")
