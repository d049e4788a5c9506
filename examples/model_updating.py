"""Updating on frequencies alone, against frequencies and influence lines, as in Zhu (2014).

    python examples/model_updating.py [SEED...]

The bridge has Stonecutters' spans and condensed deck segments, and all its sections are assumed.
Nothing here is measured. For each seed, the "real" bridge is the design model with each of its
nine parameters off by up to 15 %. Its frequencies and a load test are simulated with noise, and
the design model is updated on them both ways. So the model's form is right, which flatters both.

Each update is judged on stress influence lines of the steel deck, as in the thesis, but at sections
that had no gauge. As there too, a stiffness factor stands for a group's plates and paving, not for
its material, and a stress is what a gauge gives: strain times the design modulus. The last line is
the mean over the seeds. It also has the errors on other members, and with the modulus scaled by the
factor, where the lines gain less. The first seed's models also predict buffeting stresses.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge import Bridge, load_bridge
from shmflow.cli.console import say, say_table
from shmflow.examples.cable_stayed import write_cable_stayed_model
from shmflow.modelling.frame import StructuralModel, load_model
from shmflow.modelling.measurements import LineSet
from shmflow.modelling.responses import Displacement, Response, Strain
from shmflow.modelling.starter import starter_bridge_file
from shmflow.modelling.tables import write_tables
from shmflow.modelling.updating import Problem, paired_modes
from shmflow.structure import ModeSet, Readout
from shmflow.structure.crossings import Crossing, Vehicle, extract_lines
from shmflow.structure.naming import name_modes
from shmflow.structure.updating import Range, Update

# Frequencies miss the common scale of stiffness and mass, which any one seed may get right by luck.
SEEDS = range(6)
WAYS = ("combined", "frequencies_only")
PERTURBATION, BOUND = 0.15, 0.2
MEASURED_MODES, PREDICTED_MODES = 10, 20
# One standard deviation: of each frequency, of each sensor's gain, and of a sample over its peak.
FREQUENCY_NOISE, GAIN_NOISE, SAMPLE_NOISE = 0.005, 0.005, 0.02

LANE, PLACES = 17.0, np.arange(0.0, 1597.0, 6.0)
LORRY = Vehicle(np.array([0.0, 2.0, 6.0, 7.5]), np.array([80e3, 80e3, 120e3, 120e3]))
CRAWL, RATE = Crossing(entry=30.0, speed=2.0), 5.0
GAUGED = ("tower_left_bottom", "quarter_left_bottom", "mid_left_bottom")
SENSORS: dict[str, Response] = {name: Strain(name) for name in GAUGED} | {
    f"uz@{x}:{y}": Displacement("deck", x, y=y) for x in (546, 798, 1050) for y in (-26, 26)
}
# None is at a gauged section, or at its mirror image.
DECK = ("eighth_left_bottom", "three_eighths_left_bottom")
UNSEEN = (*DECK, "back_span_bottom", "tower_base", "longest_stay")
WIND = {"speed": 35.0, "direction": 90.0, "intensities": (0.12, 0.1, 0.06), "scales": (200, 70, 22)}


def load_test(real: StructuralModel, random: np.random.Generator) -> LineSet:
    """A lorry crawls across, and its axle pattern is taken out of the noisy records again."""
    time = np.arange(0, 2 * CRAWL.entry + PLACES[-1] / CRAWL.speed, 1 / RATE)
    axles = CRAWL.travelled(time)[:, None] - LORRY.offsets
    # Finer than the lines that are recovered, which cannot then be exact by construction.
    fine = np.arange(0.0, PLACES[-1] + 1, 2.0)
    lines = real.influence(list(SENSORS.values()), "deck", fine, LANE)
    records = np.column_stack([np.interp(axles, fine, one, 0, 0) @ LORRY.loads for one in lines])
    records *= 1 + GAIN_NOISE * random.normal(size=len(SENSORS))
    records += SAMPLE_NOISE * np.abs(records).max(axis=0) * random.normal(size=records.shape)
    found = extract_lines(time, records, LORRY, CRAWL, PLACES)
    return LineSet(PLACES, SENSORS, found.lines.T, "deck", LANE)


def update_both_ways(
    problem: Problem, real: StructuralModel, random: np.random.Generator
) -> dict[str, Update]:
    design, modes = problem.model, problem.reference
    exact = paired_modes(real, modes)[0].structure.frequency
    noisy = exact * (1 + FREQUENCY_NOISE * random.normal(size=len(exact)))
    frequencies = dict(zip(modes.names, noisy, strict=True))
    ranges = {
        name: Range(value, (1 - BOUND) * value, (1 + BOUND) * value)
        for name, value in design.parameters.items()
    }
    lines = {"frequencies_only": [], "combined": [load_test(real, random)]}
    return {way: problem.with_measurements(frequencies, lines[way]).solve(ranges) for way in lines}


def line_peaks(model: StructuralModel) -> FloatArray:
    """In Pa per newton, with the moduli as the model has scaled them."""
    return np.abs(model.influence(UNSEEN, "deck", PLACES, LANE)).max(axis=1)


def moduli(model: StructuralModel) -> FloatArray:
    strains = model.influence([Strain(name) for name in UNSEEN], "deck", PLACES, LANE)
    return line_peaks(model) / np.abs(strains).max(axis=1)


def buffeting_stresses(bridge: Bridge, model: StructuralModel) -> FloatArray:
    """RMS, in MPa."""
    modes = paired_modes(model, bridge.structure)[0]
    bridge = replace(bridge, model=replace(bridge.model, structure=modes.structure))
    readout = Readout.of_displacement(np.array([modes.stresses[name] for name in UNSEEN]))
    return bridge.predict(bridge.design_wind(**WIND)).readings(readout).rms / 1e6


def design_bridge(design: StructuralModel, folder: Path) -> Bridge:
    """With the starter file's coefficients, which are those of a streamlined box."""
    structure = name_modes(design.modes(PREDICTED_MODES).structure)
    write_tables(ModeSet(structure), folder)
    (folder / "bridge.yaml").write_text(starter_bridge_file(structure, "example", 53.3), "utf-8")
    return load_bridge(folder / "bridge.yaml")


def say_parameters(real: StructuralModel, updates: dict[str, Update]) -> None:
    rows = []
    for name, value in real.parameters.items():
        found = [one.parameters[name] for one in updates.values()]
        cells = [f"{one.after / one.before:.3f} {' '.join(one.doubts)}" for one in found]
        rows.append([name, f"{value / found[0].before:.3f}", *cells])
    say_table(["over the design value", "real", *updates], rows)


def compare(title: str, values: dict[str, FloatArray]) -> dict[str, FloatArray]:
    errors = {way: one / values["real"] - 1 for way, one in values.items() if way != "real"}
    columns = ([f"{error:+.1%}" for error in one] for one in errors.values())
    say_table([title, *values], list(zip(UNSEEN, values["real"], *columns, strict=True)))
    return errors


def trial(problem: Problem, bridge: Bridge | None, seed: int) -> dict[str, float]:
    """The mean peak errors on the unseen lines. With a bridge, it predicts buffeting too."""
    design, random = problem.model, np.random.default_rng(seed)
    changes = random.uniform(1 - PERTURBATION, 1 + PERTURBATION, len(design.parameters))
    values = changes * list(design.parameters.values())
    real = design.with_parameters(dict(zip(design.parameters, values, strict=True)))
    updates = update_both_ways(problem, real, random)
    models = {"real": real, "design": design}
    models |= {way: design.with_parameters(one.values) for way, one in updates.items()}
    say(f"\nSeed {seed}")
    say_parameters(real, updates)
    as_gauged = {way: moduli(design) / moduli(model) for way, model in models.items()}
    peaks = {way: line_peaks(model) for way, model in models.items()}
    errors = compare("unseen line's peak (Pa/N)", {w: peaks[w] * as_gauged[w] for w in models})
    if bridge:
        stresses = {way: buffeting_stresses(bridge, models[way]) * as_gauged[way] for way in models}
        compare(f"RMS at {WIND['speed']:g} m/s (MPa)", stresses)
    deck, figures = slice(len(DECK)), {}
    for way, error in errors.items():
        figures[f"stress_error_{way}"] = error[deck]
        figures[f"other_members_{way}"] = error[len(DECK) :]
        figures[f"scaled_modulus_{way}"] = (peaks[way] / peaks["real"] - 1)[deck]
    return {name: float(np.abs(one).mean()) for name, one in figures.items()}


def main(seeds: list[int]) -> None:
    with TemporaryDirectory() as folder:
        design = load_model(write_cable_stayed_model(Path(folder)))
        bridge = design_bridge(design, Path(folder))
    problem = Problem(design, name_modes(design.modes(MEASURED_MODES).structure))
    trials = [trial(problem, None if place else bridge, seed) for place, seed in enumerate(seeds)]
    means = {name: round(float(np.mean([one[name] for one in trials])), 5) for name in trials[0]}
    pairs = [[round(one[f"stress_error_{way}"], 5) for way in WAYS] for one in trials]
    say()
    say(json.dumps(means | {"seeds": dict(zip(seeds, pairs, strict=True))}))


if __name__ == "__main__":
    if not all(map(str.isdecimal, sys.argv[1:])):
        sys.exit("usage: python examples/model_updating.py [SEED...]")
    main([int(seed) for seed in sys.argv[1:]] or list(SEEDS))
