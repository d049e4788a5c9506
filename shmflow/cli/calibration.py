"""``calibrate``."""

from typing import TYPE_CHECKING, Annotated

import typer

from shmflow.cli.console import counted, note, progress_bar, say, say_table
from shmflow.cli.options import DEFAULT_STORE, BridgePath, Since, StoreLocation, Until, period
from shmflow.cli.results import require_bridge
from shmflow.clock import format_time
from shmflow.errors import ShmflowError

if TYPE_CHECKING:
    from shmflow.bridge import Bridge
    from shmflow.monitor import Baseline
    from shmflow.store import Store

_SUSPECT_BIAS = 2.0


def calibrate(
    bridge_path: BridgePath,
    location: StoreLocation = DEFAULT_STORE,
    since: Since = None,
    until: Until = None,
    remark: Annotated[str, typer.Option("--note", help="Kept with the baseline.")] = "",
    listing: Annotated[bool, typer.Option("--list", help="Only show the stored ones.")] = False,
    use: Annotated[
        int | None, typer.Option(metavar="VERSION", help="Only change to a stored one; 0 for none.")
    ] = None,
) -> None:
    """Learn a baseline from a period known to be healthy, for tighter verdicts."""
    from shmflow import pipeline
    from shmflow.bridge import load_bridge
    from shmflow.store import open_store

    if listing + (use is not None) + bool(since or until or remark) > 1:
        raise ShmflowError("give --list, --use or a period, but only one of them.")
    bridge = load_bridge(bridge_path)
    with open_store(location, bridge=bridge) as store:
        require_bridge(store, bridge)
        if listing:
            _say_versions(store, bridge)
            return
        if use is None:
            start, end = period(since, until)
            with progress_bar("Analysing") as progress:
                pipeline.analyse_pending(store, bridge, progress)
            _say_baseline(pipeline.calibrate(store, bridge, start, end, remark))
            _warn_of_alerts(store, bridge, start, end)
        else:
            pipeline.choose_baseline(store, bridge, use)
        warn_of_unused_baseline(store, bridge)
    note("`shmflow run` judges every window again on it.")


def warn_of_unused_baseline(store: "Store", bridge: "Bridge") -> None:
    from shmflow.pipeline import chosen_baseline

    chosen = chosen_baseline(store, bridge)
    used = chosen.applied_to(bridge)
    if chosen.version != used.version:
        note(f"warning: baseline {chosen.version} is of another model, so it is unused.")
    elif changed := [
        name for name in chosen.sensors if name in bridge.sensors and name not in used.sensors
    ]:
        note(f"warning: baseline {chosen.version} is unused for {', '.join(changed)}: changed.")


def _warn_of_alerts(store: "Store", bridge: "Bridge", start: int | None, end: int | None) -> None:
    alerts = store.read_table(bridge.name, "alerts", start, end)
    for alert in alerts[~alerts["rule"].isin(["exceedance", "vortex"])].to_dict("records"):
        note(
            f"warning: the period has a {alert['rule']} alert on {alert['target']}. "
            "If that was a real fault, it now counts as healthy: choose another period."
        )


def _say_versions(store: "Store", bridge: "Bridge") -> None:
    from shmflow.pipeline import chosen_baseline, stored_baselines

    chosen = chosen_baseline(store, bridge).version
    rows: list[list[str | float]] = []
    for version, one in stored_baselines(store, bridge).items():
        state = (
            "for another model"
            if not one.applied_to(bridge).version
            else "in use" * (version == chosen)
        )
        rows.append(
            [version, format_time(one.start), format_time(one.end), one.windows, state, one.note]
        )
    say_table(["version", "from", "to", "windows", "state", "note"], rows)


def _say_baseline(baseline: "Baseline") -> None:
    say(
        f"Baseline {baseline.version}, from {counted(baseline.windows, 'window')}, "
        f"{format_time(baseline.start)} to {format_time(baseline.end)}. A dash was not learnt."
    )
    sensors: list[list[str | float]] = []
    for name, one in baseline.sensors.items():
        level = one.level
        learnt: list[str | float] = [level.bias, level.scatter] if level.span else ["-", "-"]
        sensors.append(
            [name, *learnt, level.floor, "-" if one.gain_scatter is None else one.relative_gain]
        )
        if not 1 / _SUSPECT_BIAS < level.bias < _SUSPECT_BIAS:
            note(
                f"warning: {name} reads {level.bias:.2g} times the model. Check its unit and place."
            )
    say_table(["sensor", "bias", "scatter", "floor (SI)", "gain against others"], sensors)
    modes: list[list[str | float]] = []
    for name, mode in baseline.modes.items():
        frequency, damping = mode.frequency, mode.damping
        slope = (
            100 * frequency.per_kelvin if frequency and frequency.temperature is not None else "-"
        )
        factors: list[str | float] = (
            [damping.structural, damping.aerodynamic] if damping else ["-", "-"]
        )
        modes.append([name, frequency.factor if frequency else "-", slope, *factors])
    say_table(["mode", "frequency ×", "% per K", "structural damping ×", "aerodynamic ×"], modes)
