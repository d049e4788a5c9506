"""The influence lines of a load test, as a table and as one self-contained HTML page."""

from pathlib import Path

import numpy as np
import pandas as pd
from markupsafe import escape
from plotly.graph_objects import Figure

from shmflow.modelling.trial_runs import LoadTest
from shmflow.views.plot_page import embedded, write_page

__all__ = ["lines_as_csv", "write_influence_plot"]

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_SHOWN = {"strain": ("µε per kN", 1e9), "displacement": ("mm per kN", 1e6)}


def lines_as_csv(test: LoadTest) -> str:
    """SI per newton. A name that a spreadsheet would run gets a leading apostrophe."""
    names = [f"'{name}" if name[0] in "=+-@" else name for name in test.gauges]
    table = pd.DataFrame(np.column_stack([test.x, test.lines]), columns=["x", *names])
    return table.to_csv(index=False, float_format="%.7g", lineterminator="\n")


def write_influence_plot(test: LoadTest, quantity: str, notes: list[str], path: Path) -> None:
    order = np.argsort(-np.abs(test.peaks)).tolist()
    figures = {test.gauges[index]: _figure(test, index, *_SHOWN[quantity]) for index in order}
    write_page(
        path,
        "influence_plot.html",
        plots=embedded(figures),
        agreement=dict(zip(test.gauges, test.agreement, strict=True)),
        notes=notes,
        warnings=test.warnings(),
    )


def _figure(test: LoadTest, gauge: int, unit: str, factor: float) -> Figure:
    figure = Figure()
    for place, run in enumerate(test.runs):
        figure.add_scatter(
            x=test.x,
            y=run.extraction.lines[:, gauge] * factor,
            name=str(escape(run.path.stem)),
            line={"color": _COLOURS[place % len(_COLOURS)], "dash": "dash" if place % 2 else None},
        )
    return figure.update_layout(
        template="none",
        height=290,
        margin={"l": 60, "r": 10, "t": 55, "b": 45},
        legend={"orientation": "h", "yanchor": "bottom", "y": 1.0},
        xaxis_title="The load's x (m)",
        yaxis_title=unit,
        hovermode="x unified",
    )
