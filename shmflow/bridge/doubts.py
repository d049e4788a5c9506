"""What is valid in a bridge file, but probably not what its author wants."""

from collections.abc import Iterator

from shmflow.bridge.model import Bridge


def doubts(bridge: Bridge) -> Iterator[str]:
    if not bridge.anemometers:
        yield "there is no anemometer, so no window can get a verdict."
    if not bridge.limits:
        yield "there are no limits, so nothing can raise an exceedance alert."
    for name, sensor in bridge.motion_sensors.items():
        if not sensor.readout.modes_seen():
            yield f"no mode moves {name}, so it can get no verdict. Check its place and axis."
    highest = float(bridge.structure.frequency.max())
    if bridge.band[1] > 2 * highest:
        yield (
            f"the band reaches {bridge.band[1]:g} Hz but the modes only {highest:g} Hz. "
            "Any real mode between the two will be measured and not predicted."
        )
