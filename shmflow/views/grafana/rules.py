"""Grafana's alert rules. By default there is one, for what the service cannot say itself."""

from typing import Any

from shmflow.store.status import STATUS_MINUTES, Level
from shmflow.views.grafana.queries import DATA_SOURCE, NOW, PERIOD, Query

STATUS_RULE = "shmflow-status"

_REMEMBERED_DAYS = 30
_STATUSES = 'FROM "shmflow_status" WHERE "present" = true'


def service_rule(data_source: str = DATA_SOURCE) -> dict[str, Any]:
    """Fires for each bridge whose watch has stopped, and when none is watched at all."""
    # Grafana resolves the alert of a series that disappears. So every bridge that was watched of
    # late adds a zero to its count, and a dead one stays in the answer beside the living.
    watched = f'{_STATUSES} AND "watching" = true'
    zero = f'SELECT count("level") * 0 AS "reports" {watched} AND {PERIOD} GROUP BY "bridge"'
    recent = f'SELECT count("level") AS "reports" {watched} AND {NOW} GROUP BY "bridge"'
    statement = f'SELECT sum("reports") FROM ({zero}), ({recent}) GROUP BY "bridge"'
    summary = (
        "shmflow has stopped watching {{ $labels.bridge }}, or InfluxDB does not answer. "
        "No alert about the bridge will be sent. Run `shmflow status`."
    )
    return _rule("shmflow-service", "shmflow is not watching", summary) | {
        "data": _data(statement, data_source, _REMEMBERED_DAYS * 86_400, "lt", 1),
        "for": f"{STATUS_MINUTES}m",
        "noDataState": "Alerting",
        "execErrState": "Alerting",
    }


def status_rule(data_source: str = DATA_SOURCE) -> dict[str, Any]:
    """Repeats what the service sends itself. Silence is left to the other rule."""
    statement = f'SELECT last("level") {_STATUSES} AND {NOW} GROUP BY "bridge"'
    summary = "{{ $labels.bridge }} has a warning or an alarm, or its data is old."
    return _rule(STATUS_RULE, "A bridge needs attention", summary) | {
        "data": _data(statement, data_source, STATUS_MINUTES * 60, "gt", Level.WARNING - 1),
        "for": "0s",
        "noDataState": "KeepLast",
        "execErrState": "KeepLast",
    }


def _rule(uid: str, title: str, summary: str) -> dict[str, Any]:
    return {
        "uid": uid,
        "title": title,
        "condition": "C",
        "dashboardUid": "shmflow-overview",
        "panelId": 1,
        "annotations": {"summary": summary},
        "labels": {"source": "shmflow"},
    }


def _data(
    statement: str, data_source: str, seconds: int, comparison: str, threshold: int
) -> list[dict[str, Any]]:
    query = Query(statement, "$tag_bridge").to_json()
    query["datasource"]["uid"] = data_source
    evaluator = {"type": comparison, "params": [threshold]}
    models = {
        "A": query,
        "B": {"type": "reduce", "expression": "A", "reducer": "last"},
        "C": {"type": "threshold", "expression": "B", "conditions": [{"evaluator": evaluator}]},
    }
    return [
        {
            "refId": name,
            "datasourceUid": data_source if model is query else "__expr__",
            "relativeTimeRange": {"from": seconds if model is query else 0, "to": 0},
            "model": model | {"refId": name},
        }
        for name, model in models.items()
    ]
