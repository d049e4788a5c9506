"""The short YAML files that say where modes come from. docs/modes.md describes each key."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from shmflow.bridge.spec import Coefficient, Name, NotNegative, Number, Positive, Spec

__all__ = ["Axes", "ImportSpec", "MatricesSpec", "SuspensionSpec", "Units", "UniversalSpec"]

Stiffness = Annotated[Coefficient, Field(ge=0)]
Damping = Annotated[Number, Field(gt=0, lt=0.2)]
Direction = Literal["x", "y", "z", "-x", "-y", "-z"]
Freedom = Literal["ux", "uy", "uz", "rx", "ry", "rz"]


class SuspendedDeck(Spec):
    mass: Positive
    inertia: Positive
    vertical_stiffness: Stiffness
    lateral_stiffness: Stiffness
    torsional_stiffness: Stiffness
    warping_stiffness: Stiffness = 0.0
    youngs_modulus: Positive | None = None
    width: Positive | None = None


class MainCables(Spec):
    mass: Positive
    spacing: Positive
    shortest_hanger: Positive
    axial_stiffness: Annotated[Stiffness, Field(gt=0)] | None = None
    backstay_length: NotNegative | None = None
    first_symmetric_frequency: Positive | None = None
    area: Positive | None = None

    @model_validator(mode="after")
    def _one_way_to_stretch(self) -> Self:
        if (self.axial_stiffness is None) == (self.first_symmetric_frequency is None):
            raise ValueError("give one of axial_stiffness and first_symmetric_frequency")
        if (self.axial_stiffness is None) != (self.backstay_length is None):
            raise ValueError(
                "axial_stiffness and backstay_length go together. Give both or neither"
            )
        return self


class DeckPoint(Spec):
    x: NotNegative
    y: Number = 0.0
    z: Number = 0.0


class SuspensionSpec(Spec):
    kind: Literal["suspension"]
    span: Annotated[Number, Field(ge=1, le=1e4)]
    sag: Annotated[Number, Field(ge=0.01)]
    height: Number
    damping: Damping | None = None
    deck: SuspendedDeck
    cables: MainCables
    stresses: dict[Name, DeckPoint] = Field({})


class Units(Spec):
    length: Literal["m", "cm", "mm", "ft", "in"]
    force: Literal["N", "mN", "kN", "MN", "kgf", "tf", "lbf", "kip"]


class Axes(Spec):
    along: Direction
    up: Direction

    @model_validator(mode="after")
    def _differ(self) -> Self:
        if self.along[-1] == self.up[-1]:
            raise ValueError("along and up must be different axes")
        return self


class ImportSpec(Spec):
    damping: Damping | None = None


class NodeStress(Spec):
    node: int
    component: Literal["xx", "xy", "yy", "xz", "yz", "zz"]


class UniversalSpec(ImportSpec):
    kind: Literal["universal"]
    file: Name
    nodes: Name | None = None
    units: Units | None = None
    axes: Axes | None = None
    mass_normalised: bool = False
    stresses: dict[Name, NodeStress] = Field({})


class MatricesSpec(ImportSpec):
    kind: Literal["matrices"]
    stiffness: Name
    mass: Name
    nodes: Name
    units: Units
    axes: Axes
    freedoms: Annotated[tuple[Freedom, ...], Field(min_length=1)] | None = None
