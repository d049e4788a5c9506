"""The watch flow."""

import time

from prefect import flow, get_run_logger, task

from shmflow.bridge import load_bridge
from shmflow.clock import SECOND
from shmflow.errors import StoreError
from shmflow.notify import DeliveryError, channels_from_environment, send_heartbeat
from shmflow.pipeline import Site, watch_step
from shmflow.pipeline.live import read_pulse, tell_of_store

from .steps import opened, retried, send_notices

__all__ = ["watch"]

_MONITOR_PATIENCE = 1800 * SECOND


@task(**retried(5, 10))
def look(site: Site) -> bool:
    """Gives whether the monitor is keeping up too."""
    with opened(site) as (store, bridge):
        watch_step(store, bridge, time.time_ns())
        return time.time_ns() - read_pulse(store, bridge).monitor < _MONITOR_PATIENCE


@flow(name="shmflow-watch", timeout_seconds=300)
def watch(bridge: str, store: str) -> None:
    """Hold the newest peaks and gusts against the limits, notice silent feeds, and notify."""
    site, model, channels = Site(bridge, store), load_bridge(bridge), channels_from_environment()
    try:
        monitoring = look(site)
    except StoreError as error:
        tell_of_store(site, model, channels, str(error), time.time_ns())
        raise
    tell_of_store(site, model, channels, "", time.time_ns())
    # The heartbeat vouches for the whole chain, so it stops when any link does.
    if not send_notices(site) and monitoring:
        try:
            send_heartbeat(model.name)
        except DeliveryError as error:
            get_run_logger().warning("%s", error)
