"""Estimates beside their truth, and the figures that sum them up."""

from collections.abc import Callable, Iterable
from dataclasses import asdict

import numpy as np
import pandas as pd

from benchmarks.ambient import Bridge

Case = Callable[[int], tuple[Bridge, Bridge, np.ndarray]]
"""From a seed: the true bridge, the model to identify with, and the records."""


def trials(case: Case, seeds: Iterable[int]) -> pd.DataFrame:
    """A row per seed and mode."""
    rows = []
    for seed in seeds:
        truth, model, signals = case(seed)
        rows += [
            {"seed": seed, "mode": mode, **asdict(estimate)}
            | {"true_frequency": truth.frequencies[mode], "true_damping": truth.damping[mode]}
            for mode, estimate in enumerate(model.identify(signals))
        ]
    return pd.DataFrame(rows)


def score(table: pd.DataFrame) -> pd.Series:
    """Errors are relative, and taken over the identified rows."""
    found = table[table.reason == ""]
    error = found.damping / found.true_damping - 1
    held = {
        f"{name}_held": found[f"true_{name}"].between(found[f"{name}_low"], found[f"{name}_high"])
        for name in ("damping", "frequency")
    }
    return pd.Series(
        {
            "identified": len(found) / len(table),
            "median_error": error.abs().median(),
            "bias": error.mean(),
            **{name: holds.mean() for name, holds in held.items()},
            "worst_frequency": (found.frequency / found.true_frequency - 1).abs().max(),
        }
    )
