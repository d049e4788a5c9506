"""The monitor flow."""

import time

from prefect import flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact

from shmflow.clock import WINDOW, format_time
from shmflow.pipeline import Site, monitor_step
from shmflow.views import findings, load_results

from .steps import as_text, retried, send_notices

__all__ = ["monitor"]


@task(**retried(10, 30, 90))
def analyse_owed(site: Site) -> list[str]:
    """Gives the findings of the windows that it did."""
    with site.opened() as (store, bridge):
        done = monitor_step(store, bridge, time.time_ns())
        if not done:
            get_run_logger().info("No window is owed.")
            return []
        get_run_logger().info(
            "Analysed %d windows, up to %s.", len(done), format_time(done[-1] + WINDOW)
        )
        return [
            one.text for one in findings(load_results(store, bridge, done[0], done[-1] + WINDOW))
        ]


@flow(name="shmflow-monitor")
def monitor(bridge: str, store: str) -> None:
    """Analyse every window that is owed, oldest first, and notify of what is new."""
    site = Site(bridge, store)
    found = analyse_owed(site)
    send_notices(site)
    if found:
        create_markdown_artifact(
            "\n".join(f"- {as_text(text)}" for text in found), description="Findings"
        )
