"""The units that loggers use. They are converted to SI once, when samples are analysed."""

from collections.abc import Mapping

from scipy import constants

UNITS: Mapping[str, Mapping[str, float]] = {
    "speed": {
        "m/s": 1.0,
        "cm/s": 0.01,
        "km/h": constants.kmh,
        "kn": constants.knot,
        "knots": constants.knot,
        "mph": constants.mph,
        "ft/s": constants.foot,
    },
    "acceleration": {
        "m/s2": 1.0,
        "cm/s2": 0.01,
        "gal": 0.01,
        "mm/s2": 0.001,
        "g": constants.g,
        "mg": constants.g * 1e-3,
        "ug": constants.g * 1e-6,
        "ft/s2": constants.foot,
        "in/s2": constants.inch,
    },
    "displacement": {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": constants.foot, "in": constants.inch},
    "strain": {
        "strain": 1.0,
        "m/m": 1.0,
        "mm/m": 1e-3,
        "microstrain": 1e-6,
        "um/m": 1e-6,
        "ue": 1e-6,
    },
    "temperature": {"degc": 1.0, "k": 1.0, "degf": 5 / 9},
}
_ZERO_CELSIUS = {"degc": 0.0, "k": constants.zero_Celsius, "degf": 32.0}

SI_UNITS = {
    "temperature": "°C",
    "speed": "m/s",
    "acceleration": "m/s²",
    "displacement": "m",
    "strain": "m/m",
    "stress": "Pa",
    "force": "N",
    "moment": "N·m",
}

_SPELLINGS = str.maketrans(
    {"²": "2", "µ": "u", "μ": "u", "ε": "e", "^": None, "°": "deg", " ": None}
)


def to_si(quantity: str, unit: str) -> float:
    """The factor that takes a value in ``unit`` to SI."""
    known = UNITS[quantity]
    try:
        return known[unit.translate(_SPELLINGS).lower()]
    except KeyError:
        raise ValueError(
            f"{unit!r} is not a unit of {quantity}. Use one of: {', '.join(known)}"
        ) from None


def celsius_shift(unit: str) -> float:
    """What to add, after :func:`to_si`'s factor, to have °C."""
    return -_ZERO_CELSIUS[unit.translate(_SPELLINGS).lower()] * to_si("temperature", unit)
