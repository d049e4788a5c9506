"""A pressure analysis as one self-contained HTML page."""

from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from plotly.graph_objects import Figure
from plotly.subplots import make_subplots

from shmflow.aero.pressures import FORCES, Analysis, SectionModel
from shmflow.aero.pressures.coherence import CoherenceFit
from shmflow.arrays import FloatArray
from shmflow.views.plot_page import embedded, write_page
from shmflow.views.pressures import headline, tables, value_at

_AROUND = {
    "Mean pressure coefficient": "cp",
    "Its slope, per radian": "cp_slope",
    "RMS of the incident part": "incident.rms",
    "RMS of the signature part": "signature.rms",
    "Height of the incident admittance": "incident.height",
    "Height of the signature admittance": "signature.height",
    "Span-wise coherence of the incident part: peak": "incident.span.peak",
    "Span-wise coherence of the incident part: decay": "incident.span.decay",
    "Span-wise coherence of the signature part: peak": "signature.span.peak",
    "Span-wise coherence of the signature part: decay": "signature.span.decay",
}
_BLUE, _ORANGE, _GREY, _INK = "#0072b2", "#d55e00", "#8a939e", "#1d2733"
_PARTS = {"incident": _BLUE, "signature": _ORANGE}
_LONGEST_BAR = 0.13  # of the width


def write_pressure_plot(found: Analysis, answer: dict[str, Any], path: Path) -> None:
    values = {
        title: np.array([value_at(tap, key) for tap in answer["taps"].values()])
        for title, key in _AROUND.items()
    }
    around = {
        title: _around(found.model, one) for title, one in values.items() if np.isfinite(one).any()
    }
    others = {"taps": _taps(found), "plates": _plates(found), "sums": _sums(found)}
    write_page(
        path,
        "pressure_plot.html",
        headline=headline(answer),
        warnings=answer["warnings"],
        tables=tables(answer),
        around=list(around),
        plots=embedded(around | others),
    )


def _styled(figure: Figure, height: int, top: int = 70) -> Figure:
    margin = {"l": 55, "r": 10, "t": top, "b": 45}
    return figure.update_layout(
        template="plotly_white", height=height, margin=margin, showlegend=False
    )


def _strokes(starts: FloatArray, ends: FloatArray) -> dict[str, FloatArray]:
    x, y = np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1).reshape(-1, 2).T
    return {"x": x, "y": y}


def _around(model: SectionModel, values: FloatArray) -> Figure:
    """The outline, with a bar standing out from each tap."""
    figure, largest = Figure(), np.nanmax(np.abs(values)) or 1.0
    half = model.normals[:, ::-1] * [1, -1] * model.lengths[:, None] / 2
    bars = np.nan_to_num(np.abs(values)) / largest * _LONGEST_BAR * model.width
    tips = model.places + model.normals * bars[:, None]
    for starts, ends, colour in (
        (model.places - half, model.places + half, _INK),
        (model.places[values >= 0], tips[values >= 0], _ORANGE),
        (model.places[values < 0], tips[values < 0], _BLUE),
    ):
        line = {"color": colour, "width": 2 if colour == _INK else 3}
        figure.add_scatter(**_strokes(starts, ends), mode="lines", line=line, hoverinfo="skip")
    known = np.isfinite(values)
    labels = [
        f"{escape(name)}: {value:.3g}" if np.isfinite(value) else f"{escape(name)}: not found"
        for name, value in zip(model.taps, values, strict=True)
    ]
    colours = np.where(known, np.where(values < 0, _BLUE, _ORANGE), _GREY)
    marker = {"color": colours.tolist(), "symbol": np.where(known, "circle", "x").tolist()}
    figure.add_scatter(
        x=tips[:, 0], y=tips[:, 1], mode="markers", marker=marker, text=labels, hoverinfo="text"
    )
    figure.update_xaxes(title=f"y (m); the longest bar is {largest:.3g}", zeroline=False)
    figure.update_yaxes(title="z (m)", scaleanchor="x", zeroline=False)
    return _styled(figure, 250, top=5)


def _draw_coherence(figure: Figure, fits: tuple[CoherenceFit | None, ...], first: int) -> None:
    for column, (fit, colour) in enumerate(zip(fits, _PARTS.values(), strict=True), first):
        if fit:
            x = np.linspace(0, fit.reduced_distance[-1], 50)
            where = {"row": 1, "col": column}
            points = {"x": fit.reduced_distance, "y": fit.measured, "name": "measured"}
            figure.add_scatter(**points, mode="markers", marker_color=_GREY, **where)
            figure.add_scatter(x=x, y=fit.form.root(x), name="fitted", line_color=colour, **where)


def _coherence_axes(figure: Figure, first: int) -> None:
    for column, title in enumerate(("fΔ/U", "|f − fₛ|Δ/U"), first):
        figure.update_xaxes(title=title, col=column).update_yaxes(range=[0, 1.05], col=column)


def _with_menu(figure: Figure, ends: dict[str, int], chosen: str) -> Figure:
    """``ends`` holds how many traces there were once each choice was drawn."""
    owners = np.searchsorted(list(ends.values()), range(len(figure.data)), side="right")
    buttons = [
        {
            "label": escape(name),
            "method": "restyle",
            "args": [{"visible": (owners == one).tolist()}],
        }
        for one, name in enumerate(ends)
    ]
    active = list(ends).index(chosen)
    for trace, owner in zip(figure.data, owners, strict=True):
        trace.visible = bool(owner == active)
    place = {"x": 0, "xanchor": "left", "y": 1.15, "yanchor": "bottom"}
    figure.update_layout(updatemenus=[{"buttons": buttons, "active": active, **place}])
    return _styled(figure.update_annotations(font_size=13), 350)


def _taps(found: Analysis) -> Figure:
    titles = "|χ|²", "Span-wise, incident", "Span-wise, signature"
    figure, ends = make_subplots(1, 3, subplot_titles=titles, column_widths=[2, 1, 1]), {}
    x = found.grid.reduced.astype(np.float32)
    for tap, parts in sorted(found.taps.items()):
        fit = parts.admittance
        for name, y, colour in (
            ("measured", fit.measured, _GREY),
            ("fitted", fit.parts.sum(0), _INK),
        ):
            figure.add_scatter(x=x, y=y.astype(np.float32), name=name, line_color=colour)
        _draw_coherence(figure, parts.span, 2)
        ends[f"tap {found.model.taps[tap]}"] = len(figure.data)
    figure.update_xaxes(title="fB/U", col=1).update_yaxes(type="log", dtick=1, col=1)
    _coherence_axes(figure, 2)
    strongest = max(found.taps, key=lambda tap: found.taps[tap].rms[1])
    return _with_menu(figure, ends, f"tap {found.model.taps[strongest]}")


def _plates(found: Analysis) -> Figure:
    figure, ends = make_subplots(1, 2, subplot_titles=["Incident", "Signature"]), {}
    for name, fits in found.plates.items():
        _draw_coherence(figure, fits, 1)
        ends[name] = len(figure.data)
    _coherence_axes(figure, 1)
    fullest = max(found.plates, key=lambda name: sum(map(bool, found.plates[name])))
    return _with_menu(figure, ends, fullest)


def _sums(found: Analysis) -> Figure:
    figure, sums = (
        make_subplots(2, 3, subplot_titles=FORCES, vertical_spacing=0.17),
        found.sectional,
    )
    for column, (means, squared) in enumerate(zip(sums.means.T, sums.admittance, strict=True), 1):
        style = {"line_color": _BLUE, "name": FORCES[column - 1], "col": column}
        figure.add_scatter(x=found.angles, y=means, row=1, **style)
        figure.add_scatter(x=found.grid.reduced, y=squared, row=2, **style)
    figure.update_xaxes(title="Attack (°)", row=1).update_xaxes(title="fB/U", row=2)
    figure.update_yaxes(type="log", dtick=1, row=2).update_yaxes(title="|χ|²", row=2, col=1)
    figure.update_yaxes(title="Coefficient", row=1, col=1)
    return _styled(figure.update_annotations(font_size=13), 520, top=55)
