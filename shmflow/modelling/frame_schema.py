"""What a model file may say."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from shmflow.bridge.spec import Name, NotNegative, Number, Positive, Spec
from shmflow.structure import FREEDOMS


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _all_freedoms(value: Any) -> Any:
    return list(FREEDOMS) if value == "all" else _as_list(value)


def _in_pascals(value: float) -> float:
    if value < 1e6:
        raise ValueError("this is too low for a modulus. Give it in Pa: 210 GPa is 210e9")
    return value


def _exactly_one(spec: Spec, *keys: str) -> None:
    if sum(getattr(spec, key) is not None for key in keys) != 1:
        raise ValueError(f"give exactly one of {', '.join(keys)}")


Modulus = Annotated[Number, AfterValidator(_in_pascals)]
Point = tuple[Number, Number, Number]
Count = Annotated[int, Field(ge=1, le=1000, strict=True)]
Freedom = Literal["ux", "uy", "uz", "rx", "ry", "rz"]
Freedoms = Annotated[tuple[Freedom, ...], BeforeValidator(_all_freedoms), Field(min_length=1)]
Numbers = Annotated[tuple[Number, ...], BeforeValidator(_as_list), Field(min_length=1)]
Positives = Annotated[tuple[Positive, ...], BeforeValidator(_as_list), Field(min_length=1)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_as_list), Field(min_length=1)]
# Up to a stiffness that stands in for a rigid joint.
Stiffness = Annotated[float, Field(gt=0, le=1e16)]


class MaterialSpec(Spec):
    modulus: Modulus
    density: NotNegative
    poisson: Annotated[Number, Field(ge=0, le=0.5)] = 0.3


class SectionSpec(Spec):
    material: Name
    area: Positive
    iy: Positive
    iz: Positive
    torsion: Positive
    mass_per_length: NotNegative | None = None
    inertia_per_length: NotNegative | None = None


class PartSpec(Spec):
    stiffness: Name | None = None
    mass: Name | None = None
    modulus: Modulus | None = None


class SegmentSpec(Spec):
    nodes: Name
    parts: Annotated[dict[Name, PartSpec], Field(min_length=1)]
    rigid_sections: tuple[Number, ...] = ()
    boxes: tuple[tuple[Number, Number], ...] = ()
    anchors: tuple[Name, ...] = ()
    stresses: Name | None = None


class RunSpec(Spec):
    to: Point
    section: Name | None = None
    segment: Name | None = None
    elements: Count = 10
    group: Name | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        _exactly_one(self, "section", "segment")
        if self.segment and {"elements", "group"} & self.model_fields_set:
            raise ValueError("a segment fills its run, and its parts are its groups. Remove those")
        return self


class LineSpec(Spec):
    start: Point
    runs: Annotated[tuple[RunSpec, ...], Field(min_length=1)]


class PlaceSpec(Spec):
    """One or more places: on a member by ``x``, ``z`` or ``along``, or on the ground."""

    member: Name | None = None
    ground: Point | None = None
    x: Numbers | None = None
    z: Numbers | None = None
    along: Numbers | None = None
    offset: Point = (0.0, 0.0, 0.0)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        _exactly_one(self, "member", "ground")
        _exactly_one(self, "x", "z", "along", "ground")
        return self

    @property
    def measure(self) -> str:
        return next((key for key in ("x", "z", "along") if getattr(self, key)), "ground")

    @property
    def values(self) -> tuple[float, ...]:
        return self.x or self.z or self.along or (0.0,)


class StaySpec(Spec):
    start: PlaceSpec
    end: PlaceSpec
    count: Count = 1
    mirror: bool = False
    material: Name
    area: Positives
    tension: Positives
    mass_per_length: Positives | None = None
    elements: Count = 1
    group: Name | None = None


class SupportSpec(Spec):
    at: PlaceSpec
    fix: Freedoms


class LinkSpec(Spec):
    at: PlaceSpec
    to: PlaceSpec
    tie: Freedoms = ("ux", "uy", "uz", "rx", "ry", "rz")


class SpringSpec(Spec):
    at: PlaceSpec
    to: PlaceSpec | None = None
    freedom: Freedom
    stiffness: Stiffness
    group: Name | None = None


class MassSpec(Spec):
    at: PlaceSpec
    mass: NotNegative
    inertia: tuple[NotNegative, NotNegative, NotNegative] = (0.0, 0.0, 0.0)
    group: Name | None = None


class StressPointSpec(Spec):
    at: PlaceSpec | None = None
    fibre: tuple[Number, Number] | None = None
    point: Name | None = None
    stay: Name | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        _exactly_one(self, "fibre", "point", "stay")
        _exactly_one(self, "at", "stay")
        if self.at and (len(self.at.values) > 1 or any(self.at.offset) or self.at.ground):
            raise ValueError("give one place on a member, without an offset")
        return self


class ParameterSpec(Spec):
    stiffness: Names | None = None
    mass: Names | None = None
    spring: Names | None = None
    value: Stiffness

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        _exactly_one(self, "stiffness", "mass", "spring")
        return self

    @property
    def kind(self) -> str:
        return "stiffness" if self.stiffness else "mass" if self.mass else "spring"

    @property
    def groups(self) -> tuple[str, ...]:
        return self.stiffness or self.mass or self.spring or ()


class FrameSpec(Spec):
    format: Literal[1]
    name: Name | None = None
    damping: Annotated[Number, Field(gt=0, lt=0.2)] = 0.005
    dead_load: bool = True
    materials: dict[Name, MaterialSpec] = Field({})
    sections: dict[Name, SectionSpec] = Field({})
    segments: dict[Name, SegmentSpec] = Field({})
    members: dict[Name, LineSpec] = Field({})
    stays: dict[Name, StaySpec] = Field({})
    supports: tuple[SupportSpec, ...] = ()
    links: tuple[LinkSpec, ...] = ()
    springs: dict[Name, SpringSpec] = Field({})
    masses: dict[Name, MassSpec] = Field({})
    stress_points: dict[Name, StressPointSpec] = Field({})
    parameters: dict[Name, ParameterSpec] = Field({})
