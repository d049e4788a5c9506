"""A server that stops or dies, a link that fails at each step of a write, and rival writers."""

import itertools
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from shmflow.clock import WINDOW
from shmflow.store import StoreUnavailableError, open_store
from shmflow.store.influx import connection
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
    stored_alerts,
    window_values,
)

pytestmark = pytest.mark.usefixtures("one_try")


def test_every_call_to_a_stopped_server_is_unavailable_until_it_is_back(tmp_path):
    with (
        Influxd(tmp_path) as server,
        open_store(url := server.new_database(), create=True) as store,
    ):
        store.write_window("b", result(7))
        server.stop()
        for call in (*READS.values(), *WRITES.values(), lambda _: open_store(url, create=True)):
            with pytest.raises(StoreUnavailableError, match="Check the server"):
                call(store)
        server.start()
        assert window_values(store) == {T0: 7}


def test_a_server_that_hangs_is_unavailable(monkeypatch):
    monkeypatch.setattr(connection, "SILENCE_SECONDS", 0.05)
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        pytest.raises(StoreUnavailableError, match="timed out"),
    ):
        open_store(f"http://127.0.0.1:{silent.getsockname()[1]}/any")


def write_step(store, number):
    start = T0 + number * WINDOW
    store.write_samples("b", ramp(500, start=start))
    store.write_window("b", result(number, start))
    store.write_alerts("b", [alert("a", start)], start)


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_nothing_is_missing_or_doubled_after_the_server_ends_mid_write(tmp_path, embedded, ending):
    done, under_way = [], threading.Event()

    def keep_writing(store):
        for number in itertools.count():
            write_step(store, number)
            done.append(number)
            if number == 2:
                under_way.set()

    with (
        ThreadPoolExecutor(1) as pool,
        Influxd(tmp_path / "influxd") as server,
        open_store(url := server.new_database(), create=True) as store,
    ):
        writer = pool.submit(keep_writing, store)
        assert under_way.wait(60)
        getattr(server, ending)()
        assert isinstance(writer.exception(), StoreUnavailableError)
        server.start()
        assert list(window_values(store).values()) in (done, [*done, len(done)])
        write_step(store, len(done))
        for number in range(len(done) + 1):
            write_step(embedded, number)
        assert store.sample_stamps("b") == embedded.sample_stamps("b")
        assert window_values(store) == window_values(embedded)
        assert shown(server, url, "wind", "speed") == [*done, len(done)]
        assert stored_alerts(store) == shown_alerts(server, url) == stored_alerts(embedded)


def interruptions(relay, prepare, write):
    """Runs ``write`` again and again, cut off before and after each request that it sends."""
    for fatal, arrives in ((n, arrives) for n in itertools.count() for arrives in (False, True)):
        relay.answer = relay.forward
        prepare()
        numbers = itertools.count()

        def answer(request, fatal=fatal, arrives=arrives, numbers=numbers):
            if not request.writes or next(numbers) != fatal:
                return relay.forward(request)
            if arrives:
                relay.forward(request)
            return None

        relay.answer = answer
        try:
            write()
        except StoreUnavailableError:
            yield
        else:
            return


def test_a_window_is_old_or_new_wherever_its_write_is_cut(influxd, url, relay, relayed):
    def write(value):
        relayed.write_window("b", result(value))

    seen = set()
    for _ in interruptions(relay, lambda: write(1), lambda: write(2)):
        (value,) = window_values(relayed).values()
        assert shown(influxd, url, "wind", "speed") == [value]
        seen.add(value)
        write(2)
        assert window_values(relayed) == {T0: 2}
    assert seen == {1, 2}


def test_alerts_are_old_or_new_wherever_their_write_is_cut(influxd, url, relay, relayed):
    old, new = [("a", T0, True), ("gone", T0 + 1, True)], [("a", T0, False), ("new", T0 + 2, True)]

    def prepare():
        relayed.write_alerts("b", [alert("a", T0), alert("gone", T0 + 1)])

    def write():
        relayed.write_alerts("b", [alert("a", T0, T0 + 5), alert("new", T0 + 2)], T0 + 1)

    seen = set()
    for _ in interruptions(relay, prepare, write):
        seen.add(tuple(stored_alerts(relayed)))
        write()
        assert stored_alerts(relayed) == shown_alerts(influxd, url) == new
    assert seen == {tuple(old), tuple(new)}


def test_a_stamp_fits_the_samples_wherever_their_write_is_cut(
    relay, relayed, embedded, monkeypatch
):
    monkeypatch.setattr(connection, "BATCH_CHARACTERS", 2000)
    names, counts = [], set()

    def prepare():
        names.append(str(len(names)))
        relayed.write_samples(names[-1], ramp(10))

    def write():
        relayed.write_samples(names[-1], ramp(100))

    for _ in interruptions(relay, prepare, write):
        count = len(relayed.read_samples(names[-1], ["a"], T0, T0 + WINDOW)["a"])
        embedded.write_samples(names[-1], ramp(count))
        assert relayed.sample_stamps(names[-1]) == embedded.sample_stamps(names[-1])
        counts.add(count)
    assert {10, 100} < counts


def test_requests_that_arrive_twice_double_nothing(influxd, url, relay, relayed, monkeypatch):
    monkeypatch.setattr(connection, "PAUSES", (0,))
    lost = itertools.cycle([True, False])

    def lose_every_other_reply(request):
        reply = relay.forward(request)
        return None if next(lost) else reply

    relay.answer = lose_every_other_reply
    write_step(relayed, 0)
    assert len(relayed.read_samples("b", ["a"], T0, T0 + WINDOW)["a"]) == 500
    assert window_values(relayed) == {T0: 0}
    assert stored_alerts(relayed) == shown_alerts(influxd, url) == [("a", T0, True)]


def rivalries(relay, write, rival):
    """Runs ``write`` again and again, with all of ``rival`` before each of its requests in turn."""
    for turn in itertools.count():
        numbers = itertools.count()

        def answer(request, turn=turn, numbers=numbers):
            if next(numbers) == turn:
                rival(turn)
            return relay.forward(request)

        relay.answer = answer
        write(turn)
        if next(numbers) <= turn:
            assert turn > 2
            return
        yield turn


def test_of_two_writers_of_a_window_one_wins_whole(influxd, url, relay, relayed, influx):
    def writer(store, value):
        return lambda turn: store.write_window("b", result(value, T0 + turn * WINDOW))

    for turn in rivalries(relay, writer(relayed, 1), writer(influx, 2)):
        values = list(window_values(influx).values())
        assert len(values) == turn + 1
        assert shown(influxd, url, "wind", "speed") == values


def test_two_writers_of_alerts_keep_both_changes(influxd, url, relay, relayed, influx):
    def writer(store, target):
        return lambda turn: store.write_alerts("b", [alert(target, T0 + turn)], 2**63 - 1)

    influx.write_alerts("b", [])
    for turn in rivalries(relay, writer(relayed, "one"), writer(influx, "two")):
        expected = [(name, T0 + n, True) for name in ("one", "two") for n in range(turn + 1)]
        assert stored_alerts(influx) == shown_alerts(influxd, url) == expected


def test_two_writers_of_samples_leave_the_stamp_of_both(relay, relayed, influx, embedded):
    def writer(store, channel):
        return lambda turn: store.write_samples(str(turn), ramp(5, channel))

    for turn in rivalries(relay, writer(relayed, "a"), writer(influx, "c")):
        for channel in "ac":
            writer(embedded, channel)(turn)
        assert influx.sample_stamps(str(turn)) == embedded.sample_stamps(str(turn))


def test_two_writers_at_full_speed_lose_and_double_nothing(influxd, url, influx):
    def write_all(value):
        with open_store(url) as store:
            for number in range(10):
                start = T0 + number * WINDOW
                store.write_window("b", result(value, start))
                store.write_alerts("b", [alert("a", start)], 2**63 - 1)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(write_all, (1, 2)))
    values = window_values(influx)
    assert list(values) == (T0 + np.arange(10) * WINDOW).tolist()
    assert shown(influxd, url, "wind", "speed") == list(values.values())
    expected = [("a", start, True) for start in values]
    assert stored_alerts(influx) == shown_alerts(influxd, url) == expected
