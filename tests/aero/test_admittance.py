import re

import numpy as np
import pytest
from scipy import integrate, special

from shmflow import aero

REDUCED = np.geomspace(0.003, 3, 25)


def test_sears_against_the_form_in_modified_bessel_functions():
    k = 1j * np.pi * REDUCED
    assert aero.Sears()(REDUCED) == pytest.approx(
        np.abs(1 / (k * (special.kv(0, k) + special.kv(1, k))))
    )


def test_liepmann_has_the_limits_of_sears():
    ends = np.array([1e-6, 1e3])
    assert aero.Liepmann()(ends) == pytest.approx(aero.Sears()(ends), rel=1e-4)


@pytest.mark.parametrize("reduced", [1e-9, 0.05, 2.0])
def test_davenport_is_the_mean_coherence_over_the_section(reduced):
    mean = (
        2 * integrate.dblquad(lambda b, a: np.exp(-7 * reduced * (a - b)), 0, 1, 0, lambda a: a)[0]
    )
    assert aero.Davenport()(np.array(reduced)) ** 2 == pytest.approx(mean, rel=1e-5)
    assert aero.Davenport(on_amplitude=True)(np.array(reduced)) == pytest.approx(mean, rel=1e-5)


def test_vickery_halves_the_force_at_a_wave_twice_the_bodys_size():
    assert aero.Vickery(size=0.25)(np.array([0.0, 2.0])) == pytest.approx([1, 0.5])


def test_zhaos_sections_are_those_of_table_3(shared):
    paper = (shared / "papers/zhao-2020-admittance.md").read_text()
    rows = re.findall(r"^[A-Z][^\t]+((?:\t-?\d\.\d\d){12})$", paper, re.MULTILINE)
    printed = np.array([row.split() for row in rows], float).reshape(9, 3, 4)
    assert np.array_equal(list(aero.ZHAO_SECTIONS.values()), printed)


def test_a_log_cubic_is_a_squared_modulus_in_omega_b_over_u_and_holds_its_ends():
    lift = aero.zhao_admittance("streamlined-1", "lift")
    values = lift(np.array([1.0, 10.0, 1e4]) / (2 * np.pi)) ** 2
    assert np.log10(values) == pytest.approx([-0.80, -2.26, -2.26])


def test_two_peaks_add_in_the_spectrum():
    admittance = aero.TwoPeak((4.0, 100.0, 0.3), (1.0, 1e6, 4.0))
    assert admittance(np.array([0.3, 0.4, 4.0])) ** 2 == pytest.approx([4, 2, 1], abs=0.003)


def test_a_table_keeps_its_phase():
    table = aero.AdmittanceTable((0.01, 1.0), (1.0, 0.0), (0.0, -0.4))
    assert table(np.array([0.001, 0.1, 9.0])) == pytest.approx([1, 0.5 - 0.2j, -0.4j])
