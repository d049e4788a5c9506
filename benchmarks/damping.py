"""Damping beside pyOMA-2's SSI-cov: 100 records of an hour, four modes, five sensors."""

import io
import json
import subprocess
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.ambient import SPAN
from benchmarks.damping_scores import score
from benchmarks.environments import launch
from benchmarks.measure import Figures

_TRIALS = 100


def run() -> Figures:
    records = np.array([SPAN.record(seed) for seed in range(_TRIALS)])
    estimates, seconds = with_shmflow(records)
    theirs = _with_pyoma(records)
    figures = {
        **summary("damping", estimates),
        "damping_seconds": seconds,
        **summary("ssi", theirs["estimates"]),
        "ssi_seconds": theirs["seconds"],
        "ssi_seconds_without_intervals": theirs["without_intervals"],
    }
    return figures | {
        "damping_error_over_ssi": figures["damping_median_error"] / figures["ssi_median_error"],
        "damping_speedup": theirs["seconds"] / seconds,
    }


def summary(side: str, estimates: Sequence[Mapping[str, Any]]) -> Figures:
    """``estimates`` holds every mode of one record, then of the next."""
    truth = {"true_frequency": SPAN.frequencies, "true_damping": SPAN.damping}
    table = pd.DataFrame(estimates).assign(
        **{name: np.resize(values, len(estimates)) for name, values in truth.items()}
    )
    scores = score(table).rename({"damping_held": "coverage"})
    names = ("identified", "median_error", "bias", "coverage")
    return {f"{side}_{name}": scores[name] for name in names}


def with_shmflow(records: np.ndarray) -> tuple[list[dict[str, Any]], float]:
    """The estimates, and the processor's seconds for a record."""
    SPAN.identify(records[0])  # The first call loads PyEMD.
    start = time.process_time()
    estimates = [asdict(one) for signals in records for one in SPAN.identify(signals)]
    return estimates, (time.process_time() - start) / len(records)


def _with_pyoma(records: np.ndarray) -> dict[str, Any]:
    request = io.BytesIO()
    np.savez(request, records=records, rate=SPAN.rate, expected=SPAN.frequencies)
    done = subprocess.run(
        **launch("pyoma"), input=request.getvalue(), stdout=subprocess.PIPE, check=False
    )
    if done.returncode:
        raise SystemExit("pyOMA-2 stopped without an answer; its error is above.")
    return json.loads(done.stdout)
