"""The watch flow."""

import time

from prefect import flow, get_run_logger, task

from shmflow.errors import ShmflowError
from shmflow.notify import DeliveryError, channels_from_environment, send_heartbeat
from shmflow.pipeline import Site, watch_step
from shmflow.pipeline.live import read_pulse
from shmflow.pipeline.outage import tell_of_outage

from .steps import retried, send_notices

__all__ = ["watch"]


@task(**retried(5, 10))
def look(site: Site) -> bool:
    """Gives whether the monitor is keeping up too."""
    with site.opened() as (store, bridge):
        watch_step(store, bridge, time.time_ns())
        return read_pulse(store, bridge).monitoring(time.time_ns())


@flow(name="shmflow-watch", timeout_seconds=300)
def watch(bridge: str, store: str, name: str = "") -> None:
    """Hold the newest peaks and gusts against the limits, notice silent feeds, and notify.

    ``name`` is the bridge's, for when its file cannot be read.
    """
    site, name, channels = Site(bridge, store), name or bridge, channels_from_environment()
    try:
        monitoring = look(site)
    except Exception as error:
        problem = str(error) if isinstance(error, ShmflowError) else "see the service's log."
        tell_of_outage(site, name, channels, problem, time.time_ns())
        raise
    tell_of_outage(site, name, channels, "", time.time_ns())
    # The heartbeat vouches for the whole chain, so it stops when any link does.
    if not send_notices(site) and monitoring:
        try:
            send_heartbeat(name)
        except DeliveryError as error:
            get_run_logger().warning("%s", error)
