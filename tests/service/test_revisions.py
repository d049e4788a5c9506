"""What is told when late data, a changed bridge file or a reprocess revises the alerts."""

from dataclasses import replace

import pytest

from shmflow.clock import WINDOW
from shmflow.monitor.baseline import NO_BASELINE
from shmflow.pipeline import analyse_pending, monitor_step
from shmflow.pipeline.alerting import record_watch
from shmflow.pipeline.baselines import choose_baseline
from shmflow.pipeline.outbox import begin_outbox, queue_notices, read_outbox
from tests.service.squall import MINUTE, WINDOWS, feed, gust_limit, tick, watch
from tests.support import START, example_bridge

DAY = 144


def at(index):
    return None if index is None else START + index * WINDOW


def alert(bridge, start, end, **more):
    """Times are counted in windows."""
    row = {"rule": "exceedance", "target": "wind:gust", "level": "warning", "message": "High."}
    row |= {"start": at(start), "end": at(end), "raised": at(start)}
    return row | {"fingerprint": bridge.fingerprint} | more


@pytest.fixture
def told(store, bridge):
    """Gives the events that are queued when the results reach ``newest`` with these alerts."""
    begin_outbox(store, bridge)

    def look(newest, *alerts, bridge=bridge, caught_up=True):
        before = len(read_outbox(store, bridge).queue)
        store.write_alerts(bridge.name, alerts)
        queue_notices(store, bridge, at(newest), caught_up)
        return [one.notice.event for one in read_outbox(store, bridge).queue[before:]]

    look(1)
    return look


def test_late_data_that_joins_two_alerts_does_not_resolve_the_open_one(bridge, told):
    assert told(8, alert(bridge, 1, 3)) == ["firing", "resolved"]
    assert told(12, alert(bridge, 1, 3), alert(bridge, 10, None)) == ["firing"]
    assert told(13, alert(bridge, 1, None)) == []
    assert told(14, alert(bridge, 1, None, level="alarm")) == ["escalated"]
    assert told(20, alert(bridge, 1, 15, level="alarm")) == ["resolved"]
    assert told(21, alert(bridge, 1, 15, level="alarm")) == []


def test_an_alert_that_late_data_lengthens_is_not_told_again_a_day_later(bridge, told):
    assert told(30, alert(bridge, 1, 3)) == ["firing", "resolved"]
    for newest in (31, DAY + 12, DAY + 13, DAY + 14, DAY + 30):
        assert told(newest, alert(bridge, 1, 20)) == []


def test_the_sensors_of_a_silent_feed_are_not_told_of_a_day_later(bridge, told):
    feed_alert = alert(bridge, 2, 10, rule="stale", target="all")
    own = alert(bridge, 2, 12, rule="sensor", target="gnss_y", message="It gave no data.")
    assert told(20, feed_alert, own) == ["firing", "resolved"]
    for newest in range(DAY + 9, DAY + 14):
        assert told(newest, feed_alert, own) == []


def test_a_dead_sensor_is_not_resolved_by_its_feed_falling_silent(bridge, told):
    own = alert(bridge, 2, None, rule="sensor", target="gnss_y", message="It gave no data.")
    assert told(5, own) == ["firing"]
    assert told(6, own, alert(bridge, 5, None, rule="stale", target="all")) == ["firing"]


def test_more_late_hours_do_not_tell_old_alerts_again(bridge, told):
    old = alert(bridge, 1, 3)
    patient = replace(bridge, service=bridge.service.model_copy(update={"late_hours": 168}))
    assert told(8, old) == ["firing", "resolved"]
    assert told(2 * DAY, old) == told(2 * DAY + 1, old) == []
    assert told(2 * DAY + 2, old, bridge=patient) == []


def test_a_new_persistence_pages_nobody_about_the_past(bridge, told, tmp_path):
    def eager(content):
        gust_limit(content)
        content["alerts"] = {"vortex": {"raise_after": 1, "within": 1, "clear_after": 3}}

    changed = example_bridge(tmp_path, eager)
    assert told(20) == []
    assert told(21, alert(changed, 3, 4, rule="vortex", target="V1"), bridge=changed) == []


def test_a_new_limit_does_not_escalate_an_alert_that_is_over(bridge, told):
    changed = replace(bridge, fingerprint="new")
    assert told(8, alert(bridge, 1, 3)) == ["firing", "resolved"]
    for newest in (9, 10):
        assert told(newest, alert(changed, 1, 3, level="alarm"), bridge=changed) == []


def test_a_baseline_chosen_during_a_run_still_counts_as_new(store, bridge, blocks, told):
    def calibrate(done, total):
        baseline = NO_BASELINE.model_copy(update={"version": 1})
        store.write_document(bridge.name, "baseline", "1", baseline.model_dump_json())
        choose_baseline(store, bridge, 1)

    told(6)
    feed(store, bridge, blocks, WINDOWS[6], WINDOWS[7])
    monitor_step(store, bridge, WINDOWS[7] + MINUTE, calibrate)
    assert told(8, alert(bridge, 2, 4, rule="frequency", target="V1")) == []


def test_an_old_alert_left_open_by_a_reprocess_waits_for_the_monitor(bridge, told):
    changed, mode = replace(bridge, fingerprint="new"), {"rule": "frequency", "target": "V1"}
    assert told(900) == []
    assert told(900, alert(changed, 3, None, **mode), bridge=changed, caught_up=False) == []
    assert told(901, alert(changed, 3, None, **mode), bridge=changed) == ["firing"]


def test_an_early_peak_that_wavers_about_the_limit_stands_until_its_window_is_analysed(
    store, bridge
):
    peak = bridge.limits[0].model_dump() | {"start": START, "fingerprint": bridge.fingerprint}
    for rows in ([peak | {"value": 27.1, "level": "warning"}], []):
        record_watch(store, bridge, {START: rows}, {}, START + 1)
        assert len(store.read_table(bridge.name, "alerts")) == 1
    record_watch(store, replace(bridge, fingerprint="laxer"), {START: []}, {}, START + 1)
    assert store.read_table(bridge.name, "alerts").empty


@pytest.mark.parametrize("adopted", [False, True])
def test_a_reprocess_with_a_new_limit_beside_the_service_pages_nobody(
    store, bridge, blocks, webhook, tmp_path, adopted
):
    def stricter(content):
        gust_limit(content)
        content["limits"].append({"sensor": "wind", "statistic": "speed", "warning": 20})

    changed = example_bridge(tmp_path, stricter)
    feed(store, bridge, blocks, WINDOWS[3], WINDOWS[8])
    tick(store, bridge, WINDOWS[8])
    before = webhook.told()
    analyse_pending(store, changed, start=WINDOWS[3], end=WINDOWS[5])
    assert "wind:speed" in store.read_table(bridge.name, "alerts")["target"].tolist()
    for step in (watch, tick):
        step(store, changed if adopted else bridge, WINDOWS[8])
    assert webhook.told() == before


def test_an_alert_ends_when_its_limit_is_removed(store, bridge, blocks, webhook, tmp_path):
    def without_limits(content):
        content.update(limits=[], service={"late_hours": 0.1})

    feed(store, bridge, blocks, WINDOWS[2], WINDOWS[4])
    tick(store, bridge, WINDOWS[4])
    tick(store, example_bridge(tmp_path, without_limits), WINDOWS[4])
    assert webhook.told("exceedance") == [("firing", "wind:gust"), ("resolved", "wind:gust")]
    assert store.read_table(bridge.name, "alerts")["end"].notna().all()


def test_an_alert_told_after_it_is_over_gives_the_wind_that_raised_it(
    store, bridge, blocks, webhook
):
    feed(store, bridge, blocks, WINDOWS[4], WINDOWS[8])
    tick(store, bridge, WINDOWS[8])
    firing, resolved = (float(one["wind"].split()[1]) for one in webhook.notices)
    assert firing > 35
    assert resolved < 15
