"""End the service when its Prefect server has gone, so that it is started again.

Prefect's runner would go on retrying for many minutes, while no bridge is watched.
"""

import os
import sys
import threading
import time
from collections.abc import Mapping

from shmflow.notify import channels_from_environment
from shmflow.pipeline import Site
from shmflow.pipeline.outage import tell_of_outage

from .server import answers

GONE = "the Prefect server has gone."
_MOST_MISSES, _PAUSE_SECONDS = 12, 5.0


def guard(address: str, sites: Mapping[str, Site], pause: float = _PAUSE_SECONDS) -> None:
    threading.Thread(target=_keep_guard, args=(address, sites, pause), daemon=True).start()


def _keep_guard(address: str, sites: Mapping[str, Site], pause: float) -> None:
    misses = 0
    while misses < _MOST_MISSES:
        time.sleep(pause)
        misses = 0 if answers(address) else misses + 1
    try:
        print(f"error: {GONE} Start the service again.", file=sys.stderr, flush=True)
        for name, site in sites.items():
            tell_of_outage(site, name, channels_from_environment(), GONE, time.time_ns())
    finally:
        # An orderly stop would wait on that server too. Runs are safe to cut off at any point.
        os._exit(1)
