"""What a bridge file may say. Unknown keys are rejected."""

from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    field_validator,
    model_validator,
)

from shmflow.bridge.fatigue_schema import DetailSpec
from shmflow.bridge.member_schema import MemberSpec
from shmflow.bridge.sensor_schema import AnySensor
from shmflow.bridge.service_schema import EventSettings, ServiceSettings
from shmflow.bridge.spec import Azimuth, Decay, Name, NotNegative, Number, Positive, Spec
from shmflow.bridge.stream_schema import Stream
from shmflow.bridge.virtual_schema import AnyVirtualSensor
from shmflow.clock import WINDOW_SECONDS
from shmflow.wind.field import DEFAULT_COHERENCE

FORMAT = 1


class CoherenceSpec(Spec):
    u: Decay = DEFAULT_COHERENCE[0]
    v: Decay = DEFAULT_COHERENCE[1]
    w: Decay = DEFAULT_COHERENCE[2]


class AssumedSpec(Spec):
    """Vertical turbulence, as shares of the along-wind."""

    sigma: Positive = 0.55
    scale: Positive = 0.15


class WindSpec(Spec):
    coherence: CoherenceSpec = CoherenceSpec()
    assumed_w: AssumedSpec = AssumedSpec()
    fit_coherence: bool = True
    cross_spectrum: bool = True
    profile_exponent: Annotated[Number, Field(ge=0, le=0.6)] = 0.0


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
    damping: Literal["file", "identified"] = "file"
    frequency_tolerance: Annotated[Number, Field(ge=0, le=0.1)] = 0.025
    damping_tolerance: Annotated[Number, Field(ge=0, lt=1)] = 0.4
    traffic_speed: NotNegative = 12.0
    vortex_acceleration: NotNegative = 0.02
    static_twist: bool = False
    tracked_modes: tuple[Name, ...] | None = None


class Persistence(Spec):
    """An alert is raised by so many bad windows among the last few, and cleared by good ones."""

    raise_after: Annotated[int, Field(ge=1)]
    within: Annotated[int, Field(ge=1, le=144)]
    clear_after: Annotated[int, Field(ge=1, le=144)]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.raise_after > self.within:
            raise ValueError("raise_after cannot be more than within")
        return self


class AlertRules(Spec):
    exceedance: Persistence = Persistence(raise_after=1, within=1, clear_after=3)
    vortex: Persistence = Persistence(raise_after=2, within=3, clear_after=3)
    sensor: Persistence = Persistence(raise_after=3, within=4, clear_after=6)
    disagreement: Persistence = Persistence(raise_after=4, within=6, clear_after=6)
    frequency: Persistence = Persistence(raise_after=3, within=4, clear_after=6)
    damping: Persistence = Persistence(raise_after=6, within=8, clear_after=9)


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
    virtual_sensors: dict[Name, AnyVirtualSensor] = Field({})
    fatigue: dict[Name, DetailSpec] = Field({})
    limits: tuple[Limit, ...] = ()
    analysis: Analysis = Analysis()
    alerts: AlertRules = AlertRules()
    events: EventSettings = EventSettings()
    service: ServiceSettings = ServiceSettings()
    streams: tuple[Stream, ...] = ()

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
