"""What every store must do."""

import uuid

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from shmflow.clock import SECOND, WINDOW, parse_time
from shmflow.errors import StoreError
from shmflow.signals.series import Block
from shmflow.store import EmbeddedStore, Provenance, Written
from shmflow.tables import TABLES, WINDOW_TABLES, WindowResult

T0 = parse_time("2025-09-20T00:00:00Z")
NAN = np.nan
# Examples share the store, each under a bridge name of its own.
sharing_the_store = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def block(seconds, **channels):
    times = T0 + np.array(seconds, np.int64) * SECOND
    return Block(times, {name: np.array(values, float) for name, values in channels.items()})


def samples(store, channel, bridge="b", start=T0, end=T0 + 6 * WINDOW):
    series = store.read_samples(bridge, [channel], start, end)[channel]
    return list(zip(((series.times - T0) // SECOND).tolist(), series.values.tolist(), strict=True))


def wind(start, fingerprint, **speeds):
    rows = [{"sensor": sensor, "speed": speed} for sensor, speed in speeds.items()]
    return WindowResult(start, fingerprint, "stamp", {"wind": rows})


def alert(target, start, end=None, level="warning"):
    return {"rule": "exceedance", "target": target, "start": start, "end": end, "level": level}


def test_an_empty_store_answers_with_no_data(store):
    assert store.bridges() == []
    assert samples(store, "a") == []
    assert store.sample_stamps("b") == store.analysed_windows("b") == {}


def test_samples_come_back_across_windows_from_start_up_to_end(store):
    written = store.write_samples("b", block([0, 599, 600, 1300], a=[1, 2, 3, 4]))
    assert written == Written(new=4)
    assert samples(store, "a") == [(0, 1), (599, 2), (600, 3), (1300, 4)]
    assert samples(store, "a", start=T0 + 599 * SECOND, end=T0 + 1300 * SECOND) == [
        (599, 2),
        (600, 3),
    ]
    assert list(store.sample_stamps("b")) == [T0, T0 + WINDOW, T0 + 2 * WINDOW]
    assert list(store.sample_stamps("b", T0 + WINDOW, T0 + 2 * WINDOW)) == [T0 + WINDOW]


def test_nan_is_no_sample_and_erases_none(store):
    store.write_samples("b", block([0, 1], a=[1, NAN], c=[NAN, 2]))
    assert store.write_samples("b", block([0, 700], a=[NAN, NAN])) == Written()
    assert store.write_samples("other", block([], a=[])) == Written()
    assert (samples(store, "a"), samples(store, "c")) == ([(0, 1)], [(1, 2)])
    assert list(store.sample_stamps("b")) == [T0]
    assert store.bridges() == ["b"]


def test_a_new_value_replaces_the_old_and_changes_only_its_windows_stamp(store):
    store.write_samples("b", block([0, 1, 600], a=[1, 2, 3], c=[4, 5, 6]))
    before = store.sample_stamps("b")
    assert store.write_samples("b", block([2, 1, 0], a=[7, 9, 1])) == Written(1, 1, 1)
    assert samples(store, "a") == [(0, 1), (1, 9), (2, 7), (600, 3)]
    assert samples(store, "c") == [(0, 4), (1, 5), (600, 6)]
    after = store.sample_stamps("b")
    assert after[T0] != before[T0]
    assert after[T0 + WINDOW] == before[T0 + WINDOW]


def test_a_stamp_depends_on_times_values_and_channel_names(store):
    blocks = [block([0], a=[1]), block([1], a=[1]), block([0], a=[2]), block([0], c=[1])]
    for number, one in enumerate(blocks):
        store.write_samples(str(number), one)
    assert len({store.sample_stamps(str(number))[T0] for number in range(4)}) == 4


@pytest.mark.parametrize(
    "bad", [block([0, 1], a=[1]), Block(np.array([1.5e18]), {"a": np.ones(1)})]
)
def test_a_malformed_block_is_refused(store, bad):
    with pytest.raises(StoreError, match="times"):
        store.write_samples("b", bad)


def test_an_infinite_sample_is_kept_or_else_refused_with_its_whole_block(store):
    infinite = block([0, 600], a=[1, np.inf])
    if isinstance(store, EmbeddedStore):
        store.write_samples("b", infinite)
        assert samples(store, "a") == [(0, 1), (600, np.inf)]
    else:
        with pytest.raises(StoreError, match="infinite sample of 'a' at 2025-09-20T00:10:00Z"):
            store.write_samples("b", infinite)
        assert samples(store, "a") == []


finite = st.floats(allow_nan=False, allow_infinity=False)


@sharing_the_store
@given(st.dictionaries(st.integers(-WINDOW, WINDOW), finite, min_size=1))
@example(dict(enumerate([-0.0, 5e-324, 1.7976931348623157e308, 2.0**63, 1.2345678e19, -1e20, 0.1])))
def test_samples_are_kept_bit_for_bit(store, given_samples):
    bridge = uuid.uuid4().hex
    times, values = np.array(list(given_samples)), np.array(list(given_samples.values()))
    store.write_samples(bridge, Block(T0 + times, {"a": values}))
    series = store.read_samples(bridge, ["a"], T0 - WINDOW, T0 + WINDOW + 1)["a"]
    assert (series.times - T0).tolist() == sorted(given_samples)
    assert series.values.tobytes() == values[np.argsort(times)].tobytes()


cell = st.sampled_from([NAN, 1.0, 2.5])
row = st.tuples(st.sampled_from([0, 1, 2, 599, 600, 601]), cell, cell, cell)
batch = st.tuples(st.lists(row, min_size=1, max_size=6), st.sets(st.sampled_from("xyz")))


@sharing_the_store
@given(st.lists(batch, max_size=5))
def test_content_and_stamps_do_not_depend_on_batching(store, batches):
    piecemeal, at_once = uuid.uuid4().hex, uuid.uuid4().hex
    model = {name: {} for name in "xyz"}
    for rows, names in batches:
        seconds, *columns = zip(*rows, strict=True)
        channels = {name: columns["xyz".index(name)] for name in sorted(names)}
        expected = Written()
        for name, values in channels.items():
            for second, value in zip(seconds, values, strict=True):
                if not np.isnan(value):
                    old = model[name].get(second)
                    expected += Written(old is None, old == value, old not in (None, value))
                    model[name][second] = value
        assert store.write_samples(piecemeal, block(seconds, **channels)) == expected
    for name, values in model.items():
        assert samples(store, name, piecemeal) == sorted(values.items())
        store.write_samples(at_once, block(list(values), **{name: list(values.values())}))
    assert store.sample_stamps(piecemeal) == store.sample_stamps(at_once)


def test_names_are_any_text(store):
    names = ["../up", "a'; DROP TABLE x;--", "青馬", "time", "c0", "a.b", "A", "a", "", "x" * 400]
    names += ["a b,c=d", "end\\", "two\nlines", '"', "%", "%25", "%s", "bridge", "#", " ", "$x"]
    for number, bridge in enumerate(names):
        channels = {name: np.array([100.0 * number + i]) for i, name in enumerate(names)}
        store.write_samples(bridge, Block(np.array([T0]), channels))
        store.write_window(bridge, wind(T0, bridge, **{bridge: number}))
    assert store.bridges() == sorted(names)
    for number, bridge in enumerate(names):
        assert samples(store, names[-number], bridge) == [(0, 100 * number + -number % len(names))]
        table = store.read_table(bridge, "wind")
        assert table[["sensor", "speed"]].to_numpy().tolist() == [[bridge, number]]


@pytest.mark.parametrize("name", TABLES)
def test_an_empty_table_has_every_column(store, name):
    frame = store.read_table("b", name)
    assert (list(frame), len(frame)) == (list(TABLES[name].columns), 0)
    assert frame["start"].dtype == "datetime64[ns, UTC]"


@pytest.mark.parametrize("name", WINDOW_TABLES)
def test_every_column_comes_back_filled_or_empty(store, name):
    table = TABLES[name]
    values = {"time": T0 + 1, "text": "z", "number": 0.1, "flag": True, "curve": [0.5, 2.0]}
    kinds = {c: kind for c, kind in table.columns.items() if c not in ("start", "fingerprint")}
    full = {column: values[kind] for column, kind in kinds.items()}
    store.write_window("b", WindowResult(T0, "f", "s", {name: [full, {table.key[0]: "a"}]}))
    frame = store.read_table("b", name)
    assert frame["start"].tolist() == [pd.Timestamp("2025-09-20", tz="UTC")] * 2
    assert frame["fingerprint"].tolist() == ["f", "f"]
    assert frame[table.key[0]].tolist() == ["z", "a"]
    expected = {
        "time": [pd.Timestamp(T0 + 1, tz="UTC"), pd.NaT],
        "text": ["z", ""],
        "number": [0.1, NAN],
        "flag": [True, False],
        "curve": [np.array([0.5, 2.0]), np.array([])],
    }
    for column in kinds.keys() - {table.key[0]}:
        np.testing.assert_equal(frame[column].tolist(), expected[kinds[column]])


def test_a_result_replaces_its_own_fingerprint_and_keeps_others(store):
    store.write_window("b", wind(T0, "old", north=1, south=2))
    store.write_window("b", wind(T0, "new", north=3, south=4))
    store.write_window("b", wind(T0, "new", north=5))
    assert store.read_table("b", "wind")["speed"].tolist() == [5]
    assert store.read_table("b", "wind", fingerprint="old")["speed"].tolist() == [1, 2]
    store.write_window("b", WindowResult(T0, "old", "later", {}))
    assert store.read_table("b", "wind").empty
    assert store.analysed_windows("b") == {T0: Provenance("old", "later")}


def test_rows_come_by_start_within_the_range(store):
    for number in (2, 0, 3, 1):
        store.write_window("b", wind(T0 + number * WINDOW, "f", z=number, a=10 + number))
    span = (T0 + WINDOW, T0 + 3 * WINDOW)
    assert store.read_table("b", "wind", *span)["speed"].tolist() == [1, 11, 2, 12]
    assert list(store.analysed_windows("b", *span)) == [T0 + WINDOW, T0 + 2 * WINDOW]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"breeze": []}, "no table 'breeze'"),
        ({"wind": [{"sensor": "a", "sped": 1}]}, "no column 'sped'"),
        ({"wind": [{"sensor": "a", "speed": "fast"}]}, "wind.speed holds a number"),
        ({"wind": [{"sensor": "a"}, {"sensor": "a"}]}, "same key"),
        ({"alerts": []}, "write_alerts"),
    ],
)
def test_a_refused_result_leaves_the_earlier_one(store, tables, message):
    store.write_window("b", wind(T0, "f", north=1))
    with pytest.raises(StoreError, match=message):
        store.write_window("b", WindowResult(T0, "f", "s", {"modes": [{"mode": "V1"}], **tables}))
    assert store.read_table("b", "wind")["speed"].tolist() == [1]
    assert store.read_table("b", "modes").empty


def test_alerts_are_those_that_overlap_the_range(store):
    alerts = [
        alert("after", T0 + 20, T0 + 30),
        alert("open", T0),
        alert("before", T0, T0 + 10),
        alert("across", T0 + 5, T0 + 11),
        alert("instant", T0 + 10, T0 + 10),
    ]
    store.write_alerts("b", alerts)
    frame = store.read_table("b", "alerts", T0 + 10, T0 + 20)
    assert frame["target"].tolist() == ["open", "across", "instant"]
    assert frame["end"][0] is pd.NaT
    assert frame["end"][1].value == T0 + 11


def test_alerts_are_replaced_since_a_time_and_never_doubled(store):
    store.write_alerts("other", [alert("theirs", T0 + 10)])
    store.write_alerts("b", [alert("kept", T0), alert("open", T0 + 1), alert("gone", T0 + 10)])
    store.write_alerts("b", [alert("open", T0 + 1, level="alarm"), alert("new", T0 + 11)], T0 + 10)
    with pytest.raises(StoreError, match="no start"):
        store.write_alerts("b", [alert("bad", None)])
    frame = store.read_table("b", "alerts")
    assert frame["target"].tolist() == ["kept", "open", "new"]
    assert frame["level"].tolist() == ["warning", "alarm", "warning"]
    store.write_alerts("b", [])
    assert store.bridges() == ["other"]


def test_documents_are_kept_by_bridge_kind_and_name(store):
    assert store.read_documents("a", "baseline") == {}
    text = 'a "quote", a \\ and a\nline, é'
    for name, content in (("2", "old"), ("1", text), ("2", "new")):
        store.write_document("a", "baseline", name, content)
    store.write_document("a", "setting", "1", "other")
    assert list(store.read_documents("a", "baseline").items()) == [("1", text), ("2", "new")]
    assert store.read_documents("b", "baseline") == {}
