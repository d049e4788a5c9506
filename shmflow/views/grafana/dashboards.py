"""The dashboards, as Grafana's JSON."""

import json
from typing import Any

from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.cog.encoder import JSONEncoder

from shmflow.views.grafana.events import events
from shmflow.views.grafana.modes import modes
from shmflow.views.grafana.overview import overview
from shmflow.views.grafana.queries import DATA_SOURCE
from shmflow.views.grafana.response import response
from shmflow.views.grafana.sensors import sensors
from shmflow.views.grafana.stress import stress
from shmflow.views.grafana.wind import wind

FOLDER = "shmflow"

# Without a version, Grafana migrates an XY chart's options as if they were in the old format.
_PLUGIN_VERSION = "13.2.3"


def build_dashboards(data_source: str = DATA_SOURCE) -> dict[str, dict[str, Any]]:
    """By name. ``data_source`` is the uid of an InfluxQL data source in Grafana."""
    boards = (overview, wind, response, modes, stress, events, sensors)
    return {board.__name__: _finished(board(), data_source) for board in boards}


def _finished(builder: Dashboard, data_source: str) -> dict[str, Any]:
    def pointed(part: dict[str, Any]) -> dict[str, Any]:
        return part | {"uid": data_source} if part.get("type") == "influxdb" else part

    board = json.loads(JSONEncoder().encode(builder.build()), object_hook=pointed)
    for number, panel in enumerate(board["panels"], 1):
        panel["id"] = number
        if panel["type"] != "row":
            panel["pluginVersion"] = _PLUGIN_VERSION
            # The SDK gives a table this option, which Grafana no longer has.
            panel["options"].pop("footer", None)
    # The SDK gives every variable these keys, which only an interval variable may have.
    for variable in board["templating"]["list"]:
        for key in ("auto", "auto_min", "auto_count"):
            variable.pop(key, None)
    return board
