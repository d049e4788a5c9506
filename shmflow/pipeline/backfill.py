"""Spread owed windows over processes. Each worker opens the bridge and the store for itself."""

import math
import multiprocessing
import os
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from shmflow.bridge import Bridge, load_bridge
from shmflow.errors import ShmflowError
from shmflow.pipeline.analysis import Owed, Spread, analyse
from shmflow.pipeline.baselines import chosen_baseline
from shmflow.store import Store, open_store

# Every batch reads the hour before it again, so short ones waste work.
_FEWEST_IN_BATCH, _MOST_IN_BATCH = 6, 108


@dataclass(frozen=True)
class Site:
    """A bridge and its store, by names that can be sent to another process. It holds no secret."""

    bridge: str
    store: str

    @classmethod
    def of(cls, bridge: str | Path, store: str) -> "Site":
        """With absolute paths."""
        return cls(
            str(Path(bridge).resolve()), store if "://" in store else str(Path(store).resolve())
        )

    @contextmanager
    def opened(self) -> Iterator[tuple[Store, Bridge]]:
        """The bridge file is read each time, so a change to it needs no restart."""
        bridge = load_bridge(self.bridge)
        with open_store(self.store, bridge=bridge) as store:
            yield store, bridge


@dataclass(frozen=True)
class Batch:
    site: Site
    fingerprint: str
    baseline: int
    owed: Sequence[Owed]


def batches(
    site: Site, bridge: Bridge, baseline: int, owed: Sequence[Owed], workers: int
) -> list[Batch]:
    """Runs of neighbouring windows, equal in size and as many for each worker."""
    rounds = math.ceil(len(owed) / (workers * _MOST_IN_BATCH))
    size = max(math.ceil(len(owed) / (workers * rounds)), _FEWEST_IN_BATCH)
    firsts = range(0, len(owed), size)
    return [
        Batch(site, bridge.fingerprint, baseline, owed[first : first + size]) for first in firsts
    ]


def analyse_batch(batch: Batch) -> int:
    with batch.site.opened() as (store, bridge):
        baseline = chosen_baseline(store, bridge).applied_to(bridge)
        if (bridge.fingerprint, baseline.version) != (batch.fingerprint, batch.baseline):
            raise ShmflowError(
                f"a worker finds another model or baseline in {batch.site.bridge} than the run "
                "began with. Give every worker the same files, and run again."
            )
        return sum(analyse(store, bridge, baseline, batch.owed))


def over_processes(site: Site, workers: int) -> Spread | None:
    """None for one worker, which needs no other process."""

    def spread(bridge: Bridge, baseline: int, owed: Sequence[Owed]) -> Iterator[int]:
        work = batches(site, bridge, baseline, owed, workers)
        if len(work) == 1:
            yield analyse_batch(work[0])
            return
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _die_with_parent)
        try:
            yield from (
                done.result()
                for done in as_completed(pool.submit(analyse_batch, one) for one in work)
            )
        except BrokenProcessPool:
            raise ShmflowError(
                "a worker died, perhaps for lack of memory. Run again to resume."
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)

    return spread if workers > 1 else None


def _die_with_parent() -> None:
    """A worker whose parent was killed would otherwise wait for work for ever."""

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
