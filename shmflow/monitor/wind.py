"""The wind in one window: each anemometer's figures, and the field that drives the prediction."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shmflow.bridge import Anemometer, Bridge
from shmflow.monitor.recording import Recording
from shmflow.signals import Band
from shmflow.wind import (
    COMPONENTS,
    Periodogram,
    SpectrumFit,
    Station,
    WindField,
    WindStatistics,
    fit_spectrum,
    fluctuations,
    periodogram,
    wind_statistics,
    yaw_angle,
)

# Above this share of the sample rate, a logger's filter or aliasing bends the spectrum.
_TRUSTED_SHARE_OF_RATE = 0.3
# The fit reaches this far below the band, to find the spectrum's knee, but not down to the
# lowest lines, which hold the storm's trend.
_REACH_BELOW_BAND = 4.0


@dataclass(frozen=True)
class MeasuredWind:
    anemometer: Anemometer
    statistics: WindStatistics
    yaw: float
    periodogram: Periodogram
    fits: tuple[SpectrumFit, ...]
    """Of u, v and w. Empty if any could not be fitted."""

    @property
    def station(self) -> Station:
        x, _, height = self.anemometer.position
        return Station(self.statistics.speed, [fit.spectrum for fit in self.fits], x, height)


def measure_wind(bridge: Bridge, anemometer: Anemometer, recording: Recording) -> MeasuredWind:
    velocity = recording.values
    statistics = wind_statistics(velocity, recording.rate, anemometer.bearing)
    lines = periodogram(fluctuations(velocity), recording.rate)
    fits = _fit(lines, statistics.speed, bridge.band, recording.rate)
    yaw = yaw_angle(statistics.direction, bridge.bearing)
    return MeasuredWind(anemometer, statistics, yaw, lines, fits)


def _fit(lines: Periodogram, speed: float, band: Band, rate: float) -> tuple[SpectrumFit, ...]:
    highest = min(band[1], _TRUSTED_SHARE_OF_RATE * rate)
    used = (lines.frequency >= band[0] / _REACH_BELOW_BAND) & (lines.frequency <= highest)
    attempts = [
        fit_spectrum(component, lines.frequency[used], lines.power(index)[used], speed)
        for index, component in enumerate(COMPONENTS)
    ]
    fits = tuple(fit for fit in attempts if fit)
    return fits if len(fits) == len(COMPONENTS) else ()


def select_wind(bridge: Bridge, winds: Mapping[str, MeasuredWind]) -> MeasuredWind | None:
    """The working anemometer nearest the middle of the deck."""
    middle = bridge.deck.points_at(bridge.deck.distances[-1:] / 2)[0]
    return min(
        (wind for wind in winds.values() if wind.fits),
        key=lambda wind: float(np.linalg.norm(middle - wind.anemometer.position)),
        default=None,
    )


def wind_field(bridge: Bridge, selected: MeasuredWind) -> WindField:
    statistics = selected.statistics
    return bridge.wind_field(statistics.direction, statistics.inclination, [selected.station])


def not_covered(bridge: Bridge, wind: MeasuredWind) -> str:
    """Why the model is not trusted in this wind; empty if it is."""
    settings, statistics = bridge.analysis, wind.statistics
    if statistics.speed < settings.min_speed:
        return f"The wind, {statistics.speed:.1f} m/s, is below {settings.min_speed:g} m/s."
    if abs(wind.yaw) > settings.max_yaw:
        return f"The wind's yaw, {wind.yaw:.0f}°, is beyond {settings.max_yaw:g}°."
    if abs(statistics.inclination) > settings.max_inclination:
        return (
            f"The wind's inclination, {statistics.inclination:.1f}°, "
            f"is beyond {settings.max_inclination:g}°."
        )
    return ""
