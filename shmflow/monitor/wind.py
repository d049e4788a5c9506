"""What one anemometer measured in one window."""

from dataclasses import dataclass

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
    turbulence: tuple[Trace, ...]
    """u, v and w."""
    periodogram: Periodogram
    fit_band: Band
    fits: tuple[SpectrumFit, ...]
    """Of u, v and w. Empty if any could not be fitted."""
    shear: FittedShear | None

    @property
    def station(self) -> Station:
        x, _, height = self.anemometer.position
        spectra = [fit.spectrum for fit in self.fits]
        return Station(self.statistics.speed, spectra, x, height, self.shear)


def measure_wind(bridge: Bridge, anemometer: Anemometer, recording: Recording) -> MeasuredWind:
    velocity, rate = recording.values, recording.rate
    statistics = wind_statistics(velocity, rate, anemometer.bearing)
    turbulence: FloatArray = fluctuations(velocity)
    lines = periodogram(turbulence, rate)
    band = (bridge.band[0] / _REACH_BELOW_BAND, min(bridge.band[1], _TRUSTED_SHARE_OF_RATE * rate))
    used = lines.within(*band)
    fits = _fit(used, statistics.speed)
    with_shear = fits and bridge.wind.cross_spectrum
    return MeasuredWind(
        anemometer=anemometer,
        statistics=statistics,
        yaw=yaw_angle(statistics.direction, bridge.bearing),
        turbulence=tuple(Trace(one, rate, recording.traces[0].offset) for one in turbulence),
        periodogram=lines,
        fit_band=band,
        fits=fits,
        shear=fit_shear(used, fits[0].spectrum, fits[2].spectrum) if with_shear else None,
    )


def _fit(lines: Periodogram, speed: float) -> tuple[SpectrumFit, ...]:
    attempts = [
        fit_spectrum(component, lines.frequency, lines.power(index), speed)
        for index, component in enumerate(COMPONENTS)
    ]
    fits = tuple(fit for fit in attempts if fit)
    return fits if len(fits) == len(COMPONENTS) else ()
