"""``modes``."""

import shlex
import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shmflow.cli.console import note, say, say_json, say_table
from shmflow.errors import ShmflowError

if TYPE_CHECKING:
    from shmflow.modelling.imported import Findings

_BRIDGE_FILE, _PAGE = "bridge.yaml", "modes.html"


def modes(
    source: Annotated[
        Path,
        typer.Argument(
            help="A Universal File, or the YAML file of a suspension bridge, a frame or an "
            "import. With --example, the folder to write one in."
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(help="The folder for the tables. Without it, only print.")
    ] = None,
    count: Annotated[
        int | None,
        typer.Option(min=1, max=300, help="The lowest so many. By default 20, or all of a file's."),
    ] = None,
    example: Annotated[
        str | None,
        typer.Option(
            help="Write a source to start from: suspension, frame, universal or matrices."
        ),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace the tables and the page. Never bridge.yaml.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Make the tables of modes and shapes from an FE export, a frame, or a span and its sag."""
    if example is not None:
        if out or count or force or as_json:
            raise typer.BadParameter(
                "it takes a folder and no other option.", param_hint="--example"
            )
        _write_example(source, example)
        return
    from shmflow.modelling.sources import find_modes
    from shmflow.views.mode_plot import mode_rows

    found = find_modes(source, count)
    written, more = _write(found, source, out, force=force) if out else ([], [])
    rows, warnings = mode_rows(found.modes.structure), [*found.warnings, *more]
    if as_json:
        files, points = list(map(str, written)), list(found.modes.stresses)
        content = {"modes": rows, "stress_points": points, "files": files}
        say_json({**content, "notes": found.notes, "warnings": warnings})
    else:
        for line in found.notes:
            say(line)
        say_table(
            ["mode", "kind", "frequency (Hz)", "damping (%)", "modal mass", "equivalent mass"],
            [
                [
                    *(
                        row["mode"],
                        row["kind"],
                        row["frequency"],
                        100 * row["damping"],
                        row["mass"],
                    ),
                    f"{mass:,.0f} {row['equivalent_mass_unit']}"
                    if (mass := row["equivalent_mass"])
                    else "-",
                ]
                for row in rows
            ],
        )
        say()
    for warning in warnings:
        note(f"warning: {warning}")
    if out:
        note(f"Wrote {', '.join(path.name for path in written)} in {out}.")
        note(
            f"Look at {out / _PAGE}, then run: shmflow check {shlex.quote(str(out / _BRIDGE_FILE))}"
        )
    else:
        note("Nothing was written. Give --out FOLDER for the tables.")


def _write_example(folder: Path, kind: str) -> None:
    from shmflow.examples.sources import write_source_example

    path = write_source_example(folder, kind)
    command = shlex.join(["shmflow", "modes", str(path), "--out", str(folder)])
    note(f"Wrote {path}. Edit it, then run: {command}")


def _write(
    found: "Findings", source: Path, out: Path, *, force: bool
) -> tuple[list[Path], list[str]]:
    """The files written, and warnings. All are made before any takes its place."""
    from shmflow.modelling.starter import starter_bridge_file
    from shmflow.modelling.tables import write_tables
    from shmflow.views.mode_plot import write_mode_plot

    structure, name, warnings = found.modes.structure, out.resolve().name, []
    out.mkdir(parents=True, exist_ok=True)
    staging = Path(tempfile.mkdtemp(prefix=".modes-", dir=out))
    try:
        files = [*write_tables(found.modes, staging), staging / _PAGE]
        taken = [file.name for file in files if (out / file.name).exists()]
        if taken and not force:
            raise ShmflowError(
                f"{out} holds {', '.join(taken)} already. Give --force to replace them, or name "
                "another folder."
            )
        write_mode_plot(files[-1], f"{name}, from {source.name}", structure, found.warnings)
        if (out / _BRIDGE_FILE).exists():
            warnings.append(
                f"{_BRIDGE_FILE} is kept. Check its band, and whatever it gives by mode, such as "
                "per_mode: the modes' names and scales may have changed."
            )
        else:
            files.append(staging / _BRIDGE_FILE)
            text = starter_bridge_file(structure, name, found.deck_width)
            files[-1].write_text(text, encoding="utf-8")
            warnings.append(
                f"the bearing, aerodynamics and sensors in {_BRIDGE_FILE} are placeholders. "
                "Replace what is marked REPLACE."
            )
        if not found.modes.stresses and (out / "stresses.csv").exists():
            warnings.append("stresses.csv is not from these modes. Do not use it with them.")
        return [file.replace(out / file.name) for file in files], warnings
    finally:
        shutil.rmtree(staging)
