"""Which terms a regression needs (Guo et al. 2013, §5)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.stress.regression import Columns, Regression, RegressionError, regress, standardise

__all__ = ["Choice", "Subset", "best_subsets", "choose", "drop_insignificant"]

_MOST_SUBSETS = 25_000
_RIDGE = 1e-12


@dataclass(frozen=True)
class Subset:
    names: tuple[str, ...]
    r: float
    exhaustive: bool
    """Whether every set of this size was tried."""


@dataclass(frozen=True)
class Choice:
    regression: Regression
    search: Sequence[Subset]
    """The best of each size, up to the first that sufficed."""
    dropped: Sequence[str]


def choose(
    target: FloatArray, columns: Columns, least_r: float | None = None, level: float | None = None
) -> Choice:
    """The fewest columns that reach ``least_r``, less those not significant at ``level``."""
    search = []
    if least_r is not None and len(target) > 2:
        for subset in best_subsets(target, columns):
            search.append(subset)
            if subset.r >= least_r:
                break
        else:
            raise RegressionError(
                f"all {len(columns)} together reach only R = {search[-1].r:.5f}. "
                "Ask for less, or offer other columns."
            )
        columns = {name: columns[name] for name in search[-1].names}
    found = drop_insignificant(target, columns, level) if level else regress(target, columns)
    return Choice(found, search, [name for name in columns if name not in found.names])


def drop_insignificant(target: FloatArray, columns: Columns, level: float) -> Regression:
    """One at a time, by the corrected t test, since losing one term can make another count.

    The last term always stays.
    """
    found = regress(target, columns)
    while len(found.names) > 1 and not np.all(found.corrected.t_p[1:] <= level):
        weakest = found.names[int(np.argmax(found.corrected.t_p[1:]))]
        found = regress(target, {name: columns[name] for name in found.names if name != weakest})
    return found


def best_subsets(target: FloatArray, columns: Columns) -> Iterator[Subset]:
    """The set with the highest R of each size, from 1 up.

    Where there are too many to try, the last set gains a column, and then swaps while that helps.
    """
    scaled, names = standardise(columns)[0], list(columns)
    together, with_target = scaled.T @ scaled, scaled.T @ standardise({"the target": target})[0]

    def best(sets: Sequence[Sequence[int]]) -> tuple[float, list[int]]:
        index = np.array(sets)
        matrices = together[index[:, :, None], index[:, None, :]] + _RIDGE * np.eye(len(sets[0]))
        shares = np.sum(np.linalg.solve(matrices, with_target[index]) * with_target[index], (1, 2))
        return float(shares.max()), sorted(sets[int(shares.argmax())])

    everything, chosen = range(len(names)), list[int]()
    for size in range(1, len(names) + 1):
        if exhaustive := comb(len(names), size) * max(size / 4, 1) ** 2 <= _MOST_SUBSETS:
            share, chosen = best(list(combinations(everything, size)))
        else:
            share, chosen = best([[*chosen, new] for new in everything if new not in chosen])
            while (swap := best(_swaps(chosen, everything)))[0] > share + _RIDGE:
                share, chosen = swap
        r = float(np.sqrt(np.clip(share, 0, 1)))
        yield Subset(tuple(names[index] for index in chosen), r, exhaustive)


def _swaps(chosen: Sequence[int], everything: range) -> list[list[int]]:
    others = [one for one in everything if one not in chosen]
    swaps = [[new if one == old else one for one in chosen] for old in chosen for new in others]
    return [list(chosen), *swaps]
