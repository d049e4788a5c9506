"""The modes of an invented suspension bridge, of sizes usual for a steel box deck."""

import numpy as np

from shmflow.structure import FREEDOMS, Member, ModalModel

_SPAN = 1200.0
_HEIGHT = 65.0
_MASS_PER_LENGTH = {"uy": 22_000.0, "uz": 22_000.0, "rx": 2.4e6}
# Name: frequency, damping, freedom, and the weight of each number of half-waves. The cable's
# stretch mixes one and three half-waves in the symmetric vertical modes.
_MODES = {
    "L1": (0.062, 0.008, "uy", {1: 1.0}),
    "V1": (0.105, 0.007, "uz", {2: 1.0}),
    "V2": (0.140, 0.006, "uz", {1: 0.5, 3: -0.85}),
    "L2": (0.165, 0.006, "uy", {2: 1.0}),
    "V3": (0.190, 0.005, "uz", {1: 0.85, 3: 0.5}),
    "V4": (0.235, 0.005, "uz", {4: 1.0}),
    "T1": (0.340, 0.005, "rx", {1: 1.0}),
    "T2": (0.470, 0.005, "rx", {2: 1.0}),
}


def suspension_modes() -> ModalModel:
    x = np.linspace(0, _SPAN, 41)
    shapes = np.zeros((len(x), len(FREEDOMS), len(_MODES)))
    mass = []
    for index, (_, _, freedom, waves) in enumerate(_MODES.values()):
        for count, weight in waves.items():
            shapes[:, FREEDOMS.index(freedom), index] += weight * np.sin(count * np.pi * x / _SPAN)
        squares = sum(weight**2 for weight in waves.values())
        mass.append(_MASS_PER_LENGTH[freedom] * _SPAN / 2 * squares)
    frequency, damping = np.array([mode[:2] for mode in _MODES.values()]).T
    deck = Member(np.column_stack([x, np.zeros_like(x), np.full_like(x, _HEIGHT)]), shapes)
    return ModalModel(tuple(_MODES), frequency, damping, np.array(mass), {"deck": deck})
