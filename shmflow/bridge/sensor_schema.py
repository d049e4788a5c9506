"""What a bridge file may say of a sensor."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from shmflow.bridge.spec import Azimuth, Name, NotNegative, Number, Positive, Spec
from shmflow.bridge.units import to_si


class SensorSpec(Spec):
    quantity: ClassVar[str]
    unit: str
    rate: Positive | None = None
    range: tuple[Number, Number] | None = None

    @field_validator("range")
    @classmethod
    def _in_order(cls, ends: tuple[float, float] | None) -> tuple[float, float] | None:
        if ends and ends[0] >= ends[1]:
            raise ValueError("give the lower end first")
        return ends

    @field_validator("unit")
    @classmethod
    def _known_unit(cls, unit: str) -> str:
        to_si(cls.quantity, unit)
        return unit


class AnemometerSpec(SensorSpec):
    quantity = "speed"
    x: Number
    y: Number = 0.0
    z: Number = 0.0


class PropellerSpec(AnemometerSpec):
    kind: Literal["propeller"]
    bearing: Azimuth = 0.0
    channels: tuple[Name, Name]
    distance_constant: Annotated[Number, Field(ge=0, le=10)] = 2.7


class ThermometerSpec(SensorSpec):
    quantity = "temperature"
    kind: Literal["temperature"]
    channel: Name | None = None


class SonicSpec(AnemometerSpec):
    kind: Literal["sonic"]
    bearing: Azimuth
    channels: tuple[Name, Name, Name]


class MotionSpec(SensorSpec):
    channel: Name | None = None
    noise: NotNegative | None = None
    member: Name | None = None
    x: Number | None = None
    along: NotNegative | None = None
    y: Number = 0.0
    z: Number = 0.0


class PointSpec(MotionSpec):
    axis: Literal["x", "y", "z", "-x", "-y", "-z"]

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if (self.x is None) == (self.along is None):
            raise ValueError("give its place as either x or along")
        return self


class AccelerometerSpec(PointSpec):
    quantity = "acceleration"
    kind: Literal["accelerometer"]
    gain: Positive = 1.0


class Fix(Spec):
    """A receiver's column of fix quality. Its codes differ by maker, so none is assumed."""

    channel: Name
    accept: Annotated[tuple[Number, ...], Field(min_length=1)]


class GnssSpec(PointSpec):
    quantity = "displacement"
    kind: Literal["gnss"]
    zero: Number = 0.0
    enu: tuple[Name, Name, Name] | None = None
    geodetic: tuple[Name, Name, Name] | None = None
    origin: tuple[Number, Number, Number] | None = None
    fix: Fix | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(map(bool, (self.channel, self.enu, self.geodetic))) > 1:
            raise ValueError("give only one of channel, enu and geodetic")
        if len(set(self.enu or self.geodetic or "enu")) < 3:
            raise ValueError("its three columns must differ. Name each")
        if self.origin and not (self.enu or self.geodetic):
            raise ValueError("origin goes with enu or geodetic. For one column, give zero")
        if self.geodetic and not (self.origin and abs(self.origin[0]) < 90):
            raise ValueError("give its origin at rest, as [latitude, longitude, height]")
        return self


class CompensationSpec(Spec):
    thermometer: Name
    per_kelvin: Number
    reference: Annotated[Number, Field(ge=-70, le=90)]


class StrainSpec(MotionSpec):
    quantity = "strain"
    kind: Literal["strain"]
    gain: Positive = 1.0
    zero: Number = 0.0
    per_mode: Annotated[dict[Name, Number], Field(min_length=1)]
    compensation: CompensationSpec | None = None


AnySensor = Annotated[
    SonicSpec | PropellerSpec | ThermometerSpec | AccelerometerSpec | GnssSpec | StrainSpec,
    Field(discriminator="kind"),
]
