"""A twin-box deck with Stonecutters Bridge's measured pressure coefficients.

``twin-box-pressures.csv`` holds the values of Zhu (2014), Table 7.2. The example's bridge file
lists what else is published and what is assumed.
"""

from collections.abc import Iterator
from importlib import resources
from itertools import pairwise

import numpy as np
import pandas as pd

from shmflow.structure import FREEDOMS, Member, ModalModel

_SPAN, _HEIGHT, _SEGMENTS = 1018.0, 87.7, 65
_MASS_PER_LENGTH = {"uy": 28_000.0, "uz": 28_000.0, "rx": 8.0e6}
_DAMPING, _MODULUS = 0.0036, 2.0e11
# Name: frequency, freedom and half-waves.
_MODES = {
    "L1": (0.1613, "uy", 1),
    "V1": (0.2104, "uz", 1),
    "V2": (0.2632, "uz", 2),
    "V3": (0.3340, "uz", 3),
    "L2": (0.3952, "uy", 2),
    "V4": (0.4125, "uz", 4),
    "T1": (0.4586, "rx", 1),
}
# The windward box's corners (y, z), clockwise from its nose, and the taps on each face.
_CORNERS = ((-26.65, 0.2), (-25.4, 1.2), (-7.15, 1.2), (-8.6, -2.3), (-13.0, -2.3), (-26.65, 0.2))
_TAPS_ON_FACE = (2, 14, 5, 3, 8)
_BY_THE_GAP = range(15, 23)
_STRESS_POINTS = {"outer_top": _CORNERS[1], "inner_top": _CORNERS[2], "bottom": _CORNERS[3]}


def twin_box_modes() -> ModalModel:
    x = np.linspace(0, _SPAN, _SEGMENTS + 1)
    shapes = np.zeros((len(x), len(FREEDOMS), len(_MODES)))
    for index, (_, freedom, waves) in enumerate(_MODES.values()):
        shapes[:, FREEDOMS.index(freedom), index] = np.sin(waves * np.pi * x / _SPAN)
    frequency = np.array([mode[0] for mode in _MODES.values()])
    mass = np.array([_MASS_PER_LENGTH[mode[1]] * _SPAN / 2 for mode in _MODES.values()])
    deck = Member(np.column_stack([x, np.zeros_like(x), np.full_like(x, _HEIGHT)]), shapes)
    return ModalModel(tuple(_MODES), frequency, np.full_like(mass, _DAMPING), mass, {"deck": deck})


def twin_box_tables() -> dict[str, pd.DataFrame]:
    with resources.files(__package__).joinpath("twin-box-pressures.csv").open() as file:
        pressures = pd.read_csv(file)
    level = pressures[pressures["attack"] == 0].drop(columns="attack")
    return {
        "deck-taps.csv": pd.DataFrame([*_box(leeward=False), *_box(leeward=True)]).merge(level),
        "deck-pressures.csv": pressures,
        "stresses.csv": pd.DataFrame(_midspan_stresses(), columns=["point", "mode", "stress"]),
    }


def _box(leeward: bool) -> Iterator[dict[str, str | float]]:
    side, box = (-1, "leeward") if leeward else (1, "windward")
    for number, (y, z, length, normal_y, normal_z) in enumerate(_outline(), 1):
        row: dict[str, str | float] = {
            "tap": number + (200 if leeward else 100),
            "plate": f"{box}-{'top' if number <= 16 else 'bottom'}",
            **{"y": side * y, "z": z, "length": length},
            **{"normal_y": side * normal_y, "normal_z": normal_z},
            **{"incident_height": 1.0, "incident_sharpness": 20.0, "incident_centre": 0.3},
            "incident_span_peak": 1.0,
            "incident_span_decay": 10.5
            if leeward
            else np.interp(y, (-26.65, -7.15), (6, 11)).item(),
        }
        if leeward or number in _BY_THE_GAP:
            row |= {"signature_height": 3.0, "signature_sharpness": 8.5, "signature_centre": 3.95}
            row["signature_span_peak"] = 0.6 if number in _BY_THE_GAP else 0.1
            row["signature_span_decay"] = 10.0
        yield row


def _outline() -> Iterator[tuple[float, ...]]:
    for (start, end), count in zip(pairwise(np.array(_CORNERS)), _TAPS_ON_FACE, strict=True):
        step = (end - start) / count
        length = float(np.linalg.norm(step))
        for index in range(count):
            yield *(start + (index + 0.5) * step), length, -step[1] / length, step[0] / length


def _midspan_stresses() -> Iterator[tuple[str, str, float]]:
    """Of beam theory. The two boxes bend as one sideways, and against each other in torsion."""
    for side, sign in (("right", 1), ("left", -1)):
        for corner, (y, z) in _STRESS_POINTS.items():
            levers = {"uy": sign * y, "uz": z, "rx": sign * y * z}
            for mode, (_, freedom, waves) in _MODES.items():
                bending = (waves * np.pi / _SPAN) ** 2 * round(np.sin(waves * np.pi / 2))
                yield f"{side}_{corner}", mode, _MODULUS * levers[freedom] * bending + 0.0
