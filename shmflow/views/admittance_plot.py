"""Identified admittances as one self-contained HTML page."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from plotly import graph_objects, subplots

from shmflow.aero import Sears
from shmflow.aero.identification import Identification
from shmflow.arrays import FloatArray
from shmflow.monitor.field_admittance import FieldStudy, ModeAdmittance
from shmflow.views.admittance import FIELD_CAVEAT, field_warnings, tunnel_warnings
from shmflow.views.plot_page import embedded, write_page

__all__ = ["write_field_plot", "write_tunnel_plot"]

_BLUE, _ORANGE, _GREY, _INK = "#0072b2", "#d55e00", "#8a929b", "#1d2733"


def write_tunnel_plot(found: Identification, source: str, path: Path) -> None:
    test = found.test
    notes = [
        f"{len(test.u) / test.rate:.4g} s at {test.speed:.3g} m/s, on a width of {test.width:g} m.",
        "Bars are one standard error. Bands whose error is over a quarter of the value are not "
        "drawn. A negative phase is a force that lags the gust. After Zhao et al. (2020).",
    ]
    figures = {force.capitalize(): _force_figure(found, force) for force in found.equivalent}
    _write(path, f"{source}: aerodynamic admittances", notes, tunnel_warnings(found), figures)


def write_field_plot(study: FieldStudy, bridge: str, path: Path) -> None:
    notes = [FIELD_CAVEAT, *(one.in_words(force) for force, one in study.checks.items())]
    figures = {
        f"{name}: {mode.force or 'mixed forces'}": _mode_figure(mode)
        for name, mode in study.modes.items()
    }
    _write(path, f"{bridge}: effective admittances", notes, field_warnings(study), figures)


def _force_figure(found: Identification, force: str) -> graph_objects.Figure:
    titles = ("Modulus |χ|", "Phase (°)", "Equivalent |χ|²", "Squared coherence")
    figure = subplots.make_subplots(2, 2, subplot_titles=titles, vertical_spacing=0.16)
    reduced, equivalent = found.reduced_frequency, found.equivalent[force]
    for gust, colour in (("u", _BLUE), ("w", _ORANGE)):
        if estimate := found.admittances.get(name := f"{force}_{gust}"):
            kept = estimate.resolved
            values, error = estimate.values[kept], estimate.error[kept] / np.sqrt(2)
            phase, turn = np.degrees([np.unwrap(np.angle(values)), error / np.abs(values)])
            figure.add_trace(_points(reduced[kept], np.abs(values), name, colour, error), 1, 1)
            again = _points(reduced[kept], phase, name, colour, turn).update(showlegend=False)
            figure.add_trace(again, 1, 2)
    kept = equivalent.error < equivalent.squared / 2
    curves = [
        _points(
            reduced[kept], equivalent.squared[kept], "equivalent", _INK, equivalent.error[kept]
        ),
        _line(reduced, equivalent.conventional, "conventional", "#009e73"),
        _line(reduced, Sears()(reduced) ** 2, "Sears", _GREY, "dot"),
    ]
    if equivalent.fit:
        within = np.geomspace(*equivalent.fit.known, 60)
        curves.append(_line(within, equivalent.fit(within) ** 2, "log-cubic fit", _INK))
    figure.add_traces(curves, 2, 1)
    figure.add_trace(_line(reduced, found.coherence[force], "force with u and w", "#cc79a7"), 2, 2)
    figure.add_trace(_line(reduced, found.bands.uw_coherence, "u with w", _GREY, "dash"), 2, 2)
    figure.update_yaxes(type="log", tickformat="~g", col=1)
    figure.update_yaxes(range=[0, 1.05], row=2, col=2)
    figure.update_xaxes(type="log", dtick=1).update_xaxes(title="fB/U", row=2)
    return figure.update_layout(height=620)


def _mode_figure(mode: ModeAdmittance) -> graph_objects.Figure:
    reduced, fitted = mode.reduced_frequency, mode.windows["fitted"]
    outline = np.append(reduced, reduced[::-1]), np.append(mode.low, mode.high[::-1])
    band = _line(*outline, "90 % interval", "rgba(0,114,178,0.15)")
    figure = graph_objects.Figure(band.update(fill="toself", fillcolor=band.line.color))
    for name, rows, colour in (("fitted", fitted, _BLUE), ("later", ~fitted, _ORANGE)):
        points = mode.windows.loc[rows, ["reduced", "squared"]].to_numpy().T
        figure.add_trace(_points(points[0], points[1], f"{name} windows", colour))
    figure.add_trace(_line(reduced, mode.squared, "effective", _BLUE))
    figure.add_trace(_line(reduced, mode.in_file, "bridge file", _INK, "dash"))
    figure.update_xaxes(type="log", title="fB/U", tickformat="~g")
    figure.update_yaxes(type="log", title="|χ|²", dtick="D2", tickformat="~g")
    return figure.update_layout(height=360)


def _points(
    x: FloatArray, y: FloatArray, name: str, colour: str, error: FloatArray | None = None
) -> Any:
    bars = None if error is None else {"array": error, "thickness": 1, "width": 0}
    marker = {"color": colour, "size": 5}
    return graph_objects.Scatter(
        x=x, y=y, name=name, legendgroup=name, mode="markers", marker=marker, error_y=bars
    )


def _line(x: FloatArray, y: FloatArray, name: str, colour: str, dash: str = "solid") -> Any:
    line = {"color": colour, "dash": dash, "width": 1.5}
    return graph_objects.Scatter(x=x, y=y, name=name, legendgroup=name, mode="lines", line=line)


def _write(
    path: Path,
    title: str,
    notes: Sequence[str],
    warnings: Sequence[str],
    figures: Mapping[str, graph_objects.Figure],
) -> None:
    for figure in figures.values():
        figure.update_layout(
            template="plotly_white",
            margin={"l": 60, "r": 10, "t": 50, "b": 40},
            legend={"orientation": "h", "yref": "container", "y": 0.0, "yanchor": "bottom"},
        )
    content = {"title": title, "notes": notes, "warnings": warnings}
    write_page(path, "admittance_plot.html", plots=embedded(figures), **content)
