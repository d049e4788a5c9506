"""One prediction beside wawi 0.0.19: 101 nodes, 45 modes, 400 frequencies, 20° yaw."""

import numpy as np

from benchmarks import deck
from benchmarks.measure import Figures, seconds
from benchmarks.wawi_process import running_wawi
from benchmarks.with_shmflow import build_model, predict

_ROUNDS = 21


def run() -> Figures:
    model = build_model()
    # The sides take turns, so that a busy spell on the machine slows both.
    with running_wawi() as wawi:
        rounds = [
            (
                wawi.solve(speed)["seconds"],
                seconds(predict, model, speed),
                seconds(predict, model, speed, deck.BAND),
            )
            for speed in deck.wind_speeds(1 + _ROUNDS)
        ]
    theirs, ours, automatic = np.array(rounds[1:]).T  # The first round warms both up.
    response, _ = predict(model, deck.SPEED, deck.BAND)
    return {
        "wawi_seconds": np.median(theirs),
        "predict_seconds": np.median(ours),
        "predict_speedup": np.median(theirs) / np.median(ours),
        "predict_speedup_of_fastest": theirs.min() / ours.min(),
        "predict_speedup_worst_round": np.min(theirs / ours),
        "predict_speedup_best_round": np.max(theirs / ours),
        "automatic_grid_seconds": np.median(automatic),
        "automatic_grid_frequencies": len(response.grid.frequency),
    }
