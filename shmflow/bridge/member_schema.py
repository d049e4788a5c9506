"""What a bridge file may say of a member: its aerodynamics, and its mass."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from shmflow.aero.normalisation import Normalisation
from shmflow.bridge.spec import Name, NotNegative, Number, Positive, Spec


class CoefficientsSpec(Spec):
    drag: NotNegative
    lift: Number = 0.0
    moment: Number = 0.0
    drag_slope: Number = 0.0
    lift_slope: Number = 0.0
    moment_slope: Number = 0.0


class TableSpec(Spec):
    table: Name


class DerivativeTableSpec(TableSpec):
    # No default: the same numbers are a factor of 2 to 16 apart in the other normalisations.
    normalisation: Normalisation
    heave: Literal["up", "down"] | None = None

    @property
    def downward(self) -> bool:
        return self.heave == "down" if self.heave else self.normalisation == "half-width"


class PlainAdmittanceSpec(Spec):
    kind: Literal["unity", "sears", "liepmann"]


class DavenportSpec(Spec):
    kind: Literal["davenport"]
    decay: Positive = 7.0
    size: Positive | None = None
    acts_on: Literal["spectrum", "amplitude"] = "spectrum"


class VickerySpec(Spec):
    kind: Literal["vickery"]
    size: Positive | None = None


class ZhaoSpec(Spec):
    kind: Literal["zhao"]
    section: Name | None = None
    coefficients: tuple[Number, Number, Number, Number] | None = None
    limits: tuple[Positive, Positive] = (0.1, 10.0)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.section is None) == (self.coefficients is None):
            raise ValueError("give either a section by name or four coefficients")
        if self.limits[0] >= self.limits[1]:
            raise ValueError("give the lower of the limits first")
        return self


Peak = tuple[NotNegative, NotNegative, NotNegative]


class TwoPeakSpec(Spec):
    kind: Literal["two-peak"]
    incident: Peak
    signature: Peak = (0.0, 0.0, 0.0)


class AdmittanceTableSpec(TableSpec):
    kind: Literal["table"]


def _name_as_kind(value: Any) -> Any:
    return {"kind": value} if isinstance(value, str) else value


def _one_for_all(value: Any) -> Any:
    if isinstance(value, dict) and "kind" not in value:
        return value
    return {"default": value}


def _coefficients_form(value: Any) -> str:
    return "[table]" if isinstance(value, dict) and "table" in value else "[linear]"


def _derivatives_form(value: Any) -> str:
    return "[name]" if isinstance(value, str) else "[table]"


AdmittanceSpec = Annotated[
    PlainAdmittanceSpec
    | DavenportSpec
    | VickerySpec
    | ZhaoSpec
    | TwoPeakSpec
    | AdmittanceTableSpec,
    Field(discriminator="kind"),
    BeforeValidator(_name_as_kind),
]


class CoherenceSpec(Spec):
    peak: Annotated[Number, Field(ge=0, le=1)] = 1.0
    decay: NotNegative = 0.0


class PlateSpec(Spec):
    incident: CoherenceSpec = CoherenceSpec()
    signature: CoherenceSpec = CoherenceSpec()


class TapsSpec(TableSpec):
    attack: Annotated[Number, Field(ge=-45, le=45)] = 0.0
    shedding: NotNegative = 0.0
    plates: dict[Name, PlateSpec] = Field({})
    by_attack: Name | None = None
    shapes: Name | None = None


_AnyCoefficients = Annotated[
    Annotated[CoefficientsSpec, Tag("[linear]")] | Annotated[TableSpec, Tag("[table]")],
    Discriminator(_coefficients_form),
]


class MemberSpec(Spec):
    width: Positive
    coefficients: _AnyCoefficients | None = None
    taps: TapsSpec | None = None
    flutter_derivatives: Annotated[
        Annotated[Literal["quasi-steady", "flat-plate"], Tag("[name]")]
        | Annotated[DerivativeTableSpec, Tag("[table]")],
        Discriminator(_derivatives_form),
    ] = "quasi-steady"
    admittance: Annotated[dict[Name, AdmittanceSpec], BeforeValidator(_one_for_all)] = Field({})
    width_axis: tuple[Number, Number, Number] | None = None
    mass_per_length: Positive | None = None
    inertia_per_length: Positive | None = None

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        if self.coefficients is None and self.taps is None:
            raise ValueError("its coefficients are missing. Add them, or taps")
        if self.taps and (self.coefficients or self.admittance):
            raise ValueError("taps take the place of coefficients and admittance. Remove those")
        return self
