"""A deck of 64 taps on 65 segments with 50 modes, against the same deck with sectional loads."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import Figures, seconds
from shmflow.aero import Section, TwoPeak
from shmflow.bridge import Bridge, load_bridge, write_modal_tables
from shmflow.examples import write_example
from shmflow.structure import Member, ModalModel

_MODES, _TOP = 50, 1.5
_SPEEDS = (5.0, 12.0, 25.0, 40.0)


def run() -> Figures:
    with TemporaryDirectory() as folder:
        tapped = load_bridge(write_large_bridge(Path(folder)))
    section = tapped.model.sections["deck"]
    admittance = TwoPeak((1.0, 20.0, 0.3))
    admittances = {
        (force, gust): admittance for force in ("drag", "lift", "moment") for gust in "uvw"
    }
    plain = Section(section.width, section.taps.sectional(section.width), admittances=admittances)
    sectional = replace(tapped, model=replace(tapped.model, sections={"deck": plain}))
    _sensor_rms(sectional, _SPEEDS[0])  # to warm up
    rounds = [
        [seconds(_sensor_rms, one, speed) for one in (tapped, sectional)] for speed in _SPEEDS
    ]
    with_taps, without = np.array(rounds).T
    return {
        "taps_seconds": np.median(with_taps),
        "taps_sectional_seconds": np.median(without),
        "taps_cost_ratio": np.median(with_taps / without),
        "taps_worst_cost_ratio": np.max(with_taps / without),
    }


def write_large_bridge(folder: Path) -> Path:
    """The twin-box example with 50 modes, each of which moves in all three ways."""
    path = write_example(folder, "twin-box")
    nodes = load_bridge(path).deck.nodes
    number = np.arange(_MODES)
    waves = np.sin(np.outer(nodes[:, 0] / nodes[-1, 0] * np.pi, number // 3 + 1))
    mix = np.where(number % 3 == np.arange(3)[:, None], 1.0, 0.1) / [[1.0], [1.0], [17.0]]
    shapes = np.pad(waves[:, None] * mix, ((0, 0), (1, 2), (0, 0)))
    frequency = np.linspace(0.16, 1.3, _MODES) + 0.1 * (number % 3 == 2)
    structure = ModalModel(
        tuple(f"M{one + 1}" for one in number),
        frequency,
        np.full(_MODES, 0.005),
        np.full(_MODES, 1.45e7),
        {"deck": Member(nodes, shapes)},
    )
    write_modal_tables(structure, folder / "modes.csv", folder / "shapes.csv")
    text = path.read_text().replace("band: [0.03, 0.6]", f"band: [0.03, {_TOP}]")
    path.write_text(text + "analysis: {tracked_modes: [M1, M2]}\n")
    return path


def _sensor_rms(bridge: Bridge, speed: float) -> np.ndarray:
    """At 20° of yaw, so that all three gusts load the deck."""
    wind = bridge.design_wind(speed, 110.0, (0.116, 0.09, 0.058), (200, 70, 22))
    return bridge.predict(wind).readings(bridge.readout).rms
