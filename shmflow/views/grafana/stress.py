"""Fatigue of each detail, and what the virtual sensors read."""

from grafana_foundation_sdk.builders import table, timeseries
from grafana_foundation_sdk.builders.dashboard import Dashboard, Row

from shmflow.clock import WINDOW_SECONDS
from shmflow.views.grafana import panels
from shmflow.views.grafana.colours import BLUE, GREEN, ORANGE, VERMILION
from shmflow.views.grafana.page import choice, page
from shmflow.views.grafana.panels import SHARE, TEXT, TIME, Frame
from shmflow.views.grafana.queries import PERIOD, SENSOR, Query, curve, known, select

_DETAIL = '"detail" =~ /^${detail:regex}$/'
_NEWEST = "ORDER BY time DESC LIMIT 500"
# The prediction is of a whole window, so only a window that was counted whole compares with it.
_COMPARABLE = (f'"band_counted" >= {0.99 * WINDOW_SECONDS:g}', known("predicted_damage"))

_EVENTS = Frame(
    "Fatigue in each wind event",
    "The event's total for its most damaged detail, with the cycles that span windows: Miner's "
    "sum, which uses up the design life at 1. Not counted is the largest share of the event that "
    "any detail missed. `shmflow fatigue` gives every detail, and the totals to date.",
    TEXT,
    empty="No event with fatigue results began in this period",
)
_PROBLEMS = Frame(
    "Windows not counted, or doubtful",
    "The newest 500. A window without any data is not listed: it is a gap in the plots below.",
    TEXT,
    width=12,
    empty="None on record in this period",
)
_SILENT = Frame(
    "Virtual sensors that did not apply",
    "The newest 500 windows in which a virtual sensor gave no figure, each with the reason.",
    TEXT,
    width=12,
    empty="None on record in this period",
)
_RANGE = Frame(
    "Largest stress range of $detail",
    "The largest nominal range within each window. Ranges below the cut-off do no damage; above "
    "the constant amplitude fatigue limit, they would do so even alone.",
    "pressurepa",
    width=8,
)
_DAMAGE = Frame(
    "Damage of $detail, window by window",
    "Miner's sum of each window counted alone, and its running sum over the time range. That sum "
    "is not the total: it leaves out cycles that span windows, and time that was not counted. "
    "`shmflow fatigue` gives the total.",
    "sci",
    width=8,
)
_PREDICTED = Frame(
    "Damage of $detail within the band",
    "Counted from the record, and predicted from the wind by Dirlik's method, in the same band and "
    "the same whole windows. Damage goes as the third to fifth power of stress or steeper, so "
    "single windows scatter widely.",
    "sci",
    width=8,
)
_RMS = Frame(
    "RMS of $sensor",
    "Within the band, in SI: worked out from the real sensors, and predicted from the wind. There "
    "is a gap where the virtual sensor did not apply.",
    "sci",
    width=12,
)
_PEAK = Frame(
    "Peak and mean of $sensor",
    "In SI. One that rests on accelerometers has no mean, and its peak is about the mean.",
    "sci",
    width=12,
)


def stress() -> Dashboard:
    rms, predicted, peak, mean = (
        curve("virtual", column, column.removesuffix("_rms"), SENSOR)
        for column in ("rms", "predicted_rms", "peak", "mean")
    )
    return (
        page("stress", "Stress cycles and their damage, and forces where there is no gauge.")
        .with_variable(choice("detail", "Detail", "fatigue"))
        .with_variable(choice("sensor", "Virtual sensor", "virtual"))
        .with_panel(_events())
        .with_panel(_reasons(_PROBLEMS, "fatigue", "detail problem", _DETAIL, "\"problem\" != ''"))
        .with_panel(_reasons(_SILENT, "virtual", "sensor evidence", SENSOR, '"applies" = false'))
        .with_row(Row("Detail $detail").repeat("detail"))
        .with_panel(_range())
        .with_panel(_damage())
        .with_panel(_within_band())
        .with_row(Row("Virtual sensor $sensor").repeat("sensor"))
        .with_panel(panels.lines(_RMS, (rms, BLUE), (predicted, ORANGE)).min(0))
        .with_panel(panels.lines(_PEAK, (peak, BLUE), (mean, GREEN)))
    )


def _events() -> table.Panel:
    columns = '"name" AS "Event", "end" AS "End", "fatigue_detail" AS "Detail", '
    columns += '"fatigue_damage" AS "Damage", "fatigue_uncounted" AS "Not counted"'
    chosen = ('"current" = true', known("fatigue_uncounted"), PERIOD)
    query = Query(select(columns, "events", *chosen, then=_NEWEST))
    return panels.listing(_EVENTS, query, {"End": TIME, "Damage": "sci", "Not counted": SHARE})


def _reasons(frame: Frame, source: str, columns: str, *conditions: str) -> table.Panel:
    headings = {column: column.capitalize() for column in columns.split()}
    named = ", ".join(f'"{column}" AS "{heading}"' for column, heading in headings.items())
    query = Query(select(named, source, *conditions, PERIOD, then=_NEWEST))
    wrapped = [panels.setting("custom.wrapText", True)]
    return panels.listing(frame, query, {}).override_by_name([*headings.values()][-1], wrapped)


def _range() -> timeseries.Panel:
    return panels.lines(
        _RANGE,
        (curve("fatigue", "largest_range", "largest range", _DETAIL), BLUE),
        (curve("fatigue", "knee", "fatigue limit", _DETAIL), VERMILION),
        (curve("fatigue", "cut_off", "cut-off", _DETAIL), ORANGE),
    ).min(0)


def _damage() -> timeseries.Panel:
    chosen = (_DETAIL, known("damage"), PERIOD)
    running = select('cumulative_sum("damage")', "fatigue", *chosen)
    return panels.lines(
        _DAMAGE,
        (curve("fatigue", "damage", "window alone", _DETAIL), BLUE),
        (Query(running, "running sum, not the total"), GREEN),
    ).min(0)


def _within_band() -> timeseries.Panel:
    return panels.lines(
        _PREDICTED,
        (curve("fatigue", "band_damage", "counted", _DETAIL, *_COMPARABLE), BLUE),
        (curve("fatigue", "predicted_damage", "predicted", _DETAIL, _COMPARABLE[0]), ORANGE),
    ).min(0)
