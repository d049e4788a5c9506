"""``pressures``."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from shmflow.cli.console import note, progress_bar, say, say_json, say_table
from shmflow.cli.options import AsJson, finite, positive
from shmflow.errors import ShmflowError

if TYPE_CHECKING:
    from shmflow.aero.pressures import SectionModel


def _size(text: str) -> Any:
    return typer.Option(metavar="M", max=1000, callback=positive, help=text)


def pressures(
    taps: Annotated[
        Path | None, typer.Argument(metavar="TAPS", help="A table of the taps' geometry.")
    ] = None,
    record: Annotated[
        list[str] | None, typer.Option(metavar="DEG=FILE", help="One for each angle of attack.")
    ] = None,
    width: Annotated[float | None, _size("The model's whole width.")] = None,
    depth: Annotated[float | None, _size("The model's depth, for the Strouhal number.")] = None,
    strips: Annotated[
        str | None, typer.Option(metavar="NAME=M,...", help="Their places along the span.")
    ] = None,
    attack: Annotated[
        float | None,
        typer.Option(metavar="DEG", callback=finite, help="To fit; by default the nearest to 0."),
    ] = None,
    unit: Annotated[
        Literal["Pa", "cp"], typer.Option(help="Of the records: above static, or coefficients.")
    ] = "Pa",
    density: Annotated[
        float, typer.Option(min=0.5, max=2, callback=finite, help="Of the air, in kg/m³.")
    ] = 1.225,
    exclude: Annotated[
        str | None, typer.Option(metavar="NAME,NAME", help="Taps, or columns, to leave out.")
    ] = None,
    signature: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LOW HIGH", callback=positive, help="Look for its peak here, in Hz."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write tables and a bridge-file entry.")
    ] = None,
    full_width: Annotated[float | None, _size("The real deck's width, for --out.")] = None,
    member: Annotated[str, typer.Option(metavar="NAME", help="For --out.")] = "deck",
    plot: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Also draw it.")] = None,
    example: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Only write a simulated test to try.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Turn a wind tunnel's pressure-tap records into a deck described by its taps."""
    from shmflow.aero.pressures import PressureError, analyse
    from shmflow.cli import pressure_files as files
    from shmflow.views import pressures as view
    from shmflow.views.tap_entry import entry_paths, write_entry

    if example:
        if taps or record:
            raise ShmflowError("--example writes a test, and analyses none. Give it alone.")
        command = files.write_example(example)
        note("Wrote a simulated test, with one blocked tap. Analyse it with:")
        say(command)
        return
    if not (taps and record and width and depth):
        raise ShmflowError(
            "give TAPS, --width, --depth and a --record for each angle. "
            "`shmflow pressures --example FOLDER` writes a test to try."
        )
    angles = _angles(record, attack)
    _check_outputs(out, full_width, plot, signature)
    written = entry_paths(out, member) if out else []
    files.protect([taps, *angles.values()], written)
    model = files.read_model(taps, width, depth, _strips(strips))
    excluded = _excluded(model, exclude)
    runs = (
        files.read_run(path, angle, model, density if unit == "Pa" else None)
        for angle, path in angles.items()
    )
    run = next(runs)
    low, high = (one * width / run.speed for one in signature or (0, math.inf))
    try:
        with progress_bar("Splitting pressures") as tick:
            found = analyse(model, run, runs, excluded=excluded, band=(low, high), progress=tick)
    except PressureError as error:
        raise ShmflowError(str(error)) from None
    answer = view.describe(found)
    if out and full_width:
        write_entry(found.section(full_width), full_width, member, out, answer["warnings"])
        note(f"Wrote {', '.join(map(str, written))}.")
    if plot:
        from shmflow.views.pressure_plot import write_pressure_plot

        write_pressure_plot(found, answer, plot)
    if as_json:
        say_json(answer)
    else:
        say(view.headline(answer))
        for header, rows in view.tables(answer).values():
            say_table(header, rows)
    for warning in answer["warnings"]:
        note(f"warning: {warning}")


def _check_outputs(
    out: Path | None, full_width: float | None, plot: Path | None, band: tuple[float, float] | None
) -> None:
    if (out is None) != (full_width is None):
        raise ShmflowError("the entry is for the real deck. Give both --out and --full-width.")
    if plot and plot.suffix.lower() not in (".html", ".htm"):
        raise ShmflowError(
            f"the plot is an HTML page. Give --plot a name such as {plot.stem}.html."
        )
    if band and band[0] >= band[1]:
        raise ShmflowError("--signature: give the lower frequency first.")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _angles(records: Sequence[str], attack: float | None) -> dict[float, Path]:
    """The one to be fitted comes first."""
    found: dict[float, Path] = {}
    for text in records:
        given, _, path = text.partition("=")
        angle = _number(given) + 0.0
        if not (abs(angle) <= 45 and path):
            raise ShmflowError(f"--record {text}: give degrees within ±45 and a file, as 3=up.csv.")
        if angle in found or Path(path) in found.values():
            raise ShmflowError(f"--record {text}: give each angle and each file once.")
        found[angle] = Path(path)
    if len(found) < 2:
        raise ShmflowError("slopes need two angles of attack or more. Add a --record.")
    first = min(found, key=abs) if attack is None else attack + 0.0
    if first not in found:
        raise ShmflowError(f"--attack {first:g}: no --record is at that angle. Choose one that is.")
    return {first: found[first]} | found


def _strips(text: str | None) -> dict[str, float]:
    if text is None:
        return {"": 0.0}
    pairs = [one.partition("=") for one in text.split(",")]
    places = {name.strip(): _number(place) for name, _, place in pairs}
    distinct = len(set(places.values())) == len({name.lower() for name in places}) == len(pairs)
    if not (distinct and all(places) and all(map(math.isfinite, places.values()))):
        raise ShmflowError(
            f"--strips {text}: give each its own name and place in metres, as A=0,B=0.03."
        )
    return places


def _excluded(model: "SectionModel", text: str | None) -> set[tuple[int, int]]:
    from shmflow.bridge.document import suggestion

    channels = [(s, t) for s in range(len(model.strips)) for t in range(len(model.taps))]
    excluded = set()
    for name in map(str.strip, text.split(",")) if text else ():
        found = {one for one in channels if name in (model.channel(*one), model.taps[one[1]])}
        if not found:
            raise ShmflowError(
                f"--exclude: there is no tap {name!r}. {suggestion(name, model.taps)}"
            )
        excluded |= found
    return excluded
