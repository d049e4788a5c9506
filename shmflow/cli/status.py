"""``status``."""

import os
import time
from typing import TYPE_CHECKING, Any

import typer

from shmflow.cli.console import counted, say, say_json
from shmflow.cli.options import DEFAULT_STORE, AsJson, StoreLocation
from shmflow.cli.service import Bridges
from shmflow.clock import SECOND, WINDOW, format_time, window_start
from shmflow.errors import StoreError

if TYPE_CHECKING:
    from shmflow.bridge import Bridge
    from shmflow.store import Store

_AGES = {
    "data": "Newest sample",
    "results": "Newest results",
    "monitor": "Last monitor run",
    "watch": "Last watch run",
}


def status(
    bridge_paths: Bridges, location: StoreLocation = DEFAULT_STORE, as_json: AsJson = False
) -> None:
    """Show lag, open alerts and connections. The exit status is 1 if the service is not working."""
    from shmflow.bridge import load_bridge
    from shmflow.notify import channels_from_environment

    bridges = {
        bridge.name: _of_bridge(bridge, location) for bridge in map(load_bridge, bridge_paths)
    }
    answer = {
        "working": all(one["working"] for one in bridges.values()),
        "bridges": bridges,
        "prefect": _prefect(),
        "channels": [channel.name for channel in channels_from_environment()],
    }
    if as_json:
        say_json(answer)
    else:
        _say(answer)
    raise typer.Exit(0 if answer["working"] else 1)


def _of_bridge(bridge: "Bridge", location: str) -> dict[str, Any]:
    from shmflow.store import open_store

    try:
        with open_store(location, bridge=bridge) as store:
            return _read(store, bridge, time.time_ns())
    except StoreError as error:
        return {"working": False, "store": str(error)}


def _read(store: "Store", bridge: "Bridge", now: int) -> dict[str, Any]:
    from shmflow.pipeline import pending_windows
    from shmflow.pipeline.alerting import alert_rows
    from shmflow.pipeline.live import SETTLING, read_pulse
    from shmflow.pipeline.outbox import read_outbox

    pulse = read_pulse(store, bridge)
    since = pulse.analysed_until - WINDOW if pulse.analysed_until else None
    results = max(store.analysed_windows(bridge.name, since), default=-WINDOW) + WINDOW
    times = {"data": _newest_sample(store, bridge, since), "results": results}
    times |= {"monitor": pulse.monitor, "watch": pulse.watch}
    ages = {name: max(now - one, 0) / SECOND if one else None for name, one in times.items()}
    return {
        "working": pulse.monitoring(now) and pulse.watching(now),
        "store": "connected",
        "age": ages,
        "owed": len(pending_windows(store, bridge, since, window_start(now - SETTLING))),
        "undelivered": len(read_outbox(store, bridge).queue),
        "alerts": [
            {name: one[name] for name in ("rule", "target", "level", "message")}
            | {"start": format_time(one["start"] - one["start"] % SECOND)}
            for one in alert_rows(store.read_table(bridge.name, "alerts", now))
            if one["end"] is None
        ],
    }


def _newest_sample(store: "Store", bridge: "Bridge", since: int | None) -> int:
    for start in list(store.sample_stamps(bridge.name, since))[-1:]:
        samples = store.read_samples(bridge.name, bridge.channels, start, start + WINDOW)
        return max((int(one.times[-1]) for one in samples.values() if len(one)), default=0)
    return 0


def _prefect() -> str:
    from shmflow.flows.server import answers, local_address

    address = os.environ.get("PREFECT_API_URL") or local_address()
    return (
        "not running here" if not address else "connected" if answers(address) else "not answering"
    )


def _age(seconds: float | None) -> str:
    if seconds is None:
        return "never"
    for unit, size in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit} ago"
    return f"{seconds:.0f} seconds ago"


def _say(answer: dict[str, Any]) -> None:
    for name, one in answer["bridges"].items():
        say(f"{name}: the service is {'working' if one['working'] else 'NOT WORKING'}")
        say(f"  Store: {one['store']}")
        if "age" not in one:
            continue
        for key, label in _AGES.items():
            say(f"  {label}: {_age(one['age'][key])}")
        say(f"  {counted(one['owed'], 'window')} owed")
        say(f"  {counted(one['undelivered'], 'notice')} undelivered")
        for alert in one["alerts"]:
            say("  {level}: {rule}, {target}, since {start}. {message}".format(**alert))
        if not one["alerts"]:
            say(
                "  No open alert"
                if one["working"]
                else "  No open alert is on record, but none would be raised"
            )
    say(f"Prefect: {answer['prefect']}")
    say(f"Channels: {', '.join(answer['channels']) or 'none in this environment'}")
