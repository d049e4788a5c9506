"""The ways in which InfluxDB loses or hides things, each shown on a real server."""

import numpy as np
import pytest

from shmflow.clock import SECOND, WINDOW
from shmflow.errors import StoreError
from shmflow.signals.series import Block
from shmflow.store import StoreUnavailableError, open_store
from shmflow.store.influx.display import BLANK
from shmflow.store.influx.syntax import decode_name
from shmflow.tables import WindowResult
from tests.influx import Influxd
from tests.store.builders import (
    READS,
    T0,
    WRITES,
    alert,
    ramp,
    result,
    shown,
    shown_alerts,
    window_values,
)

pytestmark = pytest.mark.usefixtures("one_try")

HOSTILE = ["a b", "a,b", "a=b", 'a"b', "a'b", "a\\b", "end\\", "a\\,b", "x\nother v=1", "a;b", "青"]


def test_a_row_limit_cuts_nothing(tmp_path):
    with Influxd(tmp_path, max_row_limit=2) as server:
        url = server.new_database()
        with open_store(url, create=True) as store:
            # 20,000 rows end exactly with a chunk, and one more begins another.
            for channel, count in (("a", 20_000), ("c", 20_001)):
                store.write_samples("b", ramp(count, channel))
                read = store.read_samples("b", [channel], T0, T0 + WINDOW)[channel]
                assert read.values.tolist() == list(range(count))
            for number in range(5):
                store.write_window("b", result(number, T0 + number * WINDOW))
                store.write_document("b", "kind", str(number), "text")
            assert list(window_values(store).values()) == [0, 1, 2, 3, 4]
            assert list(store.read_documents("b", "kind")) == list("01234")
        assert len(server.query("SELECT a FROM shmflow_samples", url)[0]["values"]) == 2


def test_an_error_inside_status_200_is_an_error(tmp_path):
    with (
        Influxd(tmp_path, data_settings="[coordinator]\nmax-select-series = 2") as server,
        open_store(server.new_database(), create=True) as store,
    ):
        for name in "xyz":
            store.write_document("b", "kind", name, "text")
        with pytest.raises(StoreError, match=r"max-select-series.*Raise that limit") as raised:
            store.read_documents("b", "kind")
    assert not isinstance(raised.value, StoreUnavailableError)


def test_a_missing_database_is_made_only_when_asked(influxd):
    url = f"{influxd.url}/not%20yet"
    with pytest.raises(StoreError, match="has no database 'not yet'"):
        open_store(url)
    open_store(url, create=True).close()
    with open_store(url) as store:
        assert store.bridges() == []


def test_a_database_without_a_store_is_refused_and_left_alone(influxd, url):
    with pytest.raises(StoreError, match="there is no store"):
        open_store(url)
    assert influxd.query("SHOW MEASUREMENTS", url) == []


def test_a_database_that_lets_data_expire_is_refused(influxd):
    influxd.query("CREATE DATABASE brief WITH DURATION 30d")
    with pytest.raises(StoreError, match="keeps its data for ever"):
        open_store(f"{influxd.url}/brief", create=True)


def test_a_dropped_or_emptied_database_is_never_no_data(influxd, url, influx):
    name = url.rpartition("/")[2]
    for statement, message in (("DROP", "has no database"), ("CREATE", "no longer shows")):
        influxd.query(f"{statement} DATABASE {name}")
        for call in (READS | WRITES).values():
            with pytest.raises(StoreError, match=message):
                call(influx)


@pytest.mark.parametrize(
    ("answer", "passing"),
    [
        ((200, b""), True),
        ((200, b'{"results":[{"statement_id":0}]}\n'), True),
        ((200, b'{"results":[{"statement_id":0,"series":[{"na'), True),
        ((200, b'{"results":[{"statement_id":0,"partial":true},{"statement_id":1}]}'), True),
        ((200, b'{"results":[{"statement_id":0,"error":"query-timeout limit exceeded"}]}'), True),
        ((502, b"<html>Bad gateway</html>"), True),
        ((429, b""), True),
        (None, True),
        ((200, b"<html>Please sign in</html>"), False),
        ((404, b"404 page not found"), False),
    ],
)
def test_a_broken_reply_is_never_no_data(relay, relayed, answer, passing):
    relay.answer = lambda request: answer
    for call in READS.values():
        with pytest.raises(StoreError) as raised:
            call(relayed)
        assert isinstance(raised.value, StoreUnavailableError) == passing
        assert "\n" not in str(raised.value)


@pytest.mark.parametrize(("status", "remedy"), [(200, "address"), (413, "requests of 10 MB")])
def test_a_write_that_a_proxy_turns_away_is_an_error(relay, relayed, status, remedy):
    relay.answer = lambda request: (status, b"<html>") if request.writes else relay.forward(request)
    for call in WRITES.values():
        with pytest.raises(StoreError, match=remedy):
            call(relayed)


def test_results_deleted_by_something_else_are_an_error(influxd, url, influx):
    influx.write_window("b", result(1))
    influxd.query("DROP MEASUREMENT shmflow_windows_parts", url)
    with pytest.raises(StoreError, match="lost part of the table wind at 2025-09-20T00:00:00Z"):
        influx.read_table("b", "wind")


def test_a_refused_line_is_an_error_and_the_kept_ones_are_stamped(influxd, url, influx, embedded):
    influxd.write([f'shmflow_samples,bridge=other c="text" {T0}'], url)
    block = Block(T0 + np.arange(2), {"a": np.array([1, np.nan]), "c": np.array([np.nan, 2])})
    with pytest.raises(StoreError, match="field type conflict"):
        influx.write_samples("b", block)
    influxd.query("DELETE FROM shmflow_samples WHERE bridge = 'other'", url)
    embedded.write_samples("b", Block(block.times, {"a": block.channels["a"]}))
    assert influx.sample_stamps("b") == embedded.sample_stamps("b")


def test_a_block_above_the_body_limit_goes_in_pieces(relay, relayed):
    # Long names make a large body of few values.
    names = [f"{number}{'x' * 1000}" for number in range(10)]
    block = ramp(2600)
    relayed.write_samples("b", Block(block.times, dict.fromkeys(names, block.channels["a"])))
    sizes = [len(request.body) for request in relay.requests]
    assert sum(sizes) > 25_000_000
    assert max(sizes) < 10_000_000
    for series in relayed.read_samples("b", names, T0, T0 + WINDOW).values():
        assert series.values.tolist() == list(range(2600))


def test_a_long_document_comes_back_whole(influx):
    text = np.random.default_rng(0).bytes(2_000_000).hex()
    influx.write_document("b", "kind", "long", text)
    assert influx.read_documents("b", "kind") == {"long": text}


def test_nan_and_infinity_in_results_are_kept_and_not_shown(influxd, url, influx):
    speeds = [np.nan, np.inf, -np.inf, 3]
    rows = [{"sensor": str(number), "speed": speed} for number, speed in enumerate(speeds)]
    influx.write_window("b", WindowResult(T0, "f", "s", {"wind": rows}))
    np.testing.assert_equal(influx.read_table("b", "wind")["speed"].tolist(), speeds)
    assert shown(influxd, url, "wind", "speed") == [3]


@pytest.mark.parametrize("fingerprint", ["f", "another"])
def test_no_stale_field_survives_a_rewrite(influxd, url, influx, fingerprint):
    full = {"measured_rms": 1, "high": 2, "cause": "vortex", "out_of_line": True}
    before = {
        "response": [{"sensor": "kept", **full}, {"sensor": "gone", **full}],
        "wind": [{"sensor": "north", "speed": 30}],
    }
    influx.write_window("b", WindowResult(T0, "f", "1", before))
    after = {"response": [{"sensor": "kept", "measured_rms": 5}]}
    influx.write_window("b", WindowResult(T0, fingerprint, "2", after))
    stored = influx.read_table("b", "response")[list(full)].to_numpy().tolist()
    np.testing.assert_equal(stored, [[5, np.nan, "", False]])
    statement = f"SELECT present, {', '.join(full)} FROM shmflow_response GROUP BY sensor"
    copy = {one["tags"]["sensor"]: one["values"] for one in influxd.query(statement, url)}
    assert copy == {
        "kept": [[T0, True, 5, BLANK, "", False]],
        "gone": [[T0, False, BLANK, BLANK, "", False]],
    }
    assert shown(influxd, url, "response", "high") == shown(influxd, url, "wind", "speed") == []


def test_dashboards_see_alerts_close_reopen_and_go(influxd, url, influx):
    influx.write_alerts("b", [alert("a", T0, T0 + SECOND), alert("gone", T0 + 1)])
    assert shown(influxd, url, "alerts", "end") == [(T0 + SECOND) // 1_000_000]
    influx.write_alerts("b", [alert("a", T0)], T0)
    assert shown_alerts(influxd, url) == [("a", T0, True)]
    assert shown(influxd, url, "alerts", "end") == []
    assert influxd.query('SELECT "open" FROM shmflow_alerts WHERE "open" = true', url) == [
        {"name": "shmflow_alerts", "columns": ["time", "open"], "values": [[T0, True]]}
    ]


def test_dashboards_see_each_event_once_after_it_moves(influxd, url, influx):
    event = {"name": "Ragasa", "fingerprint": "f", "baseline": 0, "current": True}
    influx.write_events("b", [event | {"start": T0, "end": T0 + WINDOW, "peak_speed": 30}])
    influx.write_events("b", [event | {"start": T0 - WINDOW, "end": T0, "peak_speed": 31}])
    assert influx.read_table("b", "events")["peak_speed"].tolist() == [31]
    assert shown(influxd, url, "events", "peak_speed") == [31]


def test_hostile_names_and_texts_stay_text(influxd, url, influx):
    for name in HOSTILE:
        rows = [{"sensor": name, "problem": name}]
        influx.write_samples(name, ramp(1, name))
        influx.write_window(name, WindowResult(T0, name, name, {"quality": rows}))
        influx.write_alerts(name, [alert(name, T0, message=name)], T0)
        influx.write_document(name, name, name, name)
        assert len(influx.read_samples(name, [name], T0, T0 + 1)[name]) == 1
        assert influx.read_table(name, "quality", fingerprint=name)["problem"].tolist() == [name]
        assert influx.read_table(name, "alerts")["message"].tolist() == [name]
        assert influx.read_documents(name, name) == {name: name}
    measurements = influxd.query("SHOW MEASUREMENTS", url)[0]["values"]
    assert all(name.startswith("shmflow_") for (name,) in measurements)
    copy = influxd.query("SELECT problem FROM shmflow_quality GROUP BY sensor", url)
    assert {decode_name(one["tags"]["sensor"]): one["values"][0][1] for one in copy} == {
        name: name.replace("\n", " ") for name in HOSTILE
    }
    assert {"a b", "a,b", "a=b", "青"} < {one["tags"]["sensor"] for one in copy}
