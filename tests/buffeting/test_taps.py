"""Distributed loads, against sectional ones and against sums over every pair of points."""

from dataclasses import replace

import numpy as np
import pytest

from shmflow.aero import FlatPlate, Flow, Section, Tap, TapCoefficients, TappedSection, TwoPeak
from shmflow.aero.derivatives import quasi_steady_matrices, unsteady_matrix
from shmflow.aero.taps import Coherence, Peak, Plate
from shmflow.buffeting import AeroelasticModel, FrequencyGrid, predict_response
from shmflow.buffeting.forces import BuffetingForces
from shmflow.buffeting.model import place_in_wind
from shmflow.buffeting.statics import equilibrium
from shmflow.structure import Member
from tests.support import plain_wind, sine_deck

WIDTH, DENSITY, SHEDDING = 20.0, 1.225, 1.5
MODES = [("uy", 1, 0.12, 0.006, 2e4), ("uz", 1, 0.2, 0.005, 2e4), ("rx", 1, 0.5, 0.005, 1e6)]
PLATES = {name: Plate(Coherence(0.8, 3), Coherence(0.6, 5)) for name in ("top", "bottom")}
# y, z, length, normal, cp and slope, round a box that is the same from either side.
BOX = [
    (-5, 1, 10, (0, 1), -0.6, -5.0),
    (5, 1, 10, (0, 1), -0.2, -1.0),
    (10, 0.2, 2, (1, 0), -0.4, 0.3),
    (5, -1, 10, (0, -1), -0.3, -0.5),
    (-5, -1, 10, (0, -1), -0.2, 3.0),
    (-10, 0.2, 2, (-1, 0), 0.8, -0.4),
]


def plain_taps(**more):
    return TappedSection(tuple(Tap(str(number), *row, **more) for number, row in enumerate(BOX)))


def varied_taps():
    taps = [
        replace(
            tap,
            plate="top" if number < 3 else "bottom",
            incident=Peak(1 + number / 4, 5.0 + number, 0.2),
            signature=Peak(number / 2, 30.0, SHEDDING),
            incident_span=Coherence(1 - number / 20, 2.0 + 2 * number),
            signature_span=Coherence(0.5, 9.0 - number),
        )
        for number, tap in enumerate(plain_taps().taps)
    ]
    return TappedSection(tuple(taps), PLATES, SHEDDING)


def model_of(coefficients, structure=None, **more):
    structure = structure or sine_deck(MODES, span=400, nodes=11)
    return AeroelasticModel(structure, {"deck": Section(WIDTH, coefficients, **more)})


def with_uw(wind):
    station = replace(wind.stations[0], uw_coherence=lambda f: (0.2j - 0.5) / (1 + f))
    return replace(wind, stations=[station])


def test_the_taps_add_up_to_the_sectional_forces():
    taps = TapCoefficients(plain_taps())
    found = taps.sectional(WIDTH)
    # By hand, from the six rows.
    assert (found.drag, found.lift, found.moment) == pytest.approx((0.12, 0.15, 25.48 / 400))
    assert found.lift_slope == pytest.approx(4.25 - 0.12)
    velocity = np.array([[7.0, 20 * np.cos(0.05), 20 * np.sin(0.05)]])
    flow, linear = Flow(velocity, np.array([False])), taps.sectional(WIDTH, np.degrees(0.05))
    assert taps.load(flow, WIDTH) == pytest.approx(linear.load(flow, WIDTH), rel=1e-12)
    assert taps.gradient(flow, WIDTH) == pytest.approx(linear.gradient(flow, WIDTH), rel=1e-12)


def test_distributed_aeroelastic_matrices_add_up_to_the_sectional_ones():
    taps, flow = TapCoefficients(plain_taps()), Flow(np.array([[3, 20, 1.0]]), np.array([False]))
    unsteady = unsteady_matrix(FlatPlate(), np.array([0.3]), flow, WIDTH)[0]
    by_displacement, by_velocity = taps.quasi_steady_pressures(flow, WIDTH)
    stiffness, damping = quasi_steady_matrices(taps, flow, WIDTH)
    y, z, length, normal = (np.array([row[column] for row in BOX]) for column in range(4))
    along, up = -length * normal.T
    for sectional, steady in [
        (unsteady.real, by_displacement),
        (unsteady.imag, by_velocity),
        (stiffness, by_displacement),
        (damping, by_velocity),
    ]:
        total = np.array([along, up, z * along - y * up]) @ taps.distributed(sectional, steady)
        assert np.abs(total - sectional).max() < 1e-12 * np.abs(sectional).max()
    assert taps.distributed(damping, by_velocity) == pytest.approx(by_velocity)


@pytest.mark.parametrize("yaw", [0, 25, 200])
def test_with_full_coherence_and_one_admittance_the_response_is_the_sectional_one(yaw):
    wind, form = with_uw(plain_wind(22, yaw)), (1.1, 12.0, 0.2)
    taps = TapCoefficients(plain_taps(incident=Peak(*form)))
    admittances = {
        (one, gust): TwoPeak(form) for one in ("drag", "lift", "moment") for gust in "uvw"
    }
    sectional = model_of(taps.sectional(WIDTH), derivatives=FlatPlate(), admittances=admittances)
    found, expected = (
        predict_response(model, wind, (0.01, 1.0))
        for model in (model_of(taps, derivatives=FlatPlate()), sectional)
    )
    assert found.modal_covariance == pytest.approx(expected.modal_covariance, rel=2e-3, abs=0)
    assert found.modal_mean == pytest.approx(expected.modal_mean, rel=1e-10)
    assert found.modes.poles == pytest.approx(expected.modes.poles, rel=1e-10)


def full_matrix(section, wind, x, frequency):
    """The cross-spectra of the pressures at every tap and place, for square wind."""
    station, taps = wind.stations[0], section.taps
    speed, at = station.speed, np.array([frequency])
    of_u, _, of_w = (np.sqrt(spectrum(at)[0]) for spectrum in station.spectra)
    uw, apart = station.uw_coherence(at)[0], np.abs(x[:, None] - x)

    def block(one, other, part):
        if one.plate != other.plate:
            return 0 * apart
        u1, w1, u2, w2 = (
            DENSITY / 2 * speed * value
            for tap in (one, other)
            for value in (2 * tap.cp * of_u, tap.cp_slope * of_w)
        )
        level = u1 * u2 + w1 * w2 + uw * u1 * w2 + np.conj(uw) * w1 * u2
        wavenumber = frequency / speed
        if part == "signature":
            level, wavenumber = np.hypot(u1, w1) * np.hypot(u2, w2), abs(wavenumber - 1.5 / WIDTH)
        for tap in (one, other):
            level *= np.sqrt(getattr(tap, part).squared(frequency * WIDTH / speed))
        chord = getattr(section.plates[one.plate], part)
        if one is not other:
            level *= chord.root(wavenumber * np.hypot(one.y - other.y, one.z - other.z))
        first, second = (getattr(tap, f"{part}_span") for tap in (one, other))
        level *= np.sqrt(first.peak * second.peak * first.decay * second.decay)
        decays = sum(np.exp(-span.decay * wavenumber * apart) for span in (first, second))
        return level * decays / (first.decay + second.decay)

    return np.block(
        [[block(i, j, "incident") + block(i, j, "signature") for j in taps] for i in taps]
    )


def test_plate_by_plate_equals_the_full_matrix_over_all_points():
    random, span = np.random.default_rng(1), 30.0
    section, wind = varied_taps(), with_uw(plain_wind(10))
    # Shapes that are linear along the span, on a mesh of only three elements.
    axis, local = random.normal(size=(2, 6, 3)), random.normal(size=(2, len(BOX), 3))
    structure = sine_deck(MODES, span, nodes=4)
    nodes = structure.members["deck"].nodes

    def linear(ends, x):
        return ends[0] + (x / span)[:, None, None] * ends[1]

    structure = replace(structure, members={"deck": Member(nodes, linear(axis, nodes[:, 0]))})
    model = model_of(TapCoefficients(section, linear(local, nodes[:, 0])), structure)
    forces = BuffetingForces(place_in_wind(model, wind), wind, DENSITY)

    def summed(count, frequency):
        x = (np.arange(count) + 0.5) * span / count
        (_, uy, uz, rx, _, _), inward = linear(axis, x).swapaxes(0, 1), linear(local, x)
        work = np.vstack(
            [
                length * (inward[:, tap] - ny * (uy - z * rx) - nz * (uz + y * rx)) * span / count
                for tap, (y, z, length, (ny, nz), *_) in enumerate(BOX)
            ]
        )
        matrix = full_matrix(section, wind, x, frequency)
        if count < 100:
            assert np.linalg.eigvalsh(matrix).min() > -1e-9 * np.abs(matrix).max()
        return work.T @ matrix @ work

    for frequency in (0.05, 0.7):
        expected = (4 * summed(120, frequency) - summed(60, frequency)) / 3  # Richardson
        found = forces.spectra(np.array([frequency]))[0]
        assert np.abs(found - expected).max() < 1e-4 * np.abs(expected).max()


def test_self_excited_pressures_do_work_on_a_deforming_section():
    """A heave that is moved from the axis into the taps' own shapes must feel the same forces."""
    taps, wind = TapCoefficients(plain_taps()), plain_wind(20, inclination=2)
    rigid = sine_deck([*MODES, MODES[1]], span=400, nodes=11)
    deck = rigid.members["deck"]
    local = np.zeros((11, len(BOX), 4))
    local[:, :, 3] = -np.outer(deck.shapes[:, 2, 3], taps.normals[:, 1])
    moved = replace(rigid, members={"deck": Member(deck.nodes, deck.shapes * [1, 1, 1, 0])})
    for derivatives in (None, FlatPlate()):
        expected = equilibrium(model_of(taps, rigid, derivatives=derivatives), wind)
        deforming = replace(taps, deformation=local)
        found = equilibrium(model_of(deforming, moved, derivatives=derivatives), wind)
        assert found.deflection == pytest.approx(expected.deflection)
        rows = [one.equations.impedance(np.array([0.3]))[0, 3, :3] for one in (found, expected)]
        assert rows[0] == pytest.approx(rows[1], abs=1e-6)


def test_wind_from_the_other_side_presses_on_the_opposite_taps():
    structure, local = sine_deck([("ux", 1, 0.2, 0.01, 1e4)], 400, 11), np.zeros((11, 6, 1))
    local[:, 0] = 1.0  # only the top at y = -5 moves
    model = model_of(TapCoefficients(plain_taps(), local), structure)
    for yaw, cp in ((0, -0.6), (180, -0.2)):
        (strips,) = place_in_wind(model, plain_wind(20, yaw))
        assert strips.mean_force() == pytest.approx(20**2 * cp * 10 * 400)


@pytest.mark.parametrize("speeds", [(4.0, 4.0), (2.5, 3.2)])
def test_the_automatic_grid_resolves_the_shedding_peak(speeds):
    model, wind = model_of(TapCoefficients(varied_taps())), plain_wind(4)
    stations = zip((100.0, 300.0), speeds, strict=True)
    wind = replace(
        wind, stations=[replace(wind.stations[0], x=x, speed=one) for x, one in stations]
    )
    found = predict_response(model, wind, (0.05, 0.8)).parts()["signature"].modal_covariance
    grid, state = FrequencyGrid.trapezoid(np.linspace(0.05, 0.8, 5001)), equilibrium(model, wind)
    forces = BuffetingForces(state.members, wind, DENSITY)._tapped[0]
    receptance = np.linalg.inv(state.equations.impedance(grid.frequency))
    spectra = receptance @ forces.spectra("signature", grid.frequency) @ receptance.mT.conj()
    expected = np.einsum("f,fmm->m", grid.weights, spectra).real
    assert np.diag(found) == pytest.approx(expected, rel=0.01, abs=0)


def test_each_elements_share_of_the_pressures_adds_up_to_the_modal_forces():
    """Equivalent static loads rest on these shares."""
    wind, frequency = with_uw(plain_wind(8, 15)), np.array([0.1, 0.62])
    for section in (varied_taps(), plain_taps()):
        (strips,) = place_in_wind(model_of(TapCoefficients(section)), wind)
        whole, one = (
            BuffetingForces([replace(strips, shapes=shapes)], wind, DENSITY)
            for shapes in (strips.shapes, strips.shapes[..., 1:2])
        )
        (shares,) = whole.with_response(one, frequency)
        assert shares.sum(axis=(0, 1)) == pytest.approx(whole.spectra(frequency)[:, :, 1].real)


def test_interpolated_pressures_follow_their_steep_fall_in_light_wind():
    wind, frequency = plain_wind(3, 10), np.geomspace(0.02, 1.0, 150)
    members = place_in_wind(model_of(TapCoefficients(varied_taps())), wind)
    forces = BuffetingForces(members, wind, DENSITY)
    loads = next(forces.pseudo_loads(frequency, [slice(None)]))
    exact = np.einsum("fmm->fm", forces.spectra(frequency))
    assert np.sum(loads**2, axis=2) == pytest.approx(exact, rel=0.01, abs=0)
