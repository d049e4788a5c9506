"""``demo`` and ``simulate``."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shmflow.cli.console import note, progress_bar, say
from shmflow.cli.options import BridgePath, Inclination, finite, positive
from shmflow.cli.records import analyse, ingest_files
from shmflow.clock import parse_time
from shmflow.errors import ShmflowError

if TYPE_CHECKING:
    from shmflow.bridge import Bridge
    from shmflow.simulation import Fault, Storm

_MARKER = ".shmflow-demo"
_START = "2025-09-20T00:00:00Z"
_HOUR = 3600.0


def demo(
    folder: Annotated[Path, typer.Argument(help="Where to put it.")] = Path("shmflow-demo"),
) -> None:
    """Simulate a typhoon with two faults, analyse it and write the report."""
    from shmflow.bridge import load_bridge
    from shmflow.examples import write_example
    from shmflow.readers import ReadOptions
    from shmflow.simulation import Fault, Storm
    from shmflow.store import open_store
    from shmflow.views import load_results, write_report

    _prepare(folder)
    bridge = load_bridge(folder if (folder / "bridge.yaml").exists() else write_example(folder))
    faults = [
        Fault("vortex", "V3", 0.5 * _HOUR, 7 / 6 * _HOUR, 0.25),
        Fault("gain", "third_z_left", 4 * _HOUR, size=2.5),
    ]
    say("A simulated six-hour typhoon on an invented 1,200 m suspension bridge. Planted in it:")
    say("  vortex lock-in of mode V3, from 00:30 to 01:10")
    say("  third_z_left reading 2.5 times too high, from 04:00")
    storm = Storm.typhoon(hours=6, peak_speed=30, direction=135, inclination=1.5)
    paths = _write_storm(bridge, storm, parse_time(_START), faults, 0, folder / "records")
    with open_store(folder / "store", create=True) as store:
        ingest_files(store, bridge, paths, ReadOptions())
        say("\nFound:")
        analyse(store, bridge)
        write_report(load_results(store, bridge), folder / "report.html")
    say(f"\nThe report is in {(folder / 'report.html').resolve()}")


def _prepare(folder: Path) -> None:
    """Only a folder that the demo made is used again, and only its own store is cleared."""
    if (folder / _MARKER).is_file():
        shutil.rmtree(folder / "store", ignore_errors=True)
        return
    names = ("bridge.yaml", "modes.csv", "shapes.csv", "records", "store", "report.html")
    for taken in filter(Path.exists, (folder / name for name in names)):
        raise ShmflowError(f"{taken} exists already. Give the demo another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _MARKER).write_text("`shmflow demo` rewrites the records, store and report here.\n")


def simulate(
    bridge_path: BridgePath,
    folder: Annotated[Path, typer.Argument(help="A new folder for the CSV files.")],
    speed: Annotated[
        float, typer.Option(metavar="U", min=1, max=150, callback=finite, help="The peak, in m/s.")
    ] = 25.0,
    direction: Annotated[
        float | None,
        typer.Option(
            metavar="DEG",
            callback=finite,
            help="Where it comes from; by default square to the deck.",
        ),
    ] = None,
    inclination: Inclination = 0.0,
    hours: Annotated[float, typer.Option(min=0.1, max=96, callback=positive)] = 6.0,
    steady: Annotated[bool, typer.Option("--steady", help="Hold the peak throughout.")] = False,
    fault: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KIND,TARGET,FROM,TO,SIZE",
            help="Such as gain,mid_y,2,3,1.5, with hours from the start. May be repeated.",
        ),
    ] = None,
    traffic: Annotated[
        float, typer.Option(min=0, max=5000, callback=finite, help="Lorries an hour.")
    ] = 0.0,
    start: Annotated[str, typer.Option(metavar="TIME")] = _START,
    seed: Annotated[int, typer.Option(min=0)] = 0,
) -> None:
    """Write the records that a simulated storm would leave on a bridge."""
    from shmflow.bridge import load_bridge
    from shmflow.simulation import Storm

    bridge, faults = load_bridge(bridge_path), [_parse_fault(text) for text in fault or ()]
    if folder.exists() and any(folder.iterdir()):
        raise ShmflowError(
            f"{folder} is not empty. Keep simulated records in a folder of their own."
        )
    source = bridge.bearing + 90 if direction is None else direction
    storm = Storm.typhoon(hours, speed, source, inclination)
    if steady:
        storm = Storm([0, hours * _HOUR], [speed, speed], source, inclination)
    storm = replace(storm, traffic=traffic)
    for path in _write_storm(bridge, storm, parse_time(start), faults, seed, folder):
        note(f"Wrote {path}")


def _parse_fault(text: str) -> "Fault":
    from shmflow.simulation import Fault

    try:
        kind, target, first, last, size = (part.strip() for part in text.split(","))
        return Fault(kind, target, float(first) * _HOUR, float(last) * _HOUR, float(size))
    except ValueError:
        raise ShmflowError(
            f"cannot read --fault {text!r}. Give kind, target, first hour, last hour and size, "
            "such as gain,mid_y,2,3,1.5."
        ) from None


def _write_storm(
    bridge: "Bridge", storm: "Storm", start: int, faults: Sequence["Fault"], seed: int, folder: Path
) -> list[Path]:
    from threadpoolctl import threadpool_limits

    from shmflow import simulation

    with progress_bar("Simulating"), threadpool_limits(1):
        blocks = simulation.simulate(bridge, storm, start, faults, seed)
        return simulation.write_records(blocks, folder)
