"""The first dashboard: whether the bridge is all right now, and if not, why."""

from grafana_foundation_sdk.builders import bargauge, stat, table
from grafana_foundation_sdk.builders.dashboard import Dashboard, Row

from shmflow.store.influx.status import UNKNOWN_USE
from shmflow.store.status import STATUS_MINUTES
from shmflow.views.grafana import panels
from shmflow.views.grafana.colours import BLUE, GREY, LEVELS, LIMIT_LEVELS, ORANGE, PURPLE
from shmflow.views.grafana.page import page
from shmflow.views.grafana.panels import ANGLE, SHARE, SPEED, TEXT, Frame
from shmflow.views.grafana.queries import BRIDGE, NOW, PERIOD, Query, known, latest, select, states

_SILENT = (
    f"shmflow has not reported for {STATUS_MINUTES} minutes, or InfluxDB does not answer. "
    "The state of the bridge is not known."
)
_STATUS = Frame(
    "Status of $bridge now",
    "OK: fresh results agree with the model and no alert is open. NOT ASSESSED: the newest window "
    "could not be judged, as in calm. UNUSUAL: something is off, with no alert so far. WARNING and "
    "ALARM: an alert is open. NOT WATCHED: the data or results are old, or the service is down. "
    "The time range has no effect on it.",
    "none",
    height=4,
    empty="NOT WATCHED",
)
_REASON = Frame("Why", "The main reason for the status.", TEXT, height=3, empty=_SILENT)
_OF_WINDOW = "in the newest 10-minute window, at the anemometer that drives the prediction."
_FIGURES = {
    "speed": ("Mean wind", f"The mean speed {_OF_WINDOW}", SPEED),
    "gust": ("Gust", f"The highest gust {_OF_WINDOW}", SPEED),
    "direction": ("Wind from", f"The mean wind's compass direction {_OF_WINDOW}", ANGLE),
    "data_age": ("Age of data", "How old the newest sample was at the last check.", "s"),
    "results_age": (
        "Age of results",
        "The time from the end of the newest analysed window to the last check. Up to 11 minutes "
        "is usual.",
        "s",
    ),
}
_LIMITS = Frame(
    "Use of each limit",
    "The newest window's value over the limit's lower level, which is reached at 100 %. A peak "
    "that passes a limit shows within a minute or two.",
    SHARE,
    width=9,
    empty="No current status, or no limits are set",
)
_ALERTS = Frame(
    "Open alerts",
    "Every alert that has not ended, however long ago it began. The time range has no effect.",
    TEXT,
    width=15,
    empty="None on record. None would be raised while the status is NOT WATCHED.",
)
_HISTORY = Frame(
    "Status as it was",
    "The worst status reported in each 5 minutes. It is blank where shmflow did not report.",
    "none",
    height=5,
    empty="shmflow did not report in this period",
)
_LIMIT_HISTORY = Frame(
    "Limits, window by window",
    "The level that each limit reached. It is blank where there are no results.",
    TEXT,
    empty="No results in this period, or no limits are set",
)


def overview() -> Dashboard:
    board = page("overview", "Whether the bridge is all right now, and if not, why.")
    reason = Query(select('last("reason")', "status", NOW), "reason")
    worst = select('max("level")', "status", PERIOD, then="GROUP BY time(5m) fill(null)")
    board.with_panel(panels.figure(_STATUS, latest("level"), LEVELS))
    board.with_panel(panels.figure(_REASON, reason))
    for column, texts in _FIGURES.items():
        frame = Frame(*texts, width=4, height=4, empty="Not known")
        board.with_panel(panels.figure(frame, latest(column)).decimals(int(frame.unit == SPEED)))
    return (
        board.with_panel(_last_check())
        .with_panel(_limit_use())
        .with_panel(_open_alerts())
        .with_row(Row("In the time range"))
        .with_panel(panels.timeline(_HISTORY, Query(worst, "status"), LEVELS))
        .with_panel(
            panels.timeline(
                _LIMIT_HISTORY, states("limits", "level", "sensor statistic"), LIMIT_LEVELS
            )
        )
    )


def _last_check() -> stat.Panel:
    about = "When shmflow last reported, in UTC. If that is not about now, reload this page."
    frame = Frame("Last check", about, panels.TIME, width=4, height=4, empty="Not known")
    return panels.figure(frame, latest("checked"))


def _limit_use() -> bargauge.Panel:
    limits = 'GROUP BY "sensor", "statistic"'
    # The last point is taken first and filtered after, so that a withdrawn limit goes at once.
    last = f'SELECT last("use") AS "use" FROM "shmflow_status_limits" WHERE {BRIDGE} AND {NOW}'
    query = Query(
        f'SELECT "use" FROM ({last} {limits}) WHERE {known("use")} {limits}',
        "$tag_sensor $tag_statistic",
    )
    return (
        panels.bars(_LIMITS, query)
        .thresholds(panels.steps(PURPLE, (0, BLUE), (1, ORANGE)))
        .mappings([panels.words({str(UNKNOWN_USE): ("not known", GREY)}), panels.missing(_LIMITS)])
    )


def _open_alerts() -> table.Panel:
    columns = '"level" AS "Level", "rule" AS "Rule", "target" AS "Target", "message" AS "Message"'
    query = Query(select(columns, "alerts", '"open" = true', then="ORDER BY time DESC"))
    coloured = [
        panels.setting("mappings", [panels.words(LIMIT_LEVELS)]),
        panels.setting("custom.cellOptions", {"type": "color-background"}),
    ]
    panel = panels.listing(_ALERTS, query, {}).override_by_name("Level", coloured)
    for column in ("Level", "Rule", "Target"):
        panel.override_by_name(column, [panels.setting("custom.width", 110)])
    return panel.override_by_name("Message", [panels.setting("custom.wrapText", True)])
