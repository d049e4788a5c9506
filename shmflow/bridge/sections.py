"""From a member's entry in the bridge file to its aerodynamic section."""

from shmflow.aero import FlatPlate, LinearCoefficients, Section
from shmflow.aero.frames import member_frames
from shmflow.bridge.document import Document, suggestion
from shmflow.bridge.schema import MemberSpec
from shmflow.structure import ModalModel


def build_section(
    document: Document, name: str, spec: MemberSpec, structure: ModalModel
) -> Section:
    _check_place(document, name, spec, structure)
    return Section(
        width=spec.width,
        coefficients=LinearCoefficients(**spec.coefficients.model_dump()),
        derivatives=FlatPlate() if spec.flutter_derivatives == "flat-plate" else None,
        width_axis=spec.width_axis,
    )


def _check_place(document: Document, name: str, spec: MemberSpec, structure: ModalModel) -> None:
    if name not in structure.members:
        problem = f"the shapes have no such member. {suggestion(name, structure.members)}"
        raise document.fault(("members", name), problem)
    try:
        member_frames(structure.members[name].nodes, spec.width_axis)
    except ValueError as error:
        problem = f"{error}. Give a direction across the member, or split it where it turns"
        raise document.fault(("members", name, "width_axis"), problem) from None
