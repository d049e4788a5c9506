import numpy as np
import pytest
from scipy import integrate

from shmflow import wind
from tests.support import gaussian_record

FREQUENCY = np.geomspace(0.002, 2, 20)
FRICTION, HEIGHT, SPEED = 1.5, 60.0, 25.0
MONIN = FREQUENCY * HEIGHT / SPEED


@pytest.mark.parametrize("form", ["von-karman", "kaimal", "panofsky"])
def test_every_form_holds_its_variance_and_scale(form):
    for spectrum in wind.model_spectra(form, 20.0, [0.1] * 3, [80.0] * 3):
        assert integrate.quad(spectrum, 0, np.inf)[0] == pytest.approx(4.0, rel=1e-3)
        assert spectrum(0.0) == pytest.approx(4 * 4.0 * 80 / 20)


@pytest.mark.parametrize(
    ("spectrum", "printed"),
    [
        (
            wind.Kaimal.simiu("u", FRICTION, HEIGHT, SPEED),
            200 * MONIN / (1 + 50 * MONIN) ** (5 / 3),
        ),
        (
            wind.Kaimal.simiu("v", FRICTION, HEIGHT, SPEED),
            15 * MONIN / (1 + 9.5 * MONIN) ** (5 / 3),
        ),
        (wind.Panofsky(FRICTION * 1.5**0.5, HEIGHT, SPEED), 6 * MONIN / (1 + 4 * MONIN) ** 2),
    ],
)
def test_the_surface_layer_forms(spectrum, printed):
    assert FREQUENCY * spectrum(FREQUENCY) / FRICTION**2 == pytest.approx(printed)


def test_a_measured_spectrum_follows_a_power_law_between_its_points():
    spectrum = wind.MeasuredSpectrum(np.array([0.001, 10.0]), np.array([0.001, 10.0]) ** (-5 / 3))
    assert spectrum(FREQUENCY) == pytest.approx(FREQUENCY ** (-5 / 3))


def test_the_co_spectrum_integrates_to_the_shear_stress():
    u, w = wind.Kaimal.simiu("u", FRICTION, HEIGHT, SPEED), wind.Panofsky(2.0, HEIGHT, SPEED)
    shear = wind.KaimalShear(FRICTION, HEIGHT, SPEED, u, w)
    stress = integrate.quad(lambda f: shear(f) * np.sqrt(u(f) * w(f)), 0, np.inf)[0]
    # Kaimal's rounded constants give 14 / (9.6 × 1.4), which is 4 % over.
    assert stress == pytest.approx(-(FRICTION**2) * 14 / 13.44, rel=1e-3)


def test_speed_follows_the_profile_and_the_stations():
    spectra = [wind.von_karman_spectra(20, [intensity] * 3, [100] * 3) for intensity in (0.1, 0.2)]
    stations = [wind.Station(20, spectra[0], 0, 50), wind.Station(30, spectra[1], 100, 50)]
    field = wind.WindField(np.eye(3), stations, profile_exponent=0.25)
    points = np.array([[-40, 0, 50], [50, 0, 50], [500, 0, 800.0]])
    assert field.speed(points) == pytest.approx([20, 25, 60])
    amplitude = field.amplitude(FREQUENCY, points)
    assert amplitude / amplitude[..., :1] == pytest.approx(np.broadcast_to([1, 1.5, 2], (3, 20, 3)))


def coherent_pair(first, second, coherence, random):
    """Records of two spectra with a positive coherence, as sums of a shared and an own part."""
    seed = random.integers(2**32)
    return np.array(
        [
            gaussian_record(
                lambda f, s=one: s(f) * coherence(f), 600, 2, np.random.default_rng(seed)
            )
            + gaussian_record(lambda f, s=one: s(f) * (1 - coherence(f)), 600, 2, random)
            for one in (first, second)
        ]
    )


def test_the_shear_is_recovered():
    random, (u, _, w) = (
        np.random.default_rng(0),
        wind.von_karman_spectra(20, [0.1] * 3, [200, 80, 30]),
    )
    truth, levels = wind.FittedShear(0.45, 0.1 * 20 / 30), []
    for _ in range(60):
        records = coherent_pair(u, w, truth, random)[[0, 0, 1]] * [[1], [1], [-1]]
        levels.append(wind.fit_shear(wind.periodogram(records, 2).within(0.007, 0.6), u, w).level)
    assert np.mean(levels) == pytest.approx(-0.45, abs=0.03)


@pytest.mark.parametrize("factor", [0.6, 1.0, 1.8])
def test_the_decay_of_coherence_is_recovered_with_an_honest_error(factor):
    random, spectrum, fits = np.random.default_rng(1), wind.VonKarman("w", 1.5, 30, 20), []
    for _ in range(60):
        records = coherent_pair(spectrum, spectrum, lambda f: np.exp(-factor * 5 * f), random)
        pair = wind.Pair(wind.periodogram(records, 2).within(0.007, 0.6), separation=5.0)
        fits.append(wind.fit_coherence([pair]))
    errors = np.log([fit.factor / factor for fit in fits])
    assert abs(errors.mean()) < 0.07
    assert errors.std() == pytest.approx(np.sqrt(np.mean([fit.variance for fit in fits])), rel=0.3)


def test_places_far_apart_give_no_fit():
    records = np.random.default_rng(0).normal(size=(2, 1200))
    assert wind.fit_coherence([wind.Pair(wind.periodogram(records, 2), 90.0)]) is None
