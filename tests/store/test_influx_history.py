"""What the live service asks every minute costs the same after years as after weeks."""

import re
import uuid

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from shmflow.clock import SECOND, WINDOW
from shmflow.errors import StoreError
from shmflow.store import open_store
from shmflow.store.influx import pages
from tests.store.builders import T0, alert, ramp, result, shown_alerts, stored_alerts
from tests.support import example_bridge

WEEK = 7 * 86_400 * SECOND
NEVER = 2**63 - 1


def write_history(influxd, url, store, weeks):
    for start in range(T0 - weeks * WEEK, T0 + 1, WEEK):
        influxd.write([f"raw wind_north=1 {start}"], url)
        store.write_samples("example", ramp(5, start=start))
        store.write_window("example", result(1, start))
        store.write_document("example", "service", "watch", str(start))
    closed = [alert("a", T0 - n * WINDOW, T0 - n * WINDOW + 1) for n in range(1, 100 * weeks + 1)]
    store.write_alerts("example", [alert("long open", T0 - weeks * WEEK), *closed])


def one_minute(store):
    store.read_documents("example", "service")
    store.write_samples("example", ramp(9))
    assert list(store.sample_stamps("example", T0 - WINDOW, T0 + WINDOW)) == [T0]
    store.read_samples("example", ["a", "wind_north"], T0, T0 + WINDOW)
    store.write_window("example", result(2))
    store.analysed_windows("example", T0 - WINDOW)
    store.read_table("example", "wind", T0 - WINDOW)
    assert stored_alerts(store, "example", T0)[0][0] == "long open"
    store.write_alerts("example", [alert("new", T0)], T0)
    store.write_alerts("example", [alert("new", T0, T0 + 1)], NEVER)
    store.write_document("example", "service", "watch", "now")


def shards_opened(influxd, url, statement):
    plan = influxd.query(f"EXPLAIN {statement}", url)
    return sum(map(int, re.findall(r"NUMBER OF SHARDS: (\d+)", str(plan))))


def test_a_minute_of_service_costs_the_same_however_long_the_history(influxd, relay, tmp_path):
    streams = [{"measurement": "raw", "channels": ["wind_north"]}]
    bridge = example_bridge(tmp_path, lambda file: file.update(streams=streams))
    costs = []
    for weeks in (3, 30):
        url = influxd.new_database()
        with open_store(url, bridge=bridge) as store:
            write_history(influxd, url, store, weeks)
        relay.requests.clear()
        with open_store(relay.to(url), bridge=bridge) as store:
            one_minute(store)
        statements = [one for request in relay.requests for one in request.statements]
        assert all("time >=" in one for one in statements)
        costs.append(
            {
                "requests": len(relay.requests),
                "shards": sum(shards_opened(influxd, url, one) for one in statements),
                "bytes": sum(len(one.body) + len(one.reply) for one in relay.requests),
            }
        )
    short, long = costs
    assert long["requests"] == short["requests"]
    assert 0 < long["shards"] == short["shards"]
    assert long["bytes"] == pytest.approx(short["bytes"], rel=0.05)


moment = st.integers(0, 12)
spans = st.dictionaries(
    st.tuples(st.sampled_from("xy"), moment), st.sampled_from([None, 0, 1, 1, 6])
)
first = {(target, start): 1 for target in "yx" for start in range(0, 12, 2)}


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=12)
@given(st.lists(st.tuples(spans, moment | st.just(99), moment), min_size=1, max_size=3))
def test_alerts_on_many_pages_are_as_in_the_embedded_store(
    influxd, url, influx, embedded, monkeypatch, steps
):
    monkeypatch.setattr(pages, "PAGE_ROWS", 2)
    bridge = uuid.uuid4().hex
    for lengths, since, start in [(first, 0, 0), *steps]:
        alerts = [
            alert(target, T0 + time, None if length is None else T0 + time + length)
            for (target, time), length in lengths.items()
        ]
        for store in (influx, embedded):
            store.write_alerts(bridge, alerts, T0 + since)
        for bound in (None, T0 + start):
            tables = [store.read_table(bridge, "alerts", bound) for store in (influx, embedded)]
            pd.testing.assert_frame_equal(*tables)
        assert shown_alerts(influxd, url, bridge) == stored_alerts(embedded, bridge)


def test_a_lost_page_of_alerts_is_an_error(influxd, url, influx):
    influx.write_alerts("b", [alert("a", T0 + number, T0 + number) for number in range(200)])
    influxd.query("DELETE FROM shmflow_lists WHERE kind = 'older alerts'", url)
    with pytest.raises(StoreError, match="lost the older alerts"):
        influx.read_table("b", "alerts")
