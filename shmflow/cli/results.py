"""``export`` and ``report``."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shmflow.cli.console import counted, note, progress_bar
from shmflow.cli.options import DEFAULT_STORE, BridgePath, Since, StoreLocation, Until, period
from shmflow.errors import ShmflowError, StoreError
from shmflow.tables import TABLES

if TYPE_CHECKING:
    from shmflow.bridge import Bridge
    from shmflow.store import Store


def export(
    bridge_path: BridgePath,
    table: Annotated[str, typer.Argument(help=f"One of: {', '.join(TABLES)}.", show_default=False)],
    location: StoreLocation = DEFAULT_STORE,
    since: Since = None,
    until: Until = None,
    fingerprint: Annotated[
        str | None, typer.Option(help="The results of an earlier model, by its fingerprint.")
    ] = None,
) -> None:
    """Print a table of results as CSV."""
    from shmflow.bridge import load_bridge
    from shmflow.store import open_store
    from shmflow.views import write_csv

    if table not in TABLES:
        raise ShmflowError(f"there is no table {table!r}. Use one of: {', '.join(TABLES)}.")
    bridge = load_bridge(bridge_path)
    with open_store(location, bridge=bridge) as store:
        require_bridge(store, bridge)
        warn_of_pending(store, bridge)
        rows = store.read_table(bridge.name, table, *period(since, until), fingerprint)
    if fingerprint and rows.empty:
        note(f"warning: no row of {table} has the fingerprint {fingerprint}.")
    write_csv(TABLES[table], rows, sys.stdout)


def report(
    bridge_path: BridgePath,
    location: StoreLocation = DEFAULT_STORE,
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="The page.")] = Path("report.html"),
    since: Since = None,
    until: Until = None,
    event: Annotated[
        str | None, typer.Option(metavar="NAME", help="A wind event, in place of a period.")
    ] = None,
) -> None:
    """Write one self-contained HTML page of findings and plots."""
    from shmflow.bridge import load_bridge
    from shmflow.store import open_store
    from shmflow.views import load_results, write_report

    if event and (since or until):
        raise ShmflowError("an event has its own period. Leave out --from and --to.")
    if out.suffix.lower() not in (".html", ".htm") and out.exists():
        raise ShmflowError(f"{out} exists and is not a report. Give --out a name ending in .html.")
    bridge = load_bridge(bridge_path)
    with open_store(location, bridge=bridge) as store, progress_bar("Drawing"):
        require_bridge(store, bridge)
        warn_of_pending(store, bridge)
        start, end = event_period(store, bridge, event) if event else period(since, until)
        write_report(load_results(store, bridge, start, end, event or ""), out)
    note(f"Wrote {out}")


def event_period(store: "Store", bridge: "Bridge", name: str) -> tuple[int, int]:
    """One that is named in the bridge file need not be over."""
    from shmflow.bridge.document import suggestion
    from shmflow.monitor.events import find_events

    stored = store.read_table(bridge.name, "events")[["name", "start", "end"]].to_numpy()
    periods = {name: (start.value, end.value) for name, start, end in stored}
    found = find_events(bridge, store.read_table(bridge.name, "wind"), 2**62)
    periods |= {one.name: (one.start, one.end) for one in found}
    if name not in periods:
        remedy = suggestion(name, periods) if periods else "Give a period with --from and --to"
        raise ShmflowError(f"there is no event {name!r}. {remedy}")
    return periods[name]


def require_bridge(store: "Store", bridge: "Bridge") -> None:
    known = store.bridges()
    if bridge.name not in known:
        others = f" It holds: {', '.join(known)}." if known else ""
        raise StoreError(
            f"the store has no samples of a bridge named {bridge.name!r}.{others} "
            "Ingest its records, or check --store and the name in the bridge file."
        )


def warn_of_pending(store: "Store", bridge: "Bridge") -> None:
    from shmflow.pipeline import pending_windows

    if pending := pending_windows(store, bridge):
        note(
            f"warning: the results of {counted(len(pending), 'window')} are missing, or older "
            "than the bridge file or the samples. `shmflow run` brings them up to date."
        )
