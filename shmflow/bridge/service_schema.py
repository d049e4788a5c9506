"""What a bridge file may say of the live service. None of it changes a window's results."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from shmflow.bridge.spec import Name, Positive, Spec
from shmflow.clock import parse_time
from shmflow.errors import ShmflowError


def _time(value: Any) -> int:
    try:
        return parse_time(str(value))
    except ShmflowError as error:
        raise ValueError(str(error)) from None


Time = Annotated[int, BeforeValidator(_time)]


class NamedEvent(Spec):
    name: Name
    start: Time
    end: Time

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start >= self.end:
            raise ValueError("its end is not after its start. Swap them")
        return self


class EventSettings(Spec):
    start_speed: Positive = 20.0
    end_speed: Positive = 15.0
    quiet_hours: Annotated[Positive, Field(le=240)] = 2.0
    named: tuple[NamedEvent, ...] = ()

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.end_speed > self.start_speed:
            raise ValueError("end_speed is above start_speed. Give both, with end_speed the lower")
        if len({event.name for event in self.named}) < len(self.named):
            raise ValueError("two named events have one name. Add the year to each")
        return self


class ServiceSettings(Spec):
    stale_minutes: Annotated[Positive, Field(le=1440)] = 5.0
    late_hours: Annotated[Positive, Field(le=8760)] = 24.0
    sweep_days: Annotated[Positive, Field(le=3650)] = 7.0
