"""The benchmark's deck with sensors on it, and stores of its simulated records."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from benchmarks import deck
from benchmarks.with_shmflow import build_model
from shmflow.bridge import Bridge, load_bridge
from shmflow.clock import WINDOW, WINDOW_SECONDS, parse_time
from shmflow.signals import Block
from shmflow.simulation import Storm, simulate
from shmflow.simulation.logger import LOGGERS
from shmflow.store import Store
from shmflow.structure import FREEDOMS

START = parse_time("2025-09-20T00:00:00Z")
RATE, TRACKED = 25.6, 10

_SECTION = ({"axis": "z", "y": 13.0}, {"axis": "z", "y": -13.0}, {"axis": "y"})


def monitored_bridge(folder: Path, channels: int) -> Bridge:
    """One sonic, and three accelerometers to a section. Its model is the one that wawi solves."""
    folder.mkdir(parents=True)
    _write_tables(folder)
    sections = -(-(channels - 3) // 3)
    places = (np.arange(sections) + 0.37) * deck.SPAN / sections
    sonic = {"kind": "sonic", "x": 600, "bearing": 0, "unit": "m/s", "channels": [*"uvw"]}
    sensors = {
        f"acc{number}": {"kind": "accelerometer", "unit": "m/s2", "x": float(places[number // 3])}
        | _SECTION[number % 3]
        for number in range(channels - 3)
    }
    lowest = np.argsort(deck.make_deck().frequency)[:TRACKED]
    content = {
        "format": 1,
        "name": folder.name,
        "bearing": 0,
        "band": list(deck.BAND),
        "modes": "modes.csv",
        "shapes": "shapes.csv",
        "members": {"deck": {"width": deck.WIDTH, "coefficients": deck.COEFFICIENTS}},
        "sensors": {"wind": sonic, **sensors},
        "limits": [{"sensor": name, "statistic": "peak", "warning": 5} for name in sensors],
        "analysis": {"tracked_modes": [f"M{number + 1}" for number in lowest]},
    }
    (folder / "bridge.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    return replace(load_bridge(folder), model=build_model())


def _write_tables(folder: Path) -> None:
    structure = build_model().structure
    columns = {name: getattr(structure, name) for name in ("frequency", "damping", "mass")}
    pd.DataFrame({"mode": structure.names, **columns}).to_csv(folder / "modes.csv", index=False)
    member = structure.members["deck"]
    shapes = (
        pd.DataFrame(
            np.hstack([member.nodes, member.shapes[..., index]]), columns=[*"xyz", *FREEDOMS]
        ).assign(mode=name, member="deck")
        for index, name in enumerate(structure.names)
    )
    pd.concat(shapes).to_csv(folder / "shapes.csv", index=False)


def records(folder: Path, windows: int) -> Block:
    """Of the bridge in that folder. The simulator's self-excited forces are quasi-steady."""
    storm = Storm(
        [0, windows * WINDOW_SECONDS], [24, 24], 90 + deck.YAW, 0, deck.INTENSITIES, deck.SCALES
    )
    loggers = {kind: replace(one, rate=RATE) for kind, one in LOGGERS.items()}
    blocks = list(simulate(load_bridge(folder), storm, START, loggers=loggers).values())
    return Block(
        blocks[0].times, {name: one for block in blocks for name, one in block.channels.items()}
    )


def add_window(store: Store, bridge: Bridge, block: Block, index: int) -> None:
    """The records repeat when they run out."""
    count = round(RATE * WINDOW_SECONDS)
    place = index % (len(block.times) // count)
    inside = slice(place * count, (place + 1) * count)
    times = block.times[inside] + (index - place) * WINDOW
    store.write_samples(
        bridge.name, Block(times, {name: one[inside] for name, one in block.channels.items()})
    )
