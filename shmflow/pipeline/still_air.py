"""The bridge's frequencies in still air, from those that the monitoring identified in wind."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shmflow.bridge import Bridge
from shmflow.store import Store
from shmflow.structure import ModalModel

__all__ = ["FEWEST_WINDOWS", "StillAirFrequency", "monitored_frequencies", "still_air_frequencies"]

FEWEST_WINDOWS = 6


@dataclass(frozen=True)
class StillAirFrequency:
    frequency: float
    """The median over the windows, in Hz."""
    scatter: float
    """Of single windows, as a relative standard deviation that ignores outliers."""
    windows: int


def monitored_frequencies(
    store: Store, bridge: Bridge, start: int | None = None, end: int | None = None
) -> dict[str, StillAirFrequency]:
    """Only from this bridge file's results: another model's in-wind frequencies are not its own."""
    rows = store.read_table(bridge.name, "modes", start, end, bridge.fingerprint)
    return still_air_frequencies(rows, bridge.structure)


def still_air_frequencies(rows: pd.DataFrame, model: ModalModel) -> dict[str, StillAirFrequency]:
    """From rows of the ``modes`` table. A mode identified in too few windows is left out."""
    rows, found = rows.dropna(subset=["frequency", "model_frequency"]), {}
    for name, in_model in zip(model.names, model.frequency, strict=True):
        own = rows[rows["mode"] == name]
        # The wind adds a stiffness, which does not depend on the structure's: squares subtract.
        squares = (own["frequency"] ** 2 - (own["model_frequency"] ** 2 - in_model**2)).to_numpy()
        still = np.sqrt(squares[squares > 0])
        if len(still) >= FEWEST_WINDOWS:
            middle = float(np.median(still))
            scatter = 1.4826 * float(np.median(np.abs(still / middle - 1)))
            found[name] = StillAirFrequency(middle, scatter, len(still))
    return found
