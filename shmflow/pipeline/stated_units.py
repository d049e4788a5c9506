"""The units that files state, as loggers spell them, held against the bridge file's."""

import math
import re
import unicodedata
from collections.abc import Mapping

from shmflow.bridge.units import UNITS, to_si
from shmflow.readers import Record
from shmflow.readers.record import refusal, shown

ChannelUnits = Mapping[str, tuple[str, str]]
"""Each channel's quantity and unit, as the bridge file has them."""

_RESPELLINGS = (
    (r"[\s^*·⋅_()\[\]]|(?<=[a-z])-(?=[a-z])|\.(?=[a-z]|$)", ""),
    (r"[µμ]|micro", "u"),
    (r"ε|epsilon|eps|strains?|str$", "e"),
    (r"°|degrees?", "deg"),
    (r"milli", "m"),
    (r"centi", "c"),
    (r"kilo", "k"),
    (r"met(er|re)s?", "m"),
    (r"sec(ond)?s?", "s"),
    (r"hours?|hr", "h"),
    (r"inch(es)?", "in"),
    (r"feet|foot", "ft"),
    (r"per(?=[sh])", "/"),
    (r"/?s-2$|/s/s$|/ssquared$", "/s2"),
    (r"/?([sh])-1$", r"/\1"),
)
_ALIASES = {
    "e": "strain",
    "mm/mm": "strain",
    "in/in": "strain",
    "uin/in": "ue",
    "ust": "ue",
    "me": "mm/m",
    "g's": "g",
    "gs": "g",
    "gn": "g",
    "mps": "m/s",
    "kph": "km/h",
    "kmh": "km/h",
    "kt": "kn",
    "kts": "kn",
    "knot": "kn",
    "fps": "ft/s",
    "c": "degc",
    "celsius": "degc",
    "degcelsius": "degc",
    "f": "degf",
    "fahrenheit": "degf",
    "degfahrenheit": "degf",
    "kelvin": "k",
    "degk": "k",
}
_FOREIGN = re.compile(r"[mu]?(v|volts?)(/v)?|ma|counts?|um|nm|[un]m/s2?|mm/s|hz|[khm]?pa")
"""Understood, though no sensor of a bridge file can have them."""


def understand(stated: str) -> tuple[str, str] | None:
    """The quantity, and the unit as a bridge file spells it."""
    unit = _respelled(stated)
    return next(((quantity, unit) for quantity, known in UNITS.items() if unit in known), None)


def check_units(record: Record, expected: ChannelUnits) -> list[str]:
    """Refuse a unit that contradicts the bridge file. Give notes on those not understood."""
    unknown: dict[str, list[str]] = {}
    for channel, stated in record.units.items():
        if channel not in expected or not stated.strip():
            continue
        quantity, unit = expected[channel]
        found = understand(stated)
        if found is None and not _FOREIGN.fullmatch(_respelled(stated)):
            unknown.setdefault(stated, []).append(channel)
        elif found is None or not _are_same(found, (quantity, unit)):
            remedy = (
                "Correct the sensor's unit there, or the file if it is the one at fault."
                if found and found[0] == quantity
                else f"Check the sensor's channel, or convert the values to {unit}."
            )
            problem = (
                f"it gives {shown(channel)} in {shown(stated)}, but the bridge file says "
                f"{shown(unit)}. {remedy}"
            )
            raise refusal(record.path, problem)
    return [
        f"the unit {shown(stated)} is not understood, so the bridge file's is used for "
        + ", ".join(channels[:6])
        + ", ..." * (len(channels) > 6)
        for stated, channels in unknown.items()
    ]


def _are_same(one: tuple[str, str], other: tuple[str, str]) -> bool:
    if one[0] != other[0] or not math.isclose(to_si(*one), to_si(*other)):
        return False
    return one[0] != "temperature" or one[1] == _respelled(other[1])  # K and °C share a factor


def _respelled(stated: str) -> str:
    unit = unicodedata.normalize("NFKC", stated.replace("º", "°")).lower().replace("−", "-")
    for pattern, replacement in _RESPELLINGS:
        unit = re.sub(pattern, replacement, unit)
    return _ALIASES.get(unit, unit)
