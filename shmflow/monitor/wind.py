"""What one anemometer measured in one window."""

from dataclasses import dataclass, replace

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge import Anemometer, Bridge
from shmflow.monitor.recording import Recording
from shmflow.signals import Band, Trace
from shmflow.wind import (
    COMPONENTS,
    FittedShear,
    Periodogram,
    SpectrumFit,
    Station,
    WindStatistics,
    fit_shear,
    fit_spectrum,
    fluctuations,
    periodogram,
    wind_statistics,
    yaw_angle,
)
from shmflow.wind.stationarity import is_stationary, varying_mean

# Above this share of the sample rate, a logger's filter or aliasing bends the spectrum.
_TRUSTED_SHARE_OF_RATE = 0.3
# The fit reaches this far below the band, to find the spectrum's knee, but not down to the
# lowest lines, which hold the storm's trend.
_REACH_BELOW_BAND = 4.0
# At a given frequency, turbulence grows as the speed to this power.
_SPECTRUM_EXPONENT = 8 / 3


@dataclass(frozen=True)
class Trend:
    """The course of a mean that was not steady."""

    speed_change: float
    """From least to greatest, in m/s."""
    direction_change: float
    effective_speed: float
    """The mean, weighted by the turbulence that each moment adds to the measured spectrum."""


@dataclass(frozen=True)
class MeasuredWind:
    anemometer: Anemometer
    statistics: WindStatistics
    yaw: float
    trend: Trend | None
    """None if the wind was stationary."""
    turbulence: tuple[Trace, ...]
    """u, v and w, without any trend."""
    periodogram: Periodogram
    fit_band: Band
    fits: tuple[SpectrumFit, ...]
    """Of u, v and w. Empty if any could not be fitted."""
    shear: FittedShear | None

    @property
    def assumed(self) -> bool:
        """Whether w was assumed, and not measured."""
        return self.anemometer.kind == "propeller"

    @property
    def station(self) -> Station:
        x, _, height = self.anemometer.position
        speed = self.trend.effective_speed if self.trend else self.statistics.speed
        return Station(speed, [fit.spectrum for fit in self.fits], x, height, self.shear)


def measure_wind(bridge: Bridge, anemometer: Anemometer, recording: Recording) -> MeasuredWind:
    velocity, rate = recording.values, recording.rate
    statistics = wind_statistics(velocity, rate, anemometer.bearing)
    turbulence, trend = _without_trend(fluctuations(velocity), statistics.speed)
    lines = _corrected(periodogram(turbulence, rate), anemometer, statistics.speed)
    band = (bridge.band[0] / _REACH_BELOW_BAND, min(bridge.band[1], _TRUSTED_SHARE_OF_RATE * rate))
    used = lines.within(*band)
    fits = _fit(bridge, anemometer, used, statistics.speed)
    with_shear = fits and bridge.wind.cross_spectrum and anemometer.kind == "sonic"
    return MeasuredWind(
        anemometer=anemometer,
        statistics=statistics,
        yaw=yaw_angle(statistics.direction, bridge.bearing),
        trend=trend,
        turbulence=tuple(replace(recording.traces[0], values=one) for one in turbulence),
        periodogram=lines,
        fit_band=band,
        fits=fits,
        shear=fit_shear(used, fits[0].spectrum, fits[2].spectrum) if with_shear else None,
    )


def _without_trend(turbulence: FloatArray, speed: float) -> tuple[FloatArray, Trend | None]:
    if not speed or is_stationary(turbulence, speed):
        return turbulence, None
    along, across = (varying_mean(component) for component in turbulence[:2])
    speeds, heading = np.hypot(speed + along, across), np.unwrap(np.arctan2(across, speed + along))
    effective = float(np.average(speeds, weights=speeds**_SPECTRUM_EXPONENT))
    # u and v turn with the mean.
    turned = (turbulence[0] - along + 1j * (turbulence[1] - across)) * np.exp(-1j * heading)
    trend = Trend(float(np.ptp(speeds)), float(np.degrees(np.ptp(heading))), effective)
    return np.array([turned.real, turned.imag, turbulence[2]]), trend


def _corrected(lines: Periodogram, anemometer: Anemometer, speed: float) -> Periodogram:
    """A propeller follows the speed with a first-order lag, over its distance constant."""
    if not anemometer.distance_constant or not speed:
        return lines
    corrected = lines.lines.copy()
    corrected[0] *= 1 + 2j * np.pi * lines.frequency * anemometer.distance_constant / speed
    return replace(lines, lines=corrected)


def _fit(
    bridge: Bridge, anemometer: Anemometer, lines: Periodogram, speed: float
) -> tuple[SpectrumFit, ...]:
    u, v, w = (
        fit_spectrum(component, lines.frequency, lines.power(index), speed)
        for index, component in enumerate(COMPONENTS)
    )
    if u and anemometer.kind == "propeller":
        ratios = bridge.wind.assumed_w
        sigma, scale = u.spectrum.sigma * ratios.sigma, u.spectrum.scale * ratios.scale
        w = replace(u, spectrum=replace(u.spectrum, component="w", sigma=sigma, scale=scale))
    return (u, v, w) if u and v and w else ()
