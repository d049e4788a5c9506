"""``update``."""

from collections.abc import Mapping
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shmflow.cli.console import counted, note, progress_bar, say, say_json, say_table
from shmflow.cli.options import AsJson, Since, Until, finite, period, positive
from shmflow.cli.results import require_bridge, warn_of_pending
from shmflow.errors import ShmflowError

if TYPE_CHECKING:
    from shmflow.bridge import Bridge
    from shmflow.modelling.frame import StructuralModel
    from shmflow.modelling.measurements import LineSet
    from shmflow.structure.updating import Range


def update(
    model_path: Annotated[Path, typer.Argument(metavar="MODEL", help="A frame's model file.")],
    bridge_path: Annotated[
        Path | None,
        typer.Option("--bridge", metavar="BRIDGE", help="Names the modes, and is revised too."),
    ] = None,
    frequencies: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Columns mode and frequency, in still air.")
    ] = None,
    location: Annotated[
        str | None, typer.Option("--store", metavar="STORE", help="Or those that were monitored.")
    ] = None,
    since: Since = None,
    until: Until = None,
    lines: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="From `load-test`. May be repeated.")
    ] = None,
    lane: Annotated[
        list[float] | None, typer.Option(metavar="Y", help="The load's y, for each --lines.")
    ] = None,
    gauge: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=POINT", help="A line's stress point, or uz@X:Y. Repeatable."),
    ] = None,
    member: Annotated[str, typer.Option(help="That the load ran on.")] = "deck",
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[=LOW:HIGH]", help="Only these parameters. Repeatable."),
    ] = None,
    change: Annotated[
        float, typer.Option(min=0.001, max=0.95, callback=finite, help="Bounds, as a ratio.")
    ] = 0.2,
    weights: Annotated[
        tuple[float, float, float],
        typer.Option(metavar="F D S", callback=positive, help="Frequency, displacement, strain."),
    ] = (0.3, 0.4, 0.3),
    accuracy: Annotated[
        float, typer.Option(min=1e-5, max=0.2, callback=finite, help="Of the data, as a ratio.")
    ] = 0.005,
    count: Annotated[
        int, typer.Option("--modes", min=1, max=500, help="How many, without --bridge.")
    ] = 20,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="A new folder for the revision.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Update a structural model on measured frequencies and influence lines."""
    from shmflow.bridge import load_bridge
    from shmflow.modelling.frame import load_model
    from shmflow.modelling.measurements import read_frequencies
    from shmflow.modelling.revision import entries_to_renew, write_revision
    from shmflow.modelling.updating import Problem, paired_modes
    from shmflow.structure.naming import name_modes
    from shmflow.views.updating import describe_update

    if not (frequencies or location or lines) or (frequencies and location):
        raise ShmflowError("give --frequencies or --store, or --lines, or one of those and lines.")
    if (location and not bridge_path) or ((since or until) and not location):
        raise ShmflowError("--store needs --bridge, and --from and --to need --store.")
    if out and out.exists():
        raise ShmflowError(f"{out} exists already. Name a new folder for the revision.")
    model, bridge = load_model(model_path), load_bridge(bridge_path) if bridge_path else None
    ranges = _ranges(model, vary or [], change)
    reference = bridge.structure if bridge else name_modes(model.modes(count).structure)
    measured = read_frequencies(frequencies, reference.names) if frequencies else {}
    if bridge and location:
        measured = _monitored(bridge, location, *period(since, until))
    sets = _lines(model, lines or [], lane or [], gauge or [], member)
    problem = Problem(model, reference, measured, sets, weights)
    with progress_bar("Updating"):
        found = problem.solve(ranges, accuracy)
    updated = model.with_parameters(found.values)
    modes, pairing = paired_modes(updated, reference)
    renew = entries_to_renew(bridge_path, pairing) if bridge_path else {}
    answer = describe_update(found, problem.objective, pairing, renew)
    if out:
        write_revision(out, updated, modes, bridge_path)
        with (out / "update.json").open("w", encoding="utf-8") as file, redirect_stdout(file):
            say_json(answer)
    (say_json if as_json else _say_update)(answer)
    for warning in answer["warnings"]:
        note(f"warning: {warning}")
    note(_next_step(out, bridge is not None))


def _next_step(out: Path | None, with_bridge: bool) -> str:
    if not out:
        return "Nothing was written. --out FOLDER writes the revision."
    use = f" `shmflow reprocess {out / 'bridge.yaml'}` judges past events on it."
    return f"Wrote the revision to {out}.{use * with_bridge}"


def _ranges(model: "StructuralModel", vary: list[str], change: float) -> dict[str, "Range"]:
    from shmflow.bridge.document import suggestion
    from shmflow.structure.updating import Range

    if not model.parameters:
        raise ShmflowError(f"{model.path} has no `parameters`. Add those that may change.")
    ranges = {}
    for name, _, bounds in [text.partition("=") for text in vary or model.parameters]:
        if name not in model.parameters:
            raise ShmflowError(f"--vary {name}: not known. {suggestion(name, model.parameters)}")
        start = model.parameters[name]
        low, high = start * (1 - change), start * (1 + change)
        try:
            low, high = map(float, bounds.split(":")) if bounds else (low, high)
        except ValueError:
            raise ShmflowError(f"--vary {name}={bounds}: give two numbers, as 0.8:1.2.") from None
        if not (0 < low <= start <= high < 1e30 and low < high):
            raise ShmflowError(f"--vary {name}: give bounds above 0, around its value, {start:g}.")
        ranges[name] = Range(start, low, high)
    return ranges


def _monitored(
    bridge: "Bridge", location: str, start: int | None, end: int | None
) -> dict[str, float]:
    from shmflow.pipeline.still_air import FEWEST_WINDOWS, monitored_frequencies
    from shmflow.store import open_store

    with open_store(location, bridge=bridge) as store:
        require_bridge(store, bridge)
        warn_of_pending(store, bridge)
        found = monitored_frequencies(store, bridge, start, end)
    if not found:
        raise ShmflowError(
            f"no mode was identified in {FEWEST_WINDOWS} windows with this bridge file. "
            "Use `shmflow run` on more records, or widen the period."
        )
    for name, one in found.items():
        windows = counted(one.windows, "window")
        note(f"{name}: {one.frequency:.4g} Hz in still air; {windows} scatter {one.scatter:.1%}.")
    return {name: one.frequency for name, one in found.items()}


def _lines(
    model: "StructuralModel", paths: list[Path], lanes: list[float], gauges: list[str], member: str
) -> list["LineSet"]:
    from shmflow.modelling.measurements import read_lines

    if len(lanes) not in (0, len(paths)) or not all(abs(lane) < 1e3 for lane in lanes):
        raise ShmflowError("give one --lane, in metres, for each --lines, or none for the axis.")
    meanings = {column: point for column, _, point in (text.partition("=") for text in gauges)}
    sets = [
        read_lines(path, model.stress_points, meanings, member, lane)
        for path, lane in zip(paths, lanes or [0.0] * len(paths), strict=True)
    ]
    for column in meanings.keys() - {name for one in sets for name in one.responses}:
        raise ShmflowError(f"--gauge {column}: no table of lines has that column. Check its name.")
    for path, one in zip(paths, sets, strict=True):
        if one.unused:
            note(f"warning: {path}: not in the model, so left out: {', '.join(one.unused)}.")
    return sets


def _say_update(answer: Mapping[str, Any]) -> None:
    objective, misses = answer["objective"], answer["surface_misses"]
    say(
        f"The objective went from {objective['before']:.3g} to {objective['after']:.3g}, "
        f"in {counted(answer['runs'], 'run')} of the model."
    )
    if misses:
        say(f"The surface missed the model by {', then '.join(f'{one:.2%}' for one in misses)}.")
    rows = [
        [
            *(name, one["before"], one["after"], _percent(one["after"] / one["before"])),
            *(100 * one["uncertainty"], 100 * one["sensitivity"], " ".join(one["doubts"])),
        ]
        for name, one in answer["parameters"].items()
    ]
    say_table(["parameter", "before", "after", "change", "± %", "effect %", "doubts"], rows)
    if rows := [
        [name, *one.values(), *(_percent(one[at] / one["measured"]) for at in ("before", "after"))]
        for name, one in answer["frequencies"].items()
    ]:
        say_table(["mode", "measured (Hz)", "before", "after", "error before", "after"], rows)
    if rows := [
        [
            *(name, _percent(one["amplitude_before"]), _percent(one["amplitude_after"])),
            *(one["agreement_before"], one["agreement_after"]),
        ]
        for name, one in answer["lines"].items()
    ]:
        say_table(["line", "amplitude error before", "after", "agreement before", "after"], rows)


def _percent(ratio: float) -> str:
    return f"{ratio - 1:+.1%}"
