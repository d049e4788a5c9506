"""The sections of the page, in order.

A section NAME is NAME.py, which gives its ``TITLE`` and its ``content`` as JSON; NAME.html, its
markup; and NAME.js, which draws its plots from ``DATA.NAME``.
"""

from collections.abc import Mapping
from typing import Protocol

from shmflow.views.report.sections import (
    elevation,
    events,
    hilbert,
    limits,
    model,
    modes,
    quality,
    response,
    span,
    spectra,
    stress,
    verdicts,
    wind,
)
from shmflow.views.report.slots import Content, Slots
from shmflow.views.results import Results


class Section(Protocol):
    TITLE: str

    def content(self, results: Results, slots: Slots) -> Content:
        """Plain lists, numbers and text, for both the markup and the script."""


SECTIONS: Mapping[str, Section] = {
    "elevation": elevation,
    "wind": wind,
    "verdicts": verdicts,
    "response": response,
    "span": span,
    "spectra": spectra,
    "modes": modes,
    "hilbert": hilbert,
    "limits": limits,
    "stress": stress,
    "quality": quality,
    "events": events,
    "model": model,
}
