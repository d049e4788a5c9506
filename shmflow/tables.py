"""The result tables: the one place that says which columns exist.

The monitor fills these tables, stores keep them, and views and ``shmflow export`` read them. Values
are SI, angles are degrees, times are UTC nanoseconds. Columns may be added, never renamed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

__all__ = [
    "ALERTS",
    "EVENTS",
    "TABLES",
    "WINDOW_TABLES",
    "ColumnType",
    "Row",
    "Table",
    "WindowResult",
]

ColumnType = Literal["time", "text", "number", "flag", "curve"]
"""A ``curve`` is a one-dimensional array of numbers, kept to single precision."""

Row = Mapping[str, Any]
"""A column that is left out, None or NaN is empty."""


@dataclass(frozen=True)
class Table:
    name: str
    key: tuple[str, ...]
    """The columns that tell rows apart: within one window, for a window table."""
    columns: Mapping[str, ColumnType]


@dataclass(frozen=True)
class WindowResult:
    """All that the analysis of one window gives. It is stored whole or not at all."""

    start: int
    fingerprint: str
    """Names the model and the method that made it."""
    stamp: str
    """Names the samples that it was made from, so that late data can be noticed."""
    tables: Mapping[str, Sequence[Row]]
    """Rows by table name, without ``start`` and ``fingerprint``."""


def _typed(kind: ColumnType, names: str) -> dict[str, ColumnType]:
    return dict.fromkeys(names.split(), kind)


def _window_table(name: str, key: str, *groups: Mapping[str, ColumnType]) -> Table:
    columns = _typed("time", "start") | _typed("text", key)
    for group in groups:
        columns |= group
    return Table(name, tuple(key.split()), columns | _typed("text", "fingerprint"))


_WIND = _window_table(
    "wind",
    "sensor",
    _typed("flag", "selected"),
    _typed(
        "number",
        """speed direction yaw inclination sigma_u sigma_v sigma_w gust gust_factor
        intensity_u intensity_v intensity_w scale_u scale_v scale_w friction_velocity
        kinetic_energy fit_sigma_u fit_sigma_v fit_sigma_w fit_scale_u fit_scale_v fit_scale_w
        fit_slope_u fit_slope_v fit_slope_w uw_coherence decay_u decay_v decay_w""",
    ),
    _typed("flag", "in_wake stationary"),
    _typed("number", "speed_change direction_change"),
    _typed("number", "detrended_sigma_u detrended_sigma_v detrended_sigma_w"),
    _typed("text", "assumed"),
)
_RESPONSE = _window_table(
    "response",
    "sensor",
    _typed("number", "measured_rms predicted_rms low high"),
    _typed("text", "verdict cause evidence"),
    _typed("number", "measured_mean predicted_mean measured_peak"),
    _typed("number", "expected_rms noise degrees_of_freedom wind_error relative_gain"),
    _typed("flag", "out_of_line"),
    _typed("number", "baseline"),
)
_MODES = _window_table(
    "modes",
    "mode",
    _typed(
        "number",
        """frequency damping damping_low damping_high predicted_frequency predicted_damping
        frequency_low frequency_high amplitude duration""",
    ),
    _typed("text", "reason"),
    _typed(
        "number",
        """aerodynamic_damping structural_damping structural_damping_low structural_damping_high
        speed temperature model_frequency model_damping expected_frequency expected_damping
        frequency_score damping_score measured_rms predicted_rms expected_rms low high""",
    ),
    _typed("text", "verdict cause evidence"),
    _typed("number", "lock_in_amplitude reduced_velocity degrees_of_freedom wind_error baseline"),
)
_QUALITY = _window_table(
    "quality",
    "sensor",
    _typed("number", "availability"),
    _typed("text", "flags"),
    _typed("number", "rate"),
    _typed("flag", "usable"),
    _typed("text", "problem"),
)
_LIMITS = _window_table(
    "limits", "sensor statistic", _typed("number", "value warning alarm"), _typed("text", "level")
)
_VIRTUAL = _window_table(
    "virtual",
    "sensor",
    _typed("number", "rms predicted_rms mean predicted_mean peak dynamic_peak"),
    _typed("flag", "applies"),
    _typed("text", "evidence quantity"),
    _typed("number", "availability departure uncertainty"),
)
_FATIGUE = _window_table(
    "fatigue",
    "detail",
    _typed("text", "sensor"),
    _typed(
        "number",
        """damage closed_damage largest_range counted band_damage band_counted predicted_damage
        noise cut_off knee first_reach last_reach""",
    ),
    _typed("text", "problem curve basis"),
)
_CYCLES = _window_table("cycles", "detail", _typed("curve", "range count"))
_RESIDUALS = _window_table("residuals", "detail", _typed("curve", "stress"))
_SPECTRA = _window_table("spectra", "sensor quantity", _typed("curve", "frequency density"))
_PROFILES = _window_table("profiles", "sensor", _typed("curve", "along rms"))
_HILBERT = _window_table("hilbert", "mode", _typed("curve", "time frequency amplitude"))

ALERTS = Table(
    "alerts",
    ("rule", "target", "start"),
    _typed("text", "rule target level")
    | _typed("time", "start end raised")
    | _typed("text", "message fingerprint"),
)
EVENTS = Table(
    "events",
    ("name", "fingerprint", "baseline"),
    _typed("text", "name")
    | _typed("time", "start end")
    | _typed("flag", "named current")
    | _typed("number", "peak_speed peak_gust direction limit_use windows assessed flagged alerts")
    | _typed("text", "report stamp")
    | _typed("number", "baseline")
    | _typed("text", "fatigue_detail")
    | _typed("number", "fatigue_damage fatigue_uncounted")
    | _typed("text", "fingerprint"),
)
"""A row for each revision of each wind event."""

WINDOW_TABLES: Mapping[str, Table] = {
    table.name: table
    for table in (
        _WIND,
        _RESPONSE,
        _MODES,
        _QUALITY,
        _LIMITS,
        _SPECTRA,
        _HILBERT,
        _PROFILES,
        _VIRTUAL,
        _FATIGUE,
        _CYCLES,
        _RESIDUALS,
    )
}
TABLES: Mapping[str, Table] = {**WINDOW_TABLES, ALERTS.name: ALERTS, EVENTS.name: EVENTS}
