"""The solver against formulas worked by hand, and against brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from shmflow.aero import LinearCoefficients, Section
from shmflow.buffeting import AeroelasticModel, Readings, UnstableError, predict_response
from shmflow.buffeting.coherence import along_member
from shmflow.buffeting.grid import FrequencyGrid, resolving_grid
from tests.support import plain_wind, sine_deck

WIDTH, SPAN, MASS, DENSITY, BAND = 30.0, 1000.0, 20_000.0, 1.225, (0.01, 1.0)


def deck_model(modes, nodes=41, **coefficients):
    section = Section(WIDTH, LinearCoefficients(**coefficients))
    return AeroelasticModel(sine_deck(modes, SPAN, nodes), {"deck": section}, DENSITY)


def joint_acceptance(decay):
    """∬ sin πa sin πb exp(-decay |a - b|) da db over the unit square."""
    base = decay**2 + np.pi**2
    return decay / base + 2 * np.pi**2 * (1 + np.exp(-decay)) / base**2


@pytest.mark.parametrize(("speed", "damping"), [(8.0, 0.001), (40.0, 0.01)])
def test_one_vertical_mode_against_davenports_formula(speed, damping):
    model = deck_model([("uz", 1, 0.2, damping, MASS)], lift_slope=4.0)
    wind, circular = plain_wind(speed), 2 * np.pi * 0.2
    per_gust = DENSITY / 2 * speed * WIDTH * 4.0
    total = damping + per_gust / (2 * MASS * circular)

    def spectrum(frequency):
        force = (per_gust * SPAN) ** 2 * wind.stations[0].spectra[2](frequency)
        force *= joint_acceptance(6.5 * frequency * SPAN / speed)
        ratio = frequency / 0.2
        stiffness = MASS * SPAN / 2 * circular**2
        return force / stiffness**2 / ((1 - ratio**2) ** 2 + (2 * total * ratio) ** 2)

    response = predict_response(model, wind, BAND)
    variance = integrate.quad(spectrum, *BAND, points=[0.2], limit=200)[0]
    assert response.modal_covariance[0, 0] == pytest.approx(variance, rel=2e-3)
    assert response.modes.damping[0] == pytest.approx(total, rel=1e-3)


def test_the_mean_deflection_follows_the_cosine_rule():
    model = deck_model([("uy", 1, 0.06, 0.005, MASS)], drag=0.1)
    load = DENSITY / 2 * (30 * np.cos(np.radians(40))) ** 2 * WIDTH * 0.1
    expected = 4 / np.pi * load / (MASS * (2 * np.pi * 0.06) ** 2)
    mean = predict_response(model, plain_wind(30, yaw=40), BAND).modal_mean
    assert mean[0] == pytest.approx(expected, rel=1e-3)


def test_galloping_is_an_error_and_not_a_number():
    model = deck_model([("uz", 1, 0.2, 0.005, MASS)], lift_slope=-1.0)
    den_hartog = 4 * MASS * 0.005 * 2 * np.pi * 0.2 / (DENSITY * WIDTH)
    assert predict_response(model, plain_wind(0.99 * den_hartog), BAND).modes.stable
    with pytest.raises(UnstableError, match="mode M1"):
        predict_response(model, plain_wind(1.01 * den_hartog), BAND)


@given(st.floats(1e-5, 0.3), st.floats(0.05, 5.0))
def test_the_grid_resolves_a_peak_however_sharp(damping, peak):
    grid = resolving_grid((1e-5, 500.0), np.array([peak]), np.array([damping * peak]))
    ratio = grid.frequency / peak
    gain = 1 / ((1 - ratio**2) ** 2 + (2 * damping * ratio) ** 2)
    assert gain @ grid.weights == pytest.approx(np.pi * peak / (4 * damping), rel=2e-3)


@pytest.mark.parametrize("per_metre", [0.0, 0.02, 0.5])
def test_coherence_within_elements_against_a_fine_sum(per_metre):
    random = np.random.default_rng(0)
    lengths = np.array([10.0, 35.0, 5.0])
    loads = random.normal(size=(3, 2, 1, 2)) + 1j * random.normal(size=(3, 2, 1, 2))
    places = (np.arange(2500) + 0.5) * 0.02
    ends = np.cumsum(lengths)
    element = np.searchsorted(ends, places)
    share = (1 - (ends[element] - places) / lengths[element])[:, None]
    values = (loads[element, 0, 0] * (1 - share) + loads[element, 1, 0] * share) * 0.02
    expected = values.T @ np.exp(-per_metre * np.abs(places[:, None] - places)) @ values.conj()
    found = along_member(loads, lengths, per_metre * lengths[:, None])[0]
    assert found == pytest.approx(expected, rel=1e-3)


def test_degrees_of_freedom_of_a_flat_spectrum():
    grid = FrequencyGrid.trapezoid(np.linspace(0.1, 0.6, 200))
    readings = Readings(grid, np.ones((1, 200)), np.zeros(1))
    assert readings.degrees_of_freedom(600)[0] == pytest.approx(2 * 600 * 0.5, rel=0.005)
