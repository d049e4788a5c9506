"""``load-test``."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shmflow.cli.console import note, say, say_json, say_table
from shmflow.cli.options import AsJson, finite, positive
from shmflow.errors import ShmflowError

if TYPE_CHECKING:
    from shmflow.modelling.trial_runs import LoadTest, Plan
    from shmflow.structure.crossings import Vehicle

# No axle is this light in newtons, nor this heavy in kilonewtons.
_LIGHTEST_AXLE = 1000.0


def load_test(
    paths: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="A text table for each run.")
    ],
    gauges: Annotated[str, typer.Option(metavar="COLUMN,COLUMN", help="Or patterns, as 'B*'.")],
    unit: Annotated[str, typer.Option(help="Of the gauges, such as microstrain or mm.")],
    axles: Annotated[
        str, typer.Option(metavar="M:N,M:N", help="Each one's distance behind the first, and load.")
    ],
    speed: Annotated[
        float, typer.Option(metavar="M/S", callback=positive, help="Of the first run.")
    ],
    path: Annotated[
        tuple[float, float],
        typer.Option(metavar="X X", callback=finite, help="Where the bridge is entered and left."),
    ],
    entry: Annotated[
        float | None,
        typer.Option(metavar="S", callback=finite, help="When the first run's first axle enters."),
    ] = None,
    peak_at: Annotated[
        float | None,
        typer.Option(metavar="X", callback=finite, help="Or where the reference's line peaks."),
    ] = None,
    reference: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Aligns the runs. Default: the strongest.")
    ] = None,
    time: Annotated[str, typer.Option(metavar="COLUMN", help="In seconds.")] = "time",
    points: Annotated[int, typer.Option(min=5, max=2001, help="Along each line.")] = 101,
    smoothing: Annotated[
        float | None,
        typer.Option(metavar="M", min=1e-3, max=1e4, callback=finite, help="Default: from noise."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="The lines, for `update`.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Draw them.")] = None,
    as_json: AsJson = False,
) -> None:
    """Find influence lines from the records of a crawling vehicle."""
    from shmflow.modelling.trial_runs import Plan, analyse_load_test
    from shmflow.views.influence_plot import lines_as_csv, write_influence_plot

    _check_places(path, entry, peak_at)
    for target in (one for one in (out, plot) if one and one.resolve() in map(Path.resolve, paths)):
        raise ShmflowError(f"{target} is one of the records. Write to another file.")
    quantity, factor = _unit(unit)
    plan = Plan(_vehicle(axles), speed, path, points, entry, peak_at, reference, smoothing, factor)
    test = analyse_load_test(paths, time, [name.strip() for name in gauges.split(",")], plan)
    notes = _assumptions(test, plan)
    if out:
        out.write_text(lines_as_csv(test), encoding="utf-8")
    if plot:
        write_influence_plot(test, quantity, notes, plot)
    _say(test, notes, as_json)
    for warning in test.warnings():
        note(f"warning: {warning}")


def _check_places(path: tuple[float, float], entry: float | None, peak_at: float | None) -> None:
    if abs(path[1] - path[0]) < 0.1:
        raise ShmflowError("--path has no length. Give the x of both ends, in metres.")
    if entry is not None and peak_at is not None:
        raise ShmflowError("give --entry or --peak-at, but not both.")
    if peak_at is not None and not min(path) <= peak_at <= max(path):
        raise ShmflowError(f"--peak-at {peak_at:g} is not on the path. Give an x between its ends.")


def _unit(unit: str) -> tuple[str, float]:
    from contextlib import suppress

    from shmflow.bridge.units import UNITS, to_si

    for quantity in ("strain", "displacement"):
        with suppress(ValueError):
            return quantity, to_si(quantity, unit)
    known = ", ".join([*UNITS["strain"], *UNITS["displacement"]])
    raise ShmflowError(f"--unit {unit} is not of strain or displacement. Use one of: {known}.")


def _vehicle(text: str) -> "Vehicle":
    import numpy as np

    from shmflow.structure.crossings import Vehicle

    form = f"--axles {text}: give metres behind the first axle and newtons, as 0:60e3,4.5:90e3."
    try:
        offsets, loads = np.array([axle.split(":") for axle in text.split(",")], float).T
    except ValueError:
        raise ShmflowError(form) from None
    if offsets.min() != 0 or not math.isfinite(offsets.sum() + loads.sum()):
        raise ShmflowError(form)
    if loads.min() < _LIGHTEST_AXLE:
        raise ShmflowError(f"--axles: {loads.min():g} N is too light. Write 60 kN as 60e3.")
    return Vehicle(offsets, loads)


def _assumptions(test: "LoadTest", plan: "Plan") -> list[str]:
    axles = zip(plan.vehicle.offsets, plan.vehicle.loads, strict=True)
    notes = ["Axles as given: " + ", ".join(f"{n / 1e3:g} kN at {m:g} m" for m, n in axles) + "."]
    if plan.entry is None:
        place = "mid-path" if plan.peak_at is None else f"x = {plan.peak_at:g} m"
        notes.append(f"Assumed: the line of {test.reference} peaks at {place}.")
    for number, run in enumerate(test.runs):
        source = f", both matched to the first run on {test.reference}" if number else ""
        entry, speed = run.crossing.entry, run.crossing.speed
        notes.append(f"{run.path.name}: enters at {entry:.2f} s, at {speed:.3f} m/s{source}.")
    return notes


def _say(test: "LoadTest", notes: list[str], as_json: bool) -> None:
    rows = list(zip(test.gauges, test.peaks, test.misfit, test.agreement, test.spread, strict=True))
    if not as_json:
        say("\n".join(notes))
        say_table(["gauge", "peak (SI per N)", "misfit", "agreement", "spread of peaks"], rows)
        return
    keys = ("peak", "misfit", "agreement", "spread")
    runs = [{"file": str(run.path), **vars(run.crossing)} for run in test.runs]
    gauges = {name: dict(zip(keys, figures, strict=True)) for name, *figures in rows}
    say_json({"reference": test.reference, "runs": runs, "gauges": gauges, "notes": notes})
