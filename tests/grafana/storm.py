"""The storm with faults in InfluxDB, under hostile names, and with some results rewritten."""

from dataclasses import dataclass, replace

import pandas as pd
import yaml

from shmflow.bridge import load_bridge
from shmflow.clock import SECOND, WINDOW
from shmflow.pipeline import watch_step
from shmflow.pipeline.alerting import alert_rows
from shmflow.store import open_store
from shmflow.store.influx.syntax import encode_name
from shmflow.tables import TABLES, WindowResult
from tests.grafana.client import BOARDS, Client, panels
from tests.support import START, shmflow

BRIDGE = '1915 <b>span</b> (a/b)\' OR 1=1; -- "50%" \\ .*'
SENSOR = "3 <img src=x onerror=alert(1)>|.*/, a=b'"
DETAIL, VIRTUAL = f"{SENSOR} weld", f"{SENSOR} force"
EVENT = "<script>alert(1)</script> Ragasa"
END = START + 36 * WINDOW
NOW = END + 30 * SECOND
_WINDOW_TABLES = ("wind", "response", "modes", "quality", "limits", "fatigue", "virtual")
OVERVIEW = panels(BOARDS["overview"])


@dataclass
class Storm:
    client: Client
    tables: dict
    after_run: dict
    """What the status panels showed, by the real clock, before the service had run."""

    def rows(self, table, **chosen):
        rows = self.tables[table]
        return [row for row in rows if all(row[key] == one for key, one in chosen.items())]

    def column(self, table, column, **chosen):
        rows = self.rows(table, **chosen)
        return {row["start"]: row[column] for row in rows if pd.notna(row[column])}

    def names(self, table, key):
        return sorted({row[key] for row in self.tables[table]})


def write_bridge(source, folder):
    content = yaml.safe_load((source / "bridge.yaml").read_text())
    content |= {name: str(source / content[name]) for name in ("modes", "shapes")}
    content["sensors"][SENSOR] = content["sensors"].pop("acc2_z_left") | {"channel": "acc2_z_left"}
    event = {"name": EVENT, "start": "2025-09-20T00:20Z", "end": "2025-09-20T05:40Z"}
    content |= {"name": BRIDGE, "events": {"named": [event]}}
    content["limits"] = [
        {"sensor": SENSOR, "statistic": "peak", "warning": 0.02, "alarm": 0.04},
        {"sensor": "acc1_y", "statistic": "rms", "alarm": 1},
        {"sensor": "wind", "statistic": "gust", "warning": 70},
    ]
    content["virtual_sensors"] = {
        VIRTUAL: {"kind": "regression", "quantity": "force", "terms": {"gps_y": 2e6, "gps_z": 1e6}},
        "blind": {"kind": "modal", "quantity": "stress", "per_mode": {"V1": 1e7}}
        | {"inputs": ["acc1_y"]},
    }
    content["fatigue"] = {
        DETAIL: {"sensor": "strain_a", "category": 36, "concentration": 2},
        "blind": {"category": 71},
    }
    (folder / "bridge.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    return folder / "bridge.yaml"


def window_rows(store, start):
    return {
        name: alert_rows(store.read_table(BRIDGE, name, start, start + 1))
        for name in _WINDOW_TABLES
    }


def add_neighbour(store):
    """A bridge that the first one's name would match, were it taken for a pattern."""
    for start in (START + 8 * WINDOW, END - WINDOW):
        tables = window_rows(store, START + 5 * WINDOW)
        store.write_window(BRIDGE + " north", WindowResult(start, "other", "", tables))
    store.write_alerts(BRIDGE + " north", alert_rows(store.read_table(BRIDGE, "alerts")))
    store.write_events(BRIDGE + " north", alert_rows(store.read_table(BRIDGE, "events")))


def rewrite(store):
    """Results lose rows and values, and alerts and events come and go."""
    start = START + 6 * WINDOW
    ghosts = window_rows(store, START + 2 * WINDOW)
    for name, rows in ghosts.items():
        rows.append(rows[0] | {TABLES[name].key[0]: "ghost"})
    store.write_window(BRIDGE, WindowResult(START + 2 * WINDOW, "old", "", ghosts))
    store.write_window(BRIDGE, WindowResult(START + 2 * WINDOW, "new", "", {}))
    tables = {
        name: [{k: None if isinstance(v, float) else v for k, v in one.items()} for one in rows]
        for name, rows in window_rows(store, start).items()
    }
    store.write_window(BRIDGE, WindowResult(start, "new", "", tables))
    alerts = alert_rows(store.read_table(BRIDGE, "alerts"))
    ghosts = [alerts[0] | {"target": "ghost", "end": None}, alerts[0] | {"target": "gone"}]
    store.write_alerts(BRIDGE, [one | {"end": END} for one in alerts] + ghosts)
    store.write_alerts(BRIDGE, alerts)
    (event,) = alert_rows(store.read_table(BRIDGE, "events"))
    store.write_events(BRIDGE, [event, event | {"name": "ghost"}])
    later = event | {"baseline": 1, "flagged": 7, "limit_use": None}
    store.write_events(BRIDGE, [event | {"current": False}, later])


def load_storm(influxd, records, folder):
    database = influxd.new_database()
    path, source = write_bridge(records / "storm-faults", folder), records / "storm-faults"
    client = Client(influxd, database, START, NOW, NOW, {"bridge": encode_name(BRIDGE)})
    outcome = shmflow("run", path, source / "records", "--store", database)
    assert outcome.status == 0, outcome.err
    real = replace(client, now=None)
    after_run = {name: real.value(one) for name, one in OVERVIEW.items() if one["type"] == "stat"}
    outcome = shmflow("reprocess", path, "--store", database, "--reports", folder)
    assert outcome.status == 0, outcome.err
    with open_store(database) as store:
        add_neighbour(store)
        store.write_document(BRIDGE, "service", "monitor", str(END - 9 * 60 * SECOND))
        watch_step(store, load_bridge(path), NOW)
        rewrite(store)
        names = (*_WINDOW_TABLES, "alerts", "events")
        tables = {name: alert_rows(store.read_table(BRIDGE, name)) for name in names}
    return Storm(client, tables, after_run)
