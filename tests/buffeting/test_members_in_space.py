"""Skew wind on decks, towers and cables."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from shmflow.aero import AdmittanceTable, FlatPlate, LinearCoefficients, Section
from shmflow.buffeting import AeroelasticModel, FrequencyGrid, predict_response
from shmflow.buffeting.forces import BuffetingForces
from shmflow.buffeting.model import place_in_wind
from shmflow.structure import Member, ModalModel
from shmflow.wind import MeasuredShear, Station, von_karman_spectra
from tests.support import FULL_COHERENCE, example_bridge, plain_wind, sine_deck

BAND = (0.02, 0.7)
SECTION = Section(30.0, LinearCoefficients(0.1, -0.2, 0.03, 0.3, 4.0, 1.1), FlatPlate())
MODES = [("uy", 1, 0.06, 0.005, 2e4), ("uz", 2, 0.12, 0.005, 2e4), ("rx", 1, 0.3, 0.005, 2e6)]


def covariance(model, wind):
    return predict_response(model, wind, BAND).modal_covariance


@settings(max_examples=10)
@given(st.floats(0, 360), st.floats(-60, 60))
def test_turning_bridge_and_wind_together_changes_nothing(turn, yaw):
    structure, wind = sine_deck(MODES), plain_wind(25, yaw, 3)
    rotation, deck = (
        Rotation.from_euler("z", turn, degrees=True).as_matrix(),
        structure.members["deck"],
    )
    turned = Member(deck.nodes @ rotation.T, np.kron(np.eye(2), rotation) @ deck.shapes)
    found = covariance(
        AeroelasticModel(replace(structure, members={"deck": turned}), {"deck": SECTION}),
        replace(wind, axes=wind.axes @ rotation.T),
    )
    expected = covariance(AeroelasticModel(structure, {"deck": SECTION}), wind)
    assert found == pytest.approx(expected, rel=1e-5, abs=1e-12)


def test_cutting_a_member_in_two_and_reversing_one_changes_nothing():
    structure, wind = sine_deck(MODES), plain_wind(25, 20, 3)
    deck = structure.members["deck"]
    halves = {
        "west": Member(deck.nodes[:18], deck.shapes[:18]),
        "east": Member(deck.nodes[:16:-1], deck.shapes[:16:-1]),
    }
    cut = AeroelasticModel(replace(structure, members=halves), dict.fromkeys(halves, SECTION))
    expected = covariance(AeroelasticModel(structure, {"deck": SECTION}), wind)
    assert np.diag(covariance(cut, wind)) == pytest.approx(np.diag(expected), rel=0.003)


def test_a_tower_in_a_power_law_wind_against_the_integrals():
    height, exponent, drag, width = 200.0, 0.2, 1.2, 10.0
    z = np.linspace(0, height, 41)
    shapes = np.zeros((41, 6, 1))
    shapes[:, 1, 0] = z / height
    leg = Member(np.column_stack([0 * z, 0 * z, z]), shapes)
    structure = ModalModel(("sway",), *np.array([[0.4], [0.01], [5e6]]), {"leg": leg})
    model = AeroelasticModel(structure, {"leg": Section(width, LinearCoefficients(drag))})
    response = predict_response(model, plain_wind(30, profile_exponent=exponent), BAND)
    top, per_length = 30 * (height / 60) ** exponent, 1.225 * width * drag * height
    force = per_length / 2 * top**2 / (2 * exponent + 2)
    assert response.modal_mean[0] == pytest.approx(force / structure.stiffness[0], rel=1e-3)
    added = per_length * top / (exponent + 3) / (2 * 5e6 * 2 * np.pi * 0.4)
    assert response.modes.damping[0] - 0.01 == pytest.approx(added, rel=1e-3)


def test_complex_admittances_and_the_cross_spectrum_against_the_section_formula():
    of_u, of_w, coherence = 0.8 - 0.3j, 0.2 + 0.5j, -0.4 + 0.2j
    constant = [
        AdmittanceTable((1e-3, 10), (one.real,) * 2, (one.imag,) * 2) for one in (of_u, of_w)
    ]
    admittances = {("lift", "u"): constant[0], ("lift", "w"): constant[1]}
    section = Section(30.0, LinearCoefficients(lift=0.9, lift_slope=3.0), None, admittances)
    model = AeroelasticModel(sine_deck([("uz", 0, 0.2, 0.01, 2e4)], 1.0, 2), {"deck": section})
    wind, frequency = plain_wind(20, coherence=FULL_COHERENCE), np.array([0.05, 0.3])
    shear = MeasuredShear(np.array([0.01, 1.0]), np.full(2, coherence))
    wind = replace(wind, stations=[replace(wind.stations[0], uw_coherence=shear)])
    found = BuffetingForces(place_in_wind(model, wind), wind, 1.225).spectra(frequency)[:, 0, 0]
    u, _, w = (np.sqrt(spectrum(frequency)) for spectrum in wind.stations[0].spectra)
    by_u, by_w = 2 * 0.9 * of_u * u, 3.0 * of_w * w
    expected = abs(by_u) ** 2 + abs(by_w) ** 2 + 2 * (by_u * by_w.conj() * coherence).real
    assert found == pytest.approx((1.225 / 2 * 20 * 30) ** 2 * expected, rel=1e-6)


@pytest.fixture(scope="module")
def towers(tmp_path_factory):
    return example_bridge(tmp_path_factory.mktemp("sam"), name="typhoon-sam")


def test_cables_in_a_wind_that_varies_along_the_span_against_a_fine_sum(towers):
    """Two curved cables, summed point against point with the cylinder's force written out."""
    names, frequency = ("cable_north", "cable_south"), np.array([0.02, 0.1])
    cylinder = Section(1.1, LinearCoefficients(1.0))
    model = replace(towers.model, sections=dict.fromkeys(names, cylinder))
    stations = [
        Station(speed, von_karman_spectra(speed, [intensity] * 3, (200, 90, 40)), x, 75.0)
        for speed, intensity, x in ((18, 0.2, 200), (24, 0.1, 1100))
    ]
    wind = towers.wind_field(12.0, 2.0, stations)
    found = BuffetingForces(place_in_wind(model, wind), wind, 1.225).spectra(frequency)
    points, loads = (
        np.concatenate(parts)
        for parts in zip(
            *(cable_loads(model.structure.members[one], wind) for one in names), strict=True
        )
    )
    speed, expected = wind.speed(points), np.zeros_like(found)
    for component, index in np.ndindex(3, 2):
        stretched = points @ wind.axes.T * wind.coherence[component]
        distance = np.linalg.norm(stretched[:, None] - stretched, axis=2)
        coherence = np.exp(-frequency[index] * distance * 2 / (speed[:, None] + speed))
        load = loads[:, component] * wind.amplitude(frequency, points)[component, index][:, None]
        expected[index] += load.T @ coherence @ load
    scale = np.sqrt(np.einsum("fii,fjj->fij", expected, expected))
    assert np.abs((found - expected) / scale).max() < 0.02


def cable_loads(member, wind, count=600):
    edges = np.linspace(0, member.length, count + 1)
    centres, along = (edges[1:] + edges[:-1]) / 2, np.diff(member.points_at(edges), axis=0)
    points, along = member.points_at(centres), along / np.linalg.norm(along, axis=1, keepdims=True)

    def force(gust):
        velocity = wind.speed(points)[:, None] * wind.axes[0] + gust
        normal = velocity - along * np.sum(velocity * along, axis=1, keepdims=True)
        return 1.225 / 2 * 1.1 * np.linalg.norm(normal, axis=1, keepdims=True) * normal

    per_gust = np.stack([force(1e-4 * axis) - force(-1e-4 * axis) for axis in wind.axes], 1) / 2e-4
    return points, per_gust @ member.shapes_at(centres)[:, :3] * edges[1]


def test_interpolating_the_forces_in_frequency_costs_no_accuracy(towers):
    wind = towers.design_wind(17.1, 12.15, (0.186, 0.204, 0.145), (228, 116, 84), 2.25)
    frequency = np.geomspace(*towers.band, 300)
    many, few = (
        predict_response(towers.model, wind, FrequencyGrid.trapezoid(one)).readings(towers.readout)
        for one in (frequency, frequency[7::80])
    )
    assert many.spectra[:, 7::80] == pytest.approx(few.spectra, rel=0.005)


def test_wind_beyond_the_tables_is_reported(towers):
    def beyond(speed, direction):
        wind = towers.design_wind(speed, direction, (0.1, 0.1, 0.1), (200, 90, 40))
        return towers.predict(wind).coverage

    assert beyond(17.1, 12.15).warnings == ()
    assert "deck at a yaw of 47.0°, outside 0° to 31°" in beyond(17.1, 30).angles[0]
    assert "reduced velocity of T1, T2, V5;" in beyond(5.3, 12.15).frequencies[0]
