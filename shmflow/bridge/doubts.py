"""What is valid in a bridge file, but probably not what its author wants."""

from collections.abc import Iterator

import numpy as np

from shmflow.bridge.model import Bridge

_NODE = 1e-4
_LIGHTEST_DECK = 200.0  # kg/m


def doubts(bridge: Bridge) -> Iterator[str]:
    if not bridge.anemometers:
        yield "there is no anemometer, so no window can get a verdict."
    if not bridge.limits:
        yield "there are no limits, so nothing can raise an exceedance alert."
    yield from _misplaced(bridge)
    yield from _too_light(bridge)
    yield from _unchecked(bridge)
    highest = float(bridge.structure.frequency.max())
    if bridge.band[1] > 2 * highest:
        yield (
            f"the band reaches {bridge.band[1]:g} Hz but the modes only {highest:g} Hz. "
            "Any real mode between the two will be measured and not predicted."
        )


def _misplaced(bridge: Bridge) -> Iterator[str]:
    members = bridge.structure.members.values()
    largest = np.max([np.abs(member.shapes).max(axis=(0, 1)) for member in members], axis=0)
    for name, sensor in bridge.motion_sensors.items():
        gain = np.abs(sensor.readout.displacement_gain) + np.abs(sensor.readout.acceleration_gain)
        if np.all(gain <= (0.0 if sensor.kind == "strain" else _NODE * largest)):
            yield f"no mode moves {name}, so it can get no verdict. Check its place and axis."
    places = np.concatenate([member.nodes[:, 0] for member in members])
    for name, anemometer in bridge.anemometers.items():
        if abs(anemometer.position[0] - (places.min() + places.max()) / 2) > np.ptp(places):
            yield f"{name} stands far from the bridge, at x = {anemometer.position[0]:g} m."


def _unchecked(bridge: Bridge) -> Iterator[str]:
    for name, sensor in bridge.virtual_sensors.items():
        if sensor.regression and not sensor.regression.participation and sensor.inputs[1:]:
            yield (
                f"{name} has no participation ratios, so nothing checks that its regression "
                "still applies. `shmflow train` writes them."
            )


def _too_light(bridge: Bridge) -> Iterator[str]:
    """A modal mass must at least hold the deck's own part of the motion."""
    deck = bridge.deck
    moved = np.trapezoid(np.sum(deck.shapes[:, :3] ** 2, axis=1), deck.distances, axis=0)
    light = np.flatnonzero(bridge.structure.mass < _LIGHTEST_DECK * moved).tolist()
    for mode in light[:1]:
        yield (
            f"the mass of mode {bridge.structure.names[mode]} means a deck of only "
            f"{bridge.structure.mass[mode] / moved[mode]:.3g} kg/m. Is it in kg, for these shapes?"
        )
