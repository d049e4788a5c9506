"""Modes are named by where their kinetic energy lies."""

import numpy as np

from shmflow.structure import Member, ModalModel
from shmflow.structure.naming import name_modes

X = np.linspace(0, 1000, 41)


def named(*modes, radius=18.0):
    """Each mode is its frequency, the deck's uy, uz and rx, and the sway of a heavy tower."""
    frequency, sway, heave, twist, tower = np.array(modes).T
    deck, top = np.zeros((2, 41, 6, len(modes)))
    deck[:, 1:4] = np.sin(np.pi * X / 1000)[:, None, None] * np.array([sway, heave, twist])
    top[:, 1] = np.outer(X / 1000, tower)
    members = {
        "tower": Member(np.outer(X, [0, 0, 0.3]), top),
        "girder": Member(np.outer(X, [1, 0, 0]), deck),
    }
    mass = 1e7 * (sway**2 + heave**2 + (radius * twist) ** 2 + tower**2)
    return name_modes(ModalModel(("",) * len(modes), frequency, 0 * mass, mass, members)).names


def test_kinds_are_counted_by_frequency_and_keep_their_places():
    modes = (0.3, 0, 1, 0, 0), (0.1, 1, 0, 0.002, 0), (0.2, 0, 1, 0, 0.1)
    assert named(*modes) == ("V2", "L1", "V1")


def test_a_wide_decks_twist_outweighs_its_sway():
    assert named((0.1, 1, 0, 0, 0), (0.4, 1, 0, 0.08, 0), (0.6, 0, 0, 1, 0)) == ("L1", "T1", "T2")


def test_a_deck_that_follows_a_tower_does_not_name_the_mode():
    assert named((0.1, 1, 0, 0, 0), (0.2, 0, 0, 0.013, 1), (0.6, 0, 0, 1, 0)) == ("L1", "S1", "T1")
