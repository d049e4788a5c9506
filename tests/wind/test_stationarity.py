import numpy as np
import pytest

from shmflow.wind import von_karman_spectra
from shmflow.wind.stationarity import is_stationary, varying_mean
from tests.support import gaussian_record

TIMES = np.arange(1200) / 2
CHANGES = {"ramp": 12 * (TIMES / 600 - 0.5), "front": 4.5 * np.tanh((TIMES - 300) / 30)}


def turbulence(seed, speed=20.0):
    spectra = von_karman_spectra(speed, (0.12, 0.1, 0.06), (180, 80, 30))
    return np.array(
        [
            gaussian_record(one, 600, 2, np.random.default_rng([seed, index]))
            for index, one in enumerate(spectra)
        ]
    )


@pytest.mark.parametrize("speed", [8.0, 30.0])
def test_steady_turbulence_is_seldom_failed(speed):
    assert np.mean([is_stationary(turbulence(seed, speed), speed) for seed in range(300)]) >= 0.96


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("component", [0, 1])
def test_a_changing_mean_fails_and_is_recovered(change, component):
    failed, errors = [], []
    for seed in range(20):
        record = turbulence(seed)
        record[component] += CHANGES[change]
        failed.append(not is_stationary(record, 20.0))
        errors.append(np.std(varying_mean(record[component]) - CHANGES[change]))
    assert np.mean(failed) >= 0.85
    assert np.median(errors) < 0.35 * CHANGES[change].std()
