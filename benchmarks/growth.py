"""How our time and peak memory grow with ten times the nodes, and with 200 modes."""

import numpy as np

from benchmarks import deck
from benchmarks.measure import Figures, peak_megabytes, seconds
from benchmarks.with_shmflow import build_model, predict

_ROUNDS = 7
_NODE_COUNTS = (deck.NODES, deck.FINE_NODES, 10 * (deck.FINE_NODES - 1) + 1)
_MANY_MODES, _NODES_FOR_MANY_MODES = 200, 401


def run() -> Figures:
    return _with_nodes() | _with_many_modes()


def _with_nodes() -> Figures:
    """Two tenfold steps, since in the first the work that is per mode hides that per node."""
    models = [build_model(count) for count in _NODE_COUNTS]
    rounds = [
        [seconds(predict, model, speed) for model in models]
        for speed in deck.wind_speeds(1 + _ROUNDS)
    ]
    times = np.median(rounds[1:], axis=0)
    memory = [peak_megabytes(predict, model, deck.SPEED) for model in models]
    figures = {}
    for count, taken, held in zip(_NODE_COUNTS, times, memory, strict=True):
        figures |= {f"nodes_{count}_seconds": taken, f"nodes_{count}_megabytes": held}
    return figures | {
        "time_growth_10x_nodes": times[1] / times[0],
        "memory_growth_10x_nodes": memory[1] / memory[0],
        "time_growth_next_10x_nodes": times[2] / times[1],
        "memory_growth_next_10x_nodes": memory[2] / memory[1],
    }


def _with_many_modes() -> Figures:
    model = build_model(_NODES_FOR_MANY_MODES, _MANY_MODES)
    times = [seconds(predict, model, speed) for speed in deck.wind_speeds(3)]
    return {
        "modes_200_seconds": np.median(times),
        "modes_200_megabytes": peak_megabytes(predict, model, deck.SPEED),
        "modes_200_automatic_grid_seconds": seconds(predict, model, deck.SPEED, deck.BAND),
        "modes_200_automatic_grid_megabytes": peak_megabytes(predict, model, deck.SPEED, deck.BAND),
    }
