"""``fatigue``."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from shmflow.cli.console import note, say, say_json, say_table
from shmflow.cli.options import (
    DEFAULT_STORE,
    AsJson,
    BridgePath,
    Since,
    StoreLocation,
    Until,
    period,
)
from shmflow.cli.results import event_period, require_bridge, warn_of_pending
from shmflow.clock import format_time
from shmflow.errors import ShmflowError

if TYPE_CHECKING:
    from shmflow.bridge import Bridge
    from shmflow.monitor.fatigue_totals import Total
    from shmflow.store import Store

_FIGURES = """damage largest_range duration counted uncounted doubtful outdated predicted_damage
    predicted band_damage band_predicted_damage compared"""
_HEADER = ("detail", "damage", "largest range", "cut-off", "not counted", "in band", "predicted")


def fatigue(
    bridge_path: BridgePath,
    location: StoreLocation = DEFAULT_STORE,
    since: Since = None,
    until: Until = None,
    event: Annotated[
        str | None, typer.Option(metavar="NAME", help="A wind event, in place of a period.")
    ] = None,
    events: Annotated[bool, typer.Option("--events", help="Also each wind event.")] = False,
    as_json: AsJson = False,
) -> None:
    """Print each detail's fatigue damage: to date, in a period, or in a wind event."""
    from shmflow.bridge import load_bridge
    from shmflow.pipeline.fatigue import fatigue_totals
    from shmflow.store import open_store

    if event and (since or until or events):
        raise ShmflowError("an event has its own period. Leave out --from, --to and --events.")
    bridge = load_bridge(bridge_path)
    if not bridge.fatigue:
        raise ShmflowError(
            f"{bridge_path} names no detail. Add one, such as `fatigue: {{weld: {{sensor: GAUGE, "
            "category: 71}}`, and then `shmflow run`."
        )
    with open_store(location, bridge=bridge) as store:
        require_bridge(store, bridge)
        warn_of_pending(store, bridge)
        start, end = event_period(store, bridge, event) if event else period(since, until)
        totals = fatigue_totals(store, bridge, start, end)
        by_event = _event_totals(store, bridge, start, end) if events else {}
    if as_json:
        each = {"events": {name: _plain(one) for name, one in by_event.items()}} if events else {}
        say_json({"bridge": bridge.name, "event": event, "details": _plain(totals), **each})
        return
    _show(event or ("The period" if since or until else "To date"), totals)
    for name, one in by_event.items():
        say()
        _show(name, one)
    _explain(bridge, totals)


def _event_totals(
    store: "Store", bridge: "Bridge", start: int | None, end: int | None
) -> dict[str, dict[str, "Total"]]:
    """Of the events that meet the period, each whole, whether or not it is over."""
    from shmflow.monitor.events import find_events
    from shmflow.pipeline.fatigue import fatigue_totals

    return {
        one.name: fatigue_totals(store, bridge, one.start, one.end)
        for one in find_events(bridge, store.read_table(bridge.name, "wind"), 2**62)
        if (start is None or one.end > start) and (end is None or one.start < end)
    }


def _plain(totals: Mapping[str, "Total"]) -> dict[str, Any]:
    return {
        name: {
            "sensor": one.detail.sensor,
            "start": None if one.start is None else format_time(one.start),
            "end": None if one.end is None else format_time(one.end),
            **{figure: getattr(one, figure) for figure in _FIGURES.split()},
            "curve": vars(one.detail.curve)
            | {"knee": one.detail.curve.knee, "cut_off": one.detail.curve.cut_off},
            "histogram": {"range": one.histogram.ranges, "count": one.histogram.counts},
        }
        for name, one in totals.items()
    }


def _show(title: str, totals: Mapping[str, "Total"]) -> None:
    from shmflow.views.fatigue import damage_text, stress_text, uncounted_text

    times = [time for one in totals.values() if one.duration > 0 for time in (one.start, one.end)]
    known = [time for time in times if time is not None]
    span = f"{format_time(min(known))} to {format_time(max(known))}" if known else "no results"
    say(f"{title}: {span}")
    rows = [
        [
            name,
            damage_text(one.damage),
            stress_text(one.largest_range),
            stress_text(one.detail.curve.cut_off),
            uncounted_text(one),
            damage_text(one.band_damage),
            damage_text(one.band_predicted_damage),
        ]
        for name, one in totals.items()
    ]
    say_table(_HEADER, rows)


def _explain(bridge: "Bridge", totals: Mapping[str, "Total"]) -> None:
    from shmflow.views.fatigue import cautions

    say()
    say("Damage is Miner's sum of the time counted; a detail's design life is used up at 1.")
    say(
        f"'In band' (measured) and 'predicted' (from the wind) are both of {bridge.band[0]:g} to "
        f"{bridge.band[1]:g} Hz, and of the same windows."
    )
    for name, one in totals.items():
        say(f"{name}: on {one.detail.sensor}, {one.detail.curve_name}.")
    for name, one in totals.items():
        for caution in cautions(bridge, one):
            note(f"warning: {name}: {caution}")
