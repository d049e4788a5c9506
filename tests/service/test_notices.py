"""Who is told what, and when, as the service steps through a squall."""

import pytest

from shmflow.clock import SECOND, WINDOW
from shmflow.monitor.limits import limit_rows
from shmflow.monitor.observation import observe_window
from shmflow.monitor.watch import exceeded_so_far
from shmflow.pipeline import analyse_pending, monitor_step
from tests.service.receiver import Receiver
from tests.service.squall import END, MINUTE, SQUALL, WINDOWS, feed, gust_limit, tables, tick, watch
from tests.support import START, example_bridge, window_samples


def step_through(store, bridge, blocks, windows=WINDOWS, **options):
    for start in windows:
        feed(store, bridge, blocks, start, start + WINDOW, **options)
        delivery = tick(store, bridge, start + WINDOW)
    return delivery


def test_firing_escalation_and_resolution_are_each_told_once(
    store, bridge, blocks, webhook, undisturbed
):
    step_through(store, bridge, blocks)
    assert webhook.told("exceedance") == SQUALL
    assert len(webhook.notices) == len({one["id"] for one in webhook.notices}) == 3
    assert len({one["alert_id"] for one in webhook.notices}) == 1
    for part in ("The gust of wind reached", "alarm level is 42 m/s", "At x = 600 m", "Wind "):
        assert part in webhook.notices[1]["text"]
    assert tables(store, bridge) == undisturbed


def test_an_exceedance_is_told_before_its_window_closes_and_not_again(
    store, bridge, blocks, webhook
):
    step_through(store, bridge, blocks, WINDOWS[:2])
    feed(store, bridge, blocks, WINDOWS[2], WINDOWS[2] + 3 * MINUTE)
    watch(store, bridge, WINDOWS[2] + 3 * MINUTE)
    assert webhook.told() == [("firing", "exceedance", "wind:gust")]
    monitor_step(store, bridge, WINDOWS[2] + 4 * MINUTE)
    step_through(store, bridge, blocks, WINDOWS[2:4])
    assert len(webhook.notices) == len(store.read_table(bridge.name, "alerts")) == 1


def test_a_part_of_a_window_shows_no_higher_peak_than_its_own_mean_explains(
    tmp_path, bridge, blocks
):
    def every_peak(content):
        content["limits"] = [
            {"sensor": name, "statistic": "peak", "warning": 1e-12}
            for name in bridge.motion_sensors
        ]

    limited, compared = example_bridge(tmp_path, every_peak), 0
    for index in (1, 3, 4):
        start, samples = WINDOWS[index], window_samples(dict(enumerate(blocks)), index)
        rows = limit_rows(limited, observe_window(limited, start, samples))
        whole = {row["sensor"]: row["value"] for row in rows}
        for seconds in (5, 40, 100, 220, 400):
            part = {
                name: one.between(start, start + seconds * SECOND) for name, one in samples.items()
            }
            for row in exceeded_so_far(limited, start, part):
                sensor = bridge.sensors[row["sensor"]]
                means = [one[sensor.channels[0]].values for one in (samples, part)]
                shift = abs(means[0].mean() - means[1][:-5].mean()) * sensor.factor
                assert row["value"] <= whole[sensor.name] + (sensor.zero is None) * shift + 1e-9
                compared += 1
    assert compared >= 12 * len(whole)


def test_a_refused_webhook_gets_everything_later_in_order(store, bridge, blocks, webhook):
    webhook.status = 503
    delivery = step_through(store, bridge, blocks)
    assert (delivery.waiting, webhook.notices) == (3, [])
    assert "status 503" in delivery.problems[0]
    webhook.status = 200
    assert tick(store, bridge, END).waiting == 0
    assert webhook.told("exceedance") == SQUALL
    assert {one["id"] for one in webhook.refused} == {webhook.notices[0]["id"]}


def test_one_failing_channel_neither_holds_up_nor_repeats_another(
    store, bridge, blocks, webhook, monkeypatch
):
    with Receiver() as failing:
        failing.status = 500
        monkeypatch.setenv("SHMFLOW_WEBHOOK_URL", f"{failing.url} {webhook.url}")
        step_through(store, bridge, blocks, WINDOWS[:5])
        assert webhook.told("exceedance") == SQUALL[:2]
        failing.status = 200
        tick(store, bridge, WINDOWS[5])
    assert failing.notices == webhook.notices
    assert len(webhook.notices) == 2


def test_a_link_that_fails_is_one_alert_and_its_late_data_is_analysed(
    store, bridge, blocks, webhook, undisturbed
):
    step_through(store, bridge, blocks, WINDOWS[:2])
    for start in WINDOWS[3:7]:
        tick(store, bridge, start)
    assert webhook.told() == [("firing", "stale", "all")]
    step_through(store, bridge, blocks, WINDOWS[6:])
    feed(store, bridge, blocks, WINDOWS[2], WINDOWS[6])
    tick(store, bridge, END)
    assert webhook.told("stale") == [("firing", "all"), ("resolved", "all")]
    assert webhook.told("exceedance") == [SQUALL[0], SQUALL[2]]
    assert len(webhook.notices) == 4
    assert tables(store, bridge) == undisturbed


def test_a_silent_logger_is_one_notice_however_many_sensors_it_has(store, bridge, blocks, webhook):
    silent = [name for name, one in bridge.sensors.items() if one.kind == "accelerometer"]
    step_through(store, bridge, blocks, WINDOWS[5:6])
    step_through(store, bridge, blocks, WINDOWS[6:11], without=silent)
    assert webhook.told() == [("firing", "stale", "accelerometer")]


def test_a_monitor_that_has_stopped_is_told_of(store, bridge, blocks, webhook):
    step_through(store, bridge, blocks, WINDOWS[5:6])
    feed(store, bridge, blocks, WINDOWS[6], WINDOWS[10])
    watch(store, bridge, WINDOWS[10])
    tick(store, bridge, WINDOWS[10])
    assert webhook.told("stale") == [("firing", "analysis"), ("resolved", "analysis")]


def test_results_from_before_the_service_page_nobody(store, bridge, blocks, webhook):
    feed(store, bridge, blocks)
    analyse_pending(store, bridge)
    watch(store, bridge, END)
    tick(store, bridge, END)
    assert len(store.read_table(bridge.name, "alerts")) == 1
    assert webhook.notices == []


@pytest.mark.parametrize("still_on", [False, True])
def test_a_new_limit_pages_about_the_present_only(
    store, bridge, blocks, webhook, tmp_path, still_on
):
    def lax(content):
        gust_limit(content)
        content["limits"][0] |= {"warning": 90, "alarm": 99}

    end = WINDOWS[5] if still_on else END
    feed(store, bridge, blocks, end=end)
    tick(store, example_bridge(tmp_path, lax), end)
    tick(store, bridge, end)
    assert len(store.read_table(bridge.name, "alerts")) == 1
    assert webhook.told("exceedance") == (SQUALL[:1] if still_on else [])


def test_a_window_is_not_analysed_before_it_closes(store, bridge, blocks):
    feed(store, bridge, blocks, end=WINDOWS[2])
    assert monitor_step(store, bridge, WINDOWS[2] - SECOND) == [START]
    assert monitor_step(store, bridge, WINDOWS[2] + MINUTE) == [WINDOWS[1]]
