"""What the tests of the InfluxDB store write, and how they look at it."""

import numpy as np

from shmflow.clock import SECOND, WINDOW, parse_time
from shmflow.signals.series import Block
from shmflow.store.influx.display import BLANK
from shmflow.tables import WindowResult

T0 = parse_time("2025-09-20T00:00:00Z")

READS = {
    "bridges": lambda store: store.bridges(),
    "samples": lambda store: store.read_samples("b", ["a"], T0, T0 + WINDOW),
    "stamps": lambda store: store.sample_stamps("b"),
    "analysed": lambda store: store.analysed_windows("b"),
    "table": lambda store: store.read_table("b", "wind"),
    "alerts": lambda store: store.read_table("b", "alerts"),
    "documents": lambda store: store.read_documents("b", "kind"),
}
WRITES = {
    "write samples": lambda store: store.write_samples("b", ramp(3)),
    "write window": lambda store: store.write_window("b", result(1)),
    "write alerts": lambda store: store.write_alerts("b", [alert("a", T0)], T0),
    "write events": lambda store: store.write_events("b", [{"name": "e", "start": T0}]),
    "write document": lambda store: store.write_document("b", "kind", "name", "text"),
}


def ramp(count, channel="a", start=T0, step=SECOND // 100):
    return Block(start + np.arange(count) * step, {channel: np.arange(count, dtype=float)})


def result(value, start=T0, fingerprint="f"):
    """The same value in two tables and the stamp, so that a mixture of two results would show."""
    tables = {
        "wind": [{"sensor": "north", "speed": value}],
        "response": [{"sensor": "deck", "measured_rms": value}],
    }
    return WindowResult(start, fingerprint, str(value), tables)


def alert(target, start, end=None, **more):
    return {"rule": "stale", "target": target, "start": start, "end": end} | more


def shown(influxd, url, table, column):
    """A column's values, as docs/influxdb.md tells a dashboard to ask for them."""
    statement = f'SELECT "{column}" FROM shmflow_{table} WHERE present = true'
    found = influxd.query(f'{statement} AND "{column}" != {BLANK}', url)
    return [row[1] for series in found for row in series["values"]]


def shown_alerts(influxd, url, bridge="b"):
    """The target, start and openness of each, sorted."""
    chosen = f"WHERE bridge = '{bridge}' AND present = true"
    found = influxd.query(f'SELECT "target", "open" FROM shmflow_alerts {chosen}', url)
    rows = [row for series in found for row in series["values"]]
    return sorted((target, start, is_open) for start, target, is_open in rows)


def stored_alerts(store, bridge="b", start=None):
    frame = store.read_table(bridge, "alerts", start)
    starts = frame["start"].astype("int64")
    return sorted(zip(frame["target"], starts, frame["end"].isna(), strict=True))


def window_values(store):
    """By window. It fails unless each is one whole result."""
    stamps = {start: float(one.stamp) for start, one in store.analysed_windows("b").items()}
    assert store.read_table("b", "wind")["speed"].tolist() == list(stamps.values())
    assert store.read_table("b", "response")["measured_rms"].tolist() == list(stamps.values())
    return stamps
