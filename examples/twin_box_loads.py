"""Distributed against sectional loads on the twin-box example, as in Zhu (2014), chapter 8.

    python examples/twin_box_loads.py

The sectional deck gets what force balances on one strip would measure: the sums of the taps'
coefficients, and admittances that reproduce the strip's drag, lift and moment spectra. Along the
span all its forces share one decay. Both decks have the same modes, so only the loads differ.
"""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from shmflow.aero import AdmittanceTable, Section
from shmflow.arrays import FloatArray
from shmflow.bridge import Bridge, load_bridge
from shmflow.bridge.tap_tables import read_modal_stresses
from shmflow.buffeting import predict_response
from shmflow.buffeting.forces import BuffetingForces
from shmflow.buffeting.model import place_in_wind
from shmflow.cli.console import say, say_table
from shmflow.clock import WINDOW_SECONDS
from shmflow.examples import write_example
from shmflow.structure import Member, Readout
from shmflow.wind import WindField

SPEEDS = (5.0, 15.0, 35.0, 55.0)
# The thesis's open-sea fetch, for u and w. Square wind's v loads nothing.
INTENSITIES, SCALES = (0.116, 0.0, 0.058), (200.0, 70.0, 22.0)
SPAN_DECAY = 8.0


def strip_spectra(bridge: Bridge, section: Section, wind: WindField, at: FloatArray) -> FloatArray:
    """Of the drag, lift and moment on a thin rigid strip: frequencies × 3."""
    nodes = bridge.midspan + np.array([[0.0, 0.0, 0.0], [0.001, 0.0, 0.0]])
    strip = Member(nodes, np.stack([np.eye(6)[:, 1:4]] * 2))
    structure = replace(bridge.structure, members={"deck": strip})
    model = replace(bridge.model, structure=structure, sections={"deck": section})
    forces = BuffetingForces(place_in_wind(model, wind), wind, model.air_density)
    return np.einsum("fmm->fm", forces.spectra(at)).real


def sectional_deck(bridge: Bridge, wind: WindField, speed: float) -> Section:
    tapped = bridge.model.sections["deck"]
    assert tapped.taps is not None
    plain = Section(tapped.width, tapped.taps.sectional(tapped.width))
    reduced = np.geomspace(1e-3, 10, 300)
    measured, quasi_steady = (
        strip_spectra(bridge, one, wind, reduced * speed / tapped.width) for one in (tapped, plain)
    )
    moduli = np.sqrt(measured / quasi_steady).T
    admittances = {
        (force, gust): AdmittanceTable(tuple(reduced), tuple(modulus))
        for force, modulus in zip(("drag", "lift", "moment"), moduli, strict=True)
        for gust in "uvw"
    }
    return replace(plain, admittances=admittances)


def compare(bridge: Bridge, gains: dict[str, FloatArray], speed: float) -> None:
    wind = bridge.design_wind(speed, 90.0, INTENSITIES, SCALES)
    wind = replace(wind, coherence=[(0.0, SPAN_DECAY, 0.0)] * 3)
    model = replace(bridge.model, sections={"deck": sectional_deck(bridge, wind, speed)})
    band = (1 / WINDOW_SECONDS, bridge.band[1])
    readout = Readout.of_displacement(np.array(list(gains.values())))
    response = predict_response(bridge.model, wind, band)
    taps, signature, section = (
        one.readings(readout)
        for one in (response, response.parts()["signature"], predict_response(model, wind, band))
    )
    peaks = (np.abs(one.extremes()).max(axis=0) for one in (taps, section))
    columns = (taps.rms, section.rms, 100 * (signature.rms / taps.rms) ** 2, *peaks)
    say(f"\n{speed:g} m/s, at mid-span. The wind meets the right box.")
    header = ["RMS: taps", "sectional", "signature (% of variance)", "peak: taps", "sectional"]
    say_table(["", *header], list(zip(gains, *columns, strict=True)))


def main() -> None:
    with TemporaryDirectory() as folder:
        bridge = load_bridge(write_example(Path(folder), "twin-box"))
        stresses = read_modal_stresses(Path(folder) / "stresses.csv", bridge.structure.names)
    middle = bridge.deck.shapes_at(np.array([bridge.deck.length / 2]))[0]
    motions = ("lateral (mm)", "vertical (mm)", "twist (mrad)")
    gains = dict(zip(motions, 1e3 * middle[1:4], strict=True))
    gains |= {f"{point} (MPa)": one / 1e6 for point, one in stresses.items()}
    for speed in SPEEDS:
        compare(bridge, gains, speed)


if __name__ == "__main__":
    main()
