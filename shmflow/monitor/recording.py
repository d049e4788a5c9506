"""One sensor's samples in one window: in SI, evenly spaced and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from shmflow.arrays import BoolArray, FloatArray, IntArray
from shmflow.bridge import Anemometer, Bridge, MotionSensor, Sensor, Thermometer
from shmflow.bridge.sensor_schema import Fix
from shmflow.clock import SECOND, WINDOW_SECONDS
from shmflow.signals import Band, Series, Trace, bridge_dropouts
from shmflow.signals.quality import Inspection, inspect
from shmflow.signals.trace import Period

LEAST_AVAILABILITY = 0.8
"""With less of the window than this, wind and response no longer describe the same minutes."""

# A straight line follows a sine to 5 % over a tenth of its period.
_LONGEST_DROPOUT_CYCLES = 0.1
# Time stamps may stray from an even clock by this share of a step before it is flagged, and by this
# share of the band's shortest period before the record is given up.
_JITTER_STEPS, _JITTER_CYCLES = 0.15, 0.05
_RATE_TOLERANCE = 0.002
_FASTEST_WIND = 130.0
# No bridge moves this far, in SI, from its median within a window.
_FARTHEST = {"acceleration": 50.0, "displacement": 30.0, "strain": 0.02}
_PLAUSIBLE_TEMPERATURE = (-70.0, 90.0)
_VANE_THRESHOLD = 3.0
_MOST_TEMPERATURES = 60


@dataclass(frozen=True)
class Recording:
    traces: tuple[Trace, ...]
    """One for each channel or wind component, on one clock. Empty when there is nothing to use."""
    availability: float
    """The share of the window's samples that arrived."""
    flags: tuple[str, ...]
    sound: bool = True
    """False if a fault that cannot be repaired would falsify the statistics."""
    jumps: tuple[int, ...] = ()
    rate: float = np.nan

    @property
    def usable(self) -> bool:
        return self.sound and self.share_left >= LEAST_AVAILABILITY

    @property
    def share_left(self) -> float:
        return min((trace.availability for trace in self.traces), default=0.0)

    @property
    def values(self) -> FloatArray:
        """Channels × samples."""
        return np.array([trace.values for trace in self.traces])


def record_sensor(
    bridge: Bridge, name: str, samples: Mapping[str, Series], period: Period
) -> Recording:
    """With any compensation, which comes after the checks so that it cannot hide a stuck gauge."""
    sensor = bridge.sensors[name]
    recording = _record(sensor, samples, period, bridge.band)
    if not (isinstance(sensor, MotionSensor) and sensor.compensation and recording.traces):
        return recording
    compensation, (trace,) = sensor.compensation, recording.traces
    readings = _temperatures(bridge.thermometers[compensation.thermometer], samples)
    if not len(readings):
        return replace(recording, flags=(*recording.flags, "uncompensated"))
    # A line through them, since the thermometer's noise and steps would pass for strain.
    seconds = (readings.times - period.start) / SECOND
    sloping = len(readings) > 2 and np.ptp(seconds) > WINDOW_SECONDS / 2
    slope = stats.theilslopes(*_thinned(readings.values, seconds)).slope if sloping else 0.0
    warmer = np.median(readings.values - slope * seconds) + slope * trace.times
    apparent = compensation.per_kelvin * (warmer - compensation.reference)
    return replace(recording, traces=(replace(trace, values=trace.values - apparent),))


def _thinned(*columns: FloatArray) -> list[FloatArray]:
    return [one[:: len(one) // _MOST_TEMPERATURES + 1] for one in columns]


def _record(sensor: Sensor, samples: Mapping[str, Series], period: Period, band: Band) -> Recording:
    channels = _on_one_clock([samples.get(name, Series.empty()) for name in sensor.channels])
    if not isinstance(sensor, MotionSensor):
        return _checked(sensor, channels, period, band)
    series = channels[0]
    if sensor.projection:
        series = Series(
            series.times, sensor.projection.reading(np.array([one.values for one in channels]))
        )
    if not sensor.fix:
        return _checked(sensor, [series], period, band)
    good = _accepted(series.times, samples.get(sensor.fix.channel, Series.empty()), sensor.fix)
    recording = _checked(sensor, [Series(series.times[good], series.values[good])], period, band)
    return recording if good.all() else replace(recording, flags=("fix", *recording.flags))


def _accepted(times: IntArray, codes: Series, fix: Fix) -> BoolArray:
    """Codes may be logged less often: a sample needs accepted ones on both sides, and near."""
    if len(codes) < 2:
        return np.zeros(len(times), bool)
    before = np.maximum(np.searchsorted(codes.times, times, "right") - 1, 0)
    after = np.minimum(np.searchsorted(codes.times, times), len(codes) - 1)
    good, reach = np.isin(codes.values, fix.accept), 2 * np.median(np.diff(codes.times))
    near = np.minimum(abs(times - codes.times[before]), abs(codes.times[after] - times)) <= reach
    return good[before] & good[after] & near


def _checked(sensor: Sensor, channels: list[Series], period: Period, band: Band) -> Recording:
    traces = [trace for one in channels if (trace := period.regularise(one))]
    if not traces:
        return Recording((), 0.0, ("gap",))
    clock = traces[0]
    if isinstance(sensor, Anemometer) and sensor.kind == "propeller":
        found = _inspect_propeller(sensor, *traces)
        traces = _as_components(found[0].trace, found[1].trace)
    else:
        found = [_inspect(sensor, trace) for trace in traces]
        traces = [one.trace for one in found]
    flags = _clock_flags(sensor, clock) + [flag for one in found for flag in one.flags]
    longest = _LONGEST_DROPOUT_CYCLES / band[1]
    anything = np.isfinite([trace.values for trace in traces]).all(axis=0).any()
    return Recording(
        traces=tuple(bridge_dropouts(one, longest) for one in traces) if anything else (),
        availability=clock.availability,
        flags=tuple(dict.fromkeys(flags)),
        sound=all(one.sound for one in found) and clock.jitter * band[1] <= _JITTER_CYCLES,
        jumps=tuple(found[0].jumps.tolist()),
        rate=clock.rate,
    )


def mean_temperature(sensor: Thermometer, samples: Mapping[str, Series]) -> tuple[float, Recording]:
    """In °C. A thermometer may log once a window, so only its range is checked."""
    values = samples.get(sensor.channels[0], Series.empty()).values
    kept = _temperatures(sensor, samples).values
    flags = ("gap",) if not len(values) else ("range",) if len(kept) < len(values) else ()
    recording = Recording((), float(len(values) > 0), flags)
    return float(np.median(kept)) if len(kept) else np.nan, recording


def _temperatures(sensor: Thermometer, samples: Mapping[str, Series]) -> Series:
    """The plausible ones, in °C."""
    series = samples.get(sensor.channels[0], Series.empty())
    values = series.values * sensor.factor + sensor.shift
    low, high = sensor.plausible or _PLAUSIBLE_TEMPERATURE
    kept = (values >= low) & (values <= high)
    return Series(series.times[kept], values[kept])


def _clock_flags(sensor: Sensor, clock: Trace) -> list[str]:
    found = {
        "gap": clock.availability < 1,
        "jitter": clock.jitter * clock.rate > _JITTER_STEPS,
        "rate": sensor.rate and abs(clock.rate / sensor.rate - 1) > _RATE_TOLERANCE,
    }
    return [flag for flag, present in found.items() if present]


def _inspect(sensor: Sensor, trace: Trace) -> Inspection:
    trace = replace(trace, values=trace.values * sensor.factor)
    if isinstance(sensor, Anemometer):  # a gust front is a real jump
        return inspect(trace, sensor.plausible or (-_FASTEST_WIND, _FASTEST_WIND), find_jumps=False)
    reach, lowest = _FARTHEST[sensor.quantity], np.fmin.reduce(trace.values)
    # The median is slow to find, and matters only if the samples span more than the reach.
    middle = (
        lowest if np.fmax.reduce(trace.values) <= lowest + reach else np.nanmedian(trace.values)
    )
    return inspect(trace, sensor.plausible or (float(middle - reach), float(middle + reach)))


def _inspect_propeller(sensor: Anemometer, speed: Trace, vane: Trace) -> list[Inspection]:
    """In calm a propeller stops and its vane rests, and neither is a fault."""
    speed = replace(speed, values=speed.values * sensor.factor)
    calm = np.nanmedian(speed.values) < _VANE_THRESHOLD
    if calm and np.nanmin(speed.values) == 0:
        return [Inspection(one, (), np.empty(0, int), sound=True) for one in (speed, vane)]
    of_speed = inspect(speed, sensor.plausible or (0.0, _FASTEST_WIND), find_jumps=False)
    of_vane = inspect(vane, (-360.0, 720.0), find_spikes=False)
    return [of_speed, replace(of_vane, trace=vane, flags=()) if calm else of_vane]


def _as_components(speed: Trace, vane: Trace) -> list[Trace]:
    """As a sonic would give them, with nothing upward."""
    azimuth = np.radians(vane.values)
    parts = (-np.cos(azimuth), np.sin(azimuth), 0 * azimuth)
    return [replace(speed, values=speed.values * part) for part in parts]


def _on_one_clock(channels: list[Series]) -> list[Series]:
    """Only the times at which every channel has a sample."""
    times = channels[0].times
    if all(np.array_equal(series.times, times) for series in channels[1:]):
        return channels
    for series in channels[1:]:
        times = np.intersect1d(times, series.times, assume_unique=True)
    return [Series(times, one.values[np.searchsorted(one.times, times)]) for one in channels]
