from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shmflow.aero import AngleGrid, CoefficientTable, Flow, LinearCoefficients

WIDTH = 30.0
YAWS, INCLINATIONS = np.linspace(-70, 70, 8), np.linspace(-30, 30, 7)
RANDOM = np.random.default_rng(0)
CUBICS = RANDOM.normal(size=(4, 4, 6))
SECTIONS = {
    "linear": LinearCoefficients(0.1, -0.2, 0.03, 0.3, 4.0, 1.1),
    "oblique": CoefficientTable(AngleGrid(YAWS, INCLINATIONS), RANDOM.normal(size=(2, 8, 7, 6))),
    "one-sided": CoefficientTable(
        AngleGrid(YAWS + 70, INCLINATIONS), RANDOM.normal(size=(1, 8, 7, 6))
    ),
    "cosine": CoefficientTable(AngleGrid(None, INCLINATIONS * 3), RANDOM.normal(size=(1, 1, 7, 6))),
}
yaws, inclinations = st.floats(-65, 65), st.floats(-28, 28)


def velocity(yaw, inclination, speed=20.0):
    yaw, rise = np.radians([yaw, inclination])
    return speed * np.array([np.sin(yaw) * np.cos(rise), np.cos(yaw) * np.cos(rise), np.sin(rise)])


def flow(velocity, mirrored=False):
    return Flow(velocity[None], np.array([mirrored]))


def differenced(load, at):
    return np.column_stack([load(at + step) - load(at - step) for step in 1e-5 * np.eye(3)]) / 2e-5


def cubic(yaw, inclination):
    return np.polynomial.polynomial.polyval2d(yaw, inclination, CUBICS)


def instantaneous_load(velocity):
    """Xu, Zhu and Xiang's force, written out with no help from the package."""
    speed = np.linalg.norm(velocity)
    along = velocity / speed
    left = np.cross([0, 0, 1], along) / np.hypot(*along[:2])
    axes = np.array([along, left, np.cross(along, left)])
    values = cubic(np.arctan2(along[0], along[1]), np.arcsin(along[2]))
    return speed**2 * np.append(WIDTH * values[:3] @ axes, WIDTH**2 * values[3:] @ axes)


@given(yaws, inclinations)
def test_the_skew_matrix_against_differences_of_an_independent_force(yaw, inclination):
    values = [cubic(*np.radians(angles)) for angles in product(YAWS, INCLINATIONS)]
    table = CoefficientTable(AngleGrid(YAWS, INCLINATIONS), np.reshape(values, (1, 8, 7, 6)))
    wind = velocity(yaw, inclination)
    expected = differenced(instantaneous_load, wind)
    assert table.load(flow(wind), WIDTH)[0] == pytest.approx(instantaneous_load(wind))
    found = table.gradient(flow(wind), WIDTH)[0]
    assert found == pytest.approx(expected, abs=1e-7 * np.abs(expected).max())


@pytest.mark.parametrize("name", SECTIONS)
@given(yaws, inclinations, st.booleans())
def test_every_gradient_is_that_of_its_own_load(name, yaw, inclination, mirrored):
    section, wind = SECTIONS[name], velocity(yaw, inclination)
    expected = differenced(lambda at: section.load(flow(at, mirrored), WIDTH)[0], wind)
    found = section.gradient(flow(wind, mirrored), WIDTH)[0]
    assert found == pytest.approx(expected, abs=1e-6 * np.abs(expected).max())


@given(yaws, st.floats(-10, 10))
def test_a_table_without_yaw_is_the_cosine_rule(yaw, inclination):
    attack = np.radians(INCLINATIONS)
    values = np.zeros((1, 1, 7, 6))
    values[..., [0, 2, 4]] = np.array([0.1, -0.2, 0.03]) + np.outer(attack, [0.3, 4.0, 1.1])
    table, wind = (
        CoefficientTable(AngleGrid(None, INCLINATIONS), values),
        flow(velocity(yaw, inclination)),
    )
    assert table.load(wind, WIDTH) == pytest.approx(SECTIONS["linear"].load(wind, WIDTH), abs=1e-8)


@given(yaws, inclinations)
def test_a_one_sided_table_gives_the_mirror_image_from_the_other_end(yaw, inclination):
    ahead, behind = (
        SECTIONS["one-sided"].load(flow(velocity(one, inclination)), WIDTH)[0]
        for one in (yaw, -yaw)
    )
    assert behind == pytest.approx(ahead * [-1, 1, 1, 1, -1, -1], abs=1e-6)


def test_wind_beyond_a_table_is_reported_and_does_not_run_away():
    table = SECTIONS["oblique"]
    assert table.out_of_range(flow(velocity(70, -30))) == ""
    assert "yaw of -80.0°" in table.out_of_range(flow(velocity(-80, 0)))
    assert "inclination of 35.0°" in table.out_of_range(flow(velocity(0, 35)))
    near, far = (np.linalg.norm(table.load(flow(velocity(0, one)), WIDTH)) for one in (35, 60))
    assert near == pytest.approx(far)
