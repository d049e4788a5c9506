"""What the dashboards share: links, variables and annotations."""

from grafana_foundation_sdk.builders.dashboard import (
    AnnotationQuery,
    Dashboard,
    DashboardLink,
    QueryVariable,
)
from grafana_foundation_sdk.models import dashboard as model

from shmflow.views.grafana.colours import ORANGE, SKY, VERMILION
from shmflow.views.grafana.panels import SOURCE
from shmflow.views.grafana.queries import PERIOD, Query, known, names_in, select

TITLES = {
    "overview": "Overview",
    "wind": "Wind",
    "response": "Measured against predicted",
    "modes": "Modes",
    "stress": "Stress and fatigue",
    "events": "Events",
    "sensors": "Sensors and service",
}
# These two open on their own period: the present, and a year.
_OWN_PERIOD = ("overview", "events")


def address(name: str) -> str:
    """It carries only the bridge, since ``sensor`` means another list on each dashboard."""
    return f"/d/shmflow-{name}?${{bridge:queryparam}}"


def page(name: str, description: str, period: str = "24h", refresh: str = "1m") -> Dashboard:
    bridges = 'SHOW TAG VALUES FROM "shmflow_status" WITH KEY = "bridge"'
    return (
        Dashboard(TITLES[name])
        .uid(f"shmflow-{name}")
        .description(description)
        .tags(["shmflow"])
        .timezone("utc")
        .time(f"now-{period}", "now")
        .refresh(refresh)
        .tooltip(model.DashboardCursorSync.CROSSHAIR)
        .links([_link(name, other) for other in TITLES if other != name])
        .with_variable(_variable("bridge", "Bridge", bridges))
        .annotations([*_annotations(alerts=name != "events")])
    )


def choice(tag: str, label: str, table: str) -> QueryVariable:
    """Any of the sensors or modes that have rows in ``table``. At first, all."""
    return (
        _variable(tag, label, names_in(table, tag))
        .multi(True)
        .include_all(True)
        .current(model.VariableOption(text=["All"], value=["$__all"]))
    )


def _variable(name: str, label: str, statement: str) -> QueryVariable:
    refresh = model.VariableRefresh
    return (
        QueryVariable(name)
        .label(label)
        .datasource(SOURCE)
        .query(statement)
        .refresh(
            refresh.ON_TIME_RANGE_CHANGED if PERIOD in statement else refresh.ON_DASHBOARD_LOAD
        )
        .sort(model.VariableSort.NATURAL_ASC)
        .allow_custom_value(False)
    )


def _link(source: str, target: str) -> DashboardLink:
    return (
        DashboardLink(TITLES[target])
        .type(model.DashboardLinkType.LINK)
        .icon("dashboard")
        .url(address(target))
        .keep_time(target not in _OWN_PERIOD and source != "events")
    )


def _annotations(*, alerts: bool) -> list[AnnotationQuery]:
    """The first column is the title. Title and text are drawn as HTML, so neither is a raw name."""
    alert, roles = '"rule", "caption", "target"', {"textColumn": "caption", "tagsColumn": "target"}
    events = _spans("events", '"caption", "fingerprint"', '"current" = true')
    events.more |= {"textColumn": "fingerprint"}
    ended = _spans("alerts", alert, '"open" = false')
    ended.more |= roles
    still_open = Query(select(alert, "alerts", '"open" = true', PERIOD), more=dict(roles))
    return [
        _annotation("Wind events", SKY, events),
        _annotation("Open alerts", VERMILION, still_open).enable(alerts),
        _annotation("Ended alerts", ORANGE, ended).enable(alerts),
    ]


def _spans(table: str, columns: str, condition: str) -> Query:
    # Grafana looks for the end by its exact name. Its server puts the measurement before each
    # column's name and its browser code does not, so the end is selected in both spellings.
    end = f"shmflow_{table}.end"
    statement = select(
        f'{columns}, "end", "end" AS "{end}"', table, condition, known("end"), PERIOD
    )
    return Query(statement, more={"timeEndColumn": end})


def _annotation(name: str, colour: str, query: Query) -> AnnotationQuery:
    query.more |= {"fromAnnotations": True}
    annotation = AnnotationQuery().name(name).datasource(SOURCE).target(query)
    return annotation.enable(True).icon_color(colour)
