from pathlib import Path

import pandas as pd
import pytest

from shmflow.clock import WINDOW
from shmflow.monitor.events import find_events
from shmflow.pipeline import Reprocessing, analyse_pending, replay
from shmflow.store import open_store
from shmflow.views.events import event_reporter, file_name
from tests.service.squall import END, WINDOWS, feed, gust_limit, tables, tick
from tests.support import START, edited_example, example_bridge, shmflow


def spans(bridge, speeds, now=1000):
    wind = pd.DataFrame({"speed": speeds, "selected": True}).dropna()
    wind["start"] = pd.to_datetime(START + wind.index * WINDOW, utc=True)
    events = find_events(bridge, wind, START + now * WINDOW)
    return [((one.start - START) // WINDOW, (one.end - START) // WINDOW) for one in events]


@pytest.mark.parametrize(
    ("speeds", "expected"),
    [
        ([5, 16, 21, 22, 21, 16, 5, 5, 5], [(1, 6)]),
        ([5, 19, 19, 19, 19, 5, 5, 5], []),
        ([5, 30, 5, 5, 5], []),
        ([21, 21, 21, 5, 5, 21, 5, 5, 5], [(0, 6)]),
        ([21, 21, 21, 5, 5, 5, 21, 21, 21], [(0, 3), (6, 9)]),
        ([21, 21, *[None] * 10, 21, 5, 5, 5], [(0, 13)]),
    ],
    ids=["hysteresis", "breeze", "gust", "eye", "two storms", "dead anemometer"],
)
def test_events_are_found_by_threshold(bridge, speeds, expected):
    assert spans(bridge, speeds) == expected


def test_an_event_that_is_not_over_waits(bridge):
    assert spans(bridge, [21, 21, 21, 5], now=4) == []


def test_a_name_stands_for_the_spell_that_it_meets(tmp_path):
    named = [{"name": "Ragasa", "start": "2025-09-20T00:05Z", "end": "2025-09-20T01:55Z"}]
    bridge = example_bridge(tmp_path, lambda content: content.update(events={"named": named}))
    assert spans(bridge, [5, 5, 21, 21, 21, 5]) == [(0, 12)]


def denser(content):
    gust_limit(content)
    content["air_density"] = 1.3
    content["limits"].append({"sensor": "gnss_y", "statistic": "peak", "warning": 0.01})
    content["service"] = {"late_hours": 0.2}


def test_a_new_model_makes_a_revision_beside_the_old_and_pages_nobody(
    store, bridge, bridge_path, blocks, webhook, tmp_path
):
    options = ["--store", tmp_path / "store", "--reports", tmp_path / "reports"]
    feed(store, bridge, blocks)
    tick(store, bridge, END)
    told, changed = len(webhook.notices), edited_example(tmp_path / "changed", denser)
    assert "wind-2025-09-20T00:20" in shmflow("reprocess", bridge_path, *options).out
    assert "No event is outdated" in shmflow("reprocess", bridge_path, *options).err
    assert f"model {bridge.fingerprint} had" in shmflow("reprocess", changed, *options).out
    events = shmflow("export", changed, "events", *options[:2]).table()
    assert events["current"].tolist() == [False, True]
    assert events["alerts"].tolist() == [1, 2]
    assert events["peak_speed"].between(35, 45).all()
    for event in events.itertuples():
        assert event.fingerprint in Path(event.report).read_text()
    assert len(store.read_table(bridge.name, "wind", fingerprint=bridge.fingerprint)) >= 12
    assert len(webhook.notices) == told


def test_an_interrupted_event_resumes(store, bridge, blocks, tmp_path):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    feed(store, bridge, blocks)
    analyse_pending(store, bridge)
    changed, report = example_bridge(tmp_path, denser), event_reporter(tmp_path)
    job = Reprocessing(store, changed, report)
    (event,) = job.events(END)
    with pytest.raises(KeyboardInterrupt):
        Reprocessing(store, changed, report, progress=interrupt).redo(event)
    assert list(job.outdated([event])) == [event]
    result = job.redo(event)
    assert (result.analysed, result.earlier["fingerprint"]) == (1, bridge.fingerprint)
    assert list(job.outdated([event])) == []


def test_a_period_without_samples_or_an_unknown_event_is_said_to_be(
    store, bridge, bridge_path, blocks, tmp_path
):
    feed(store, bridge, blocks, end=WINDOWS[1])
    command = ["reprocess", bridge_path, "--store", tmp_path / "store"]
    assert "no event 'Sam'" in shmflow(*command, "--event", "Sam").err
    assert "no samples" in shmflow(*command, "--from", "2001-01-01", "--to", "2001-01-02").err
    assert "both --from and --to" in shmflow(*command, "--from", "2001-01-01").err


def test_an_events_name_cannot_leave_the_reports_folder():
    names = [file_name(name) for name in ("../../x", "x", "X", "颱風", "台风")]
    assert len(set(names)) == 5
    assert all(name.replace("-", "").isalnum() for name in names)


def test_processes_give_the_results_of_a_serial_run(
    store, bridge, bridge_path, blocks, undisturbed, tmp_path
):
    feed(store, bridge, blocks)
    assert shmflow("run", bridge_path, "--store", tmp_path / "store", "--workers", 2).status == 0
    assert tables(store, bridge) == undisturbed


@pytest.mark.parametrize(("speed", "live"), [(1, True), (60, True), (60, False)])
def test_a_replay_keeps_its_pace_and_sends_nothing_early(
    store, bridge, blocks, tmp_path, speed, live
):
    began = END + 10**15 + 123 * 10**9
    now, sent = [began], []

    class Target:
        def write_samples(self, name, block):
            assert block.times[-1] <= now[0]
            sent.append(block)

    def sleep(seconds):
        now[0] += round(seconds * 1e9)

    feed(store, bridge, blocks, end=WINDOWS[2])
    shift = replay(store, Target(), bridge, speed, live=live, clock=lambda: now[0], sleep=sleep)
    assert shift % WINDOW == 0
    assert now[0] - WINDOW <= WINDOWS[2] + shift <= now[0] if live else shift == 0
    assert speed == 1 or now[0] - began == pytest.approx(2 * WINDOW / speed)
    stored = store.read_samples(bridge.name, ["gnss_y"], START, END)["gnss_y"]
    times = [time for one in sent if "gnss_y" in one.channels for time in one.times]
    assert times == (stored.times + shift).tolist()


def test_simulated_data_is_never_replayed_into_real_data(bridge, bridge_path, blocks, tmp_path):
    with open_store(tmp_path / "real", create=True) as real:
        feed(real, bridge, blocks, end=WINDOWS[1])
    assert "a store of its own" in shmflow("replay", bridge_path, "--store", tmp_path / "real").err
