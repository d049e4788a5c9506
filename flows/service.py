"""The deployments of every bridge, and the runner that serves them."""

import asyncio
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from prefect import get_client
from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy
from prefect.exceptions import PrefectHTTPStatusError, TerminationSignal
from prefect.runner import Runner
from prefect.schedules import Cron, Interval
from prefect.types.entrypoint import EntrypointType

from shmflow import __version__
from shmflow.clock import SECOND
from shmflow.errors import ShmflowError
from shmflow.pipeline import Site
from shmflow.pipeline.live import SETTLING
from shmflow.views.events import file_name

from .guard import GONE, guard
from .leftovers import clear_leftovers
from .monitor import monitor
from .reprocess import reprocess
from .server import answers
from .watch import watch

# Runs may begin a second early, so the monitor is due a little after a window has settled.
_ANCHOR = datetime(2020, 1, 1, tzinfo=UTC) + timedelta(seconds=SETTLING // SECOND + 10)
_POLL_SECONDS = 5


@dataclass(frozen=True)
class Schedule:
    monitor_seconds: int
    watch_seconds: int
    reprocess_cron: str
    reports: str
    workers: int
    dask: str | None


def run_service(sites: Mapping[str, Site], schedule: Schedule, ready: Callable[[], None]) -> None:
    """Serve until interrupted. Runs that are missed meanwhile are not made up one by one."""
    deployments = [
        one for name, site in sites.items() for one in _deployments(name, site, schedule)
    ]
    runner = Runner(
        "shmflow", query_seconds=_POLL_SECONDS, limit=2 * len(deployments), pause_on_shutdown=True
    )
    _register(runner, deployments)
    guard(os.environ["PREFECT_API_URL"], sites)
    ready()
    try:
        with suppress(KeyboardInterrupt, TerminationSignal):
            asyncio.run(runner.start())  # type: ignore[arg-type, unused-ignore]
    except Exception:
        if answers(os.environ["PREFECT_API_URL"]):
            raise
        raise ShmflowError(f"{GONE} Start the service again.") from None


def _register(runner: Runner, deployments: list[Any]) -> None:
    try:
        with get_client(sync_client=True) as client:
            for deployment in deployments:
                identity: Any = runner.add_deployment(deployment)
                clear_leftovers(client, identity)
                if deployment.flow_name == monitor.name:  # catch up at once
                    client.create_flow_run_from_deployment(identity)
    except PrefectHTTPStatusError as error:
        raise ShmflowError(
            f"the Prefect server answered with status {error.response.status_code}. "
            "Check its version, and PREFECT_API_AUTH_STRING or PREFECT_API_KEY."
        ) from None


def _deployments(name: str, site: Site, schedule: Schedule) -> Iterator[Any]:
    try:
        nightly = Cron(schedule.reprocess_cron, timezone="UTC")
    except ValueError:
        raise ShmflowError("--reprocess-cron needs five fields, such as '15 2 * * *'.") from None
    settings = {"reports": schedule.reports, "workers": schedule.workers, "dask": schedule.dask}
    plans: list[tuple[Any, Any, Mapping[str, Any]]] = [
        (monitor, Interval(schedule.monitor_seconds, anchor_date=_ANCHOR), {}),
        (watch, Interval(schedule.watch_seconds, anchor_date=_ANCHOR), {"name": name}),
        (reprocess, nightly, settings),
    ]
    for flow, when, more in plans:
        # A run does all that is owed, so one that finds another under way has nothing to add.
        strategy = (
            ConcurrencyLimitStrategy.ENQUEUE
            if flow is reprocess
            else ConcurrencyLimitStrategy.CANCEL_NEW
        )
        yield flow.to_deployment(
            file_name(name),
            schedule=when,
            paused=False,
            parameters={**asdict(site), **more},
            concurrency_limit=ConcurrencyLimitConfig(
                limit=1, collision_strategy=strategy, grace_period_seconds=60
            ),
            version=__version__,
            tags=["shmflow"],
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
