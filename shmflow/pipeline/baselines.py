"""Baselines in the store: each kept for good under its version, and one of them in use."""

from pydantic import ValidationError

from shmflow.bridge import Bridge
from shmflow.errors import ShmflowError, StoreError
from shmflow.monitor.baseline import FORMAT, NO_BASELINE, Baseline
from shmflow.monitor.calibration import learn_baseline
from shmflow.store import Store

_KIND, _SETTINGS = "baseline", "setting"


def stored_baselines(store: Store, bridge: Bridge) -> dict[int, Baseline]:
    """By version, oldest first."""
    baselines = {}
    for name, text in store.read_documents(bridge.name, _KIND).items():
        try:
            baselines[int(name)] = Baseline.model_validate_json(text)
        except ValidationError:
            raise StoreError(
                f"baseline {name} cannot be read. Upgrade shmflow, or restore the store."
            ) from None
        if baselines[int(name)].format > FORMAT:
            raise StoreError(f"baseline {name} is from a later release. Upgrade shmflow.")
    return dict(sorted(baselines.items()))


def chosen_baseline(store: Store, bridge: Bridge) -> Baseline:
    """The one in use, as it was stored. It may no longer fit the bridge file."""
    version = int(store.read_documents(bridge.name, _SETTINGS).get(_KIND, "0"))
    return stored_baselines(store, bridge)[version] if version else NO_BASELINE


def choose_baseline(store: Store, bridge: Bridge, version: int) -> None:
    """Put a stored baseline to use, or with 0 none."""
    known = [0, *stored_baselines(store, bridge)]
    if version not in known:
        raise ShmflowError(
            f"there is no baseline {version}. Use one of: {', '.join(map(str, known))}."
        )
    store.write_document(bridge.name, _SETTINGS, _KIND, str(version))


def calibrate(
    store: Store, bridge: Bridge, start: int | None, end: int | None, note: str = ""
) -> Baseline:
    """Learn a baseline from this model's results in a healthy period, and put it to use."""
    tables = {
        name: store.read_table(bridge.name, name, start, end, bridge.fingerprint)
        for name in ("response", "modes", "quality", "wind")
    }
    version = max(stored_baselines(store, bridge), default=0) + 1
    baseline = learn_baseline(bridge, tables).model_copy(update={"version": version, "note": note})
    store.write_document(bridge.name, _KIND, str(version), baseline.model_dump_json())
    choose_baseline(store, bridge, version)
    return baseline
