"""Flutter derivatives as other authors state them, converted to Scanlan's on the full width."""

from typing import Literal

import numpy as np

from shmflow.aero.derivative_table import GROWTH
from shmflow.arrays import FloatArray

Normalisation = Literal["scanlan", "double-width", "half-width", "polimi"]

# Politecnico di Milano numbers the drag terms by the motion, vertical first.
_POLIMI_NAMES = {"P1": "P5", "P5": "P1", "P4": "P6", "P6": "P4"}
# These link lift or heave, and not both, with another force or motion.
_TURNED_WITH_HEAVE = frozenset({"H2", "H3", "H5", "H6", "A1", "A4", "P5", "P6"})


def to_scanlan(
    name: str,
    reduced_velocity: FloatArray,
    values: FloatArray,
    normalisation: Normalisation,
    downward: bool = False,
) -> tuple[str, FloatArray]:
    """A derivative's name and values in our convention. ``reduced_velocity`` is U/(fB).

    ``double-width`` is ½ρU²(2B) with K = ωB/U, as in Guo et al. and Zhao et al. ``half-width`` is
    ½ρU²(2b) with k = ωb/U and b = B/2, as in Chen and Kareem. ``downward`` says that lift and heave
    are positive that way; twist is nose-up in all.
    """
    if normalisation == "polimi":
        name, power = _POLIMI_NAMES.get(name, name), GROWTH[name[1]]
        values = values * (np.pi / 2, -1.0, 1.0)[power] * (reduced_velocity / (2 * np.pi)) ** power
    elif normalisation == "double-width":
        values = values * 2
    elif normalisation == "half-width":
        values = values / 2 ** (1 + (name[0] == "A") + (name[1] in "23"))
    return name, -values if downward and name in _TURNED_WITH_HEAVE else values
