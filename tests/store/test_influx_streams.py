"""Samples that other software wrote, mapped by the bridge file's ``streams``."""

import numpy as np
import pytest

from shmflow.clock import SECOND, WINDOW
from shmflow.errors import BridgeFileError, StoreError
from shmflow.store import StoreUnavailableError, open_store
from shmflow.store.influx import connection
from tests.store.builders import T0, ramp, result
from tests.support import example_bridge

pytestmark = pytest.mark.usefixtures("one_try")

NORTH, WEST = "wind_north", "wind_west"
LAYOUTS = {
    "wide": ({}, "raw{tags} {source}={value} {time}"),
    "tagged": ({"sensor_tag": "id", "field": "v"}, "raw,id={source}{tags} v={value} {time}"),
}


@pytest.fixture
def bridge_with(tmp_path_factory):
    def load(*streams):
        return example_bridge(
            tmp_path_factory.mktemp("bridge"), lambda file: file.update(streams=list(streams))
        )

    return load


class Feed:
    """A logger's database, in one layout, with the store in another."""

    def __init__(self, influxd, bridge_with, layout):
        self._influxd, self._bridge_with = influxd, bridge_with
        self._keys, self._template = LAYOUTS[layout]
        self.database = influxd.new_database().rpartition("/")[2]

    def open(self, url, **keys):
        stream = {"measurement": "raw", "database": self.database, **self._keys}
        stream["channels"] = {NORTH: "n", WEST: "w"}
        return open_store(url, bridge=self._bridge_with(stream | keys))

    def write(self, source, samples, tags="", policy=""):
        """``samples`` are values by second."""
        lines = [
            self._template.format(source=source, tags=tags, value=one, time=T0 + round(s * SECOND))
            for s, one in samples.items()
        ]
        self._influxd.write(lines, self.database, policy)


@pytest.fixture(params=LAYOUTS)
def feed(request, influxd, bridge_with):
    return Feed(influxd, bridge_with, request.param)


def read(store, channel=NORTH):
    series = store.read_samples("example", [NORTH, WEST, "own"], T0, T0 + 2 * WINDOW)[channel]
    return dict(zip(((series.times - T0) / SECOND).tolist(), series.values.tolist(), strict=True))


def test_streams_are_read_and_results_go_to_another_database(influxd, url, feed):
    feed.write("n", {-1: 9, 0: 1.5, 1: 2.5, 600: 3.5, 1200: 9})
    feed.write("w", {1: -4})
    feed.write("unmapped", {1800: 9})
    with feed.open(url) as store:
        assert (read(store), read(store, WEST)) == ({0: 1.5, 1: 2.5, 600: 3.5}, {1: -4})
        assert store.bridges() == ["example"]
        assert list(store.sample_stamps("example")) == [T0 + n * WINDOW for n in (-1, 0, 1, 2)]
        assert list(store.sample_stamps("example", T0 + 1, T0 + WINDOW + 1)) == [T0 + WINDOW]
        assert store.sample_stamps("other") == {}
        store.write_window("example", result(1))
    assert influxd.query("SHOW MEASUREMENTS", feed.database)[0]["values"] == [["raw"]]
    assert influxd.query("SELECT speed FROM shmflow_wind", url)[0]["values"] == [[T0, 1]]


@pytest.mark.parametrize(
    ("source", "late"),
    [("n", {3: 0}), ("w", {0: 0}), ("n", {1: 2.001}), ("n", {0: 0, 2: 4})],
    ids=["sample", "channel", "correction", "same sum"],
)
def test_late_data_changes_the_stamp_of_its_window_alone(url, feed, source, late):
    feed.write("n", {0: 1, 1: 2, 2: 3, 600: 4})
    with feed.open(url) as store:
        before = store.sample_stamps("example")
        feed.write("n", {1: 2})
        assert store.sample_stamps("example") == before
        feed.write(source, late)
        after = store.sample_stamps("example")
    assert after[T0] != before[T0]
    assert after[T0 + WINDOW] == before[T0 + WINDOW]


def test_a_stamp_does_not_depend_on_the_range_asked_for(url, feed):
    random = np.random.default_rng(0)
    seconds = [*range(0, 30_000, 20), 40 * 86_400]
    feed.write("n", dict(zip(seconds, random.normal(size=len(seconds)), strict=True)))
    feed.write("w", dict.fromkeys(range(3000, 9000, 700), 0.1))
    with feed.open(url) as store:
        stamps = store.sample_stamps("example")
        assert len(stamps) == 51
        for start in list(stamps)[::5]:
            assert store.sample_stamps("example", start, start + 1) == {start: stamps[start]}


def test_integers_are_read_and_text_is_refused(url, feed):
    feed.write("n", {0: "7i"})
    with feed.open(url) as store:
        assert (read(store), len(store.sample_stamps("example"))) == ({0: 7}, 1)
        feed.write("n", {30 * 86_400: '"calm"'})
        with pytest.raises(StoreError, match="holds no numbers"):
            store.sample_stamps("example", T0 + 20 * 86_400 * SECOND)


def test_samples_too_large_to_add_up_do_not_stop_the_bridge(url, feed):
    feed.write("n", {0: 1.7e308, 1: 1.7e308, 2: -1.7e308, 600: 1})
    with feed.open(url) as store:
        before = store.sample_stamps("example")
        assert list(before) == [T0, T0 + WINDOW]
        assert store.sample_stamps("example", T0 + WINDOW) == {T0 + WINDOW: before[T0 + WINDOW]}
        feed.write("n", {3: 1})
        assert store.sample_stamps("example")[T0] != before[T0]


def test_tags_choose_a_series_and_a_changed_tag_breaks_none(url, feed):
    site = ",site=it's\\ \\,\\=\"x"
    feed.write("n", {0: 1, 1: 2}, tags=f"{site},firmware=b")
    feed.write("n", {1: 2, 2: 3}, tags=f"{site},firmware=a")
    feed.write("n", {0: 9}, tags=",site=other")
    with feed.open(url, tags={"site": "it's ,=\"x"}) as store:
        assert read(store) == {0: 1, 1: 2, 2: 3}


@pytest.mark.parametrize(("lag", "message"), [(0, "different values"), (0.3, "side by side")])
def test_two_loggers_are_never_shuffled_into_one_channel(url, feed, lag, message):
    feed.write("n", dict.fromkeys(range(10), 1), tags=",site=one")
    feed.write("n", dict.fromkeys(np.arange(10) + lag, 2), tags=",site=two")
    with feed.open(url) as store, pytest.raises(StoreError, match=f"{message}.*`tags`"):
        read(store)


def test_a_retention_policy_is_honoured(influxd, url, feed):
    influxd.query(f"CREATE RETENTION POLICY fast ON {feed.database} DURATION INF REPLICATION 1")
    feed.write("n", {0: 1}, policy="fast")
    feed.write("n", {0: 2})
    with feed.open(url, retention_policy="fast") as store:
        assert read(store) == {0: 1}


@pytest.mark.parametrize(
    ("key", "message"),
    [("database", "no database 'absent'"), ("retention_policy", "Check `retention_policy`")],
)
def test_a_missing_source_is_never_no_data(url, feed, key, message):
    with feed.open(url, **{key: "absent"}) as store:
        for call in (read, lambda store: store.sample_stamps("example")):
            with pytest.raises(StoreError, match=message):
                call(store)


def test_the_silence_of_a_closing_server_is_not_believed(relay, url, feed, monkeypatch):
    monkeypatch.setattr(connection, "PAUSES", (0,))
    feed.write("n", {0: 1})
    with feed.open(relay.to(url)) as store:
        closing = [(200, b'{"results":[{"statement_id":0}]}'), None]
        relay.answer = lambda request: closing.pop(0) if closing else relay.forward(request)
        with pytest.raises(StoreUnavailableError):
            read(store)
        assert read(store) == {0: 1}


def test_ingested_channels_join_the_streams_and_never_shadow_them(url, feed):
    feed.write("n", {0: 1})
    with feed.open(url) as store:
        before = store.sample_stamps("example")
        store.write_samples("example", ramp(1, "own"))
        assert (read(store), read(store, "own")) == ({0: 1}, {0: 0})
        assert store.sample_stamps("example")[T0] != before[T0]
        with pytest.raises(StoreError, match="take it out of `streams`"):
            store.write_samples("example", ramp(1, NORTH))


def test_a_stream_without_channels_takes_the_rest_and_changes_no_fingerprint(bridge_with):
    bridge = bridge_with({"measurement": "rest"}, {"measurement": "wind", "channels": [NORTH]})
    assert set(bridge.streams[0].channels) == set(bridge.channels) - {NORTH}
    assert bridge.streams[1].channels == {NORTH: NORTH}
    assert bridge.fingerprint == bridge_with().fingerprint


@pytest.mark.parametrize(
    ("streams", "message"),
    [
        ([{"channels": ["wind_nort"]}], "no sensor reads 'wind_nort'.*wind_north"),
        ([{"channels": [NORTH]}, {"channels": [NORTH]}], r"already in streams\[0\]"),
        ([{"channels": {NORTH: "x", WEST: "x"}}], "already read as wind_north"),
        ([{}, {}], "no channel is left"),
        ([{"field": "v"}], "needs a sensor_tag"),
        ([{"sensor_tag": "id", "tags": {"id": "x"}}], "Take it out of tags"),
    ],
)
def test_a_wrong_mapping_is_refused_with_its_place(bridge_with, streams, message):
    with pytest.raises(BridgeFileError, match=f"streams.*{message}"):
        bridge_with(*({"measurement": "raw"} | one for one in streams))
