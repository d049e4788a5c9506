"""The page's one time axis, and columns laid out along it as JSON."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shmflow.views.results import STEP, Results

Content = dict[str, Any]
Numbers = list[float | None]


@dataclass(frozen=True)
class Slots:
    """A slot for each window with results, and one empty slot for each stretch without.

    The empty slot breaks every line, and costs the same for ten minutes as for a year.
    """

    bounds: pd.DatetimeIndex

    @classmethod
    def of(cls, results: Results) -> Self:
        windows = results.windows
        return cls(pd.DatetimeIndex(sorted({*windows, *(windows + STEP), *results.period})))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @property
    def edges(self) -> list[int]:
        """In milliseconds, as JavaScript counts time."""
        return [bound.value // 10**6 for bound in self.bounds]

    def places(self, rows: pd.DataFrame) -> list[int]:
        return self.bounds.get_indexer(pd.DatetimeIndex(rows["start"])).tolist()

    def spread(self, rows: pd.DataFrame, values: ArrayLike, empty: float) -> list[Any]:
        """One value for each slot, from rows of different windows."""
        laid_out = np.full(len(self), empty)
        laid_out[self.places(rows)] = np.asarray(values)
        return laid_out.tolist()

    def columns(
        self, rows: pd.DataFrame, names: str, factor: float = 1.0, digits: int = 4
    ) -> dict[str, Numbers]:
        return {
            name: rounded(self.spread(rows, rows[name] * factor, np.nan), digits)
            for name in names.split()
        }


def rounded(values: ArrayLike, digits: int = 4) -> Numbers:
    """To significant digits, which keeps the page small. What is not finite is None."""
    return [
        float(f"{value:.{digits}g}") if math.isfinite(value) else None
        for value in np.asarray(values, float).tolist()
    ]


def numbered(texts: "pd.Series[str]") -> tuple["pd.Series[int]", list[str]]:
    """Each text's place in a list that holds it once. The first is the empty text."""
    phrases = list(dict.fromkeys(["", *texts.unique()]))
    return pd.Series(pd.Index(phrases).get_indexer(pd.Index(texts)), texts.index), phrases
