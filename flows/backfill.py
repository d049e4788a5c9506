"""Spread owed windows over an existing Dask cluster."""

from collections.abc import Iterator, Sequence
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.futures import as_completed
from prefect.utilities.annotations import quote

from shmflow.bridge import Bridge
from shmflow.errors import ShmflowError
from shmflow.pipeline import Site
from shmflow.pipeline.analysis import Owed, Spread
from shmflow.pipeline.backfill import Batch, analyse_batch, batches

__all__ = ["over_dask"]

_CONNECT_SECONDS = 10


@task(retries=2, retry_delay_seconds=10, cache_policy=NO_CACHE, persist_result=False)
def analyse_on_worker(batch: Batch) -> int:
    return analyse_batch(batch)


def over_dask(site: Site, address: str) -> Spread:
    """The workers need shmflow, the same bridge file at the same path, and a way to the store."""
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise ShmflowError("--dask needs the extra: pip install '.[dask]'.") from None
    runner: Any = DaskTaskRunner(address=address)

    def spread(bridge: Bridge, baseline: int, owed: Sequence[Owed]) -> Iterator[int]:
        work = batches(site, bridge, baseline, owed, _threads(address))

        # The batches are no parameter, since Prefect would store them and limits their size.
        @flow(name="shmflow-backfill", task_runner=runner)
        def backfill() -> int:
            futures = [analyse_on_worker.submit(quote(batch)) for batch in work]  # type: ignore[call-overload]
            return sum(future.result() for future in as_completed(futures))

        yield backfill()

    return spread


def _threads(address: str) -> int:
    from distributed import Client

    try:
        with Client(address, timeout=_CONNECT_SECONDS, set_as_default=False) as client:
            return max(sum(client.nthreads().values()), 1)
    except (OSError, ValueError):
        raise ShmflowError("the Dask scheduler does not answer. Check --dask.") from None
