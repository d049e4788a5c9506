"""A service that cannot do its work must say so, and must recover by itself."""

import socket
import subprocess
import sys
from dataclasses import replace

import pytest

from shmflow.errors import ShmflowError
from shmflow.notify import DeliveryError, channels_from_environment
from shmflow.pipeline import Site, analysis, deliver, monitor_step
from shmflow.pipeline.alerting import record_watch
from shmflow.pipeline.live import Pulse, read_pulse
from shmflow.pipeline.locks import state_file
from shmflow.pipeline.outage import tell_of_outage
from shmflow.pipeline.outbox import queue_notices
from shmflow.signals import Block
from tests.service.squall import END, MINUTE, WINDOWS, feed, tick, watch
from tests.support import START, edited_example, shmflow


def test_a_monitor_that_never_finishes_a_run_is_told_of(store, bridge, webhook):
    watch(store, bridge, WINDOWS[0])
    assert ("firing", "analysis") not in webhook.told("stale")
    watch(store, bridge, WINDOWS[4])
    assert ("firing", "analysis") in webhook.told("stale")


def test_a_window_that_always_fails_is_left_behind_in_the_end(store, bridge, blocks, monkeypatch):
    assess = analysis.assess_window
    brief = replace(bridge, service=bridge.service.model_copy(update={"late_hours": 0.1}))
    monkeypatch.setattr(
        analysis,
        "assess_window",
        lambda bridge, hour: 1 / 0 if hour[-1].start == START else assess(bridge, hour),
    )
    feed(store, brief, blocks, end=WINDOWS[2])
    with pytest.raises(ShmflowError, match="could not be analysed"):
        monitor_step(store, brief, WINDOWS[2] + MINUTE)
    assert not read_pulse(store, brief).monitoring(WINDOWS[2])
    monitor_step(store, brief, WINDOWS[3])
    assert read_pulse(store, brief).monitoring(WINDOWS[3])


def test_a_logger_whose_clock_is_ahead_is_told_of(store, bridge, blocks, webhook):
    """Its samples fill the present in advance, so it looks alive while all of it is seen late."""
    feed(store, bridge, blocks, WINDOWS[5], WINDOWS[11])
    watch(store, bridge, WINDOWS[6])
    assert webhook.told() == [("firing", "stale", "clock")]
    tick(store, bridge, WINDOWS[11] - 2 * MINUTE)
    assert webhook.told("stale") == [("firing", "clock"), ("resolved", "clock")]


def test_a_clock_that_is_set_back_does_not_blind_the_service(store, bridge, blocks, webhook):
    later = 1000 * (END - START)
    feed(
        store,
        bridge,
        [Block(one.times + later, one.channels) for one in blocks],
        0,
        START + later + MINUTE,
    )
    monitor_step(store, bridge, END + later)
    feed(store, bridge, blocks, WINDOWS[2], WINDOWS[2] + 3 * MINUTE)
    watch(store, bridge, WINDOWS[2] + 3 * MINUTE)
    assert webhook.told("exceedance") == [("firing", "wind:gust")]
    assert monitor_step(store, bridge, WINDOWS[3] + MINUTE) == [WINDOWS[2]]


def test_runs_dated_in_the_future_do_not_pass_for_recent():
    pulse = Pulse(END, END, END)
    assert (pulse.monitoring(START), pulse.watching(START)) == (False, False)


def test_notices_that_a_receiver_always_refuses_do_not_block_the_others(store, bridge):
    class Choosy:
        name, accepted = "choosy", ()

        def send(self, notice):
            if notice.target != "wanted":
                raise DeliveryError("refused.")
            self.accepted += (notice.target,)

    for count, newest in enumerate(["a", "b", "c", "wanted"]):
        silent = dict.fromkeys([*"abc"[:count], newest], "Silent.")
        record_watch(store, bridge, {}, silent, START + count * MINUTE)
    queue_notices(store, bridge, END, caught_up=True)
    channel = Choosy()
    assert deliver(store, bridge, [channel]).waiting == 3
    assert channel.accepted == ("wanted",)


@pytest.mark.parametrize("content", ["", "\0\0\0"])
def test_a_note_of_an_outage_that_a_power_cut_emptied_is_survived(webhook, tmp_path, content):
    site = Site(str(tmp_path / "bridge.yaml"), "store")
    state_file("outage", site.store, site.bridge).write_text(content)
    for problem in ("the store is away.", ""):
        tell_of_outage(site, "north", channels_from_environment(), problem, START)
    assert webhook.told("stale") == [("firing", "service"), ("resolved", "service")]


def test_bridges_that_share_a_heartbeat_are_warned_of(bridge_path, webhook, tmp_path, monkeypatch):
    other = edited_example(tmp_path, lambda content: content.update(name="other"))
    # An address with a password ends the command before it starts anything.
    options = ["--store", tmp_path / "store", "--prefect-url", "http://a:b@127.0.0.1/api"]
    monkeypatch.setattr("signal.signal", lambda *_: None)
    for path, warned in (("/beat", True), ("/{bridge}", False)):
        monkeypatch.setenv("SHMFLOW_HEARTBEAT_URL", webhook.url + path)
        assert ("{bridge}" in shmflow("serve", bridge_path, other, *options).err) == warned


GUARDED = """
import sys, time
from shmflow.flows.guard import guard
from shmflow.pipeline import Site

guard(sys.argv[1], {"north": Site(sys.argv[2], "store")}, pause=0)
time.sleep(120)
"""


def test_a_service_whose_prefect_server_has_gone_says_so_and_exits(webhook, tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        command = [sys.executable, "-c", GUARDED, f"http://127.0.0.1:{deaf.getsockname()[1]}/api"]
        ended = subprocess.run([*command, tmp_path], capture_output=True, text=True, check=False)
    assert ended.returncode == 1
    assert "Prefect server has gone" in ended.stderr
    tell_of_outage(Site(str(tmp_path), "store"), "north", channels_from_environment(), "", END)
    assert webhook.told("stale") == [("firing", "service"), ("resolved", "service")]
