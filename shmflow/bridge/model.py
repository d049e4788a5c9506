"""A bridge, as the rest of the program knows it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from shmflow.arrays import FloatArray
from shmflow.bridge.fatigue_schema import Detail
from shmflow.bridge.fingerprint import Signatures
from shmflow.bridge.mounts import SensorLine, sensor_lines
from shmflow.bridge.schema import AlertRules, Analysis, Limit, WindSpec
from shmflow.bridge.sensors import Anemometer, MotionSensor, Sensor, Thermometer, deck_members
from shmflow.bridge.service_schema import EventSettings, ServiceSettings
from shmflow.bridge.stream_schema import Stream
from shmflow.bridge.units import to_si
from shmflow.bridge.virtual import VirtualSensor
from shmflow.buffeting import (
    AeroelasticModel,
    Response,
    Stability,
    find_stability,
    predict_response,
)
from shmflow.signals import Band
from shmflow.structure import Member, ModalModel, Readout
from shmflow.wind import Station, WindField, von_karman_spectra, wind_axes


@dataclass(frozen=True)
class Bridge:
    name: str
    bearing: float
    """The compass azimuth of +x, in degrees."""
    band: Band
    model: AeroelasticModel
    wind: WindSpec
    anemometers: Mapping[str, Anemometer]
    motion_sensors: Mapping[str, MotionSensor]
    limits: Sequence[Limit]
    analysis: Analysis
    fingerprint: str
    """Changes with anything in the bridge file or its tables that could change a result."""
    thermometers: Mapping[str, Thermometer]
    alerts: AlertRules
    events: EventSettings
    service: ServiceSettings
    signatures: Signatures
    streams: Sequence[Stream] = ()
    """Where other software writes channels in InfluxDB. Each names all of its channels."""
    virtual_sensors: Mapping[str, VirtualSensor] = field(default_factory=dict)
    fatigue: Mapping[str, Detail] = field(default_factory=dict)

    @property
    def structure(self) -> ModalModel:
        return self.model.structure

    @cached_property
    def deck_name(self) -> str:
        return deck_members(self.model)[0]

    @property
    def deck(self) -> Member:
        return self.structure.members[self.deck_name]

    @cached_property
    def midspan(self) -> FloatArray:
        """The point halfway along the deck."""
        return self.deck.points_at(self.deck.distances[-1:] / 2)[0]

    @cached_property
    def sensors(self) -> Mapping[str, Sensor]:
        return {**self.real_sensors, **self.virtual_sensors}

    @cached_property
    def real_sensors(self) -> Mapping[str, Sensor]:
        return {**self.anemometers, **self.motion_sensors, **self.thermometers}

    @cached_property
    def responses(self) -> Mapping[str, MotionSensor]:
        """All that the model predicts: the motion sensors, and then the virtual ones."""
        return {**self.motion_sensors, **self.virtual_sensors}

    @cached_property
    def channels(self) -> tuple[str, ...]:
        """The columns that the sensors read."""
        return tuple(dict.fromkeys(one for name in self.sensors for one in self.inputs(name)))

    def inputs(self, name: str) -> tuple[str, ...]:
        """The columns that one sensor's reading rests on: its own, and any that correct them."""
        sensor, more = self.sensors[name], tuple[str, ...]()
        if isinstance(sensor, VirtualSensor):
            return tuple(dict.fromkeys(one for real in sensor.inputs for one in self.inputs(real)))
        if isinstance(sensor, MotionSensor) and sensor.fix:
            more = (sensor.fix.channel,)
        if isinstance(sensor, MotionSensor) and sensor.compensation:
            more = self.thermometers[sensor.compensation.thermometer].channels
        return sensor.channels + more

    @cached_property
    def channel_units(self) -> Mapping[str, tuple[str, str]]:
        """The quantity and unit of each column, apart from angles, codes and counts."""
        units: dict[str, tuple[str, str]] = {}
        for sensor in self.sensors.values():
            turned = sensor.projection if isinstance(sensor, MotionSensor) else None
            in_counts = sensor.channels and sensor.factor != to_si(sensor.quantity, sensor.unit)
            if not (in_counts or (turned and turned.in_degrees)):
                names = sensor.channels[:1] if sensor.kind == "propeller" else sensor.channels
                units |= dict.fromkeys(names, (sensor.quantity, sensor.unit))
        return units

    @cached_property
    def readout(self) -> Readout:
        """Of the motion sensors, in their order."""
        parts = [sensor.readout for sensor in self.motion_sensors.values()]
        return Readout.stacked(parts, len(self.structure.names))

    @cached_property
    def sensor_lines(self) -> tuple[SensorLine, ...]:
        mounts = {name: one.mount for name, one in self.motion_sensors.items() if one.mount}
        return sensor_lines(self.structure, mounts)

    @cached_property
    def tracked_modes(self) -> tuple[int, ...]:
        """The modes whose frequency and damping are identified: by default, all in the band."""
        names, (lowest, highest) = self.structure.names, self.band
        if self.analysis.tracked_modes is not None:
            return tuple(sorted({names.index(name) for name in self.analysis.tracked_modes}))
        frequencies = enumerate(self.structure.frequency)
        return tuple(index for index, frequency in frequencies if lowest < frequency < highest)

    def wind_field(
        self, direction: float, inclination: float, stations: Sequence[Station]
    ) -> WindField:
        """A wind over this bridge, with its site's coherence and profile."""
        coherence = self.wind.coherence
        return WindField(
            axes=wind_axes(direction, inclination, self.bearing),
            stations=stations,
            coherence=(coherence.u, coherence.v, coherence.w),
            profile_exponent=self.wind.profile_exponent,
        )

    def design_wind(
        self,
        speed: float,
        direction: float,
        intensities: Sequence[float],
        scales: Sequence[float],
        inclination: float = 0.0,
    ) -> WindField:
        """A von Karman wind, with its speed given at the middle of the deck."""
        x, _, height = self.midspan
        station = Station(speed, von_karman_spectra(speed, intensities, scales), x, height)
        return self.wind_field(direction, inclination, [station])

    def predict(self, wind: WindField) -> Response:
        """The response within this bridge's band. Raises UnstableError where there is none."""
        return predict_response(self.model, wind, self.band)

    def stability(
        self, direction: float, inclination: float = 0.0, highest: float = 200.0
    ) -> Stability:
        """Flutter and divergence in smooth wind of up to ``highest`` m/s at the deck's middle."""
        return find_stability(
            self.model,
            lambda speed: self.design_wind(speed, direction, [0.0] * 3, [1.0] * 3, inclination),
            highest,
        )
