"""``init`` and ``check``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shmflow.cli.console import counted, note, say, say_table
from shmflow.cli.options import BridgePath

if TYPE_CHECKING:
    from shmflow.bridge import Bridge, Sensor

_MOST_MODES_NAMED = 4


def init(
    path: Annotated[Path, typer.Argument(help="A folder, or the name of the file.")] = Path(),
    example: Annotated[
        str, typer.Option(help="Or typhoon-sam, twin-box or flat-plate.")
    ] = "suspension",
) -> None:
    """Write a commented bridge file, with its tables, to start from."""
    from shmflow.examples import write_example

    written = write_example(path, example)
    note(f"Wrote {written} and its tables. Edit them, then run: shmflow check {written}")


def check(bridge_path: BridgePath) -> None:
    """Validate a bridge file and say what was understood."""
    from shmflow.bridge import load_bridge
    from shmflow.bridge.doubts import doubts

    bridge = load_bridge(bridge_path)
    normals = sorted((bridge.bearing + turn) % 360 for turn in (90, 270))
    say(f"Bridge {bridge.name}, model {bridge.fingerprint}")
    say(
        f"+x points to {bridge.bearing:g}°: wind from {normals[0]:g}° or {normals[1]:g}° is square."
    )
    say(f"Motion is compared from {bridge.band[0]:g} to {bridge.band[1]:g} Hz.")
    say(f"Sensors are placed on {bridge.deck_name}, unless they name a member.")
    _say_members(bridge)
    _say_taps(bridge)
    _say_modes(bridge)
    say_table(
        ["sensor", "kind", "at x, y, z (m)", "unit", "columns", "reads"],
        [_sensor_row(bridge, sensor) for sensor in bridge.real_sensors.values()],
    )
    _say_virtual_sensors(bridge)
    _say_limits(bridge)
    say()
    virtual = f" and {len(bridge.virtual_sensors)} virtual" if bridge.virtual_sensors else ""
    say(f"The file is valid: {counted(len(bridge.real_sensors), 'sensor')}{virtual}.")
    for doubt in doubts(bridge):
        note(f"warning: {doubt}")
    path = bridge_path / "bridge.yaml" if bridge_path.is_dir() else bridge_path
    if b"# REPLACE" in path.read_bytes():
        note("warning: some values are still marked REPLACE. Give your own, and remove the marks.")


def _say_members(bridge: "Bridge") -> None:
    rows: list[list[str | float]] = []
    for name, member in bridge.structure.members.items():
        section = bridge.model.sections.get(name)
        width = section.width if section else "no wind load"
        rows.append([name, len(member.nodes), member.length, width])
    say_table(["member", "nodes", "length (m)", "width (m)"], rows)


def _say_taps(bridge: "Bridge") -> None:
    """With their sums, which show at once a wrong sign or scale."""
    for name, section in bridge.model.sections.items():
        if not (taps := section.taps):
            continue
        every, sums = taps.section.taps, taps.sectional(section.width)
        plates = counted(len({tap.plate for tap in every}), "plate")
        shedding = sum(bool(tap.signature and tap.signature_span) for tap in every)
        say(
            f"\n{name} has {counted(len(every), 'tap')} on {plates}, {shedding} with a signature "
            f"part. Its sections {'are rigid' if taps.deformation is None else 'deform'}. "
            "In level wind the taps add up to:"
        )
        rows: list[list[str | float]] = [
            [force, getattr(sums, force), getattr(sums, f"{force}_slope")]
            for force in ("drag", "lift", "moment")
        ]
        say_table(["force", "coefficient", "slope (per radian)"], rows)


def _say_modes(bridge: "Bridge") -> None:
    structure = bridge.structure
    say_table(
        ["mode", "frequency (Hz)", "damping (%)", "modal mass", "identified"],
        [
            [
                name,
                structure.frequency[index],
                100 * structure.damping[index],
                structure.mass[index],
                "yes" if index in bridge.tracked_modes else "no",
            ]
            for index, name in enumerate(structure.names)
        ],
    )


def _sensor_row(bridge: "Bridge", sensor: "Sensor") -> list[str]:
    place = ", ".join(f"{value:g}" for value in sensor.position) if sensor.position else "-"
    if anemometer := bridge.anemometers.get(sensor.name):
        reads = (
            f"wind, {'first axis' if sensor.kind == 'sonic' else 'zero'} to {anemometer.bearing:g}°"
        )
    elif sensor.name in bridge.thermometers:
        reads = "temperature"
    else:
        motion = bridge.motion_sensors[sensor.name]
        seen = [bridge.structure.names[index] for index in motion.readout.modes_seen()]
        more = ", ..." if len(seen) > _MOST_MODES_NAMED else ""
        reads = (
            f"{motion.axis or 'strain'}: {', '.join(seen[:_MOST_MODES_NAMED]) or 'no mode'}{more}"
        )
    return [sensor.name, sensor.kind, place, sensor.unit, " ".join(sensor.channels), reads]


def _say_virtual_sensors(bridge: "Bridge") -> None:
    rows = [
        [
            name,
            f"{one.quantity} ({one.unit})",
            one.method,
            "the band only" if one.zero is None else "mean and slow parts too",
            " ".join(one.inputs),
        ]
        for name, one in bridge.virtual_sensors.items()
    ]
    if rows:
        say_table(["virtual sensor", "gives", "by", "holds", "from"], rows)


def _say_limits(bridge: "Bridge") -> None:
    from shmflow.bridge import SI_UNITS

    rows: list[list[str | float]] = [
        [
            limit.sensor,
            limit.statistic,
            limit.warning or "-",
            limit.alarm or "-",
            SI_UNITS[bridge.sensors[limit.sensor].quantity],
        ]
        for limit in bridge.limits
    ]
    if rows:
        say_table(["limit on", "statistic", "warning", "alarm", "unit"], rows)
