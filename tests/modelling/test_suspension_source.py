"""Linear cable theory, against closed forms, a second method and a real bridge."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from scipy.constants import g
from scipy.linalg import eigh
from scipy.optimize import brentq

from shmflow.errors import ShmflowError
from shmflow.examples.sources import write_source_example
from shmflow.modelling.sources import find_modes
from shmflow.structure.naming import name_modes
from shmflow.structure.suspension import SuspendedSpan, span_modes, stretch_for_frequency

# The mass is that of the published modal masses. Only span, sag, mass and the vertical stiffness
# act on the vertical modes.
HARDANGER = SuspendedSpan(
    span=1310,
    sag=1310 / 10.8,
    height=60,
    shortest_hanger=3,
    cable_spacing=14.5,
    cable_mass=3800,
    deck_mass=9020,
    deck_inertia=2.26e5,
    vertical_stiffness=210e9 * 0.972,
    lateral_stiffness=210e9 * 16.4,
    torsional_stiffness=81e9 * 2.46,
)


def family(span, stretch, letter, count=40):
    structure = name_modes(span_modes(span, stretch, count).structure(0.005))
    which = [index for index, name in enumerate(structure.names) if name[0] == letter]
    return structure, which


def symmetric_vertical(span, stretch, count=40):
    structure, which = family(span, stretch, "V", count)
    heave = structure.members["deck"].shapes[:, 2]
    even = [i for i in which if np.allclose(heave[:, i], heave[::-1, i], atol=1e-9)]
    return structure.frequency[even], structure.frequency[sorted(set(which) - set(even))]


def test_hardangers_first_symmetric_mode_gives_the_next_three():
    found, antisymmetric = symmetric_vertical(HARDANGER, stretch_for_frequency(HARDANGER, 0.142))
    assert found[0] == pytest.approx(0.142, rel=1e-6)
    assert found[1:4] == pytest.approx([0.206, 0.276, 0.401], rel=0.02)
    assert antisymmetric[1:4] == pytest.approx([0.212, 0.333, 0.471], rel=0.02)


@pytest.mark.parametrize("irvine", [1, 4 * np.pi**2, 100, 1e5])
def test_a_flat_cable_has_irvines_frequencies(irvine):
    span = replace(HARDANGER, vertical_stiffness=0, sag=1.31)
    weight = span.mass * g * span.span
    tension = weight * span.span / (8 * span.sag)
    stretch = irvine * tension / span.span / (weight / tension) ** 2
    symmetric, antisymmetric = symmetric_vertical(span, stretch)
    hertz = np.sqrt(tension / span.mass) / span.span / (2 * np.pi)

    def equation(half):
        return np.sin(half) - (half - 4 / irvine * half**3) * np.cos(half)

    roots = [2 * brentq(equation, (n + 0.5) * np.pi, (n + 1.5) * np.pi) for n in range(3)]
    assert symmetric[:3] == pytest.approx(hertz * np.array(roots), rel=1e-4)
    assert antisymmetric[:3] == pytest.approx(hertz * 2 * np.pi * np.arange(1, 4), rel=1e-4)


def test_a_deep_cable_agrees_with_a_chain_of_bars():
    span = replace(HARDANGER, vertical_stiffness=0, deck_mass=1e-3, cable_mass=12820)
    x = np.linspace(0, 1310, 201)
    bars = np.diff(np.column_stack([x, span.hanger_length(x)]), axis=0)
    axial, stiffness = 8e10, np.zeros((402, 402))
    for index, bar in enumerate(bars):
        length = np.linalg.norm(bar)
        along = np.outer(bar, bar) / length**2
        block = axial / length * along + span.tension / bar[0] * (np.eye(2) - along)
        ends = slice(2 * index, 2 * index + 4)
        stiffness[ends, ends] += np.kron([[1, -1], [-1, 1]], block)
    chain = np.sqrt(eigh(stiffness[2:-2, 2:-2])[0][:6] / (12820 * 6.55)) / (2 * np.pi)
    structure, heave = family(span, axial / span.cable_length, "V", count=60)
    assert structure.frequency[heave[:6]] == pytest.approx(chain, rel=0.005)


def test_a_deck_with_its_mass_under_the_cables_twists_as_it_heaves():
    inertia = HARDANGER.deck_mass * 7.25**2
    span = replace(HARDANGER, deck_inertia=inertia, vertical_stiffness=0, torsional_stiffness=0)
    (structure, twist), (_, heave) = (family(span, 5e7, letter) for letter in "TV")
    assert structure.frequency[twist[:5]] == pytest.approx(structure.frequency[heave[:5]])


def test_antisymmetric_twist_under_flat_cables_has_its_closed_form():
    span = replace(HARDANGER, sag=1.31)
    structure, twist = family(span, 5e7, "T")
    stiffness = span.torsional_stiffness + span.tension * 7.25**2
    speed = np.sqrt(stiffness / (span.deck_inertia + 3800 * 7.25**2))
    assert structure.frequency[twist[1]] == pytest.approx(speed / 1310, rel=1e-4)


def test_sway_agrees_with_finite_differences():
    span, count = HARDANGER, 199
    step = span.span / (count + 1)
    second = (2 * np.eye(count) - np.eye(count, k=1) - np.eye(count, k=-1)) / step**2
    x = step * np.arange(1, count + 1)
    hangers = np.diag(span.deck_mass * g / (3 + span.sag * (1 - 4 * x * (1310 - x) / 1310**2)))
    beam, string = span.lateral_stiffness * second @ second, span.tension * second
    stiffness = np.block([[beam + hangers, -hangers], [-hangers, string + hangers]])
    squares = eigh(stiffness, np.diag(np.repeat([span.deck_mass, span.cable_mass], count)))[0]
    structure, _ = family(span, 5e7, "L")
    sways = structure.members["cable_left"].shapes[:, 1].any(axis=0)
    assert structure.frequency[sways][:6] == pytest.approx(squares[:6] ** 0.5 / 2 / np.pi, rel=2e-3)


def test_modal_masses_are_those_of_the_written_shapes():
    structure, _ = family(HARDANGER, 5e7, "V")
    x, total = structure.members["deck"].nodes[:, 0], 0
    for name, member in structure.members.items():
        masses = [9020] * 3 + [2.26e5] if name == "deck" else [1900] * 3 + [0]
        total += masses @ np.trapezoid(member.shapes[:, :4] ** 2, x, axis=0)
    assert total == pytest.approx(structure.mass, rel=2e-4)


def test_stresses_follow_the_curvature_and_the_cables_lengthening(tmp_path):
    modes = find_modes(write_source_example(tmp_path, "suspension"), 16).modes
    names, deck = modes.structure.names, modes.structure.members["deck"]
    curvature = np.diff(deck.shapes[19:22, 2], 2, axis=0)[0] / 12.5**2
    assert deck.nodes[20, 0] == 250
    for mode in map(names.index, ("V1", "V2")):
        expected = 210e9 * 1.8 * curvature[mode]  # sagging stretches the bottom
        assert modes.stresses["quarter_bottom"][mode] == pytest.approx(expected, rel=0.005)
    cable = modes.structure.members["cable_left"]
    at_rest = np.diff(cable.nodes[:, 2]) / np.diff(cable.nodes[:, 0])
    longer = at_rest @ np.diff(cable.shapes[:, 2], axis=0)
    for mode in map(names.index, ("V2", "T1")):
        expected = 3.8e10 / 0.19 * longer[mode] / (1080 + 600)
        assert modes.stresses["cable_left"][mode] == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("cables", "message"),
    [
        ({"first_symmetric_frequency": 0.16}, "give one of"),
        ({"backstay_length": None}, "go together"),
        (
            {"first_symmetric_frequency": 0.9, "axial_stiffness": None, "backstay_length": None},
            r"line \d+: cables.first_symmetric_frequency: .* must lie between",
        ),
        ({"spaceing": 3}, "Did you mean spacing"),
    ],
)
def test_faults_in_the_cables_are_explained(tmp_path, cables, message):
    path = write_source_example(tmp_path, "suspension")
    content = yaml.safe_load(path.read_text())
    content["cables"] |= cables
    path.write_text(yaml.safe_dump(content))
    with pytest.raises(ShmflowError, match=message):
        find_modes(path)
