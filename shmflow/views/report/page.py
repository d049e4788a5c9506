"""Puts the findings, the sections and their scripts together."""

from datetime import UTC, datetime

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from shmflow import __version__
from shmflow.views import wording
from shmflow.views.findings import LEVELS, Finding, findings
from shmflow.views.report.sections import SECTIONS
from shmflow.views.report.slots import Slots
from shmflow.views.results import STEP, Results

_HEADLINES = {
    "alarm": "An alarm level was reached in this period",
    "warning": "There are warnings in this period",
    "notice": "No alert, but this period cannot be confirmed as healthy",
    "info": "No alert, and the bridge moved as predicted",
}


def render_page(results: Results, live_version: str = "") -> str:
    """With a ``live_version`` the page asks its server for the state now, and for news."""
    slots = Slots.of(results)
    opening, *found = findings(results)
    level = _worst(found)
    sections = {name: section.content(results, slots) for name, section in SECTIONS.items()}
    results_end = results.windows[-1] + STEP
    template = _environment().get_template("page.html")
    return template.render(
        bridge=results.bridge,
        event=results.event,
        period=wording.span(*results.period),
        results_end=results_end,
        open_alerts=int(results.alerts["end"].isna().sum()),
        level=level,
        headline=_HEADLINES[level],
        opening=opening,
        findings=found,
        titles={name: section.TITLE for name, section in SECTIONS.items()},
        live=bool(live_version),
        data={
            "edges": slots.edges,
            "live_version": live_version,
            "results_end": results_end.value // 10**6,
            **sections,
        },
        plotly=Markup(get_plotlyjs()),
        version=__version__,
        written=pd.Timestamp(datetime.now(UTC)),
    )


def _worst(found: list[Finding]) -> str:
    return min((finding.level for finding in found), key=LEVELS.index)


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__, ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"moment": wording.moment, "listed": wording.listed}
    return environment
