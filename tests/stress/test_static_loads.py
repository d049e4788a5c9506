"""Equivalent static loads against Chen and Kareem's tables, a beam's stiffness, and plain sums."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.constants import g as KGF

from shmflow.aero import LinearCoefficients, Sears, Section
from shmflow.buffeting import AeroelasticModel, predict_response
from shmflow.stress.combination import cqc, modal_correlations, srss, weighting_factors
from shmflow.stress.inertia import MemberMass, inertial_loads
from shmflow.stress.nodal import nodal_shapes, to_nodes
from shmflow.stress.static_loads import Effect, Fluctuation, peak_load, predicted_fluctuation
from shmflow.stress.uncoupled import uncoupled_modes
from shmflow.stress.wind_loads import WindLoads
from shmflow.structure import Member
from shmflow.wind import KaimalShear
from tests.support import example_bridge, plain_wind, sine_deck

# By span: the first frequency and the mass per length; the damping of four modes; and as background
# and resonant RMS, the first mode's displacement (m), moment (kgf·m) and shear (kgf). Last, the
# background moment and shear straight from the wind's load.
TABLES = {
    200: (
        (0.45, 16e3),
        (0.0251, 0.0087, 0.0056, 0.0046),
        ((0.0238, 0.0332), (1.2564e6, 1.7540e6), (1.3955e4, 1.9482e4)),
        (1.2344e6, 1.2950e4),
    ),
    800: (
        (0.25, 20e3),
        (0.0348, 0.0111, 0.0067, 0.0052),
        ((0.0428, 0.0681), (1.3987e7, 2.2252e7), (3.8839e4, 6.1790e4)),
        (1.3851e7, 3.8112e4),
    ),
}


class Beam:
    """The paper's example A. The width of 30 m and the scale of 25 m are inferred, not printed."""

    def __init__(self, span, modes=4, lift=0.0):
        self.span, (self.frequency, self.mass) = span, TABLES[span][0]
        waves = [
            ("uz", count, count**2 * self.frequency, 0.02 / (2 * np.pi), self.mass)
            for count in range(1, modes + 1)
        ]
        self.structure = sine_deck(waves, span, nodes=81)
        coefficients = LinearCoefficients(drag=0.3, lift=lift, lift_slope=1.5)
        section = Section(30.0, coefficients, admittances={("lift", "w"): Sears()})
        self.model = AeroelasticModel(self.structure, {"deck": section})
        self.wind = plain_wind(
            60, intensities=(0, 0, 0.05), scales=(1, 1, 25), coherence=((8.0, 8.0, 8.0),) * 3
        )
        self.loads = WindLoads(self.model, self.wind)
        self.inertia = inertial_loads(self.structure, {"deck": MemberMass(self.mass)})
        self.x = self.structure.members["deck"].nodes[:, 0]

    def effect(self, name):
        share, influence = self.x / self.span, np.zeros((len(self.x), 6))
        if name == "displacement":
            return Effect.of_modes(self.structure, nodal_shapes(self.structure)[40, 2])
        if name == "moment":
            influence[:, 2] = np.minimum(share, 1 - share) * self.span / 2
        else:
            influence[:, 2] = np.heaviside(share - 0.25, 0.5) - share
        return Effect.of_influence(influence, self.inertia)

    def solve(self, load):
        """By Euler-Bernoulli elements, which know nothing of the modes or the influence lines."""
        rigidity = self.mass * (2 * self.frequency * self.span**2 / np.pi) ** 2
        size, h = 2 * len(self.x), self.x[1]
        element = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
        element = element * np.outer([1, h, 1, h], [1, h, 1, h]) * rigidity / h**3
        stiffness, forces, moved = np.zeros((size, size)), np.zeros(size), np.zeros(size)
        for first in range(0, size - 2, 2):
            stiffness[first : first + 4, first : first + 4] += element
        forces[::2] = load[:, 2]
        free = np.setdiff1d(np.arange(size), [0, size - 2])
        moved[free] = np.linalg.solve(stiffness[np.ix_(free, free)], forces[free])
        ends = [element @ moved[first : first + 4] for first in range(0, size - 2, 2)]
        shear = -(ends[19][0] + ends[20][0]) / 2
        return {"displacement": moved[80], "moment": ends[40][1], "shear": shear}


@pytest.mark.parametrize("span", TABLES)
def test_chen_and_kareems_tables(span):
    beam, (_, damping, first_mode, direct) = Beam(span), TABLES[span]
    band = (1e-5, beam.frequency)
    modes = uncoupled_modes(beam.loads, band)
    # To every printed digit. Rounding alone is up to 1.1 % of the two-digit values.
    assert modes.damping.round(4).tolist() == list(damping)
    effects = [beam.effect(name) for name in ("displacement", "moment", "shear")]
    for effect, unit, printed in zip(effects, (1, KGF, KGF), first_mode, strict=True):
        found = effect.per_mode[0] * np.array([modes.background[0], modes.resonant[0]]) / unit
        assert found == pytest.approx(printed, rel=0.03)
    variances = [
        one.under(beam.loads.load_response_covariance(one.influence, band)) for one in effects[1:]
    ]
    assert np.sqrt(variances) / KGF == pytest.approx(direct, rel=0.03)


@pytest.mark.parametrize("from_gusts", [True, False])
@pytest.mark.parametrize("name", ["displacement", "moment", "shear"])
def test_a_beam_under_the_load_reaches_the_peak(name, from_gusts):
    beam = Beam(200, lift=0.1)
    effect, response = beam.effect(name), predict_response(beam.model, beam.wind, (1 / 600, 9.0))
    fluctuation = predicted_fluctuation(beam.loads, response, effect, from_gusts=from_gusts)
    peak = peak_load(beam.structure, effect, beam.inertia, fluctuation, -3.5)
    reached = beam.solve(peak.background + peak.resonant)[name]
    assert reached == pytest.approx(-3.5 * peak.rms, rel=1e-3)
    if not from_gusts:
        assert peak.rms == pytest.approx(cqc(effect.per_mode, response.modal_covariance))
    lift = 1.225 / 2 * 60**2 * 30 * 0.1
    assert beam.solve(beam.loads.mean)["moment"] == pytest.approx(lift * 200**2 / 8, rel=1e-3)


def test_the_closed_forms_are_near_the_whole_spectrum_in_light_damping():
    beam = Beam(800)
    modes = uncoupled_modes(beam.loads, (1 / 600, beam.frequency))
    whole = predict_response(beam.model, beam.wind, (1 / 600, 5.0)).modal_covariance[0, 0]
    assert np.hypot(modes.background[0], modes.resonant[0]) == pytest.approx(whole**0.5, rel=0.05)


def test_load_response_correlation_is_a_plain_sum_over_points():
    beam = Beam(200)
    influence, frequency = beam.effect("moment").influence, 0.2
    band = (frequency - 5e-5, frequency + 5e-5)
    found = beam.loads.load_response_covariance(influence, band)[:, 2] / beam.x[1]
    points = (np.arange(2000) + 0.5) / 10
    coherence = np.exp(-8 * frequency / 60 * np.abs(beam.x[:, None] - points))
    gain = 1.225 / 2 * 60 * 30 * 1.8 * Sears()(np.array([frequency * 30 / 60]))
    variance = gain**2 * beam.wind.stations[0].spectra[2](np.array([frequency])) * 1e-4
    expected = variance * (coherence @ np.minimum(points, 200 - points)) / 20
    assert found[3:-3] == pytest.approx(expected[3:-3], rel=2e-3)


def test_wind_loads_on_many_members_have_the_modal_forces(tmp_path):
    bridge = example_bridge(tmp_path, name="typhoon-sam")
    structure, band = bridge.structure, (0.05, 0.2)
    wind = bridge.design_wind(20, 12.15, (0.18, 0.2, 0.14), (228, 116, 84), 2.25)
    (station,) = wind.stations
    shear = KaimalShear(1.5, 70.0, 20.0, station.spectra[0], station.spectra[2])
    loads = WindLoads(bridge.model, replace(wind, stations=[replace(station, uw_coherence=shear)]))
    effect = Effect.of_modes(structure, np.random.default_rng(1).normal(size=len(structure.names)))

    def deflection(load):
        return np.tensordot(load, nodal_shapes(structure), 2) / structure.stiffness

    expected = loads.background_covariance(band) @ effect.per_mode
    found = deflection(loads.load_response_covariance(effect.influence, band))
    assert found == pytest.approx(expected, abs=1e-8 * np.abs(expected).max())
    assert deflection(loads.mean) == pytest.approx(loads.state.deflection, abs=1e-10)


def test_weighting_factors_are_correlations_with_the_response():
    random = np.random.default_rng(2)
    modal, per_mode = random.normal(size=(3, 3)) @ random.normal(size=(3, 500)), [2.0, -1.0, 0.5]
    covariance, response = np.cov(modal), per_mode @ modal
    correlations = np.corrcoef(modal, response)
    assert modal_correlations(covariance) == pytest.approx(correlations[:3, :3])
    assert weighting_factors(per_mode, covariance) == pytest.approx(correlations[3, :3])
    assert cqc(np.array(per_mode), covariance) == pytest.approx(response.std(ddof=1))
    assert srss(per_mode, covariance) ** 2 == pytest.approx(
        np.square(per_mode) @ modal.var(1, ddof=1)
    )


def test_nodal_loads_keep_the_resultant_and_its_moment_on_an_uneven_mesh():
    x = np.array([0, 1, 1.01, 7, 8, 20, 21, 30.0])
    member = Member(np.column_stack([x, 0 * x, 0 * x]), np.zeros((len(x), 6, 1)))
    at_ends = np.random.default_rng(3).uniform(size=(len(x) - 1, 2))
    loads = to_nodes(member, at_ends)
    assert loads.sum() == pytest.approx(at_ends.sum())
    assert loads @ x == pytest.approx(at_ends[:, 0] @ x[:-1] + at_ends[:, 1] @ x[1:])


@pytest.mark.parametrize(
    ("given", "assumed", "known"),
    [
        (MemberMass(2e4, 3e6), (), True),
        (MemberMass(2e4), ("deck",), False),
        (MemberMass(), ("deck",), False),
        (MemberMass(1.5e4, 3e6), (), False),
    ],
)
def test_a_mass_is_known_only_if_it_is_given_and_fits(given, assumed, known):
    structure = sine_deck([("uz", 1, 0.2, 0.01, 2e4), ("rx", 2, 0.5, 0.01, 3e6)])
    inertia = inertial_loads(structure, {"deck": given})
    assert (inertia.assumed, inertia.known) == (assumed, known)
    forces = np.tensordot(nodal_shapes(structure), inertia.loads, ([0, 1], [0, 1]))
    assert forces == pytest.approx(np.diag(structure.stiffness), abs=1e-3)
    assert inertia.loads[20, 2, 0] == pytest.approx(2e4 * 25 * (0.4 * np.pi) ** 2, rel=1e-3)


def test_modes_that_move_the_deck_alike_still_return_the_peak():
    structure = sine_deck([("uy", 1, 0.1, 0.01, 2e4), ("uy", 1, 0.25, 0.01, 9e5)])
    inertia, effect = inertial_loads(structure, {}), Effect.of_modes(structure, np.ones(2))
    fluctuation = Fluctuation(np.diag([0.5, 0.0]), np.diag([0.4, 0.1]))
    peak = peak_load(structure, effect, inertia, fluctuation, 3.0)
    assert not inertia.exact
    assert effect.under(peak.background + peak.resonant) == pytest.approx(3.0)
