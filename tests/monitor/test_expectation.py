import numpy as np
import pytest
from scipy import stats

from shmflow.monitor.expectation import rms_interval


def test_without_other_error_the_interval_is_chi_squared():
    degrees = np.array([2.0, 9.0, 200.0])
    interval = rms_interval(np.full(3, 2.0), degrees, np.zeros(3))
    assert interval.low == pytest.approx(2 * np.sqrt(stats.chi2.ppf(0.005, degrees) / degrees))
    assert interval.high == pytest.approx(2 * np.sqrt(stats.chi2.ppf(0.995, degrees) / degrees))


def test_each_tail_holds_half_a_percent():
    random = np.random.default_rng(0)
    draws = np.sqrt(random.chisquare(8, 400_000) / 8) * random.lognormal(0, 0.2, 400_000)
    interval = rms_interval(np.ones(1), np.array([8.0]), np.array([0.04]))
    assert np.mean(draws < interval.low) == pytest.approx(0.005, rel=0.08)
    assert np.mean(draws > interval.high) == pytest.approx(0.005, rel=0.08)
