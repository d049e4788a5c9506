import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from shmflow.wind import (
    direction_and_inclination,
    gust_speed,
    wind_axes,
    wind_statistics,
    yaw_angle,
)

azimuths = st.floats(0, 359.9)


def test_the_compass():
    # A frame that points north has west as its second axis.
    assert direction_and_inclination(np.array([-5.0, 0, 0]), 0) == pytest.approx((0, 0))
    assert direction_and_inclination(np.array([0, 5.0, 5.0]), 0) == pytest.approx((90, 45))
    assert direction_and_inclination(np.array([5.0, 0, 0]), 90) == pytest.approx((270, 0))


def test_typhoon_sams_yaw_on_tsing_ma_bridge():
    """Xu, Zhu and Xiang (2003), §4.3."""
    assert yaw_angle(12.15, 73) == pytest.approx(-29.15)
    assert yaw_angle(192.15, 73) == pytest.approx(29.15)


@given(azimuths, st.floats(-40, 40), azimuths)
def test_wind_axes_are_right_handed_with_v_level(direction, inclination, bearing):
    axes = wind_axes(direction, inclination, bearing)
    assert axes @ axes.T == pytest.approx(np.eye(3))
    assert np.linalg.det(axes) == pytest.approx(1)
    assert axes[1, 2] == 0
    assert axes[2, 2] > 0


@given(azimuths, st.floats(-20, 20), azimuths)
def test_statistics_do_not_depend_on_how_the_sonic_is_turned(direction, inclination, bearing):
    phase = 2 * np.pi * np.arange(6000) / 600
    turbulence = np.array([3 * np.sin(phase), 2 * np.cos(phase), -np.sin(phase)])
    record = wind_axes(direction, inclination, bearing).T @ (turbulence + np.c_[[20, 0, 0]])
    found = wind_statistics(record, 10.0, bearing)
    assert found.speed == pytest.approx(20)
    assert (found.direction - direction + 180) % 360 == pytest.approx(180)
    assert found.inclination == pytest.approx(inclination, abs=1e-9)
    assert found.sigma == pytest.approx(np.array([3, 2, 1]) / np.sqrt(2))
    assert found.friction_velocity == pytest.approx(np.sqrt(1.5))
    assert found.kinetic_energy == pytest.approx(3.5)


def test_the_gust_is_a_three_second_mean():
    record = np.zeros((3, 6000))
    record[0] = 10
    record[0, 1000:1010] = 40
    assert gust_speed(record, 10.0) == pytest.approx(20)


def test_the_integral_scale_of_a_markov_process():
    memory, rate = 2.0, 10.0
    noise = np.random.default_rng(1).normal(size=(3, 400_000))
    record = 0.1 * lfilter([1], [1, -np.exp(-1 / (memory * rate))], noise) + [[15], [0], [0]]
    assert wind_statistics(record, rate, 0).scale == pytest.approx([15 * memory] * 3, rel=0.08)
