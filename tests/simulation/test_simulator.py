import numpy as np
import pytest
from scipy import signal

from shmflow.errors import ShmflowError
from shmflow.signals import Trace, spectral_lines
from shmflow.simulation import Fault, Storm, simulate, simulate_motion
from shmflow.simulation.integration import integrate
from tests.support import START, example_bridge


def steady(hours, speed=20.0, direction=150.0, **more):
    return Storm([0, hours * 3600], [speed, speed], direction, **more)


def test_a_step_load_against_the_closed_form():
    times, circular, ratio = np.arange(2000) * 0.05, 2.0, 0.02
    matrices = np.array([[2 * ratio * circular]]), np.array([[circular**2]])
    found, _ = integrate(lambda _: matrices, times, np.ones((1, len(times))))
    damped = circular * np.sqrt(1 - ratio**2)
    swing = np.cos(damped * times) + ratio * circular / damped * np.sin(damped * times)
    assert found[0] == pytest.approx((1 - np.exp(-ratio * circular * times) * swing) / circular**2)


def test_the_wind_has_the_spectrum_and_coherence_asked_for(tmp_path):
    def second_sonic(content):
        content["sensors"]["other"] = content["sensors"]["wind"] | {
            "x": 620,
            "channels": list("abc"),
        }

    bridge, storm = example_bridge(tmp_path, second_sonic), steady(4)
    motion = simulate_motion(bridge, storm, (), np.random.default_rng(0))
    first, second = motion.wind[:, 2]
    frequency, density = signal.welch(first, motion.rate, nperseg=4096)
    cross = signal.csd(first, second, motion.rate, nperseg=4096)[1].real
    used = (frequency > 0.03) & (frequency < 0.3)
    truth = bridge.design_wind(20, 150, storm.intensities, storm.scales).stations[0].spectra[2]
    assert np.mean(density[used] / truth(frequency[used])) == pytest.approx(1, abs=0.04)
    coherence = np.exp(-6.5 * frequency[used] * 20 / 20)
    assert np.mean(cross[used] / density[used]) == pytest.approx(coherence.mean(), abs=0.03)


@pytest.mark.parametrize(("name", "direction"), [("suspension", 120.0), ("typhoon-sam", 12.15)])
def test_time_integration_agrees_with_the_spectral_solution(tmp_path, name, direction):
    """At a yaw of 30°: by the cosine rule, and with tables, towers and cables."""
    bridge, storm = (
        example_bridge(tmp_path, name=name),
        steady(12, 25.0, direction, inclination=2.0),
    )
    motion = simulate_motion(bridge, storm, (), np.random.default_rng(3))
    readout = bridge.readout
    records = (
        readout.displacement_gain @ motion.displacement
        + readout.acceleration_gain @ motion.acceleration
    )
    simulated = [spectral_lines(Trace(one, motion.rate), 1.0).rms(bridge.band) for one in records]
    wind = bridge.design_wind(25.0, direction, storm.intensities, storm.scales, 2.0)
    predicted = bridge.predict(wind).readings(readout)
    scatter = 1 / np.sqrt(2 * predicted.degrees_of_freedom(storm.duration))
    assert np.all(np.abs(simulated / predicted.rms - 1) < 3 * scatter + 0.01)
    assert records.mean(axis=1)[-2:] == pytest.approx(predicted.mean[-2:], rel=0.03)


def test_a_seed_repeats_and_a_fault_touches_only_its_sensor(tmp_path):
    bridge, storm = example_bridge(tmp_path), steady(0.2)
    clean = simulate(bridge, storm, START)["accelerometer"].channels
    faults = [Fault("gain", "far_z", 300, size=2.0)]
    faulty = simulate(bridge, storm, START, faults)["accelerometer"].channels
    assert np.array_equal(faulty["mid_y"], clean["mid_y"])
    assert np.array_equal(faulty["far_z"] / clean["far_z"], np.repeat([1, 2], [3000, 4200]))


def test_an_unstable_storm_is_refused(tmp_path):
    with pytest.raises(ShmflowError, match="flutters or diverges"):
        simulate(example_bridge(tmp_path), steady(0.2, 140.0), START)
