"""Keep the checkpoints from which fatigue to date is found without reading the whole history."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from shmflow.bridge import Bridge
from shmflow.clock import SECOND
from shmflow.monitor.fatigue_ledger import (
    DOCUMENT_KIND,
    DOCUMENT_NAME,
    Checkpoint,
    Ledger,
    read_checkpoints,
    write_checkpoints,
)
from shmflow.monitor.fatigue_totals import Total
from shmflow.pipeline.locks import lock
from shmflow.store import Store

_HOUR = 3600 * SECOND
_DAY = 24 * _HOUR


def fatigue_totals(
    store: Store, bridge: Bridge, start: int | None = None, end: int | None = None
) -> dict[str, Total]:
    """By detail, of the windows that start in [start, end). With neither, the totals to date."""
    ledger = _ledger(store, bridge)
    if start is None and end is None and bridge.fatigue:
        return ledger.to_date(ledger.still_true(_stored(store, bridge)))
    return ledger.totals(start, end)


@contextmanager
def rewriting(store: Store, bridge: Bridge, starts: Sequence[int]) -> Iterator[None]:
    """Around the analysis of these windows, oldest first: no checkpoint outlives what it holds."""
    if not (bridge.fatigue and starts):
        yield
        return
    _drop_after(store, bridge, starts[0])
    try:
        yield
    finally:
        # Another process may have made one meanwhile.
        _drop_after(store, bridge, starts[0])
    # While old events are redone one by one, each would only void the work of the one before.
    if not store.analysed_windows(bridge.name, starts[-1] + _DAY, starts[-1] + 2 * _DAY):
        keep_checkpoints(store, bridge, starts[-1])


def keep_checkpoints(store: Store, bridge: Bridge, newest: int, *, verify: bool = False) -> None:
    """One at a midnight before any data that the monitor takes late, one before the sweep's."""
    if not bridge.fatigue:
        return
    ledger, service = _ledger(store, bridge), bridge.service
    lags = (int(service.late_hours * _HOUR), int(service.sweep_days * _DAY))
    with lock("fatigue", bridge.name):
        stored = _stored(store, bridge)
        known, kept = ledger.still_true(stored) if verify else stored, list[Checkpoint]()
        for until in sorted({(newest - lag) // _DAY * _DAY for lag in lags}):
            base = max([Checkpoint(), *_up_to([*known, *kept], until)], key=_order)
            kept.append(base if base.until == until else ledger.advance(base, until))
        if _marks(kept) != _marks(stored):
            _write(store, bridge, kept)


def _drop_after(store: Store, bridge: Bridge, start: int) -> None:
    with lock("fatigue", bridge.name):
        stored = _stored(store, bridge)
        if len(kept := _up_to(stored, start)) < len(stored):
            _write(store, bridge, kept)


def _up_to(checkpoints: Sequence[Checkpoint], time: int) -> list[Checkpoint]:
    return [one for one in checkpoints if _order(one) <= time]


def _order(checkpoint: Checkpoint) -> float:
    return float("-inf") if checkpoint.until is None else checkpoint.until


def _marks(checkpoints: Sequence[Checkpoint]) -> list[tuple[int | None, int]]:
    return [(one.until, one.digest) for one in checkpoints]


def _ledger(store: Store, bridge: Bridge) -> Ledger:
    return Ledger(bridge, store.read_table, store.analysed_windows)


def _stored(store: Store, bridge: Bridge) -> list[Checkpoint]:
    return read_checkpoints(bridge, store.read_documents(bridge.name, DOCUMENT_KIND))


def _write(store: Store, bridge: Bridge, checkpoints: Sequence[Checkpoint]) -> None:
    text = write_checkpoints(bridge, checkpoints)
    store.write_document(bridge.name, DOCUMENT_KIND, DOCUMENT_NAME, text)
