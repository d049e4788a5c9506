"""Plotly figures in a page that needs no network."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.graph_objects import Figure

__all__ = ["embedded", "write_page"]


def embedded(figures: Mapping[str, Figure]) -> dict[str, Markup]:
    """The first carries Plotly itself, so it must come first in the page."""
    config = {"displaylogo": False, "responsive": True}
    return {
        name: Markup(figure.to_html(full_html=False, include_plotlyjs=not place, config=config))
        for place, (name, figure) in enumerate(figures.items())
    }


def write_page(path: Path, template: str, **content: Any) -> None:
    """From a template in this package, which escapes all text."""
    environment = Environment(
        loader=PackageLoader("shmflow.views", ""), autoescape=True, undefined=StrictUndefined
    )
    path.write_text(environment.get_template(template).render(**content), encoding="utf-8")
