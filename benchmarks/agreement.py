"""How far wawi's results lie from ours, on the timed mesh and on one fine enough for wawi."""

import numpy as np

from benchmarks import deck
from benchmarks.measure import Figures
from benchmarks.wawi_process import Wawi, running_wawi
from benchmarks.with_shmflow import build_model, predict, spectra_at

# Where spectra are compared, as a share of the span. No mode stands still there.
_PLACE = 0.23


def run() -> Figures:
    with running_wawi() as wawi:
        coarse, coarse_rms = _compare(wawi, deck.NODES, whole_band=False)
        fine, fine_rms = _compare(wawi, deck.FINE_NODES, whole_band=True)
    every = (deck.FINE_NODES - 1) // (deck.NODES - 1)
    return {
        **{f"timed_mesh_{name}": value for name, value in coarse.items()},
        **{f"fine_mesh_{name}": value for name, value in fine.items()},
        "own_rms_mesh_change_percent": _rms_gap(coarse_rms, fine_rms[::every]),
    }


def _compare(wawi: Wawi, nodes: int, whole_band: bool) -> tuple[Figures, np.ndarray]:
    """The gaps, and our RMS."""
    model, node = build_model(nodes), round(_PLACE * (nodes - 1))
    response, rms = predict(model, deck.SPEED)
    theirs = wawi.solve(deck.SPEED, nodes, node, whole_band)
    gap = _percent(np.array(theirs["spectra"]), spectra_at(model, response, node))
    # wawi gives zero at an end of the band that rounding puts outside its own load frequencies.
    gap = gap[:, 1:-1]
    return {
        "rms_gap_worst_percent": _rms_gap(np.array(theirs["rms"]), rms),
        "spectrum_gap_median_percent": np.median(gap),
        "spectrum_gap_worst_percent": gap.max(),
        "wawi_seconds": theirs["seconds"],
    }, rms


def _rms_gap(found: np.ndarray, reference: np.ndarray) -> float:
    """The largest, over the three motions of every node but the two held at the ends."""
    return _percent(found[1:-1, deck.MOTIONS], reference[1:-1, deck.MOTIONS]).max()


def _percent(found: np.ndarray, reference: np.ndarray) -> np.ndarray:
    return 100 * np.abs(found / reference - 1)
