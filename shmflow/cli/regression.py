"""``regress`` and ``train``."""

from dataclasses import asdict
from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from shmflow.cli.console import counted, note, say, say_json, say_table
from shmflow.cli.options import AsJson, BridgePath, Since, Until, finite, period, positive
from shmflow.cli.results import require_bridge
from shmflow.errors import ShmflowError

if TYPE_CHECKING:
    from shmflow.bridge import Bridge
    from shmflow.stress.regression import Misfit
    from shmflow.stress.selection import Choice

Drop = Annotated[bool, typer.Option("--drop", help="Leave out terms that are not significant.")]
Level = Annotated[
    float, typer.Option(min=1e-9, max=0.5, callback=finite, help="Of significance, as a ratio.")
]
Fewest = Annotated[
    float | None,
    typer.Option(metavar="R", min=0, max=1, callback=finite, help="Keep the fewest that reach R."),
]


def regress(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A text table with a header.")],
    target: Annotated[str, typer.Option(metavar="COLUMN", help="The column to predict.")],
    on: Annotated[str, typer.Option(metavar="COLUMN,COLUMN", help="Or patterns, such as 'B*'.")],
    drop: Drop = False,
    fewest: Fewest = None,
    level: Level = 0.01,
    test: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also predict the target in this table.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Regress one column of a table on others, with R and the F and t tests."""
    from shmflow.bridge.column_table import read_columns
    from shmflow.stress.regression import RegressionError
    from shmflow.stress.selection import choose

    table, misfit = read_columns(path, target, _listed(on, target)), None
    try:
        choice = choose(table.target, table.columns, fewest, level if drop else None)
        if test:
            path, other = test, read_columns(test, target, choice.regression.names)
            misfit = choice.regression.misfit(other.target, other.columns)
    except RegressionError as error:
        raise ShmflowError(f"{path}: {error}") from None
    answer = _describe(choice, target, level)
    if misfit:
        answer["test"] = asdict(misfit)
    if table.incomplete:
        answer["warnings"].append(
            f"left out {counted(table.incomplete, 'row')} with an empty cell."
        )
    (say_json if as_json else _say_regression)(answer)
    if misfit and not as_json:
        say(f"\nIn {test}, {_in_words(misfit)}")
    for warning in answer["warnings"]:
        note(f"warning: {warning}")


def train(
    bridge_path: BridgePath,
    target: Annotated[
        str, typer.Option(metavar="SENSOR", help="A gauge, or a virtual sensor with per_mode.")
    ],
    on: Annotated[
        str | None, typer.Option(metavar="SENSOR,SENSOR", help="By default every motion sensor.")
    ] = None,
    speed: Annotated[
        float | None,
        typer.Option(metavar="U", max=300, callback=positive, help="Simulate up to this, in m/s."),
    ] = None,
    hours: Annotated[float, typer.Option(min=1, max=24, callback=finite, help="To simulate.")] = 4,
    seed: Annotated[int, typer.Option(min=0, help="Of the simulation.")] = 0,
    location: Annotated[
        str | None, typer.Option("--store", metavar="STORE", help="Train on its records instead.")
    ] = None,
    since: Since = None,
    until: Until = None,
    drop: Drop = False,
    fewest: Fewest = None,
    level: Level = 0.01,
    name: Annotated[str | None, typer.Option(help="Of the new virtual sensor.")] = None,
    quantity: Annotated[
        Literal["strain", "stress", "force", "moment", "displacement"] | None,
        typer.Option(help="If it is not the target's."),
    ] = None,
    factor: Annotated[
        float | None,
        typer.Option(callback=finite, help="Takes the target to that quantity, in SI."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Train a virtual sensor, and print its entry for the bridge file."""
    from shmflow.bridge import load_bridge
    from shmflow.pipeline import training
    from shmflow.store import open_store

    if (speed is None) == (location is None) or (speed and (since or until)):
        raise ShmflowError("give either --speed, to simulate, or --store with any period.")
    if bool(quantity) != bool(factor):
        raise ShmflowError("give both --quantity and a --factor other than 0, or neither.")
    bridge = load_bridge(bridge_path)
    inputs = _inputs(bridge, target, on, measured=speed is None)
    choices = (target, inputs, fewest, level if drop else None)
    if speed:
        note(f"Simulating {hours:g} h of normal wind, from both sides, up to {speed:g} m/s.")
        windows = training.simulated_windows(bridge, target, inputs, speed, hours, seed)
        found = training.train(windows, *choices)
    else:
        with open_store(location or "", bridge=bridge) as store:
            require_bridge(store, bridge)
            windows = training.stored_windows(store, bridge, *period(since, until))
            found = training.train(windows, *choices)
    entry = training.virtual_entry(
        bridge, target, found, quantity or bridge.responses[target].quantity, factor or 1.0
    )
    entries = {name or f"{target}_regression": entry}
    answer = _describe(found.choice, target, level)
    if "intercept" not in entry:
        answer["warnings"].append("with an accelerometer as input, it gives no mean or slow part.")
    if as_json:
        more = {"windows": found.windows, "withheld": asdict(found.withheld)}
        say_json(answer | more | {"virtual_sensors": entries})
    else:
        source = f"simulated windows up to {speed:g} m/s" if speed else "measured windows"
        say(f"# Trained on {found.windows} {source}: R = {answer['r']:.5f}.")
        say(f"# In withheld windows {_in_words(found.withheld)}")
        _say_entries(entries, headed=not bridge.virtual_sensors)
    for warning in answer["warnings"]:
        note(f"warning: {warning}")


def _listed(text: str, target: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    folded = [name.lower() for name in (*names, target)]
    if not all(names) or len(set(folded)) < len(folded):
        raise ShmflowError(f"--on {text}: give each name once, between commas, and not the target.")
    return names


def _inputs(bridge: "Bridge", target: str, on: str | None, *, measured: bool) -> list[str]:
    from shmflow.bridge.document import suggestion

    among = bridge.motion_sensors if measured else bridge.responses
    targets = [name for name, one in among.items() if one.kind != "accelerometer"]
    if target not in targets:
        kinds = "a strain gauge or GNSS axis" + ("" if measured else ", or a virtual sensor")
        remedy = suggestion(target, targets) if targets else "Add one"
        raise ShmflowError(f"--target {target} is not {kinds}. {remedy}")
    others = [name for name in bridge.motion_sensors if name != target]
    if not others:
        raise ShmflowError("the bridge has no other motion sensor to train on. Add some.")
    names = others if on is None else _listed(on, target)
    for name in (name for name in names if name not in others):
        raise ShmflowError(f"--on: there is no motion sensor {name!r}. {suggestion(name, others)}")
    return names


def _describe(choice: "Choice", target: str, level: float) -> dict[str, Any]:
    fit = choice.regression
    return {
        "target": target,
        "terms": ["intercept", *fit.names],
        "coefficients": fit.coefficients,
        "r": fit.r,
        "residual": fit.residual,
        **asdict(fit.tests),
        "corrected": asdict(fit.corrected),
        "inflation": [float("nan"), *fit.inflation],
        "dropped": choice.dropped,
        "search": [asdict(one) for one in choice.search],
        "warnings": list(fit.warnings(level)),
    }


def _say_regression(answer: dict[str, Any]) -> None:
    corrected = answer["corrected"]
    say(f"{answer['target']}: R = {answer['r']:.5f}, with a residual of {answer['residual']:.4g}")
    for label, tests in (("As independent samples", answer), ("Corrected", corrected)):
        say(f"{label}: n = {tests['samples']:,.0f}, F = {tests['f']:.4g}, p = {tests['f_p']:.2g}")
    columns = (
        *(answer[key] for key in ("terms", "coefficients", "t")),
        *(corrected["t"], corrected["t_p"], answer["inflation"]),
    )
    header = ["term", "coefficient", "t", "corrected t", "corrected p", "inflation"]
    say_table(header, list(zip(*columns, strict=True)))
    if search := answer["search"]:
        rows = [(len(one["names"]), f"{one['r']:.6f}", " ".join(one["names"])) for one in search]
        say_table(["terms", "R", "the best found"], rows)
    if answer["dropped"]:
        say(f"\nDropped: {', '.join(answer['dropped'])}")


def _say_entries(entries: dict[str, Any], *, headed: bool) -> None:
    """A bridge file may have its heading only once."""
    import yaml

    say("virtual_sensors:" if headed else "# This goes under virtual_sensors.")
    text = yaml.safe_dump(entries, sort_keys=False, default_flow_style=None, width=96)
    say(indent(text.rstrip(), "  "))


def _in_words(misfit: "Misfit") -> str:
    return (
        f"the error is {misfit.rms:.1%} of the RMS; the RMS is off by {misfit.of_rms:+.1%} "
        f"and the peak by {misfit.of_peak:+.1%}."
    )
