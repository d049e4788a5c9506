"""Learn a baseline from the results of a period that is known to be healthy."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import optimize

from shmflow.arrays import FloatArray
from shmflow.bridge import Bridge
from shmflow.clock import WINDOW
from shmflow.errors import ShmflowError
from shmflow.monitor.baseline import (
    Baseline,
    DampingBaseline,
    FrequencyBaseline,
    Level,
    ModeBaseline,
    SensorBaseline,
)
from shmflow.monitor.identification import WINDOWS_PER_IDENTIFICATION

FEWEST_WINDOWS = 24

_FEWEST_WINDY = 12
# Other storms bring other directions and other turbulence, which one period cannot show.
_LEAST_SCATTER = 0.05
_LEAST_FLOOR_SCATTER = 0.15
_EXPONENT_PRIOR = 0.1
_PER_KELVIN_PRIOR = 5e-4
_NORMAL_95 = 1.645


def learn_baseline(bridge: Bridge, tables: Mapping[str, pd.DataFrame]) -> Baseline:
    """From the tables ``response``, ``modes`` and ``quality``. The caller sets its version.

    Windows with lock-in are left out, as are a sensor's flagged ones.
    """
    response, modes, quality = (tables[name] for name in ("response", "modes", "quality"))
    locked = modes.loc[modes["cause"] == "vortex", "start"]
    response, modes = (rows[~rows["start"].isin(locked)] for rows in (response, modes))
    clean = quality.loc[quality["flags"].isin(["", "gap"]), ["start", "sensor"]]
    response = _compared(response.merge(clean))
    windows = response["start"].nunique()
    if windows < FEWEST_WINDOWS:
        raise ShmflowError(
            f"the period has {windows} windows with both a measurement and a prediction, and a "
            f"baseline needs {FEWEST_WINDOWS}. Choose a longer one with --from and --to."
        )
    return Baseline(
        start=response["start"].min().value,
        end=response["start"].max().value + WINDOW,
        windows=windows,
        signature=bridge.signatures.model,
        sensors={
            str(name): _sensor(bridge.signatures.sensors[str(name)], rows)
            for name, rows in response.groupby("sensor", sort=False)
            if len(rows) >= FEWEST_WINDOWS
        },
        modes={str(name): _mode(rows) for name, rows in modes.groupby("mode", sort=False)},
    )


def _compared(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[(rows["measured_rms"] > 0) & (rows["predicted_rms"] > 0)]


def _sensor(signature: str, rows: pd.DataFrame) -> SensorBaseline:
    gains, level = np.log(rows["relative_gain"].dropna().to_numpy()), fit_level(rows)
    if len(gains) < FEWEST_WINDOWS:
        return SensorBaseline(signature=signature, level=level)
    gain, scatter = float(np.exp(np.median(gains))), float(gains.std(ddof=1))
    return SensorBaseline(
        signature=signature, level=level, relative_gain=gain, gain_scatter=scatter
    )


def _mode(rows: pd.DataFrame) -> ModeBaseline:
    compared = _compared(rows)
    with_frequency, with_damping = (
        rows.dropna(subset=[name, f"model_{name}"]) for name in ("frequency", "damping")
    )
    return ModeBaseline(
        level=fit_level(compared) if len(compared) >= FEWEST_WINDOWS else None,
        frequency=fit_frequency(with_frequency) if len(with_frequency) >= _FEWEST_WINDY else None,
        damping=fit_damping(with_damping) if len(with_damping) >= FEWEST_WINDOWS else None,
    )


def fit_level(rows: pd.DataFrame) -> Level:
    """Maximum likelihood for measured² = (bias × predicted)² + floor², with log-normal scatter."""
    measured, predicted = (
        np.log(rows[name].to_numpy()) for name in ("measured_rms", "predicted_rms")
    )
    of_window = 1 / (2 * rows["degrees_of_freedom"].to_numpy())
    sampling, middle = of_window + rows["wind_error"].to_numpy() ** 2, float(np.median(predicted))

    def parts(guess: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each window's residual, its variance, and the wind's share of the expected variance."""
        bias, exponent, floor, scatter, floor_scatter = guess
        wind = bias + predicted + exponent * (predicted - middle)
        total = np.logaddexp(2 * wind, 2 * floor) / 2
        share = np.exp(2 * (wind - total))
        variance = share**2 * (sampling + scatter**2) + (1 - share) ** 2 * floor_scatter**2
        # The logarithm of a window's RMS is low, on average, by its variance.
        return measured - total + share**2 * of_window, variance, share

    def cost(guess: FloatArray) -> float:
        residual, variance, _ = parts(guess)
        return float(
            np.sum(residual**2 / variance + np.log(variance)) + (guess[1] / _EXPONENT_PRIOR) ** 2
        )

    quietest, ratio = np.quantile(measured, 0.1), np.quantile(measured - predicted, 0.3)
    bounds = [
        (-4, 4),
        (-0.5, 0.5),
        (quietest - 8, measured.max()),
        (0, 1),
        (_LEAST_FLOOR_SCATTER, 1),
    ]
    starts = [np.array([np.clip(ratio, -4, 4), 0, quietest - below, 0.1, 0.3]) for below in (0, 3)]
    best = min(
        (optimize.minimize(cost, one, bounds=bounds) for one in starts), key=lambda one: one.fun
    ).x
    _, variance, share = parts(best)
    level = Level(floor=float(np.exp(best[2])), floor_scatter=float(best[4]))
    windy = share > 0.5
    if windy.sum() < _FEWEST_WINDY:
        return level
    span = np.quantile(predicted[windy], [0.02, 0.98])
    # The bias, its slope and the floor are all estimated, so each adds an error of the mean.
    scatter = np.sqrt(max(best[3], _LEAST_SCATTER) ** 2 + 3 * variance[windy].mean() / windy.sum())
    bias = np.exp(best[0] + best[1] * (span.mean() - middle))
    learnt = {"bias": bias, "exponent": best[1], "scatter": scatter, "span": tuple(np.exp(span))}
    return Level.model_validate(level.model_dump() | learnt)


def fit_frequency(rows: pd.DataFrame) -> FrequencyBaseline:
    shift = np.log(rows["frequency"] / rows["model_frequency"]).to_numpy()
    error = ((rows["frequency_high"] - rows["frequency_low"]) / rows["frequency"]).to_numpy() / (
        2 * _NORMAL_95
    )
    temperature = rows["temperature"].to_numpy()
    with_temperature = np.isfinite(temperature).mean() > 0.8
    usual = float(np.nanmean(temperature)) if with_temperature else None
    warmer = np.zeros(len(rows)) if usual is None else np.nan_to_num(temperature - usual)
    design, extra = np.column_stack([np.ones(len(rows)), warmer]), 0.0
    for _ in range(3):
        # An estimate's own error is left out of its weight: it would favour the lucky ones.
        variance = np.full(len(rows), np.mean(error**2) + extra)
        fitted, covariance = _ridge(
            design, shift, variance, np.zeros(2), np.array([1.0, _PER_KELVIN_PRIOR])
        )
        extra = max(float(np.mean((shift - design @ fitted) ** 2 - error**2)), 0.0)
    return FrequencyBaseline(
        factor=float(np.exp(fitted[0])),
        scatter=float(np.sqrt(extra + covariance[0, 0])),
        temperature=usual,
        per_kelvin=float(fitted[1]),
        per_kelvin_error=float(np.sqrt(covariance[1, 1])),
    )


def fit_damping(rows: pd.DataFrame) -> DampingBaseline:
    """Each factor is drawn towards 1, which settles the split when the wind varied little."""
    aerodynamic, total = rows["aerodynamic_damping"].to_numpy(), rows["model_damping"].to_numpy()
    relative = np.median((rows["damping_high"] - rows["damping_low"]) / rows["damping"]) / (
        2 * _NORMAL_95
    )
    variance = (relative * np.maximum(total, 1e-4) * np.median(rows["damping"] / total)) ** 2
    design = np.column_stack([total - aerodynamic, aerodynamic])
    fitted, _ = _ridge(
        design, rows["damping"].to_numpy(), variance, np.ones(2), np.array([0.7, 0.4])
    )
    return DampingBaseline(structural=max(float(fitted[0]), 0.05), aerodynamic=float(fitted[1]))


def _ridge(
    design: FloatArray,
    values: FloatArray,
    variance: FloatArray,
    prior: FloatArray,
    spread: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    # Neighbouring estimates share most of their hour.
    weighted = design.T / (variance * WINDOWS_PER_IDENTIFICATION)
    covariance = np.linalg.inv(weighted @ design + np.diag(spread**-2.0))
    return covariance @ (weighted @ values + prior / spread**2), covariance
