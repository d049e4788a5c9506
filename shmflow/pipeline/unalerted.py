"""Which results the alerts do not yet reflect, so that a run need not go through all of them."""

import hashlib
from collections.abc import Callable

from pydantic import BaseModel

from shmflow.bridge import Bridge
from shmflow.pipeline.alerting import SERVICE, update_alerts
from shmflow.pipeline.locks import lock
from shmflow.store import Store

_NAME = "unalerted"


class _Note(BaseModel):
    first: int | None = None
    """The earliest window that a run set out to change, unless it then updated the alerts."""
    runs: int = 0
    rules: str = ""
    """What recent alerts were last worked out with."""
    rules_of_all: str = ""


def expect_results(
    store: Store, bridge: Bridge, start: int | None, first: int | None
) -> Callable[[], None]:
    """Note that results will change from ``first``; gives the update to call when they have.

    The note outlives a run that is killed. New rules are applied from ``start``, or to all.
    """
    with lock("alerts", bridge.name):
        note = _read(store, bridge)
        if first is not None:
            note.first, note.runs = min(first, note.first or first), note.runs + 1
            store.write_document(bridge.name, SERVICE, _NAME, note.model_dump_json())

    def update() -> None:
        rules = hashlib.sha256(repr((bridge.alerts, bridge.fingerprint)).encode()).hexdigest()[:16]
        if rules != (note.rules_of_all if start is None else note.rules):
            update_alerts(store, bridge, start and min(start, note.first or start))
        elif note.first is not None:
            update_alerts(store, bridge, note.first)
        else:
            return
        with lock("alerts", bridge.name):
            now = _read(store, bridge)
            now.first, now.rules = None if now.runs == note.runs else now.first, rules
            now.rules_of_all = rules if start is None else now.rules_of_all
            store.write_document(bridge.name, SERVICE, _NAME, now.model_dump_json())

    return update


def _read(store: Store, bridge: Bridge) -> _Note:
    return _Note.model_validate_json(store.read_documents(bridge.name, SERVICE).get(_NAME, "{}"))
