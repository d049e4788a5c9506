"""The details whose fatigue is counted: what the bridge file may say, and what it then means."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, field_validator

from shmflow.bridge.spec import Name, Number, Positive, Spec
from shmflow.stress.endurance import FatigueCurve

if TYPE_CHECKING:
    from shmflow.bridge.document import Document
    from shmflow.bridge.model import Bridge

MEGAPASCAL = 1e6

_STEEL = {"direct": 210e9, "shear": 81e9}
_CATEGORIES = (10, 300)
_LEAST_MODULUS = 1e9
_NEEDING_A_FACTOR = {"force": "N", "moment": "N·m", "displacement": "m"}


class DetailSpec(Spec):
    sensor: Name | None = None
    category: Positive
    stress: Literal["direct", "shear"] = "direct"
    partial_factor: Annotated[Number, Field(ge=1, le=5)] = 1.0
    concentration: Annotated[Number, Field(ge=0.1, le=10)] = 1.0
    modulus: Positive | None = None
    stress_per_unit: Positive | None = None
    highest_frequency: Annotated[Number, Field(ge=0.05)] | None = None

    @field_validator("category")
    @classmethod
    def _in_megapascals(cls, category: float) -> float:
        if not _CATEGORIES[0] <= category <= _CATEGORIES[1]:
            raise ValueError("give the detail category as EN 1993-1-9 names it, in MPa, such as 71")
        return category

    @field_validator("modulus")
    @classmethod
    def _in_pascals(cls, modulus: float | None) -> float | None:
        if modulus is not None and modulus < _LEAST_MODULUS:
            raise ValueError("give the modulus in Pa, such as 210.0e+9")
        return modulus


@dataclass(frozen=True)
class Detail:
    name: str
    sensor: str
    to_stress: float
    """Takes the sensor's reading, in SI, to nominal stress in Pa."""
    curve: FatigueCurve
    highest_frequency: float | None
    basis: str
    """Says how the stress is found. Cycles that were counted on another basis are of no use."""

    @property
    def curve_name(self) -> str:
        curve = self.curve
        return (
            f"category {curve.category / MEGAPASCAL:.10g}{' shear' if curve.shear else ''}, "
            f"partial factor {curve.partial_factor:.10g}, concentration {curve.concentration:.10g}"
        )


def build_details(
    document: "Document", specs: Mapping[str, DetailSpec], bridge: "Bridge"
) -> dict[str, Detail]:
    return {name: _detail(document, name, spec, bridge) for name, spec in specs.items()}


def _detail(document: "Document", name: str, spec: DetailSpec, bridge: "Bridge") -> Detail:
    from shmflow.bridge.document import suggestion  # which itself imports the schema

    gauges = [key for key, one in bridge.motion_sensors.items() if one.quantity == "strain"]
    gauges += bridge.virtual_sensors
    if (source := spec.sensor or name) not in gauges:
        remedy = suggestion(source, gauges) if gauges else "Add one"
        problem = f"there is no strain gauge or virtual sensor {source!r} for `sensor`. {remedy}"
        raise document.fault(("fatigue", name, *(["sensor"] if spec.sensor else [])), problem)
    sensor = bridge.sensors[source]
    to_stress = _to_stress(document, name, spec, sensor.quantity)
    basis = f"{source} × {to_stress * sensor.factor:.10g} Pa"
    basis += f" below {spec.highest_frequency:.10g} Hz" if spec.highest_frequency else ""
    curve = FatigueCurve(
        spec.category * MEGAPASCAL, spec.stress == "shear", spec.partial_factor, spec.concentration
    )
    return Detail(name, source, to_stress, curve, spec.highest_frequency, basis)


def _to_stress(document: "Document", name: str, spec: DetailSpec, quantity: str) -> float:
    allowed = {"strain": "modulus", "stress": ""}.get(quantity, "stress_per_unit")
    for key in ("modulus", "stress_per_unit"):
        if key != allowed and getattr(spec, key) is not None:
            remedy = f"Give {allowed} instead" if allowed else "Remove it"
            raise document.fault(("fatigue", name, key), f"its sensor reads {quantity}. {remedy}")
    if quantity == "strain":
        return spec.modulus or _STEEL[spec.stress]
    if quantity in _NEEDING_A_FACTOR and spec.stress_per_unit is None:
        problem = (
            f"its sensor reads {quantity}. Add stress_per_unit: the stress at the detail, in Pa, "
            f"for 1 {_NEEDING_A_FACTOR[quantity]}"
        )
        raise document.fault(("fatigue", name), problem)
    return spec.stress_per_unit or 1.0
