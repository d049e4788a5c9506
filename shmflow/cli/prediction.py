"""``predict``."""

from typing import Annotated

import typer

from shmflow.cli.console import say, say_json, say_table
from shmflow.cli.options import AsJson, BridgePath, Direction, Inclination, positive, ratios

Triple = tuple[float, float, float]


def predict(
    bridge_path: BridgePath,
    speed: Annotated[
        float,
        typer.Option(metavar="U", max=300, callback=positive, help="At mid-deck, in m/s."),
    ],
    direction: Direction,
    intensity: Annotated[
        Triple, typer.Option(metavar="IU IV IW", callback=ratios, help="Turbulence, as ratios.")
    ],
    scales: Annotated[
        Triple, typer.Option(metavar="LU LV LW", callback=positive, help="Integral scales, in m.")
    ],
    inclination: Inclination = 0.0,
    as_json: AsJson = False,
) -> None:
    """Predict every sensor's response to a von Karman wind."""
    from shmflow.bridge import SI_UNITS, load_bridge
    from shmflow.wind import yaw_angle

    bridge = load_bridge(bridge_path)
    response = bridge.predict(bridge.design_wind(speed, direction, intensity, scales, inclination))
    readings, yaw = response.readings(bridge.readout), yaw_angle(direction, bridge.bearing)
    sensors = bridge.motion_sensors
    if as_json:
        say_json(
            {
                "rms": dict(zip(sensors, readings.rms, strict=True)),
                "mean": dict(zip(sensors, readings.mean, strict=True)),
                "yaw": yaw,
                "band": bridge.band,
                "fingerprint": bridge.fingerprint,
            }
        )
        return
    say(f"{bridge.name}: {speed:g} m/s at a yaw of {yaw:.1f}°")
    units = [SI_UNITS[sensor.quantity] for sensor in sensors.values()]
    rows = list(zip(sensors, readings.rms, readings.mean, units, strict=True))
    say_table(["sensor", "band RMS", "mean", "unit"], rows)
