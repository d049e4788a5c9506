"""The true wind and motion of a bridge in a storm, in the time domain (Guo et al. 2013, §4)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline

from shmflow.arrays import FloatArray
from shmflow.bridge import Bridge
from shmflow.buffeting.forces import BuffetingForces
from shmflow.buffeting.model import place_in_wind
from shmflow.errors import ShmflowError
from shmflow.simulation.integration import Matrices, integrate
from shmflow.simulation.loading import LoadedStrips
from shmflow.simulation.scenario import ROOM, Fault, Storm
from shmflow.simulation.traffic import traffic_forces
from shmflow.simulation.turbulence import Turbulence
from shmflow.wind import WindField

_STRIPS_IN_ALL = 240
_SPIN_UP_SECONDS = 1800.0
_STEPS_PER_CYCLE = 25
_BASE_RATE = 20.0
# Turbulence reaches this far above the band, down to this mean speed (m/s).
_BAND_MARGIN = 1.5
_SLOWEST_RESOLVED = 4.0
_VORTEX_RAMP_SECONDS = 120.0


@dataclass(frozen=True)
class TrueMotion:
    """Free of noise and of sensor faults. The last axis of each array is time, from 0."""

    rate: float
    displacement: FloatArray
    """Of the modal coordinates, the mean wind's deflection included."""
    acceleration: FloatArray
    wind: FloatArray
    """Anemometers × velocity in bridge axes."""


def simulate_motion(
    bridge: Bridge, storm: Storm, faults: Sequence[Fault], random: np.random.Generator
) -> TrueMotion:
    structure, half_density = bridge.structure, bridge.model.air_density / 2
    rate = _BASE_RATE * np.ceil(_STEPS_PER_CYCLE * bridge.band[1] / _BASE_RATE)
    times = np.arange(-round(_SPIN_UP_SECONDS * rate), round(storm.duration * rate)) / rate
    speed = storm.speed(times)
    wind = bridge.design_wind(
        1.0, storm.direction, storm.intensities, storm.scales, storm.inclination
    )
    members = _cut_into_strips(bridge, wind)
    places = np.array([one.position for one in bridge.anemometers.values()]).reshape(-1, 3)
    highest = _BAND_MARGIN * bridge.band[1] / max(speed.min(), _SLOWEST_RESOLVED)
    forces, gusts = Turbulence(members, places, wind, _tap_forces(bridge, wind)).passing(
        np.cumsum(speed) / rate, highest, random
    )

    pressure = half_density * speed**2
    forces *= pressure
    if storm.traffic:
        forces += traffic_forces(bridge.deck, times, storm.traffic, random)
    matrices = _system(bridge, members, storm, faults)
    displacement, acceleration = integrate(matrices, times, forces / structure.mass[:, None])
    mean_force = np.sum([strips.mean_force() for strips in members], axis=0)
    displacement += np.outer(mean_force / structure.stiffness, pressure)
    _add_vortices(bridge, faults, times, displacement, acceleration)
    gusts[0] += wind.speed(places)[:, None]
    velocity = np.einsum("cx,cat->axt", wind.axes, gusts) * speed
    kept = times >= 0
    return TrueMotion(
        float(rate), displacement[:, kept], acceleration[:, kept], velocity[..., kept]
    )


def _tap_forces(bridge: Bridge, wind: WindField) -> BuffetingForces | None:
    """Over half the air density."""
    tapped = [one for one in place_in_wind(bridge.model, wind) if one.section.taps]
    for name in (one.name for one in tapped if one.deforms):
        raise ShmflowError(
            f"the simulator takes every section as rigid, but the taps of {name} have shapes of "
            "their own. Simulate a copy of the bridge file without that key."
        )
    return BuffetingForces(tapped, wind, air_density=2.0) if tapped else None


def _cut_into_strips(bridge: Bridge, wind: WindField) -> list[LoadedStrips]:
    loaded = [(bridge.structure.members[name], one) for name, one in bridge.model.sections.items()]
    longest = sum(member.length for member, _ in loaded) / (_STRIPS_IN_ALL * np.sqrt(len(loaded)))
    return [LoadedStrips.cut(member, section, wind, longest) for member, section in loaded]


def _system(
    bridge: Bridge, members: Sequence[LoadedStrips], storm: Storm, faults: Sequence[Fault]
) -> Matrices:
    structure = bridge.structure
    speeds = np.linspace(0.99 * min(storm.speeds), max(storm.speeds), 12)
    forces = [
        np.sum([strips.self_excited(speed, structure.frequency) for strips in members], axis=0)
        for speed in speeds
    ]
    per_mass = bridge.model.air_density / 2 / structure.mass[:, None]
    self_excited = make_interp_spline(speeds, np.array(forces) * per_mass)

    def matrices(time: float) -> tuple[FloatArray, FloatArray]:
        circular = structure.circular_frequency * _factors(bridge, faults, "frequency", time)
        circular *= 1 + storm.frequency_per_kelvin * (storm.temperature(np.array(time)) - ROOM)
        ratio = structure.damping * _factors(bridge, faults, "damping", time)
        speed = float(storm.speed(np.array(time)))
        by_displacement, by_velocity = self_excited(speed)
        damping = np.diag(2 * ratio * circular) - by_velocity
        stiffness = np.diag(circular**2) - by_displacement
        _require_stable(damping, stiffness, speed)
        return damping, stiffness

    return matrices


def _require_stable(damping: FloatArray, stiffness: FloatArray, speed: float) -> None:
    state = np.block([[np.zeros_like(damping), np.eye(len(damping))], [-stiffness, -damping]])
    if np.linalg.eigvals(state).real.max() > 1e-9:
        raise ShmflowError(
            f"the model flutters or diverges at {speed:.1f} m/s, so its motion grows without "
            "bound. Simulate a weaker storm."
        )


def _factors(bridge: Bridge, faults: Sequence[Fault], kind: str, time: float) -> FloatArray:
    factors = np.ones(len(bridge.structure.names))
    for fault in faults:
        if fault.kind == kind and fault.start <= time < fault.end:
            factors[bridge.structure.names.index(fault.target)] *= fault.size
    return factors


def _add_vortices(
    bridge: Bridge,
    faults: Sequence[Fault],
    times: FloatArray,
    displacement: FloatArray,
    acceleration: FloatArray,
) -> None:
    """Lock-in is planted as a steady oscillation. How it arises is not modelled."""
    for fault in (fault for fault in faults if fault.kind == "vortex"):
        mode = bridge.structure.names.index(fault.target)
        circular = bridge.structure.circular_frequency[mode]
        inside = np.minimum(times - fault.start, fault.end - times) / _VORTEX_RAMP_SECONDS
        envelope = fault.size * np.sin(np.pi / 2 * np.clip(inside, 0, 1)) ** 2
        motion = envelope * np.sin(circular * times)
        displacement[mode] += motion
        acceleration[mode] -= circular**2 * motion
