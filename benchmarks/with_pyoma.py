"""pyOMA-2's SSI-cov, run in its own environment: records on standard input, JSON on output."""

import contextlib
import io
import json
import logging
import sys
import time

import numpy as np
from pyoma2.algorithms import SSI
from pyoma2.algorithms.data.result import SSIResult
from pyoma2.setup import SingleSetup

_NORMAL_95 = 1.645
# As far as shmflow looks from an expected frequency.
_SEARCH = 0.12
# The least error of 16 settings, tried on other seeds: 6 to 40 block rows, orders up to 16 or 24,
# and the rate kept or halved. The records come at five times the highest mode, and are kept so.
_BLOCK_ROWS, _HIGHEST_ORDER = 12, 16


def poles(signals: np.ndarray, rate: float, intervals: bool) -> SSIResult:
    setup = SingleSetup(signals.T, fs=rate)
    algorithm = SSI(
        name="ssi", method="cov", br=_BLOCK_ROWS, ordmax=_HIGHEST_ORDER, step=2, calc_unc=intervals
    )
    setup.add_algorithms(algorithm)
    setup.run_all()
    return algorithm.result


def pick(result: SSIResult, expected: float) -> dict[str, float | str]:
    """Of each order's nearest stable pole, the one with the median damping."""
    distance = np.where(result.Lab == 1, np.abs(result.Fn_poles / expected - 1), np.inf)
    distance = np.nan_to_num(distance, nan=np.inf)
    orders = np.flatnonzero(distance.min(axis=0) <= _SEARCH)
    if not len(orders):
        return {"reason": "no stable pole"}
    column = [(distance[:, order].argmin(), order) for order in orders]
    pole = sorted(column, key=lambda one: result.Xi_poles[one])[len(column) // 2]
    estimate: dict[str, float | str] = {"reason": ""}
    for name, values, errors in (
        ("frequency", result.Fn_poles, result.Fn_poles_std),
        ("damping", result.Xi_poles, result.Xi_poles_std),
    ):
        value, reach = values[pole], np.nan if errors is None else _NORMAL_95 * errors[pole]
        estimate |= {name: value, f"{name}_low": value - reach, f"{name}_high": value + reach}
    return estimate


def identify(
    records: np.ndarray, rate: float, expected: np.ndarray, intervals: bool
) -> tuple[list[dict[str, float | str]], float]:
    """An estimate for each record and mode, and the processor's seconds for a record."""
    start, estimates = time.process_time(), []
    for signals in records:
        result = poles(signals, rate, intervals)
        estimates += [pick(result, frequency) for frequency in expected]
    return estimates, (time.process_time() - start) / len(records)


def main() -> None:
    logging.disable(logging.INFO)
    request = np.load(io.BytesIO(sys.stdin.buffer.read()))
    job = request["records"], float(request["rate"]), request["expected"]
    with contextlib.redirect_stdout(sys.stderr):
        identify(job[0][:1], *job[1:], intervals=True)  # to warm up
        _, without_intervals = identify(*job, intervals=False)
        estimates, seconds = identify(*job, intervals=True)
    reply = {"estimates": estimates, "seconds": seconds, "without_intervals": without_intervals}
    print(json.dumps(reply))


if __name__ == "__main__":
    main()
