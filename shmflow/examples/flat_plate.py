"""The rigid section of the IABSE benchmark's step 1.1a, one metre long."""

import numpy as np

from shmflow.structure import FREEDOMS, Member, ModalModel


def flat_plate_modes() -> ModalModel:
    shapes = np.zeros((2, len(FREEDOMS), 2))
    shapes[:, FREEDOMS.index("uz"), 0] = shapes[:, FREEDOMS.index("rx"), 1] = 1.0
    deck = Member(np.array([[0.0, 0.0, 60.0], [1.0, 0.0, 60.0]]), shapes)
    frequency, damping, mass = np.array([[0.100, 0.278], [0.003, 0.003], [22_740.0, 2.47e6]])
    return ModalModel(("heave", "twist"), frequency, damping, mass, {"deck": deck})
