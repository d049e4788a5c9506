"""What the flows share."""

import re
from typing import Any

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE

from shmflow.notify import channels_from_environment
from shmflow.pipeline import Site, deliver
from shmflow.store import StoreUnavailableError


def _may_pass(_task: Any, _run: Any, state: Any) -> bool:
    """A wrong password or a bad bridge file will not mend by waiting."""
    return isinstance(state.result(raise_on_failure=False), StoreUnavailableError)


def retried(*delays: float) -> dict[str, Any]:
    """Options for a task that is tried again after these seconds while the store is away."""
    return {
        "retries": len(delays),
        "retry_delay_seconds": list(delays),
        "retry_condition_fn": _may_pass,
        "cache_policy": NO_CACHE,
        "persist_result": False,
    }


@task(**retried(5))
def send_notices(site: Site) -> int:
    """Gives the number that are still waiting."""
    with site.opened() as (store, bridge):
        delivery = deliver(store, bridge, channels_from_environment())
    if delivery.sent:
        get_run_logger().info("Delivered %d notices.", delivery.sent)
    for problem in delivery.problems:
        get_run_logger().warning("%s %d notices are waiting.", problem, delivery.waiting)
    return delivery.waiting


def as_text(text: str) -> str:
    """For an artifact, which Prefect renders as Markdown."""
    return re.sub(r"([\\`*_\[\]<>&|#!~])", r"\\\1", text)
