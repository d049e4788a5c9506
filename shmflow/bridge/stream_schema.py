"""Where other software writes a bridge's samples in InfluxDB. It changes no window's results."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from shmflow.bridge.spec import Name, Spec


class Stream(Spec):
    """One measurement: wide, with a field to a channel, or else with a ``sensor_tag``."""

    measurement: Name
    database: Name | None = None
    retention_policy: Name | None = None
    tags: dict[Name, Name] = Field({})
    """Only series with these tags are read."""
    sensor_tag: Name | None = None
    field: Name = "value"
    """The field that holds the samples, where a tag tells the sensors apart."""
    channels: dict[Name, Name] = Field({}, min_length=1)
    """Each channel's field, or its value of the ``sensor_tag``. By default, all that are left."""

    @field_validator("channels", mode="before")
    @classmethod
    def _listed_by_own_names(cls, channels: Any) -> Any:
        if isinstance(channels, list) and all(isinstance(one, str | int) for one in channels):
            return {name: name for name in channels}
        return channels

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if self.sensor_tag is None and "field" in self.model_fields_set:
            raise ValueError(
                "field needs a sensor_tag. Add one, or name each channel's field under channels"
            )
        if self.sensor_tag in self.tags:
            raise ValueError(f"{self.sensor_tag} is the sensor_tag. Take it out of tags")
        return self
