"""The ``shmflow`` command. Data goes to standard output, progress and errors to standard error.

Commands import what they need when they run, so that ``--help`` answers at once.
"""

import os
import sys
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from shmflow import __version__
from shmflow.cli import (
    admittance,
    calibration,
    demo,
    fatigue,
    flutter,
    grafana,
    inspection,
    load_test,
    loads,
    model,
    modes,
    outlook,
    prediction,
    pressures,
    records,
    regression,
    reprocessing,
    results,
    service,
    status,
    updating,
)
from shmflow.cli.console import note
from shmflow.errors import ShmflowError

__all__ = ["main"]

_COMMANDS = {
    "Get started": (demo.demo, model.init, modes.modes, inspection.inspect, model.check),
    "Monitor": (
        records.run,
        records.ingest,
        calibration.calibrate,
        results.report,
        results.export,
        fatigue.fatigue,
        outlook.outlook,
    ),
    "Run the service": (
        service.serve,
        status.status,
        reprocessing.reprocess,
        service.replay,
        grafana.grafana,
    ),
    "Where there is no gauge": (regression.regress, regression.train, loads.loads),
    "Measure the aerodynamics": (
        admittance.admittance,
        admittance.field_admittance,
        pressures.pressures,
    ),
    "Update the model": (load_test.load_test, updating.update),
    "Study the model": (prediction.predict, flutter.flutter, prediction.sensitivity, demo.simulate),
}


def _show_version(asked: bool) -> None:
    if asked:
        print(f"shmflow {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """How a long-span bridge moved in each 10 minutes, against how it should have in that wind."""


def _app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_options)
    for panel, commands in _COMMANDS.items():
        for command in commands:
            app.command(rich_help_panel=panel)(command)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: 0 on success, 1 if the input was at fault, 2 for wrong usage."""
    try:
        _app()(arguments, prog_name="shmflow")
    except ShmflowError as error:
        _fail(str(error))
    except BrokenPipeError:  # as with `| head`; Python would complain again when it flushes
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}. Check the path, its permissions and free space.")


def _fail(message: str) -> NoReturn:
    note(f"error: {message}")
    sys.exit(1)
