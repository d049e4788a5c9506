"""Sensors: where each is, which channels it reads, and what it sees of each mode."""

from dataclasses import dataclass, replace

import numpy as np

from shmflow.bridge.corrections import Compensation, Projection, projection
from shmflow.bridge.document import Document, suggestion
from shmflow.bridge.mounts import Mount
from shmflow.bridge.sensor_schema import (
    AccelerometerSpec,
    Fix,
    GnssSpec,
    MotionSpec,
    PropellerSpec,
    SensorSpec,
    SonicSpec,
    StrainSpec,
    ThermometerSpec,
)
from shmflow.bridge.units import celsius_shift, to_si
from shmflow.buffeting import AeroelasticModel
from shmflow.structure import Member, ModalModel, Readout

Point = tuple[float, float, float]

_FARTHEST = 30.0  # m


@dataclass(frozen=True)
class Sensor:
    name: str
    kind: str
    quantity: str
    """Speed, acceleration, displacement, strain or temperature."""
    channels: tuple[str, ...]
    unit: str
    """The logger's, as the bridge file spells it."""
    factor: float
    """Takes a logged number to SI."""
    position: Point | None
    """In bridge axes. A strain gauge need not have one."""
    rate: float | None
    """The nominal one, in Hz, if it is known."""
    plausible: tuple[float, float] | None
    """The range of true readings, in SI, if it is known."""


@dataclass(frozen=True)
class Thermometer(Sensor):
    shift: float
    """Added after the factor, to give °C."""


@dataclass(frozen=True)
class Anemometer(Sensor):
    position: Point
    bearing: float
    offset: tuple[float, float]
    """To the left of the deck's axis, and above it."""
    distance_constant: float
    """Of a propeller, in m. Zero for a sonic."""


@dataclass(frozen=True)
class MotionSensor(Sensor):
    axis: str
    """Empty for a strain gauge."""
    zero: float | None
    """The reading at rest, in SI. None for an accelerometer, whose mean is only its offset."""
    readout: Readout
    noise: float | None
    """Its RMS within the band, in SI. None to read it from each record."""
    mount: Mount | None = None
    """None for a strain gauge, which the shapes do not describe."""
    along: float | None = None
    """Metres from the first node of its member."""
    projection: Projection | None = None
    fix: Fix | None = None
    compensation: Compensation | None = None


def deck_members(model: AeroelasticModel) -> list[str]:
    """The deck, and then any other spans: loaded members as wide as it that run along x.

    It is the member called deck, or else the loaded one with the largest area in plan.
    """
    members, sections = model.structure.members, model.sections
    areas = {name: one.width * np.ptp(members[name].nodes[:, 0]) for name, one in sections.items()}
    deck = "deck" if "deck" in members else max(areas, key=areas.__getitem__)
    width = sections[deck].width if deck in sections else np.inf
    spans = [name for name, one in sections.items() if one.width >= 0.7 * width and areas[name]]
    return list(dict.fromkeys([deck, *spans]))


def _deck_at(model: AeroelasticModel, x: float | None) -> str:
    names = deck_members(model)
    places = {name: model.structure.members[name].nodes[:, 0] for name in names}
    holding = (
        name for name, one in places.items() if x is not None and one.min() <= x <= one.max()
    )
    return next(holding, names[0])


def point_by_deck(model: AeroelasticModel, x: float, left: float, above: float) -> Point:
    nodes = model.structure.members[_deck_at(model, x)].nodes
    places, y, z = nodes[np.argsort(nodes[:, 0])].T
    return x, float(np.interp(x, places, y) + left), float(np.interp(x, places, z) + above)


def build_anemometer(
    name: str, spec: SonicSpec | PropellerSpec, model: AeroelasticModel
) -> Anemometer:
    position = point_by_deck(model, spec.x, spec.y, spec.z)
    factor = to_si(spec.quantity, spec.unit)
    common = (name, spec.kind, spec.quantity, spec.channels, spec.unit, factor, position)
    lag = spec.distance_constant if isinstance(spec, PropellerSpec) else 0.0
    return Anemometer(*common, spec.rate, _plausible(spec), spec.bearing, (spec.y, spec.z), lag)


def build_thermometer(name: str, spec: ThermometerSpec) -> Thermometer:
    factor, shift = to_si(spec.quantity, spec.unit), celsius_shift(spec.unit)
    common = (name, spec.kind, spec.quantity, (spec.channel or name,), spec.unit, factor, None)
    return Thermometer(*common, spec.rate, _plausible(spec, shift), shift)


def _plausible(spec: SensorSpec, shift: float = 0.0) -> tuple[float, float] | None:
    factor = to_si(spec.quantity, spec.unit)
    return spec.range and (spec.range[0] * factor + shift, spec.range[1] * factor + shift)


def build_motion_sensor(
    document: Document,
    name: str,
    spec: AccelerometerSpec | GnssSpec | StrainSpec,
    model: AeroelasticModel,
    bearing: float,
) -> MotionSensor:
    factor, structure = to_si(spec.quantity, spec.unit), model.structure
    member_name = spec.member or _deck_at(model, spec.x)
    member = _member(document, name, member_name, structure)
    distance = _distance(document, name, spec, member)
    offset = np.array([0.0, spec.y, spec.z])
    if isinstance(spec, StrainSpec):
        mount, readout = None, _gauge_readout(document, name, spec, structure, factor)
    else:
        mount = Mount(member_name, spec.quantity, spec.axis[-1], (spec.y, spec.z))
        sign = np.array([-1.0 if spec.axis[0] == "-" else 1.0])
        readout = mount.readout(structure, np.array([distance])).combined(sign)
    place = None if distance is None else member.points_at(np.array(distance)) + offset
    sensor = MotionSensor(
        name=name,
        kind=spec.kind,
        quantity=spec.quantity,
        channels=(spec.channel or name,),
        unit=spec.unit,
        factor=factor if isinstance(spec, GnssSpec) else factor * spec.gain,
        position=None if place is None else tuple(place.tolist()),
        axis="" if isinstance(spec, StrainSpec) else spec.axis,
        zero=None if isinstance(spec, AccelerometerSpec) else spec.zero * factor,
        readout=readout,
        rate=spec.rate,
        plausible=_plausible(spec),
        noise=None if spec.noise is None else spec.noise * factor,
        mount=mount,
        along=distance,
    )
    if isinstance(spec, GnssSpec):
        return _as_receiver(sensor, spec, bearing)
    if isinstance(spec, StrainSpec) and (given := spec.compensation):
        compensation = Compensation(given.thermometer, given.per_kelvin * factor, given.reference)
        return replace(sensor, compensation=compensation)
    return sensor


def _as_receiver(sensor: MotionSensor, spec: GnssSpec, bearing: float) -> MotionSensor:
    turned = projection(spec, bearing, sensor.factor)
    # A wrong origin must not pass for a deck that has moved that far.
    near = (spec.zero * sensor.factor - _FARTHEST, spec.zero * sensor.factor + _FARTHEST)
    return replace(
        sensor,
        channels=turned.channels if turned else sensor.channels,
        plausible=sensor.plausible or (near if turned else None),
        projection=turned,
        fix=spec.fix,
    )


def _member(document: Document, name: str, member: str, structure: ModalModel) -> Member:
    if member not in structure.members:
        problem = f"the shapes have no member {member!r}. {suggestion(member, structure.members)}"
        raise document.fault(("sensors", name, "member"), problem)
    return structure.members[member]


def _distance(document: Document, name: str, spec: MotionSpec, member: Member) -> float | None:
    if spec.x is None:
        if spec.along is not None and spec.along > member.length + 1e-6:
            problem = f"the member is only {member.length:g} m long. Give a place on it"
            raise document.fault(("sensors", name, "along"), problem)
        return spec.along
    try:
        return member.distance_at(spec.x)
    except ValueError as error:
        problem = f"{error}. Give an x on it, or `along`: metres from its first node"
        raise document.fault(("sensors", name, "x"), problem) from None


def _gauge_readout(
    document: Document, name: str, spec: StrainSpec, structure: ModalModel, factor: float
) -> Readout:
    for mode in spec.per_mode:
        if mode not in structure.names:
            problem = f"there is no such mode. {suggestion(mode, structure.names)}"
            raise document.fault(("sensors", name, "per_mode", mode), problem)
    gain = np.array([spec.per_mode.get(mode, 0.0) for mode in structure.names])
    return Readout.of_displacement(gain * factor)
