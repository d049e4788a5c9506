"""Whatever fails, the results and the notices end as if nothing had."""

import signal
import subprocess
import sys

import pytest

from shmflow.errors import ShmflowError
from shmflow.pipeline import analysis, monitor_step
from shmflow.store import StoreUnavailableError, open_store
from shmflow.store.influx import connection
from tests.influx import Influxd
from tests.service.squall import END, MINUTE, SQUALL, WINDOWS, feed, tables, tick, watch
from tests.support import shmflow

# One monitor run. It is killed at the given write to InfluxDB, if it gets that far.
WORKER = """
import itertools, os, signal, sys
from shmflow.bridge import load_bridge
from shmflow.notify import channels_from_environment
from shmflow.pipeline import deliver, monitor_step
from shmflow.store import open_store
from shmflow.store.influx.connection import Connection

path, url, now, last = sys.argv[1:]
write, count = Connection.write, itertools.count(1)

def write_and_die(*arguments):
    write(*arguments)
    if next(count) == int(last):
        os.kill(os.getpid(), signal.SIGKILL)

Connection.write = write_and_die
bridge = load_bridge(path)
with open_store(url, bridge=bridge) as store:
    monitor_step(store, bridge, int(now))
    deliver(store, bridge, channels_from_environment())
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """With a row limit far below a window's samples."""
    with Influxd(tmp_path_factory.mktemp("influxd"), max_row_limit=20) as running:
        yield running


@pytest.fixture
def url(server):
    return server.new_database()


@pytest.fixture
def store(url, bridge, blocks):
    with open_store(url, create=True) as opened:
        feed(opened, bridge, blocks)
        yield opened


@pytest.fixture
def ends_well(store, bridge, webhook, undisturbed):
    def check():
        tick(store, bridge, END)
        assert tables(store, bridge) == undisturbed
        assert webhook.told() == [(event, "exceedance", name) for event, name in SQUALL[::2]]

    return check


def worker(bridge_path, url, last=0):
    arguments = [bridge_path, url, str(END + MINUTE), str(last)]
    return subprocess.Popen([sys.executable, "-c", WORKER, *arguments])


def test_an_analysis_killed_within_a_window(store, bridge, bridge_path, url, ends_well):
    for last in (7, 8):
        assert worker(bridge_path, url, last).wait() == -signal.SIGKILL
    assert 0 < len(store.analysed_windows(bridge.name)) < len(WINDOWS)
    ends_well()


def test_two_workers_at_once(bridge_path, url, webhook, ends_well):
    assert [one.wait() for one in [worker(bridge_path, url), worker(bridge_path, url)]] == [0, 0]
    assert len(webhook.notices) == 2
    ends_well()


def test_influxdb_stopping_between_two_writes(store, bridge, server, ends_well, monkeypatch):
    write, writes = connection.Connection.write, []

    def write_then_stop(*arguments):
        writes.append(write(*arguments))
        if len(writes) == 9:
            server.kill()

    monkeypatch.setattr(connection, "PAUSES", ())
    monkeypatch.setattr(connection.Connection, "write", write_then_stop)
    try:
        with pytest.raises(StoreUnavailableError):
            monitor_step(store, bridge, END + MINUTE)
        # An outage must not pass for silent sensors.
        with pytest.raises(StoreUnavailableError):
            watch(store, bridge, END)
    finally:
        server.start()
    assert store.read_table(bridge.name, "alerts").empty
    ends_well()


def test_a_window_that_fails_does_not_hold_up_the_rest(store, bridge, ends_well, monkeypatch):
    assess = analysis.assess_window

    def fail_once(bridge, hour):
        return 1 / 0 if hour[-1].start == WINDOWS[1] else assess(bridge, hour)

    with monkeypatch.context() as patch:
        patch.setattr(analysis, "assess_window", fail_once)
        with pytest.raises(ShmflowError, match="2025-09-20T00:10:00Z could not be analysed"):
            monitor_step(store, bridge, END + MINUTE)
    assert list(store.analysed_windows(bridge.name)) == [WINDOWS[0], *WINDOWS[2:]]
    assert len(store.read_table(bridge.name, "alerts")) == 1
    ends_well()


@pytest.mark.parametrize("command", ["serve", "reprocess", "replay"])
def test_a_wrong_password_is_one_line(command, bridge_path, tmp_path, monkeypatch):
    monkeypatch.setenv("SHMFLOW_INFLUX_USER", "admin")
    monkeypatch.setenv("SHMFLOW_INFLUX_PASSWORD", "wrong-secret")
    with Influxd(tmp_path, auth=("admin", "right-secret")) as server:
        outcome = shmflow(command, bridge_path, "--store", server.new_database())
    (line,) = outcome.err.splitlines()
    assert outcome.status == 1
    assert "SHMFLOW_INFLUX_PASSWORD" in line
    assert "secret" not in line
