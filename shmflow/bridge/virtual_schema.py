"""What a bridge file may say of a virtual sensor. Its numbers are all SI."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from shmflow.bridge.spec import Coefficient, Name, Number, Spec

Quantity = Literal["strain", "stress", "force", "moment", "displacement"]

_Ratio = Annotated[Number, Field(ge=0, le=1)]
_Coefficients = Annotated[dict[Name, Coefficient], Field(min_length=1)]


class VirtualSpec(Spec):
    quantity: Quantity
    x: Number | None = None
    y: Number = 0.0
    z: Number = 0.0


class RegressionSpec(VirtualSpec):
    kind: Literal["regression"]
    terms: _Coefficients
    intercept: Coefficient = 0.0
    per_mode: _Coefficients | None = None
    participation: dict[Name, dict[Name, tuple[_Ratio, _Ratio]]] = Field({})
    tolerance: _Ratio = 0.25

    @model_validator(mode="after")
    def _ranges_in_order(self) -> Self:
        ranges = (one for modes in self.participation.values() for one in modes.values())
        if any(low > high for low, high in ranges):
            raise ValueError("give each participation ratio as [lowest, highest]")
        return self


class ModalSpec(VirtualSpec):
    kind: Literal["modal"]
    per_mode: _Coefficients
    inputs: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None


AnyVirtualSensor = Annotated[RegressionSpec | ModalSpec, Field(discriminator="kind")]
