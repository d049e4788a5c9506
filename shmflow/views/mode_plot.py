"""Mode shapes in a page that needs no network."""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from shmflow.structure import ModalModel
from shmflow.structure.naming import KINDS, deck_of, mean_squares, mode_kinds, twist_radius
from shmflow.views.plot_page import embedded, write_page

__all__ = ["mode_rows", "write_mode_plot"]

_MOST_DRAWN = 40
_COLUMNS = 2
_ROW_HEIGHT = 150
_SWING = 0.04
"""The largest motion drawn on the whole structure, as a share of its size."""
_COLOURS = {"along": "#999999", "lateral": "#e69f00", "vertical": "#0072b2", "twist": "#009e73"}
_LOOK = {"template": "plotly_white", "font": {"size": 12}}


def mode_rows(structure: ModalModel) -> list[dict[str, Any]]:
    """With the mass per length that would give each modal mass, by which units can be checked."""
    deck, rows = structure.members[deck_of(structure.members)], []
    squares = deck.length * mean_squares(deck)
    for index, kind in enumerate(mode_kinds(structure)):
        moved = squares[3, index] if kind == "T" else squares[:3, index].sum()
        rows.append(
            {
                "mode": structure.names[index],
                "kind": KINDS[kind],
                "frequency": float(structure.frequency[index]),
                "damping": float(structure.damping[index]),
                "mass": float(structure.mass[index]),
                "equivalent_mass": None if kind == "S" else float(structure.mass[index] / moved),
                "equivalent_mass_unit": "kg m²/m" if kind == "T" else "kg/m",
            }
        )
    return rows


def write_mode_plot(path: Path, title: str, structure: ModalModel, warnings: Sequence[str]) -> None:
    drawn = range(min(len(structure.names), _MOST_DRAWN))
    deck = deck_of(structure.members)
    write_page(
        path,
        "mode_plot.html",
        title=title,
        warnings=warnings,
        rows=mode_rows(structure),
        drawn=len(drawn),
        deck=deck,
        radius=twist_radius(structure),
        plots=embedded({"deck": _along_deck(structure, drawn), "whole": _whole(structure, drawn)}),
    )


def _label(structure: ModalModel, index: int) -> str:
    return f"{html.escape(structure.names[index])}, {structure.frequency[index]:.4g} Hz"


def _scaled_shapes(structure: ModalModel, index: int) -> dict[str, Any]:
    """Each member's ux, uy, uz and twist as a length, with the largest of them all at 1."""
    weights = np.array([1, 1, 1, twist_radius(structure)])
    shapes = {name: one.shapes[:, :4, index] * weights for name, one in structure.members.items()}
    largest = max(np.abs(shape).max() for shape in shapes.values()) or 1.0
    return {name: shape / largest for name, shape in shapes.items()}


def _along_deck(structure: ModalModel, drawn: range) -> go.Figure:
    deck, rows = deck_of(structure.members), -(-len(drawn) // _COLUMNS)
    figure = make_subplots(
        rows,
        _COLUMNS,
        subplot_titles=[_label(structure, index) for index in drawn],
        vertical_spacing=0.4 / rows,
        horizontal_spacing=0.06,
    )
    x, in_legend = structure.members[deck].nodes[:, 0], set()
    for index in drawn:
        shapes = _scaled_shapes(structure, index)[deck].T
        for (name, colour), shape in zip(_COLOURS.items(), shapes, strict=True):
            if np.abs(shape).max() > 1e-3:
                curve = go.Scatter(x=x, y=shape.round(4), mode="lines", line_color=colour)
                curve.update(name=name, legendgroup=name, showlegend=name not in in_legend)
                figure.add_trace(curve, index // _COLUMNS + 1, index % _COLUMNS + 1)
                in_legend.add(name)
    figure.update_yaxes(range=[-1.1, 1.1], tickvals=[-1, 0, 1], zerolinecolor="#b8c0c8")
    figure.update_xaxes(title_text="x (m)", row=rows)
    figure.update_annotations(font_size=13)
    return figure.update_layout(
        height=_ROW_HEIGHT * rows + 80,
        margin={"l": 30, "r": 10, "t": 70, "b": 50},
        legend={"orientation": "h", "yref": "container", "y": 1, "yanchor": "top"},
        showlegend=True,
        **_LOOK,
    )


def _whole(structure: ModalModel, drawn: range) -> go.Figure:
    """An oblique view of every member, one mode at a time."""
    nodes = {name: member.nodes for name, member in structure.members.items()}
    size = float(np.ptp(np.vstack(list(nodes.values())), axis=0).max())
    deck = deck_of(structure.members)
    edges = {side: nodes[deck] + [0, side * 0.01 * size, 0] for side in (-1, 1)}
    at_rest = [*edges.values(), *(nodes[name] for name in nodes if name != deck)]
    figure = go.Figure(_outline(at_rest, "at rest", "#b8c0c8"))
    for index in drawn:
        shapes = {n: _SWING * size * s for n, s in _scaled_shapes(structure, index).items()}
        lines = [nodes[name] + shapes[name][:, :3] for name in nodes if name != deck]
        for side in (-1, 1):  # two edges, so that twist shows
            edge = edges[side] + shapes[deck][:, :3]
            lines.append(edge + np.outer(side * shapes[deck][:, 3], [0, 0, 1]))
        figure.add_trace(
            _outline(lines, _label(structure, index), "#0072b2").update(visible=not index)
        )
    buttons = [
        {
            "label": _label(structure, index),
            "method": "restyle",
            "args": [{"visible": [True, *(other == index for other in drawn)]}],
        }
        for index in drawn
    ]
    figure.update_xaxes(visible=False).update_yaxes(visible=False, scaleanchor="x")
    return figure.update_layout(
        updatemenus=[{"buttons": buttons, "x": 0, "xanchor": "left", "y": 1.12}],
        height=380,
        margin={"l": 0, "r": 0, "t": 50, "b": 0},
        showlegend=False,
        **_LOOK,
    )


def _outline(lines: Sequence[Any], name: str, colour: str) -> go.Scatter:
    x, y, z = np.vstack([np.vstack([line, np.full(3, np.nan)]) for line in lines]).T
    across, up = (x + 0.6 * y).round(3), (z + 0.6 * y).round(3)
    return go.Scatter(x=across, y=up, mode="lines", name=name, line_color=colour, hoverinfo="skip")
