"""The kinds of value that every part of a bridge file is made of."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints


def _not_yes_or_no(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("a number is needed, not yes or no")
    return value


Number = Annotated[float, Field(ge=-1e12, le=1e12), BeforeValidator(_not_yes_or_no)]
Coefficient = Annotated[float, Field(ge=-1e30, le=1e30), BeforeValidator(_not_yes_or_no)]
"""A moment for a unit strain is beyond any other number."""
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Azimuth = Annotated[Number, Field(ge=-360, le=360)]
Name = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, pattern=r"^[^\x00-\x1f\x7f]*$")
]
Decay = tuple[NotNegative, NotNegative, NotNegative]


class Spec(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )
