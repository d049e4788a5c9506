import numpy as np
import pytest

from shmflow.aero import FlatPlate, Flow, LinearCoefficients, theodorsen
from shmflow.aero.derivatives import quasi_steady_matrices, unsteady_matrix

WIDTH, SPEED = 30.0, 20.0
SECTION = LinearCoefficients(0.1, -0.2, 0.03, 0.3, 4.0, 1.1)


def flow(*velocity):
    return Flow(np.array([velocity], float), np.array([False]))


def test_the_buffeting_matrix_in_square_wind_is_the_textbooks():
    gradient = SECTION.gradient(flow(0, SPEED, 0), WIDTH)[0] / (SPEED * WIDTH)
    assert gradient[1, 1:] == pytest.approx([2 * 0.1, 0.3 + 0.2])
    assert gradient[2, 1:] == pytest.approx([2 * -0.2, 4.0 + 0.1])
    assert -gradient[3, 1:] == pytest.approx([2 * 0.03 * WIDTH, 1.1 * WIDTH])


def test_wind_along_the_member_adds_nothing():
    assert SECTION.load(flow(15, SPEED, 1), WIDTH) == pytest.approx(
        SECTION.load(flow(0, SPEED, 1), WIDTH)
    )


def test_theodorsens_function_against_its_table():
    """Bisplinghoff, Ashley and Halfman, Aeroelasticity."""
    expected = [0.8319 - 0.1723j, 0.5979 - 0.1507j, 0.5394 - 0.1003j]
    assert theodorsen(np.array([0.1, 0.5, 1.0])) == pytest.approx(expected, abs=1e-4)


def test_the_flat_plate_becomes_quasi_steady_in_slow_motion():
    plate = LinearCoefficients(lift_slope=2 * np.pi, moment_slope=np.pi / 2)
    frequency, wind = np.array([1e-5]), flow(0, SPEED, 0)
    unsteady = unsteady_matrix(FlatPlate(), frequency, wind, WIDTH)[0, 0]
    by_displacement, by_velocity = quasi_steady_matrices(plate, wind, WIDTH)
    assert unsteady.real[1:, 2] == pytest.approx(by_displacement[0, 1:, 2], rel=1e-3)
    assert unsteady.imag[1:, 1] / (2e-5 * np.pi) == pytest.approx(by_velocity[0, 1:, 1], rel=1e-3)
