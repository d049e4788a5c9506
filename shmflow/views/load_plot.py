"""An equivalent static load as one self-contained HTML page."""

from pathlib import Path

import numpy as np
from plotly import graph_objects, subplots

from shmflow.arrays import FloatArray
from shmflow.stress.nodal import member_rows, tributary_lengths
from shmflow.structure import Member
from shmflow.views.plot_page import embedded, write_page
from shmflow.views.static_loads import LoadSheet

_TITLES = [f"Force along {axis} (kN/m)" for axis in "xyz"]
_TITLES += [f"Moment about {axis} (kN·m/m)" for axis in "xyz"]
_LINES = {
    "mean": {"color": "#5f6770", "dash": "dash"},
    "background": {"color": "#0072b2"},
    "resonant": {"color": "#d55e00"},
    "total": {"color": "#1d2733", "width": 3},
}
# A component below this share of the largest on its member is not drawn.
_NEGLIGIBLE = 1e-4
_MOST_MEMBERS = 12
_PANEL_HEIGHT = 230


def write_load_plot(sheet: LoadSheet, path: Path) -> None:
    members = sheet.bridge.structure.members
    rows = member_rows(sheet.bridge.structure)
    loads = {
        name: {case: load[rows[name]] for case, load in sheet.cases.items()} for name in members
    }
    sizes = {name: np.abs(list(cases.values())).sum() for name, cases in loads.items()}
    loaded = sorted((name for name in members if sizes[name]), key=lambda name: -sizes[name])
    figures = {name: _figure(members[name], loads[name]) for name in loaded[:_MOST_MEMBERS]}
    left = loaded[_MOST_MEMBERS:]
    write_page(path, "load_plot.html", sheet=sheet, plots=embedded(figures), not_drawn=left)


def _figure(member: Member, cases: dict[str, FloatArray]) -> graph_objects.Figure:
    lengths = tributary_lengths(member)
    # Where short elements meet a long one, a node may stand for next to no length.
    shown = lengths > 0.2 * np.gradient(member.distances)
    per_length = {name: one[shown] / lengths[shown, None] for name, one in cases.items()}
    largest = np.abs(list(per_length.values())).max(axis=(0, 1))
    drawn = np.flatnonzero(largest > _NEGLIGIBLE * largest.max()).tolist()
    along_x = np.ptp(member.nodes[:, 0]) > 0.9 * member.length
    places = member.nodes[:, 0] if along_x else member.distances
    figure = subplots.make_subplots(len(drawn), shared_xaxes=True, vertical_spacing=0.04)
    for row, freedom in enumerate(drawn, 1):
        for name, load in per_length.items():
            figure.add_scatter(
                x=places[shown],
                y=load[:, freedom] / 1000,
                name=name,
                mode="lines",
                line=_LINES[name],
                legendgroup=name,
                showlegend=row == 1,
                row=row,
                col=1,
            )
        figure.update_yaxes(title=_TITLES[freedom], row=row)
    figure.update_xaxes(title="x (m)" if along_x else "From its first node (m)", row=len(drawn))
    return figure.update_layout(
        template="plotly_white",
        height=_PANEL_HEIGHT * len(drawn) + 90,
        margin={"l": 70, "r": 10, "t": 40, "b": 50},
        legend={"orientation": "h", "yanchor": "bottom", "y": 1.0},
        hovermode="x unified",
    )
