"""Rainflow counts, S-N curves and Dirlik's damage, each against something independent."""

import numpy as np
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from shmflow.stress.cycles import Cycles, close_cycles, count_cycles
from shmflow.stress.dirlik import dirlik_damage_rate
from shmflow.stress.endurance import FatigueCurve
from tests.support import gaussian_record


def by_range(cycles):
    return [(one, cycles.counts[cycles.ranges == one].sum()) for one in np.unique(cycles.ranges)]


def in_pieces(values, cuts):
    parts = [close_cycles(piece) for piece in np.split(values, sorted(cuts))]
    residuals = np.concatenate([residual for _, residual in parts])
    return Cycles.joined([*(closed for closed, _ in parts), count_cycles(residuals)])


def test_the_example_of_astm_e1049():
    counted = count_cycles(np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2]))
    assert by_range(counted) == [(3, 0.5), (4, 1.5), (6, 0.5), (8, 1), (9, 0.5)]


@settings(max_examples=200)
@given(st.lists(st.integers(-4, 4), max_size=80), st.lists(st.integers(0, 80), max_size=8))
def test_pieces_give_the_cycles_of_the_whole_despite_ties_and_plateaus(levels, cuts):
    expected = [one for one in rainflow.count_cycles(levels) if one[0]]
    assert by_range(in_pieces(np.array(levels, float), cuts)) == expected


@given(st.integers(0, 2**32), st.lists(st.integers(0, 3000), max_size=30))
def test_pieces_of_a_wandering_record_give_the_damage_of_the_whole(seed, cuts):
    steps, noise = np.random.default_rng(seed).normal(size=(2, 3000))
    stress, curve = 4e6 * (np.cumsum(steps) + 2 * noise), FatigueCurve(71e6)
    whole = curve.damage(Cycles(*np.array(rainflow.count_cycles(stress)).T))
    assert curve.damage(in_pieces(stress, cuts)) == pytest.approx(whole, rel=1e-12, abs=0)
    assert whole > 0


def test_a_constant_amplitude_leaves_a_short_residual():
    closed, residual = close_cycles(np.tile([1.0, -1.0], 5000))
    assert (closed.counts.sum(), residual.tolist()) == (4999, [1, -1])


def test_a_hole_is_refused():
    with pytest.raises(ValueError, match="across a hole"):
        count_cycles(np.array([1, np.nan, 2]))


def test_a_histogram_keeps_the_count_and_nearly_the_damage():
    ranges = np.random.default_rng(1).rayleigh(25e6, 20_000) + 1e6
    cycles, curve = Cycles(ranges, np.ones(len(ranges))), FatigueCurve(71e6)
    assert cycles.histogram().counts.sum() == len(ranges)
    assert curve.damage(cycles.histogram()) == pytest.approx(curve.damage(cycles), rel=0.01)


# The limits of EN 1993-1-9's figure 7.1 as design tables print them, in whole MPa.
@pytest.mark.parametrize(
    ("category", "knee", "cut_off"),
    [(160, 118, 65), (125, 92, 51), (100, 74, 40), (80, 59, 32), (71, 52, 29), (50, 37, 20)],
)
def test_curves_for_direct_stress(category, knee, cut_off):
    curve = FatigueCurve(category * 1e6)
    assert (round(curve.knee / 1e6), round(curve.cut_off / 1e6)) == (knee, cut_off)
    assert round(curve.knee / curve.category, 3) == 0.737
    assert round(curve.cut_off / curve.knee, 3) == 0.549
    ranges = [2 * curve.category, curve.category, curve.knee, curve.knee / 1.5, curve.cut_off]
    assert curve.endurance(ranges) == pytest.approx([2.5e5, 2e6, 5e6, 5e6 * 1.5**5, 1e8])
    assert curve.endurance([0, 0.999 * curve.cut_off]).tolist() == [np.inf] * 2


@pytest.mark.parametrize(("category", "cut_off"), [(100, 46), (80, 37)])
def test_curves_for_shear(category, cut_off):
    curve = FatigueCurve(category * 1e6, shear=True)
    assert round(curve.cut_off / 1e6) == cut_off
    assert round(curve.cut_off / curve.category, 3) == 0.457
    ranges = [2 * curve.category, curve.category, curve.cut_off, 0.999 * curve.cut_off]
    assert curve.endurance(ranges) == pytest.approx([2e6 / 32, 2e6, 1e8, np.inf])


def test_the_factors_raise_the_stress_and_miners_sum_adds_up():
    curve = FatigueCurve(71e6, partial_factor=1.35, concentration=2)
    ranges = np.array([71e6, 142e6, 20e6]) / 2.7
    assert curve.damage(Cycles(ranges, np.array([1e6, 5e4, 1e12]))) == pytest.approx(0.5 + 0.2)


@pytest.mark.parametrize("width", [0, 1e-5, 1e-3, 5e-3])
@pytest.mark.parametrize(("shear", "slope"), [(False, 3), (True, 5)])
def test_dirlik_tends_to_the_narrow_band_closed_form(width, shear, slope):
    """The stress is so high that one slope holds: D = f (2√2 σ)^m Γ(1 + m/2) / (N Δσ^m)."""
    frequency, sigma = 0.4 * (1 + np.linspace(-width, width, 11)), 300e6
    rate = dirlik_damage_rate(frequency, np.full(11, sigma**2 / 11), FatigueCurve(36e6, shear))
    expected = 0.4 * (8**0.5 * sigma / 36e6) ** slope * special.gamma(1 + slope / 2) / 2e6
    assert rate == pytest.approx(expected, rel=1e-3)


def test_a_narrow_band_about_the_knee_and_the_cut_off_is_rayleighs_integral():
    curve, sigma, ranges = FatigueCurve(71e6), 12e6, np.linspace(0, 300e6, 300_001)
    density = ranges / (4 * sigma**2) * np.exp(-(ranges**2) / (8 * sigma**2))
    expected = 0.4 * np.trapezoid(density / curve.endurance(ranges), ranges)
    rate = dirlik_damage_rate(np.array([0.4]), np.array([sigma**2]), curve)
    assert rate == pytest.approx(expected, rel=1e-4, abs=0)
    assert dirlik_damage_rate(np.array([0.4]), np.zeros(1), curve) == 0


def _resonance(frequency, centre, damping):
    return 1 / ((1 - (frequency / centre) ** 2) ** 2 + (2 * damping * frequency / centre) ** 2)


SPECTRA = {
    "one mode": lambda f: _resonance(f, 0.3, 0.02),
    "flat": np.ones_like,
    "buffeting": lambda f: (_resonance(f, 0.12, 0.04) + _resonance(f, 0.4, 0.015)) * f ** (-5 / 3),
}


def dirlik_over_rainflow(name, sigma, seconds=100_000, seed=0):
    def spectrum(frequency):
        return SPECTRA[name](frequency) * ((frequency > 0.03) & (frequency < 0.6))

    stress, curve = (
        gaussian_record(spectrum, seconds, 8, np.random.default_rng(seed)),
        FatigueCurve(71e6),
    )
    frequency = np.linspace(0.03, 0.6, 4000)
    variance = spectrum(frequency) * sigma**2 / spectrum(frequency).sum()
    counted = curve.damage(count_cycles(stress * sigma / stress.std()))
    return seconds * dirlik_damage_rate(frequency, variance, curve) / counted


@pytest.mark.parametrize("name", SPECTRA)
def test_dirlik_agrees_with_rainflow_on_gaussian_records(name):
    assert dirlik_over_rainflow(name, sigma=15e6) == pytest.approx(1, abs=0.15)
