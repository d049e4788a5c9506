from dataclasses import replace

import numpy as np
import pytest

from shmflow.aero import (
    AngleGrid,
    CoefficientTable,
    DerivativeTable,
    FlatPlate,
    LinearCoefficients,
    Section,
)
from shmflow.buffeting import (
    AeroelasticModel,
    UnstableError,
    find_sensitivity,
    find_stability,
    modes_in_wind,
    predict_response,
)
from shmflow.structure import Readout
from tests.support import plain_wind, sine_deck

WIDTH, INERTIA, BAND = 30.0, 2e6, (0.02, 0.7)
HEAVE, TWIST = ("uz", 0, 0.1, 0.005, 2e4), ("rx", 0, 0.3, 0.005, INERTIA)
DIVERGENCE = np.sqrt(2 * INERTIA * (2 * np.pi * 0.3) ** 2 / (1.225 * WIDTH**2 * 1.2))
PLATE = Section(WIDTH, LinearCoefficients(0, 0, 0, 0, 2 * np.pi, np.pi / 2), FlatPlate())


def model_of(section, *modes, **more):
    return AeroelasticModel(sine_deck(modes, 1.0, 2), {"deck": section}, **more)


def twisting(**more):
    # Without lift there is no flutter, and with these derivatives no loss of damping.
    damped = DerivativeTable(AngleGrid(), {"A2": ((np.array([1.0, 9]), np.array([-0.1, -0.9])),)})
    section = Section(WIDTH, LinearCoefficients(moment=0.02, moment_slope=1.2), damped)
    return model_of(section, TWIST, **more)


def test_divergence_against_its_formula():
    found = find_stability(twisting(), plain_wind)
    assert found.flutter is None
    assert found.critical_speed == found.divergence_speed == pytest.approx(DIVERGENCE, rel=1e-4)
    with pytest.raises(UnstableError, match="diverges"):
        predict_response(twisting(), plain_wind(1.01 * DIVERGENCE), BAND)


def test_static_twist_amplifies_the_mean_by_its_formula():
    wind = plain_wind(0.8 * DIVERGENCE)
    plain, twisted = (
        predict_response(twisting(static_twist=one), wind, BAND).modal_mean[0]
        for one in (False, True)
    )
    assert plain == pytest.approx(-0.02 / 1.2 * 0.64)
    assert twisted == pytest.approx(plain / (1 - 0.64))


def test_torsional_flutter_where_a2_cancels_the_structures_damping():
    reduced, needed = np.array([2.0, 5.0, 12.0]), 4 * INERTIA * 0.005 / (1.225 * WIDTH**4)
    table = DerivativeTable(AngleGrid(), {"A2": ((reduced, np.array([-0.1, needed, 0.5])),)})
    found = find_stability(model_of(Section(WIDTH, LinearCoefficients(), table), TWIST), plain_wind)
    assert (found.flutter.speed, found.flutter.frequency) == pytest.approx((45.0, 0.3), rel=1e-4)


def test_a_plate_against_selbergs_formula_and_the_cosine_rule():
    model = model_of(PLATE, HEAVE, TWIST)
    selberg = (
        3.71 * 0.3 * WIDTH * np.sqrt((1 - 1 / 9) * np.sqrt(2e4 * INERTIA) / (1.225 * WIDTH**3))
    )
    square = find_stability(model, plain_wind).flutter
    skew = find_stability(model, lambda speed: plain_wind(speed, yaw=40)).flutter
    assert square.mode == 1
    assert square.speed == pytest.approx(selberg, rel=0.05)
    assert skew.speed * np.cos(np.radians(40)) == pytest.approx(square.speed, rel=1e-4)
    with pytest.raises(UnstableError, match="flutters"):
        predict_response(model, plain_wind(1.002 * square.speed), BAND)


def test_missing_derivatives_are_quasi_steady():
    section = Section(WIDTH, LinearCoefficients(0.1, 0.1, 0.02, 0.2, 4.0, 1.0))
    only_h4 = DerivativeTable(AngleGrid(), {"H4": ((np.array([1.0, 9]), np.zeros(2)),)})
    modes = (("uy", 0, 0.06, 0.005, 2e4), HEAVE, TWIST)
    without, given = (
        modes_in_wind(model_of(one, *modes), plain_wind(30, 20, 2)).poles
        for one in (section, replace(section, derivatives=only_h4))
    )
    assert given == pytest.approx(without)


def test_sensitivity_against_the_exponents_of_a_lightly_damped_mode():
    """With no aerodynamic damping to speak of, RMS goes as force / (mass √damping)."""
    section = Section(WIDTH, LinearCoefficients(lift_slope=4.0))
    model = model_of(section, ("uz", 0, 0.2, 0.005, 2e9))
    acceleration = Readout.of_acceleration(np.ones(1))
    found = find_sensitivity(model, plain_wind(20), (0.05, 0.4), acceleration, 0.02)
    exponents = dict(zip(found.inputs, found.change[:, 0] / found.rms / 0.02, strict=True))
    expected = {"M1.mass": -1, "M1.damping": -0.5, "wind.spectrum_w": 0.5, "wind.spectrum_u": 0}
    expected |= dict.fromkeys(["deck.lift_slope", "deck.admittance_lift", "air_density"], 1)
    assert {name: exponents[name] for name in expected} == pytest.approx(expected, abs=0.01)
    assert np.sum(found.index**2) == pytest.approx(1)


def test_divergence_is_found_when_the_derivatives_are_steeper_than_the_slope():
    reduced = np.array([1.0, 9.0])
    curves = {
        "A2": ((reduced, -0.1 * reduced),),
        "A3": ((reduced, 1.2 * (reduced / (2 * np.pi)) ** 2),),
    }
    section = Section(
        WIDTH, LinearCoefficients(moment_slope=0.5), DerivativeTable(AngleGrid(), curves)
    )
    found = find_stability(model_of(section, TWIST), plain_wind)
    assert found.critical_speed == found.divergence_speed == pytest.approx(DIVERGENCE, rel=1e-3)


def test_a_stalling_section_twists_on_to_a_stable_balance():
    angles = np.linspace(-20, 20, 41)
    values = np.zeros((1, 1, 41, 6))
    values[..., 4] = 0.01 + 0.12 * np.tanh(np.radians(angles) / 0.1)
    table = CoefficientTable(AngleGrid(None, angles), values)
    section = replace(twisting().sections["deck"], coefficients=table)
    response = predict_response(
        model_of(section, TWIST, static_twist=True), plain_wind(1.1 * DIVERGENCE), BAND
    )
    twist = -response.modal_mean[0]
    assert twist > 0.05
    assert twist == pytest.approx(1.21 / 1.2 * (0.01 + 0.12 * np.tanh(twist / 0.1)), rel=1e-3)


@pytest.mark.parametrize("speed", [60, 66, 68, 70, 72, 74, 78])
def test_a_heavily_damped_branch_never_takes_anothers_root(speed):
    model = model_of(PLATE, ("uy", 0, 0.06, 0.005, 2e4), HEAVE, TWIST)
    modes = modes_in_wind(model, plain_wind(speed))
    assert (modes.frequency[0], modes.damping[0]) == pytest.approx((0.06, 0.005))
    assert modes.damping[1] > 0.2


def test_slopes_followed_to_a_large_angle_draw_a_warning():
    model = model_of(Section(WIDTH, LinearCoefficients(0.1, lift_slope=4.0)), HEAVE)
    assert predict_response(model, plain_wind(20, 30, 3), BAND).coverage.warnings == ()
    assert (
        "attack of 90°" in predict_response(model, plain_wind(20, 90, 3), BAND).coverage.warnings[0]
    )
