"""A first model of a suspension bridge, from a dozen numbers."""

from shmflow.arrays import FloatArray
from shmflow.bridge.document import Document
from shmflow.modelling.imported import ASSUMED_DAMPING, Findings, damping_notes
from shmflow.modelling.source_schema import SuspensionSpec
from shmflow.structure.mode_set import ModeSet
from shmflow.structure.suspension import SpanModes, SuspendedSpan, span_modes, stretch_for_frequency

__all__ = ["generate_suspension"]

_DEEPEST_SAG = 1 / 8
_STIFFEST_DECK = 1e6
"""EI over HL². Beyond it the cables carry nothing, and the numbers cannot be in SI."""


def generate_suspension(document: Document, spec: SuspensionSpec, count: int) -> Findings:
    span = _span(spec)
    for key in ("vertical_stiffness", "lateral_stiffness"):
        if getattr(span, key) > _STIFFEST_DECK * span.tension * span.span**2:
            raise document.fault(["deck", key], "this is far too stiff. Give EI in N m²")
    stretch = _stretch(document, spec, span)
    modes = span_modes(span, stretch, count)
    notes = (
        f"Each cable's horizontal tension is {span.tension / 2e6:.4g} MN, and its EA over its "
        f"effective length {stretch / 2e6:.4g} MN/m. Irvine's λ² is "
        f"{span.irvine_parameter(stretch):.4g}.",
    )
    warnings = damping_notes(spec.damping)
    if spec.sag > _DEEPEST_SAG * spec.span:
        warnings += (
            f"the sag is 1/{spec.span / spec.sag:.2g} of the span. The theory holds to 1/8.",
        )
    structure = modes.structure(spec.damping or ASSUMED_DAMPING)
    stresses = _stresses(document, spec, modes)
    return Findings(ModeSet(structure, stresses), notes, warnings, spec.deck.width)


def _span(spec: SuspensionSpec) -> SuspendedSpan:
    deck, cables = spec.deck, spec.cables
    return SuspendedSpan(
        span=spec.span,
        sag=spec.sag,
        height=spec.height,
        shortest_hanger=cables.shortest_hanger,
        cable_spacing=cables.spacing,
        cable_mass=2 * cables.mass,
        deck_mass=deck.mass,
        deck_inertia=deck.inertia,
        vertical_stiffness=deck.vertical_stiffness,
        lateral_stiffness=deck.lateral_stiffness,
        torsional_stiffness=deck.torsional_stiffness,
        warping_stiffness=deck.warping_stiffness,
    )


def _stretch(document: Document, spec: SuspensionSpec, span: SuspendedSpan) -> float:
    cables = spec.cables
    if cables.axial_stiffness:
        stretch = 2 * cables.axial_stiffness / (span.cable_length + (cables.backstay_length or 0))
        if span.irvine_parameter(stretch) > 1e9:
            raise document.fault(
                ["cables", "axial_stiffness"], "this is far too stiff. Give EA in N"
            )
        return stretch
    try:
        return stretch_for_frequency(span, cables.first_symmetric_frequency or 0.0)
    except ValueError as error:
        raise document.fault(["cables", "first_symmetric_frequency"], str(error)) from None


def _stresses(document: Document, spec: SuspensionSpec, modes: SpanModes) -> dict[str, FloatArray]:
    stresses = {}
    if area := spec.cables.area:
        stresses["cable_left"] = modes.cable_tension(1) / area
        stresses["cable_right"] = modes.cable_tension(-1) / area
    for name, point in spec.stresses.items():
        if spec.deck.youngs_modulus is None:
            raise document.fault(["deck", "youngs_modulus"], "stresses need this. Add it")
        if point.x > spec.span:
            raise document.fault(["stresses", name, "x"], f"the span ends at {spec.span:g} m")
        if name in stresses:
            raise document.fault(["stresses", name], "a cable's stress has this name. Rename it")
        stresses[name] = spec.deck.youngs_modulus * modes.deck_strain(point.x, point.y, point.z)
    return stresses
