"""Spread owed windows over an existing Dask cluster."""

from collections.abc import Iterator, Sequence
from typing import Any

from prefect import flow, task
from prefect.futures import as_completed
from pydantic import TypeAdapter

from shmflow.bridge import Bridge
from shmflow.errors import ShmflowError
from shmflow.pipeline import Site
from shmflow.pipeline.analysis import Owed, Spread
from shmflow.pipeline.backfill import Batch, analyse_batch, batches

from .steps import retried

__all__ = ["over_dask"]

_CONNECT_SECONDS = 10


@task(**retried(10, 30))
def analyse_on_worker(batch: str) -> int:
    """The batch comes as JSON, which neither Prefect nor Dask takes apart."""
    return analyse_batch(TypeAdapter(Batch).validate_json(batch))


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
            texts = (TypeAdapter(Batch).dump_json(batch).decode() for batch in work)
            futures = [analyse_on_worker.submit(text) for text in texts]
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
