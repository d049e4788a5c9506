import numpy as np
import pytest
from scipy import integrate, signal

from shmflow.wind import VonKarman, fit_spectrum, periodogram
from tests.support import gaussian_record


@pytest.mark.parametrize("component", "uvw")
def test_von_karman_holds_the_variance_and_the_scale(component):
    spectrum = VonKarman(component, sigma=2.0, scale=90.0, speed=20.0)
    assert integrate.quad(spectrum, 0, np.inf)[0] == pytest.approx(4.0, rel=1e-3)
    assert spectrum(0.0) * 20.0 / (4 * 4.0) == pytest.approx(90.0)


def test_von_karman_against_the_iabse_spot_check():
    assert VonKarman("u", 4.5, 200, 45)(0.278) == pytest.approx(7.2139, rel=1e-4)
    assert VonKarman("w", 2.25, 20, 45)(0.278) == pytest.approx(5.26, abs=0.005)


def test_cross_spectra_agree_with_scipy():
    first, second = np.random.default_rng(0).normal(size=(2, 6000))
    second = second + np.roll(first, 3)
    lines = periodogram(np.array([first, second]), 10.0)
    frequency, cross = signal.csd(second, first, 10.0, signal.windows.tukey(6000, 0.2))
    assert lines.frequency == pytest.approx(frequency[1:-1])
    assert lines.lines[0] * lines.lines[1].conj() == pytest.approx(cross[1:-1])


def kaimal(frequency):
    return 9.0 * 4 * 7.0 / (1 + 6 * 7.0 * frequency) ** (5 / 3)


@pytest.mark.parametrize(
    ("component", "truth"), [("w", VonKarman("w", 1.5, 30, 20)), ("u", kaimal)]
)
def test_the_fit_is_unbiased_and_knows_its_own_scatter(component, truth):
    random, at = np.random.default_rng(2), np.array([0.2])
    errors, variances = [], []
    for _ in range(150):
        lines = periodogram(gaussian_record(truth, 600, 4.0, random)[None], 4.0)
        used = (lines.frequency > 0.007) & (lines.frequency < 0.6)
        fit = fit_spectrum(component, lines.frequency[used], lines.power(0)[used], 20.0)
        errors.append(np.log(fit.spectrum(at) / truth(at))[0])
        variances.append(fit.level_variance(at, np.ones(1)))
    assert abs(np.mean(errors)) < 0.04
    assert np.std(errors) == pytest.approx(np.sqrt(np.mean(variances)), rel=0.2)


def test_a_record_without_turbulence_has_no_fit():
    assert fit_spectrum("u", np.linspace(0.01, 0.5, 100), np.zeros(100), 20.0) is None
