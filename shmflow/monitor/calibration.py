"""Learn a baseline from the results of a period that is known to be healthy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special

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
from shmflow.monitor.expectation import CONFIDENCE
from shmflow.monitor.identification import WINDOWS_PER_IDENTIFICATION

FEWEST_WINDOWS = 24

_FEWEST_WINDY = 12
# The wind's share of the variance when its RMS is twice the floor.
_CLEAR_OF_FLOOR = 0.8
# A model's error changes with the wind's angles and turbulence, which hardly vary within a storm.
# So this much scatter is assumed between storms, and it fades only as more windy days are seen.
_BETWEEN_STORMS, _LEAST_SCATTER = 0.15, 0.05
# Likewise for the floor: one day may have twice the traffic of another.
_BETWEEN_DAYS, _LEAST_FLOOR_SCATTER = 0.35, 0.15
_EXPONENT_PRIOR = 0.1
# The spread of the slope with temperature that a bridge's modes share, and of each about that.
_SHARED_SLOPE_PRIOR, _OWN_SLOPE_PRIOR = 1e-3, 3e-4
_UNKNOWN_SLOPE = (0.0, 1.0)
_NORMAL_95 = 1.645


def learn_baseline(bridge: Bridge, tables: Mapping[str, pd.DataFrame]) -> Baseline:
    """From the tables ``response``, ``modes`` and ``quality``. The caller sets its version.

    Windows with lock-in are left out, as are a sensor's flagged ones. With the table ``wind`` too,
    the baseline knows the angles that it holds for.
    """
    response, modes, quality = (tables[name] for name in ("response", "modes", "quality"))
    if "wind" in tables:
        angles = tables["wind"].query("selected")[["start", "yaw", "inclination"]]
        response, modes = (rows.merge(angles, "left", on="start") for rows in (response, modes))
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
        modes=_modes(modes),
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


def _modes(modes: pd.DataFrame) -> dict[str, ModeBaseline]:
    by_mode = {str(name): rows for name, rows in modes.groupby("mode", sort=False)}
    alone = {name: _frequency(rows, _UNKNOWN_SLOPE) for name, rows in by_mode.items()}
    return {
        name: _mode(rows, _likely_slope([one for key, one in alone.items() if one and key != name]))
        for name, rows in by_mode.items()
    }


def _likely_slope(others: Sequence[FrequencyBaseline]) -> tuple[float, float]:
    """A mode's slope with temperature and its spread, as far as the other modes suggest it.

    A few days fix a damped mode's slope poorly. Drawn towards 0, it would be wrong a season later.
    """
    slopes = np.array([one.per_kelvin for one in others])
    weights = 1 / (np.array([one.per_kelvin_error for one in others]) ** 2 + _OWN_SLOPE_PRIOR**2)
    precision = weights.sum() + _SHARED_SLOPE_PRIOR**-2
    return float(weights @ slopes / precision), float(np.sqrt(1 / precision + _OWN_SLOPE_PRIOR**2))


def _frequency(rows: pd.DataFrame, slope: tuple[float, float]) -> FrequencyBaseline | None:
    rows = rows.dropna(subset=["frequency", "model_frequency"])
    return fit_frequency(rows, slope) if len(rows) >= _FEWEST_WINDY else None


def _mode(rows: pd.DataFrame, slope: tuple[float, float]) -> ModeBaseline:
    compared, with_damping = _compared(rows), rows.dropna(subset=["damping", "model_damping"])
    return ModeBaseline(
        level=fit_level(compared) if len(compared) >= FEWEST_WINDOWS else None,
        frequency=_frequency(rows, slope),
        damping=fit_damping(with_damping) if len(with_damping) >= FEWEST_WINDOWS else None,
    )


@dataclass(frozen=True)
class _Levels:
    """The windows of one reading, in logarithms of RMS.

    A guess is the bias, its exponent, the commonest floor, the scatter of the wind's part, and
    that of the floor above and below. Those two differ: traffic can stop, but a road fills up.
    """

    measured: FloatArray
    predicted: FloatArray
    of_window: FloatArray
    of_wind: FloatArray

    @property
    def middle(self) -> float:
        return float(np.median(self.predicted))

    def parts(self, guess: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each window's residual, its spread above and below, and the wind's share of variance."""
        bias, exponent, floor, scatter = guess[:4]
        # The bias stops changing under the floor, or its slope would be bent to fit the traffic.
        seen = np.maximum(self.predicted, floor - bias)
        wind = bias + self.predicted + exponent * (seen - self.middle)
        total = np.logaddexp(2 * wind, 2 * floor) / 2
        share = np.exp(2 * (wind - total))
        from_wind = share * np.sqrt(self.of_window + self.of_wind + scatter**2)
        spreads = np.hypot(from_wind, np.outer(guess[4:], 1 - share))
        # The logarithm of a window's RMS is low, on average, by its variance.
        return self.measured - total + share**2 * self.of_window, spreads, share

    def cost(self, guess: FloatArray) -> float:
        residual, (above, below), _ = self.parts(guess)
        misfit = (residual / np.where(residual > 0, above, below)) ** 2 + 2 * np.log(above + below)
        return float(misfit.sum() + (guess[1] / _EXPONENT_PRIOR) ** 2)

    def likeliest(self) -> FloatArray:
        quietest = np.quantile(self.measured, 0.1)
        bias = np.clip(np.quantile(self.measured - self.predicted, 0.3), -4, 4)
        bounds = [(-4, 4), (-0.5, 0.5), (quietest - 8, self.measured.max()), (0, 1)]
        bounds += [(_LEAST_FLOOR_SCATTER, 1), (_LEAST_FLOOR_SCATTER, 2)]
        starts = [np.array([bias, 0, quietest + more, 0.1, 0.3, 0.3]) for more in (1, 0, -3)]
        fits = [optimize.minimize(self.cost, one, bounds=bounds) for one in starts]
        return np.asarray(min(fits, key=lambda one: one.fun).x)


def fit_level(rows: pd.DataFrame) -> Level:
    """Maximum likelihood for measured² = (bias × predicted)² + floor²."""
    levels = _Levels(
        np.log(rows["measured_rms"].to_numpy()),
        np.log(rows["predicted_rms"].to_numpy()),
        1 / (2 * rows["degrees_of_freedom"].to_numpy()),
        rows["wind_error"].to_numpy() ** 2,
    )
    best = levels.likeliest()
    _, spreads, share = levels.parts(best)
    windy = share > 0.5
    level = _floor(best[2], best[4], best[5], _days(rows[~windy]))
    if windy.sum() < _FEWEST_WINDY:
        return level
    # Near the floor, a busy hour passes for a larger bias, which a quiet one would then miss.
    clear = share > _CLEAR_OF_FLOOR
    taught = clear if clear.sum() >= _FEWEST_WINDY else windy
    span = np.quantile(levels.predicted[taught], [0.02, 0.98])
    between = max(best[3] ** 2 + _BETWEEN_STORMS**2 / (_days(rows[windy]) + 1), _LEAST_SCATTER**2)
    # The bias, its slope and the floor are all estimated, so each adds an error of the mean.
    scatter = np.sqrt(between + 3 * np.mean(spreads[:, windy] ** 2) / windy.sum())
    bias = np.exp(best[0] + best[1] * (span.mean() - levels.middle))
    learnt = {"bias": bias, "exponent": best[1], "scatter": scatter, "span": tuple(np.exp(span))}
    return Level.model_validate(level.model_dump() | learnt | _angles(rows[taught]))


def _angles(rows: pd.DataFrame) -> dict[str, tuple[float, ...]]:
    """A few stray windows teach nothing of their angles. A propeller gives no inclination."""
    known = rows.reindex(columns=["yaw", "inclination"]).astype(float)
    found = {"yaws": known["yaw"].abs(), "inclinations": known["inclination"]}
    return {
        name: tuple(one.quantile([0.05, 0.95])) for name, one in found.items() if one.notna().any()
    }


def _days(rows: pd.DataFrame) -> int:
    return int(rows["start"].dt.floor("D").nunique())


def _floor(commonest: float, above: float, below: float, days: int) -> Level:
    """As the log-normal with the same median and upper bound, for only that bound is used."""
    wider = max(above, below)
    to_median = np.sign(below - above) * wider * special.ndtri((above + below) / (4 * wider))
    reach = special.ndtri((1 + CONFIDENCE) / 2)
    highest = reach * np.sqrt(above**2 + _BETWEEN_DAYS**2 / (days + 1))
    return Level(floor=np.exp(commonest + to_median), floor_scatter=(highest - to_median) / reach)


def fit_frequency(
    rows: pd.DataFrame, slope: tuple[float, float] = (0.0, _SHARED_SLOPE_PRIOR)
) -> FrequencyBaseline:
    """``slope`` is what is expected of the change per kelvin beforehand, and its spread."""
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
            design, shift, variance, np.array([0.0, slope[0]]), np.array([1.0, slope[1]])
        )
        extra = max(float(np.mean((shift - design @ fitted) ** 2 - error**2)), 0.0)
    return FrequencyBaseline(
        factor=float(np.exp(fitted[0])),
        scatter=float(np.sqrt(extra + covariance[0, 0])),
        temperature=usual,
        per_kelvin=0.0 if usual is None else float(fitted[1]),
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
