"""From a member's entry in the bridge file to its aerodynamic section."""

from collections.abc import Mapping
from dataclasses import replace

from shmflow import aero
from shmflow.aero.frames import member_frames
from shmflow.bridge import member_schema as schema
from shmflow.bridge.aero_tables import read_admittance, read_coefficients, read_derivatives
from shmflow.bridge.document import Document, Key, suggestion
from shmflow.bridge.member_schema import MemberSpec
from shmflow.bridge.tap_tables import build_taps
from shmflow.structure import ModalModel

_PAIRS = [(force, component) for force in aero.FORCES for component in "uvw"]
_TARGETS = ("default", *aero.FORCES, *map("_".join, _PAIRS))


def build_section(
    document: Document, name: str, spec: MemberSpec, structure: ModalModel
) -> aero.Section:
    _check_place(document, name, spec, structure)
    key = ("members", name)
    return aero.Section(
        width=spec.width,
        coefficients=_coefficients(document, name, spec, structure),
        derivatives=_derivatives(document, (*key, "flutter_derivatives"), spec),
        admittances=_admittances(document, (*key, "admittance"), spec),
        width_axis=spec.width_axis,
    )


def _coefficients(
    document: Document, name: str, spec: MemberSpec, structure: ModalModel
) -> aero.Coefficients:
    if spec.taps:
        return build_taps(document, name, spec, spec.taps, structure)
    key = ("members", name, "coefficients")
    if isinstance(spec.coefficients, schema.TableSpec):
        return read_coefficients(document.beside(key, spec.coefficients.table))
    return aero.LinearCoefficients(**dict(spec.coefficients or {}))


def _derivatives(document: Document, key: Key, spec: MemberSpec) -> aero.Derivatives | None:
    given = spec.flutter_derivatives
    if isinstance(given, str):
        return aero.FlatPlate() if given == "flat-plate" else None
    return read_derivatives(document.beside(key, given.table), given)


def _admittances(
    document: Document, key: Key, spec: MemberSpec
) -> Mapping[tuple[str, str], aero.Admittance]:
    """The most particular entry holds. Tunnels seldom measure v, which acts much as u does."""
    for target in set(spec.admittance) - set(_TARGETS):
        raise document.fault(
            (*key, target), f"unknown key. {suggestion(target, ('kind', *_TARGETS))}"
        )
    admittances = {}
    for force, component in _PAIRS:
        like = f"{force}_{component.replace('v', 'u')}"
        choices = [
            one
            for one in (f"{force}_{component}", like, force, "default")
            if one in spec.admittance
        ]
        if choices and (given := spec.admittance[choices[0]]).kind != "unity":
            admittances[force, component] = _admittance(document, key, given, force, spec.width)
    return admittances


def _admittance(
    document: Document, key: Key, spec: schema.AdmittanceSpec, force: str, width: float
) -> aero.Admittance:
    match spec:
        case schema.DavenportSpec():
            decay = spec.decay * (spec.size or width) / width
            return aero.Davenport(decay, on_amplitude=spec.acts_on == "amplitude")
        case schema.VickerySpec():
            return aero.Vickery((spec.size or width) / width)
        case schema.ZhaoSpec():
            return _log_cubic(document, key, spec, force)
        case schema.TwoPeakSpec():
            return aero.TwoPeak(spec.incident, spec.signature)
        case schema.AdmittanceTableSpec():
            return read_admittance(document.beside(key, spec.table))
    return aero.Sears() if spec.kind == "sears" else aero.Liepmann()


def _log_cubic(document: Document, key: Key, spec: schema.ZhaoSpec, force: str) -> aero.LogCubic:
    if spec.coefficients:
        return aero.LogCubic(spec.coefficients, spec.limits)
    if spec.section not in aero.ZHAO_SECTIONS:
        remedy = suggestion(str(spec.section), aero.ZHAO_SECTIONS)
        raise document.fault(key, f"there is no section {spec.section!r}. {remedy}")
    return replace(aero.zhao_admittance(spec.section, force), limits=spec.limits)


def _check_place(document: Document, name: str, spec: MemberSpec, structure: ModalModel) -> None:
    if name not in structure.members:
        problem = f"the shapes have no such member. {suggestion(name, structure.members)}"
        raise document.fault(("members", name), problem)
    try:
        member_frames(structure.members[name].nodes, spec.width_axis)
    except ValueError as error:
        problem = f"{error}. Give a direction across the member, or split it where it turns"
        raise document.fault(("members", name, "width_axis"), problem) from None
