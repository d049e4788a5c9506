"""What a bridge file may say. Unknown keys are rejected."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import (
    Field,
    field_validator,
    model_validator,
)

from shmflow.bridge.member_schema import MemberSpec
from shmflow.bridge.spec import Azimuth, Decay, Name, NotNegative, Number, Positive, Spec
from shmflow.bridge.units import to_si
from shmflow.clock import WINDOW_SECONDS
from shmflow.wind.field import DEFAULT_COHERENCE

FORMAT = 1


class CoherenceSpec(Spec):
    u: Decay = DEFAULT_COHERENCE[0]
    v: Decay = DEFAULT_COHERENCE[1]
    w: Decay = DEFAULT_COHERENCE[2]


class WindSpec(Spec):
    coherence: CoherenceSpec = CoherenceSpec()
    fit_coherence: bool = True
    cross_spectrum: bool = True
    profile_exponent: Annotated[Number, Field(ge=0, le=0.6)] = 0.0


class SensorSpec(Spec):
    quantity: ClassVar[str]
    unit: str

    @field_validator("unit")
    @classmethod
    def _known_unit(cls, unit: str) -> str:
        to_si(cls.quantity, unit)
        return unit


class SonicSpec(SensorSpec):
    quantity = "speed"
    kind: Literal["sonic"]
    x: Number
    y: Number = 0.0
    z: Number = 0.0
    bearing: Azimuth
    channels: tuple[Name, Name, Name]


class MotionSpec(SensorSpec):
    channel: Name | None = None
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


class GnssSpec(PointSpec):
    quantity = "displacement"
    kind: Literal["gnss"]
    zero: Number = 0.0


class StrainSpec(MotionSpec):
    quantity = "strain"
    kind: Literal["strain"]
    zero: Number = 0.0
    per_mode: Annotated[dict[Name, Number], Field(min_length=1)]


AnySensor = Annotated[
    SonicSpec | AccelerometerSpec | GnssSpec | StrainSpec, Field(discriminator="kind")
]


class Limit(Spec):
    """Thresholds, in SI, on one statistic of one sensor."""

    sensor: Name
    statistic: Literal["peak", "dynamic_peak", "rms", "speed", "gust"]
    warning: Positive | None = None
    alarm: Positive | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.warning is None and self.alarm is None:
            raise ValueError("give a warning level, an alarm level or both")
        if self.warning and self.alarm and self.warning > self.alarm:
            raise ValueError("warning is above alarm. Swap them")
        return self


class Analysis(Spec):
    """When the model is trusted, and how far."""

    model_uncertainty: Annotated[Number, Field(ge=0, le=1)] = 0.15
    min_speed: Positive = 5.0
    max_yaw: Annotated[Number, Field(gt=0, le=90)] = 60.0
    max_inclination: Annotated[Number, Field(gt=0, le=45)] = 10.0
    static_twist: bool = False
    tracked_modes: tuple[Name, ...] | None = None


class BridgeSpec(Spec):
    format: int
    name: Name
    bearing: Azimuth
    air_density: Annotated[Number, Field(ge=0.5, le=2)] = 1.225
    band: tuple[Positive, Positive]
    modes: Name
    shapes: Name
    members: Annotated[dict[Name, MemberSpec], Field(min_length=1)]
    wind: WindSpec = WindSpec()
    sensors: dict[Name, AnySensor] = Field({})
    limits: tuple[Limit, ...] = ()
    analysis: Analysis = Analysis()

    @field_validator("format")
    @classmethod
    def _known_format(cls, number: int) -> int:
        if number != FORMAT:
            raise ValueError(
                f"this release reads format {FORMAT}, not {number}. "
                "If the file is from a later release, upgrade shmflow"
            )
        return number

    @field_validator("band")
    @classmethod
    def _usable_band(cls, band: tuple[float, float]) -> tuple[float, float]:
        if band[0] >= band[1]:
            raise ValueError("give the lower frequency first, then a higher one, in Hz")
        if band[0] < 3 / WINDOW_SECONDS:
            raise ValueError(
                f"a 10-minute window cannot measure below {3 / WINDOW_SECONDS:g} Hz. "
                "Raise the lower frequency"
            )
        return band
