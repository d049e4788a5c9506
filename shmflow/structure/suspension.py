"""The modes of a single suspended span, by linear cable theory.

The deck is hinged at both towers and hangs from two parabolic cables on hangers that do not
stretch. Shapes are sine series, found by Rayleigh and Ritz's method.

Irvine and Caughey's theory takes the cable as flat. Two terms of the order of its slope squared are
kept here: the greater tension where it is steep, and the inertia of its motion along the span. At a
sag of 1/10 they move a frequency by about 1 %, but a stiffness found from one by 15 %.
"""

from dataclasses import dataclass

import numpy as np
from scipy.constants import g as GRAVITY
from scipy.linalg import block_diag, eigh, null_space

from shmflow.arrays import FloatArray
from shmflow.structure.modes import Member, ModalModel

__all__ = ["SpanModes", "SuspendedSpan", "span_modes", "stretch_for_frequency"]

_Matrices = tuple[FloatArray, FloatArray]
"""Stiffness and mass, for the sines' amplitudes."""

_FEWEST_TERMS = 80
_LATERAL, _CABLES, _VERTICAL, _TWIST = range(4)


@dataclass(frozen=True)
class SuspendedSpan:
    """In SI. What is said of the cables is for the two together."""

    span: float
    sag: float
    height: float
    """Of the deck."""
    shortest_hanger: float
    cable_spacing: float
    cable_mass: float
    """Per metre of span, as are the deck's mass and inertia."""
    deck_mass: float
    deck_inertia: float
    vertical_stiffness: float
    lateral_stiffness: float
    torsional_stiffness: float
    warping_stiffness: float = 0.0

    @property
    def mass(self) -> float:
        return self.deck_mass + self.cable_mass

    @property
    def tension(self) -> float:
        """Its horizontal part, under the dead load."""
        return self.mass * GRAVITY * self.span**2 / (8 * self.sag)

    @property
    def curvature(self) -> float:
        return 8 * self.sag / self.span**2

    @property
    def cable_length(self) -> float:
        """The integral of (ds/dx)³ between the towers, which is what stretches."""
        return self.span * (1 + 8 * (self.sag / self.span) ** 2)

    def hanger_length(self, x: FloatArray) -> FloatArray:
        return self.shortest_hanger + self.sag * (2 * x / self.span - 1) ** 2

    def irvine_parameter(self, stretch: float) -> float:
        """λ², for cables whose tension grows by ``stretch`` for each metre that they lengthen."""
        return self.curvature**2 * self.span**3 * stretch / self.tension


@dataclass(frozen=True)
class SpanModes:
    span: SuspendedSpan
    stretch: float
    frequency: FloatArray
    mass: FloatArray
    series: FloatArray
    """(The deck's sway, the cables' sway, heave, twist) × half-waves × modes."""

    def structure(self, damping: float) -> ModalModel:
        """With ten nodes or more a wave, on the deck and on each cable."""
        span, count = self.span, len(self.frequency)
        x = np.linspace(0, span.span, 20 * max(4, -(-count // 4)) + 1)
        sway, cable_sway, heave, twist = _sines(span, x, self.series.shape[1]) @ self.series
        slide = _sliding(span, x, self.series.shape[1]) @ self.series
        still, level = np.zeros_like(sway), np.ones_like(x)
        members = {
            "deck": Member(
                np.column_stack([x, 0 * level, span.height * level]),
                np.stack([still, sway, heave, twist, still, still], axis=1),
            )
        }
        for side, y in (("left", span.cable_spacing / 2), ("right", -span.cable_spacing / 2)):
            along, up = slide[_VERTICAL] + y * slide[_TWIST], heave + y * twist
            members[f"cable_{side}"] = Member(
                np.column_stack([x, y * level, span.height + span.hanger_length(x)]),
                np.stack([along, cable_sway, up, still, still, still], axis=1),
            )
        names = tuple(str(number + 1) for number in range(count))
        return ModalModel(names, self.frequency, np.full(count, damping), self.mass, members)

    def deck_strain(self, x: float, y: float, z: float) -> FloatArray:
        """From bending, for each mode, at ``y`` and ``z`` from the deck's neutral axes."""
        terms = self.series.shape[1]
        bending = _sines(self.span, np.array([x]), terms)[0] * _wavenumbers(self.span, terms) ** 2
        return bending @ (y * self.series[_LATERAL] + z * self.series[_VERTICAL])

    def cable_tension(self, side: int) -> FloatArray:
        """What each mode adds at mid-span to the left cable (+1) or the right one (−1)."""
        rise = self.series[_VERTICAL] + side * self.span.cable_spacing / 2 * self.series[_TWIST]
        return -self.stretch / 2 * _lengthening(self.span, self.series.shape[1]) @ rise


def span_modes(span: SuspendedSpan, stretch: float, count: int) -> SpanModes:
    """The lowest modes, each scaled to a largest motion of 1 m or 1 rad.

    ``stretch`` is the two cables' EA over their effective length, in N/m.
    """
    terms = max(_FEWEST_TERMS, 2 * count)
    families = _lateral(span, terms), _heave(span, stretch, terms), _twist(span, stretch, terms)
    stiffness, mass = (block_diag(*matrices) for matrices in zip(*families, strict=True))
    squares, vectors = [], []
    # Each family apart, so that two modes of one frequency do not mix.
    odd = np.arange(4 * terms) % terms % 2 == 0
    motion = np.repeat([0, 0, 1, 2], terms)
    for family in (np.flatnonzero((motion == m) & (odd == o)) for m in range(3) for o in (0, 1)):
        values, shapes = eigh(stiffness[np.ix_(family, family)], mass[np.ix_(family, family)])
        vectors.append(np.zeros((4 * terms, len(family))))
        vectors[-1][family] = shapes
        squares.append(values)
    lowest = np.argsort(np.concatenate(squares), kind="stable")[:count]
    series = np.hstack(vectors)[:, lowest].reshape(4, terms, count)
    half = _sines(span, np.linspace(0, span.span / 2, 10 * terms + 1), terms)
    motions = (half @ series).reshape(-1, count)
    peak = motions[np.abs(motions).argmax(axis=0), np.arange(count)]
    frequency = np.sqrt(np.concatenate(squares)[lowest]) / (2 * np.pi)
    return SpanModes(span, stretch, frequency, 1 / peak**2, series / peak)


def stretch_for_frequency(span: SuspendedSpan, frequency: float) -> float:
    """The ``stretch`` that puts the first symmetric vertical mode at ``frequency``, in Hz."""
    stiffness, mass = (matrix[::2, ::2] for matrix in _heave(span, 0.0, _FEWEST_TERMS))
    lengthening = _lengthening(span, _FEWEST_TERMS)[::2]
    # Cables that do not stretch allow only the shapes that do not lengthen them.
    allowed = null_space(lengthening[None])
    low, high = (
        np.sqrt(eigh(basis.T @ stiffness @ basis, basis.T @ mass @ basis)[0][0]) / (2 * np.pi)
        for basis in (np.eye(len(mass)), allowed)
    )
    if not low < frequency < high:
        raise ValueError(
            f"with this span, sag and deck it must lie between {low:.4g} Hz, for cables with no "
            f"stiffness, and {high:.4g} Hz, for cables that do not stretch"
        )
    dynamic = stiffness - mass * (2 * np.pi * frequency) ** 2
    return float(-1 / (lengthening @ np.linalg.solve(dynamic, lengthening)))


def _wavenumbers(span: SuspendedSpan, terms: int) -> FloatArray:
    return np.arange(1, terms + 1) * np.pi / span.span


def _sines(span: SuspendedSpan, x: FloatArray, terms: int) -> FloatArray:
    return np.sin(np.outer(x, _wavenumbers(span, terms)))


def _lengthening(span: SuspendedSpan, terms: int) -> FloatArray:
    """Of a cable pulled down by each sine. The antisymmetric ones leave its length alone."""
    return span.curvature * 2 / _wavenumbers(span, terms) * (np.arange(terms) % 2 == 0)


def _sliding(span: SuspendedSpan, x: FloatArray, terms: int) -> FloatArray:
    """Places × sines: how far a cable raised by each moves along the span, evenly strained."""
    k, slope = _wavenumbers(span, terms), span.curvature * (x - span.span / 2)
    slack = span.curvature * (1 - np.cos(np.outer(x, k))) / k
    strain = np.outer(x / span.span, _lengthening(span, terms))
    return slack - slope[:, None] * _sines(span, x, terms) - strain


def _midpoints(span: SuspendedSpan, terms: int) -> tuple[FloatArray, float]:
    step = span.span / (20 * terms)
    return np.arange(step / 2, span.span, step), step


def _cables(span: SuspendedSpan, stretch: float, terms: int) -> _Matrices:
    """In their own planes."""
    (x, step), k = _midpoints(span, terms), _wavenumbers(span, terms)
    turning, sliding = k * np.cos(np.outer(x, k)), _sliding(span, x, terms)
    tension = span.tension * (1 + (span.curvature * (x - span.span / 2)) ** 2)
    stretching = stretch * np.outer(_lengthening(span, terms), _lengthening(span, terms))
    return (
        turning.T * (tension * step) @ turning + stretching,
        span.cable_mass * (np.eye(terms) * span.span / 2 + sliding.T @ sliding * step),
    )


def _heave(span: SuspendedSpan, stretch: float, terms: int) -> _Matrices:
    stiffness, mass = _cables(span, stretch, terms)
    deck = span.vertical_stiffness * _wavenumbers(span, terms) ** 4
    half = np.eye(terms) * span.span / 2
    return stiffness + deck * half, mass + span.deck_mass * half


def _twist(span: SuspendedSpan, stretch: float, terms: int) -> _Matrices:
    stiffness, mass = _cables(span, stretch, terms)
    k, arm = _wavenumbers(span, terms), span.cable_spacing / 2
    deck = span.warping_stiffness * k**4 + span.torsional_stiffness * k**2
    half = np.eye(terms) * span.span / 2
    return stiffness * arm**2 + deck * half, mass * arm**2 + span.deck_inertia * half


def _lateral(span: SuspendedSpan, terms: int) -> _Matrices:
    """A beam and a string, joined by hangers that swing as pendulums."""
    (x, step), k = _midpoints(span, terms), _wavenumbers(span, terms)
    sines = _sines(span, x, terms)
    hangers = sines.T * (span.deck_mass * GRAVITY / span.hanger_length(x) * step) @ sines
    own = np.concatenate([span.lateral_stiffness * k**4, span.tension * k**2])
    masses = np.repeat([span.deck_mass, span.cable_mass], terms)
    swinging = np.block([[hangers, -hangers], [-hangers, hangers]])
    return np.diag(own * span.span / 2) + swinging, np.diag(masses * span.span / 2)
