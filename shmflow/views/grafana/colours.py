"""Okabe and Ito's colours, which survive colour blindness. Each state also has its word."""

from collections.abc import Mapping

from shmflow.store.status import Level

BLUE, SKY, GREEN = "#0072B2", "#56B4E9", "#009E73"
YELLOW, ORANGE, VERMILION = "#F0E442", "#E69F00", "#D55E00"
PURPLE, GREY = "#CC79A7", "#808080"

States = Mapping[str, tuple[str, str]]
"""A word and a colour for each stored value."""

_LEVEL_COLOURS = {
    Level.OK: BLUE,
    Level.NOT_ASSESSED: GREY,
    Level.UNUSUAL: ORANGE,
    Level.WARNING: YELLOW,
    Level.NOT_WATCHED: PURPLE,
    Level.ALARM: VERMILION,
}
LEVELS: States = {
    str(level.value): (level.name.replace("_", " "), _LEVEL_COLOURS[level]) for level in Level
}


def _worded(**colours: str) -> States:
    return {word: (word, colour) for word, colour in colours.items()}


VERDICTS = _worded(agree=BLUE, above=VERMILION, below=YELLOW, unassessed=GREY)
LIMIT_LEVELS = _worded(ok=BLUE, warning=YELLOW, alarm=VERMILION, unknown=GREY)
CAUSES = _worded(
    vortex=VERMILION,
    frequency=ORANGE,
    damping=YELLOW,
    sensor=PURPLE,
    traffic=GREEN,
    wind=SKY,
    unknown=GREY,
)
