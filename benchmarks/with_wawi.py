"""The benchmark's deck, solved by wawi. This runs in wawi's environment, without shmflow.

It answers each line of JSON on standard input with one on standard output.
"""

import contextlib
import json
import sys
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from beef.fe import Part
from wawi.model import Aero, AeroSection, ModalDry, Model, Windstate
from wawi.wind import ADs

from benchmarks import deck

# As many as wawi takes by default, where they span 0.015 to 2 rad/s.
_SELF_EXCITED_FREQUENCIES = 75


@cache
def build_model(node_count: int) -> Model:
    given = deck.make_deck(node_count)
    labels = np.arange(1, node_count + 1)
    elements = np.column_stack([labels[:-1], labels[:-1], labels[1:]])
    part = Part(np.column_stack([labels, given.nodes]), elements, assemble=False, forced_ndofs=6)
    for element in part.elements:
        element.assign_e2(np.array([0.0, 1.0, 0.0]))
        element.initiate_geometry()
    shapes = {"full": given.shapes.reshape(6 * node_count, -1)}
    modes = ModalDry(shapes, m=given.mass, omega_n=2 * np.pi * given.frequency, xi0=deck.DAMPING)
    aero = Aero({"deck": _section()}, element_assignments={"deck": labels[:-1]})
    model = Model(aero=aero, eldef=part, modal_dry=modes)
    model.connect_eldef()
    return model


def answer(speed: float, nodes: int, spectra_node: int | None, whole_band: bool) -> dict[str, Any]:
    """With ``whole_band``, self-excited forces are worked out over the band, not extrapolated."""
    model = build_model(nodes)
    start = time.perf_counter()
    model.aero.windstate = _wind(speed)
    if whole_band:
        circular = 2 * np.pi * np.geomspace(*deck.BAND, _SELF_EXCITED_FREQUENCIES)
        model.aero.prepare_aero_matrices(omega=circular)
    model.run_freqsim(2 * np.pi * deck.FREQUENCY, print_progress=False)
    rms = model.get_result_std(key="full")
    result = {"seconds": time.perf_counter() - start, "rms": rms.reshape(-1, 6).tolist()}
    if spectra_node is not None:
        freedoms = (6 * spectra_node + np.arange(6))[deck.MOTIONS]
        gain = model.get_dry_phi(key="full")[freedoms]
        per_radian = np.einsum("rm,mnf,rn->rf", gain, model.results.S.real, gain)
        result["spectra"] = (2 * np.pi * per_radian).tolist()
    return result


def _section() -> AeroSection:
    reduced, table = deck.derivative_table()
    curves = {name: _curve(reduced, *entry) for name, entry in table.items()}
    names = ("Cd", "Cl", "Cm", "dCd", "dCl", "dCm")
    coefficients = dict(zip(names, deck.COEFFICIENTS.values(), strict=True))
    # wawi states drag on the depth D, and shmflow on the width.
    return AeroSection(D=deck.WIDTH, B=deck.WIDTH, ADs=ADs(**curves), **coefficients)


def _curve(reduced: np.ndarray, power: int, values: np.ndarray) -> Callable[[float], float]:
    # wawi calls this 135,000 times a solve: a SciPy interpolator here would slow it unfairly.
    return lambda velocity: np.interp(velocity, reduced, values) * velocity**power


def _wind(speed: float) -> Windstate:
    """Kaimal's spectra, wawi's default, which with A = 4 are shmflow's.

    Its von Karman spectrum of v is flat, so that form cannot be compared in skew wind.
    """
    turbulence = {}
    for name, intensity, scale, (_, across, upward) in zip(
        "uvw", deck.INTENSITIES, deck.SCALES, deck.COHERENCE, strict=True
    ):
        turbulence |= {f"I{name}": intensity, f"L{name}x": scale, f"A{name}": 4.0}
        turbulence |= {f"C{name}y": across, f"C{name}z": upward}
    wind = Windstate(speed, 90 + deck.YAW, rho=deck.AIR_DENSITY, **turbulence)
    # The constructor takes no along-wind decay, which matters once the wind is skew.
    wind.Cux, wind.Cvx, wind.Cwx = (row[0] for row in deck.COHERENCE)
    return wind


def main() -> None:
    for line in sys.stdin:
        with contextlib.redirect_stdout(sys.stderr):
            result = answer(**json.loads(line))
        print(json.dumps(result), flush=True)


if __name__ == "__main__":
    main()
