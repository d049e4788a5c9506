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
        _warn_of_pending(store, bridge)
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
) -> None:
    """Write one self-contained HTML page of findings and plots."""
    from shmflow.bridge import load_bridge
    from shmflow.store import open_store
    from shmflow.views import load_results, write_report

    if out.suffix.lower() not in (".html", ".htm") and out.exists():
        raise ShmflowError(f"{out} exists and is not a report. Give --out a name ending in .html.")
    bridge = load_bridge(bridge_path)
    with open_store(location, bridge=bridge) as store, progress_bar("Drawing"):
        require_bridge(store, bridge)
        _warn_of_pending(store, bridge)
        write_report(load_results(store, bridge, *period(since, until)), out)
    note(f"Wrote {out}")


def require_bridge(store: "Store", bridge: "Bridge") -> None:
    known = store.bridges()
    if bridge.name not in known:
        others = f" It holds: {', '.join(known)}." if known else ""
        raise StoreError(
            f"the store has no samples of a bridge named {bridge.name!r}.{others} "
            "Ingest its records, or check --store and the name in the bridge file."
        )


def _warn_of_pending(store: "Store", bridge: "Bridge") -> None:
    from shmflow.pipeline import pending_windows

    if pending := pending_windows(store, bridge):
        note(
            f"warning: the results of {counted(len(pending), 'window')} are missing, or older "
            "than the bridge file or the samples. `shmflow run` brings them up to date."
        )
