"""The kinds of panel that the dashboards are made of. None has a default that looks healthy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase
from typing import TypeVar

from grafana_foundation_sdk.builders import (
    bargauge,
    common,
    dashboard,
    stat,
    statetimeline,
    table,
    timeseries,
    xychart,
)
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.xychart import SeriesMapping, XYShowMode

from shmflow.clock import WINDOW_SECONDS
from shmflow.store.influx.display import BLANK
from shmflow.store.status import STATUS_MINUTES
from shmflow.views.grafana.colours import BLUE, GREY, ORANGE, PURPLE, States
from shmflow.views.grafana.queries import DATA_SOURCE, Query

SOURCE = options.DataSourceRef("influxdb", DATA_SOURCE)
SPEED, ANGLE, SHARE, TIME, TEXT = "velocityms", "degree", "percentunit", "dateTimeAsIso", "string"

_Panel = TypeVar(
    "_Panel",
    bargauge.Panel,
    stat.Panel,
    statetimeline.Panel,
    table.Panel,
    timeseries.Panel,
    xychart.Panel,
)


@dataclass(frozen=True)
class Frame:
    """What every panel has. A dashboard is 24 wide."""

    title: str
    description: str
    """Markdown, so it must never hold a variable: a sensor's name could be markup."""
    unit: str
    width: int = 24
    height: int = 8
    empty: str = "No results in this period"


def setting(name: str, value: object) -> model.DynamicConfigValue:
    return model.DynamicConfigValue(name, value)


def words(states: States) -> model.ValueMap:
    return model.ValueMap(
        {value: model.ValueMappingResult(*shown) for value, shown in states.items()}
    )


def special(match: model.SpecialValueMatch, text: str, colour: str) -> model.SpecialValueMap:
    result = model.ValueMappingResult(text, colour)
    return model.SpecialValueMap(model.DashboardSpecialValueMapOptions(match, result))


def missing(frame: Frame) -> model.SpecialValueMap:
    """Grafana applies this also to a query that fails or finds nothing."""
    return special(model.SpecialValueMatch.NULL_AND_NAN, frame.empty, PURPLE)


def steps(base: str, *above: tuple[float, str]) -> dashboard.ThresholdsConfig:
    levels = [model.Threshold(None, base), *(model.Threshold(*one) for one in above)]
    return dashboard.ThresholdsConfig().mode(model.ThresholdsMode.ABSOLUTE).steps(levels)


def by_thresholds() -> dashboard.FieldColor:
    return dashboard.FieldColor().mode(model.FieldColorModeId.THRESHOLDS)


def figure(frame: Frame, query: Query, states: States | None = None) -> stat.Panel:
    """One value of the present status. With ``states`` it fills the panel with their colour."""
    return (
        _framed(stat.Panel(), frame, [query])
        .time_from(f"{STATUS_MINUTES}m")
        .hide_time_override(True)
        .reduce_options(_last().fields(f"/^{query.alias}$/"))
        .graph_mode(options.BigValueGraphMode.NONE)
        .text_mode(options.BigValueTextMode.VALUE)
        .color_mode(options.BigValueColorMode("background_solid" if states else "value"))
        .color_scheme(fixed(PURPLE if states else "text"))
        .mappings([words(states), missing(frame)] if states else [missing(frame)])
    )


def bars(frame: Frame, query: Query) -> bargauge.Panel:
    """Shares of the present status, with the bar full at 100 %."""
    return (
        _framed(bargauge.Panel(), frame, [query])
        .time_from(f"{STATUS_MINUTES}m")
        .hide_time_override(True)
        .reduce_options(_last())
        .orientation(options.VizOrientation.HORIZONTAL)
        .display_mode(options.BarGaugeDisplayMode.BASIC)
        # Grafana would leave out the name of a single bar.
        .display_name("${__series.name}")
        .color_scheme(by_thresholds())
        .min(0)
        .max(1)
        .decimals(0)
    )


def lines(frame: Frame, *curves: tuple[Query, str]) -> timeseries.Panel:
    """Each curve has its colour. A line is broken where a window is missing."""
    panel = (
        _framed(timeseries.Panel(), frame, [query for query, _ in curves])
        .insert_nulls(WINDOW_SECONDS * 1000)
        .show_points(options.VisibilityMode.ALWAYS)
        .point_size(3)
        .line_width(2)
        .legend(_legend())
        .tooltip(_tooltip(options.TooltipDisplayMode.MULTI))
    )
    for query, colour in curves:
        panel.override_by_name(query.alias, [setting("color", fixed(colour).build())])
    return panel


def band(frame: Frame, low: Query, high: Query, *curves: tuple[Query, str]) -> timeseries.Panel:
    """Curves over a shaded interval. All but the first are dashed."""
    edge = [setting("custom.lineWidth", 0), setting("custom.showPoints", "never")]
    shade = [setting("custom.fillBelowTo", low.alias), setting("custom.fillOpacity", 25)]
    panel = lines(frame, (high, GREY), (low, GREY), *curves)
    panel.override_by_name(high.alias, edge + shade).override_by_name(low.alias, edge)
    for index, (query, _) in enumerate(curves[1:]):
        dashes = setting("custom.lineStyle", {"fill": "dash", "dash": [10 - 7 * index, 6]})
        panel.override_by_name(query.alias, [dashes])
    return panel


def timeline(frame: Frame, query: Query, states: States | None = None) -> statetimeline.Panel:
    return (
        _framed(statetimeline.Panel(), frame, [query])
        .color_scheme(fixed(GREY))
        .mappings([words(states)] if states else [])
        .merge_values(True)
        .show_value(options.VisibilityMode.AUTO)
        .fill_opacity(90)
        .per_page(20)
        .legend(_legend())
        .tooltip(_tooltip(options.TooltipDisplayMode.SINGLE))
    )


def listing(frame: Frame, query: Query, units: Mapping[str, str]) -> table.Panel:
    """``units`` has those of the columns that are not text. Their cells may be empty."""
    panel = _framed(table.Panel(), frame, [query]).show_header(True).filterable(True)
    panel.override_by_name("Time", [setting("displayName", "Start"), setting("unit", TIME)])
    blank = setting("mappings", [words({str(BLANK): ("–", GREY)})])
    for column, unit in units.items():
        panel.override_by_name(column, [setting("unit", unit), setting("noValue", "–"), blank])
    return panel


def against_wind(frame: Frame, queries: Sequence[Query], *columns: str) -> xychart.Panel:
    """Two ``columns``, the measured and the model's, against the column ``wind speed``."""

    def named(column: str) -> xychart.MatcherConfig:
        return xychart.MatcherConfig().id("byName").options(column)

    first = xychart.MatcherConfig().id("byIndex").options(0)
    series = [
        xychart.XYSeriesConfig()
        .frame(xychart.XychartXYSeriesConfigFrame().matcher(first))
        .x(xychart.XychartXYSeriesConfigX().matcher(named("wind speed")))
        .y(xychart.XychartXYSeriesConfigY().matcher(named(column)))
        for column in columns
    ]
    panel = (
        _framed(xychart.Panel(), frame, queries)
        .mapping(SeriesMapping.MANUAL)
        .series([*series])
        .show(XYShowMode.POINTS)
        .legend(_legend())
        .tooltip(_tooltip(options.TooltipDisplayMode.SINGLE))
        .override_by_name("wind speed", [setting("unit", SPEED)])
    )
    for column, colour in zip(columns, (BLUE, ORANGE), strict=True):
        panel.override_by_name(column, [setting("color", fixed(colour).build())])
    return panel


def _framed(panel: _Panel, frame: Frame, queries: Sequence[Query]) -> _Panel:
    for name, query in zip(ascii_uppercase, queries, strict=False):
        panel.with_target(replace(query, name=name))
    return (
        panel.title(frame.title)
        .description(frame.description)
        .datasource(SOURCE)
        .unit(frame.unit)
        .no_value(frame.empty)
        .span(frame.width)
        .height(frame.height)
    )


def fixed(colour: str) -> dashboard.FieldColor:
    return dashboard.FieldColor().mode(model.FieldColorModeId.FIXED).fixed_color(colour)


def _last() -> common.ReduceDataOptions:
    return common.ReduceDataOptions().calcs(["last"]).values(False)


def _legend() -> common.VizLegendOptions:
    return common.VizLegendOptions().show_legend(True)


def _tooltip(mode: options.TooltipDisplayMode) -> common.VizTooltipOptions:
    return common.VizTooltipOptions().mode(mode).sort(options.SortOrder.NONE)
