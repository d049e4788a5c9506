"""What the loggers would have written: sampled, noisy, in their own units, faults and all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from scipy.signal import lfilter, resample_poly

from shmflow.arrays import FloatArray
from shmflow.bridge import Anemometer, Bridge, MotionSensor, Sensor, Thermometer
from shmflow.clock import SECOND
from shmflow.errors import ShmflowError
from shmflow.signals import Block
from shmflow.simulation.motion import TrueMotion, simulate_motion
from shmflow.simulation.scenario import MODE_FAULTS, SENSOR_FAULTS, Fault, Storm
from shmflow.wind import wind_axes

_SPIKES_PER_SECOND = 0.05


@dataclass(frozen=True)
class Logger:
    rate: float
    """Hz."""
    noise: float
    """The RMS of white noise on each sample, in SI."""


LOGGERS: Mapping[str, Logger] = {
    "sonic": Logger(10.0, 0.02),
    "accelerometer": Logger(10.0, 2e-4),
    "gnss": Logger(5.0, 5e-3),
    "strain": Logger(10.0, 1e-7),
    "propeller": Logger(2.5, 0.02),
    "temperature": Logger(0.1, 0.05),
}


def simulate(
    bridge: Bridge,
    storm: Storm,
    start: int,
    faults: Sequence[Fault] = (),
    seed: int = 0,
    loggers: Mapping[str, Logger] = LOGGERS,
) -> dict[str, Block]:
    """The records of a storm from ``start`` (UTC, ns): a block for each kind of sensor."""
    _check_faults(bridge, faults)
    random = np.random.default_rng(seed)
    motion = simulate_motion(bridge, storm, faults, random)
    blocks = {}
    for kind in dict.fromkeys(sensor.kind for sensor in bridge.real_sensors.values()):
        logger = loggers.get(kind) or LOGGERS[kind]
        seconds = np.arange(round(storm.duration * logger.rate)) / logger.rate
        channels: dict[str, FloatArray] = {}
        for sensor in (one for one in bridge.real_sensors.values() if one.kind == kind):
            if isinstance(sensor, Thermometer):
                values = storm.temperature(seconds)[None] - sensor.shift
            else:
                values = _sampled(_true_reading(bridge, sensor, motion), motion.rate, logger.rate)
            values = values[:, : len(seconds)] + random.normal(
                0, logger.noise, (len(values), len(seconds))
            )
            if kind == "propeller":
                values = _speed_and_direction(values, sensor.factor)
            for fault in faults:
                if fault.kind in SENSOR_FAULTS and fault.target == sensor.name:
                    _spoil(values, fault, seconds, random)
            _log(channels, sensor, values / sensor.factor, storm.temperature(seconds))
        blocks[kind] = Block(start + np.rint(seconds * SECOND).astype(np.int64), channels)
    return blocks


def _log(
    channels: dict[str, FloatArray], sensor: Sensor, values: FloatArray, temperature: FloatArray
) -> None:
    """Put a sensor's reading into its columns. Two axes of a receiver share theirs."""
    if isinstance(sensor, MotionSensor):
        if warming := sensor.compensation:
            values = values + warming.per_kelvin / sensor.factor * (temperature - warming.reference)
        if sensor.fix:
            channels[sensor.fix.channel] = np.full(len(temperature), sensor.fix.accept[0])
        if turned := sensor.projection:
            places = zip(turned.channels, turned.origin, turned.shifts(values[0]), strict=True)
            values = np.array([channels.get(name, rest) + shift for name, rest, shift in places])
    channels |= dict(zip(sensor.channels, values, strict=True))


def write_records(blocks: Mapping[str, Block], folder: Path) -> list[Path]:
    """Write each block as a CSV file with time stamps, to a logger's seven digits."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{kind}.csv" for kind in blocks]
    for path, block in zip(paths, blocks.values(), strict=True):
        times = pa.array(block.times // 1000, pa.timestamp("us", tz="UTC"))
        values = [pa.array(_as_logged(one), from_pandas=True) for one in block.channels.values()]
        pyarrow.csv.write_csv(pa.table([times, *values], ["time", *block.channels]), path)
    return paths


def _as_logged(values: FloatArray) -> FloatArray:
    """Seven digits would lose the motion in a latitude."""
    present = values[np.isfinite(values)]
    faint = len(present) and np.ptp(present) < 1e-3 * np.abs(present).max()
    return values if faint else values.astype(np.float32)


def _check_faults(bridge: Bridge, faults: Sequence[Fault]) -> None:
    for fault in faults:
        if fault.kind not in (*MODE_FAULTS, *SENSOR_FAULTS):
            kinds = ", ".join((*MODE_FAULTS, *SENSOR_FAULTS))
            raise ShmflowError(f"there is no fault {fault.kind!r}. Use one of: {kinds}.")
        targets = bridge.structure.names if fault.kind in MODE_FAULTS else bridge.real_sensors
        if fault.target not in targets:
            raise ShmflowError(f"a {fault.kind} fault needs a target among: {', '.join(targets)}.")
        if not (fault.start < fault.end and np.isfinite(fault.size)):
            raise ShmflowError(f"a {fault.kind} fault needs a size, and to start before it ends.")


def _true_reading(bridge: Bridge, sensor: Sensor, motion: TrueMotion) -> FloatArray:
    """Channels × times, in SI."""
    if isinstance(sensor, Anemometer):
        own_axes = wind_axes(sensor.bearing + 180.0, 0.0, bridge.bearing)
        velocity = own_axes @ motion.wind[list(bridge.anemometers).index(sensor.name)]
        return (
            _lagging(velocity[:2], sensor, motion.rate) if sensor.kind == "propeller" else velocity
        )
    assert isinstance(sensor, MotionSensor)
    return (
        sensor.readout.displacement_gain @ motion.displacement
        + sensor.readout.acceleration_gain @ motion.acceleration
        + (sensor.zero or 0.0)
    )


def _lagging(velocity: FloatArray, propeller: Anemometer, rate: float) -> FloatArray:
    """The horizontal wind with the propeller's lag in its speed, at the storm's mean speed."""
    speed = np.hypot(*velocity)
    kept = np.exp(-speed.mean() / (rate * max(propeller.distance_constant, 1e-9)))
    return velocity / speed * lfilter([1 - kept], [1, -kept], speed, zi=[kept * speed[0]])[0]


def _speed_and_direction(velocity: FloatArray, factor: float) -> FloatArray:
    """The direction is scaled so that the conversion to the logger's unit leaves it in degrees."""
    direction = np.degrees(np.arctan2(velocity[1], -velocity[0])) % 360
    return np.array([np.hypot(*velocity), direction * factor])


def _sampled(values: FloatArray, rate: float, wanted: float) -> FloatArray:
    """Through an anti-alias filter, as in a logger."""
    ratio = Fraction(wanted / rate).limit_denominator(1000)
    return resample_poly(
        values, ratio.numerator, ratio.denominator, axis=1, window=("kaiser", 8.0), padtype="edge"
    )


def _spoil(
    values: FloatArray, fault: Fault, seconds: FloatArray, random: np.random.Generator
) -> None:
    during = np.flatnonzero(fault.active(seconds))
    if fault.kind == "gain":
        values[:, during] *= fault.size
    elif fault.kind == "jump":
        values[:, during] += fault.size
    elif fault.kind == "clipped":
        values[:, during] = np.clip(values[:, during], -fault.size, fault.size)
    elif fault.kind == "stuck":
        values[:, during] = values[:, during[:1]]
    elif fault.kind == "gap":
        values[:, during] = np.nan
    else:
        hit = during[random.random(len(during)) < _SPIKES_PER_SECOND * seconds[1]]
        values[:, hit] += fault.size * random.choice([-1, 1], (len(values), len(hit)))
