"""A first bridge file for a set of modes."""

import json
from importlib import resources
from string import Template

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.structure import ModalModel
from shmflow.structure.naming import deck_of, twist_radius

__all__ = ["starter_bridge_file"]

_OFF_THE_NODES = 0.38
"""A share of the span at which none of the first few sines is still."""


def starter_bridge_file(structure: ModalModel, name: str, width: float | None = None) -> str:
    """Valid as it stands, with a mark on each value that modes cannot give."""
    deck = deck_of(structure.members)
    x = structure.members[deck].nodes[:, 0]
    used_width = width or round(3 * twist_radius(structure))
    template = resources.files(__package__).joinpath("starter.yaml").read_text(encoding="utf-8")
    return Template(template).substitute(
        name=_quoted(name),
        deck=_quoted(deck),
        low=f"{max(0.005, structure.frequency.min() / 2):.2g}",
        high=f"{max(0.01, _band_top(np.sort(structure.frequency))):.3g}",
        width=f"{used_width:<20g}# {'m' if width else 'REPLACE: m'}",
        edge=f"{0.4 * used_width:.3g}",
        middle=f"{(x.min() + x.max()) / 2:.6g}",
        aside=f"{x.min() + _OFF_THE_NODES * np.ptp(x):.6g}",
    )


def _quoted(text: str) -> str:
    return json.dumps(
        "".join(filter(str.isprintable, text)).strip() or "bridge", ensure_ascii=False
    )


def _band_top(frequency: FloatArray) -> float:
    """In a gap between the last few modes, since the next, which is not known, may be close."""
    if len(frequency) < 8:
        return 1.1 * float(frequency[-1])
    last = frequency[-4:]
    gap = int(np.diff(last).argmax())
    return float(last[gap : gap + 2].mean())
