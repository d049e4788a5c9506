"""Invented wind-tunnel tables, at the angles at which Tsing Ma's deck was tested.

Xu, Zhu and Xiang print their results only as figures. These follow the trends that they describe:
with yaw the drag falls, the lift barely changes and the moment grows, none by the cosine rule.
"""

from itertools import product

import numpy as np
import pandas as pd

from shmflow.aero import FlatPlate, Flow

_YAWS = (0, 5, 13, 20, 31)
_INCLINATIONS = (-5, -3, -2, 0, 2, 3, 5)
_REDUCED_VELOCITIES = (0.5, 1, 2, 3, 4, 6, 8, 10, 12, 15, 18)
# A bluff deck's derivatives, as shares of a flat plate's.
_OF_FLAT_PLATE = {"H": 0.45, "A": 0.3}


def assumed_tunnel_tables() -> dict[str, pd.DataFrame]:
    return {
        "deck-coefficients.csv": _deck_coefficients(),
        "deck-derivatives.csv": _deck_derivatives(),
        "leg-coefficients.csv": _leg_coefficients(),
    }


def _deck_coefficients() -> pd.DataFrame:
    table = pd.DataFrame(product(_YAWS, _INCLINATIONS), columns=["yaw", "inclination"])
    yaw, rise = np.radians(table.to_numpy().T)
    return table.assign(
        drag=(0.135 - 0.1 * rise + 2.0 * rise**2) * np.cos(yaw) ** 1.5,
        side=0.05 * np.sin(2 * yaw),
        lift=(0.09 + 2.4 * rise) * (1 - 0.2 * yaw**2),
        roll=-0.5 * (0.02 + 0.28 * rise) * np.sin(yaw),
        moment=(0.02 + 0.28 * rise) * (1 + 0.3 * yaw**2),
        yaw_moment=0.002 * np.sin(2 * yaw),
    )


def _deck_derivatives() -> pd.DataFrame:
    rows = product(_YAWS, (_INCLINATIONS[0], 0, _INCLINATIONS[-1]), _REDUCED_VELOCITIES)
    table = pd.DataFrame(rows, columns=["yaw", "inclination", "reduced_velocity"])
    unit_wind = Flow(np.array([[0.0, 1.0, 0.0]]), np.array([False]))
    plate = FlatPlate().values(1 / table["reduced_velocity"].to_numpy(), unit_wind, 1.0)
    trend = np.cos(np.radians(table["yaw"])) ** 0.5 * (1 + 0.01 * table["inclination"])
    return table.assign(
        **{name: one[:, 0] * _OF_FLAT_PLATE[name[0]] * trend for name, one in plate.items()}
    )


def _leg_coefficients() -> pd.DataFrame:
    """A rounded rectangle half as thick as it is wide, in wind from every side."""
    inclination = np.arange(-90, 91, 15)
    attack = np.radians(inclination)
    drag = 0.5 * np.cos(attack) ** 2 + 1.5 * np.sin(attack) ** 2
    lift = np.round(0.4 * np.sin(2 * attack), 9)
    return pd.DataFrame({"inclination": inclination, "drag": drag, "lift": lift})
