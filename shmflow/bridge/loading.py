"""Load a bridge file, checking its parts against each other."""

from dataclasses import replace
from pathlib import Path

from shmflow.bridge.document import Document, read_document, suggestion
from shmflow.bridge.fatigue_schema import build_details
from shmflow.bridge.fingerprint import fingerprint, signatures
from shmflow.bridge.modal_tables import read_modal_model
from shmflow.bridge.model import Bridge
from shmflow.bridge.schema import BridgeSpec
from shmflow.bridge.sections import build_section
from shmflow.bridge.sensor_schema import PropellerSpec, SonicSpec, ThermometerSpec
from shmflow.bridge.sensors import (
    MotionSensor,
    Sensor,
    build_anemometer,
    build_motion_sensor,
    build_thermometer,
)
from shmflow.bridge.stream_schema import Stream
from shmflow.bridge.virtual import build_virtual_sensor
from shmflow.buffeting import AeroelasticModel
from shmflow.structure import ModalModel

_LOWEST_DECK = 3.0
_WIND_STATISTICS = ("speed", "gust")
_MOTION_STATISTICS = ("peak", "dynamic_peak", "rms")


def load_bridge(path: str | Path) -> Bridge:
    """Read a bridge file, or the ``bridge.yaml`` in a folder. Raises BridgeFileError."""
    path = Path(path)
    document, spec = read_document(path / "bridge.yaml" if path.is_dir() else path)
    structure = read_modal_model(
        document.beside(["modes"], spec.modes), document.beside(["shapes"], spec.shapes)
    )
    _check_modes(document, spec, structure)
    sections = {
        name: build_section(document, name, member, structure)
        for name, member in spec.members.items()
    }
    model = AeroelasticModel(structure, sections, spec.air_density, spec.analysis.static_twist)
    anemometers, motion_sensors, thermometers = {}, {}, {}
    for name, sensor in spec.sensors.items():
        if isinstance(sensor, SonicSpec | PropellerSpec):
            anemometers[name] = build_anemometer(name, sensor, model)
        elif isinstance(sensor, ThermometerSpec):
            thermometers[name] = build_thermometer(name, sensor)
        else:
            motion_sensors[name] = build_motion_sensor(document, name, sensor, model, spec.bearing)
    bridge = Bridge(
        name=spec.name,
        bearing=spec.bearing,
        band=spec.band,
        model=model,
        wind=spec.wind,
        anemometers=anemometers,
        motion_sensors=motion_sensors,
        limits=spec.limits,
        analysis=spec.analysis,
        fingerprint=fingerprint(spec, model),
        thermometers=thermometers,
        alerts=spec.alerts,
        events=spec.events,
        service=spec.service,
        signatures=signatures(spec, model),
        virtual_sensors={
            name: build_virtual_sensor(document, name, one, model, motion_sensors)
            for name, one in spec.virtual_sensors.items()
        },
    )
    _check_virtual_sensors(document, bridge)
    _check_corrections(document, bridge)
    _check_channels(document, bridge)
    _check_limits(document, bridge)
    _check_profile(document, bridge)
    _check_streams(document, spec.streams, bridge.channels)
    bridge = replace(bridge, fatigue=build_details(document, spec.fatigue, bridge))
    return replace(bridge, streams=_complete_streams(document, spec.streams, bridge.channels))


def _check_streams(
    document: Document, streams: tuple[Stream, ...], channels: tuple[str, ...]
) -> None:
    holders: dict[str, int] = {}
    for index, stream in enumerate(streams):
        readers: dict[str, str] = {}
        for channel, source in stream.channels.items():
            key = ("streams", index, "channels", channel)
            if channel not in channels:
                problem = f"no sensor reads {channel!r}. {suggestion(channel, channels)}"
                raise document.fault(key, problem)
            if holders.setdefault(channel, index) != index:
                problem = f"it is already in streams[{holders[channel]}]. Keep one"
                raise document.fault(key, problem)
            if readers.setdefault(source, channel) != channel:
                problem = f"{source!r} is already read as {readers[source]}. Name another"
                raise document.fault(key, problem)


def _complete_streams(
    document: Document, streams: tuple[Stream, ...], channels: tuple[str, ...]
) -> tuple[Stream, ...]:
    """A stream that names no channels takes those that no other names."""
    left = {name: name for name in channels if not any(name in one.channels for one in streams)}
    complete = list(streams)
    for index, stream in enumerate(streams):
        if not stream.channels:
            if not left:
                problem = "no channel is left for it. List each stream's channels"
                raise document.fault(("streams", index), problem)
            complete[index], left = stream.model_copy(update={"channels": left}), {}
    return tuple(complete)


def _check_modes(document: Document, spec: BridgeSpec, structure: ModalModel) -> None:
    lowest, highest = spec.band
    in_band = (structure.frequency > lowest) & (structure.frequency < highest)
    if not in_band.any():
        raise document.fault(
            ["band"],
            f"it holds no mode: they lie from {structure.frequency.min():g} to "
            f"{structure.frequency.max():g} Hz. Widen it, or check that the modes are in Hz",
        )
    for index, name in enumerate(spec.analysis.tracked_modes or ()):
        key = ("analysis", "tracked_modes", index)
        if name not in structure.names:
            raise document.fault(
                key, f"{name!r} is not a mode. {suggestion(name, structure.names)}"
            )
        if not in_band[structure.names.index(name)]:
            raise document.fault(
                key, f"mode {name} is outside the band. Widen it, or drop the mode"
            )


def _check_profile(document: Document, bridge: Bridge) -> None:
    if bridge.wind.profile_exponent and bridge.midspan[2] < _LOWEST_DECK:
        problem = (
            f"the deck is at z = {bridge.midspan[2]:g} m. A profile needs the shapes' z to be "
            "the height above the water: change them, or remove this key"
        )
        raise document.fault(("wind", "profile_exponent"), problem)


def _check_virtual_sensors(document: Document, bridge: Bridge) -> None:
    for name in (name for name in bridge.virtual_sensors if name in bridge.real_sensors):
        raise document.fault(("virtual_sensors", name), "a real sensor has that name. Rename one")
    for index, limit in enumerate(bridge.limits):
        sensor = bridge.virtual_sensors.get(limit.sensor)
        if sensor and sensor.zero is None and limit.statistic == "peak":
            problem = (
                f"{sensor.name} rests on accelerometers, so it lacks the mean that a peak counts. "
                "Use dynamic_peak, with levels that leave room for the mean"
            )
            raise document.fault(("limits", index, "statistic"), problem)


def _check_corrections(document: Document, bridge: Bridge) -> None:
    measured = {channel for sensor in bridge.sensors.values() for channel in sensor.channels}
    for name, sensor in bridge.motion_sensors.items():
        if sensor.fix and sensor.fix.channel in measured:
            problem = "a sensor reads that column as a measurement. Name the column of fix codes"
            raise document.fault(("sensors", name, "fix", "channel"), problem)
        if (
            sensor.compensation
            and (one := sensor.compensation.thermometer) not in bridge.thermometers
        ):
            remedy = suggestion(one, bridge.thermometers) if bridge.thermometers else "Add it"
            problem = f"there is no sensor {one!r} of the kind temperature. {remedy}"
            raise document.fault(("sensors", name, "compensation", "thermometer"), problem)


def _two_axes_of_one_receiver(first: Sensor, second: Sensor) -> bool:
    if not (isinstance(first, MotionSensor) and isinstance(second, MotionSensor)):
        return False
    alike = (first.channels, first.factor) == (second.channels, second.factor)
    return bool(
        alike and first.projection and second.projection and first.axis[-1] != second.axis[-1]
    )


def _check_channels(document: Document, bridge: Bridge) -> None:
    readers: dict[str, str] = {}
    for name, sensor in bridge.sensors.items():
        for channel in sensor.channels:
            other = bridge.sensors.get(readers.get(channel, ""))
            if other and not _two_axes_of_one_receiver(other, sensor):
                key = "channels" if len(sensor.channels) > 1 else "channel"
                problem = f"column {channel!r} is already read by {readers[channel]}. Name another"
                raise document.fault(("sensors", name, key), problem)
            readers[channel] = name


def _check_limits(document: Document, bridge: Bridge) -> None:
    seen = set()
    for index, limit in enumerate(bridge.limits):
        name = limit.sensor
        if name not in bridge.sensors:
            problem = f"there is no sensor {name!r}. {suggestion(name, bridge.sensors)}"
            raise document.fault(("limits", index, "sensor"), problem)
        if name in bridge.thermometers:
            problem = "a thermometer takes no limit. Remove it"
            raise document.fault(("limits", index, "sensor"), problem)
        allowed = _WIND_STATISTICS if name in bridge.anemometers else _MOTION_STATISTICS
        if limit.statistic not in allowed:
            problem = f"{name} has no {limit.statistic}. Use one of: {', '.join(allowed)}"
            raise document.fault(("limits", index, "statistic"), problem)
        if (name, limit.statistic) in seen:
            problem = f"the {limit.statistic} of {name} already has a limit. Join the two"
            raise document.fault(("limits", index), problem)
        seen.add((name, limit.statistic))
