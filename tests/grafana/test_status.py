"""The status in each state that a bridge can be in, and Grafana's rules on it."""

import json
from dataclasses import replace

import numpy as np
import pytest

from shmflow.clock import SECOND, WINDOW
from shmflow.pipeline.status import current_status
from shmflow.signals.series import Block
from shmflow.store import open_store
from shmflow.store.status import Level, LimitUse, Status
from shmflow.tables import WindowResult
from shmflow.views.grafana.rules import service_rule, status_rule
from tests.grafana.client import BOARDS, Client, panels
from tests.support import START, example_bridge

MINUTE = 60 * SECOND
NOW = START + WINDOW + 2 * MINUTE
OVERVIEW = panels(BOARDS["overview"])
AGREE = {"verdict": "agree", "measured_rms": 1.0}
ABOVE = {"verdict": "above", "measured_rms": 9.0}
CALM = {"verdict": "unassessed", "measured_rms": 1.0, "evidence": "The wind is light."}
DEAD = {"verdict": "unassessed", "evidence": "The sensor gave no data."}


@pytest.fixture(scope="module")
def bridge(tmp_path_factory):
    def one_limit(content):
        sensor = next(k for k, one in content["sensors"].items() if one["kind"] == "accelerometer")
        content["limits"] = [{"sensor": sensor, "statistic": "peak", "warning": 2, "alarm": 4}]

    return example_bridge(tmp_path_factory.mktemp("bridge"), one_limit)


def alert(rule, target, level="warning", end=None):
    times = {"start": START - 500 * WINDOW, "end": end}
    return {"rule": rule, "target": target, "level": level, "message": f"Of {rule}.", **times}


@pytest.fixture
def status_of(bridge, tmp_path):
    """Of a healthy, watched bridge, but for what is given."""
    limit = bridge.limits[0].model_dump()

    def build(rows=(AGREE,) * 4, value=1.0, alerts=(), data=NOW, window=START, **documents):
        tables = {
            "response": [row | {"sensor": str(index)} for index, row in enumerate(rows)],
            "limits": [limit | {"value": value, "level": "ok" if value else "unknown"}],
            "wind": [
                {"sensor": "a", "speed": 3.0},
                {"sensor": "b", "speed": 2.0, "selected": True},
            ],
        }
        with open_store(tmp_path / "store", create=True) as store:
            if data:
                channel = bridge.sensors[limit["sensor"]].channels[0]
                store.write_samples(bridge.name, Block(np.array([data - 1]), {channel: np.ones(1)}))
            if window:
                store.write_window(bridge.name, WindowResult(window, "model", "", tables))
            store.write_alerts(bridge.name, alerts)
            for name, content in ({"watch": NOW} | documents).items():
                store.write_document(bridge.name, "service", name, json.dumps(content))
            return current_status(store, bridge, NOW)

    return build


ALARM, BROKEN = alert("exceedance", "a", "alarm"), alert("sensor", "a")
CASES = {
    "healthy": ({}, Level.OK, "4 of 4 sensors move as predicted. No limit is reached."),
    "one stray": ({"rows": [AGREE] * 3 + [ABOVE]}, Level.OK, "with no alert: 1."),
    "ended alert": ({"alerts": [alert("vortex", "V1", end=START)]}, Level.OK, "4 of 4"),
    "calm": ({"rows": [CALM] * 4}, Level.NOT_ASSESSED, "The wind is light."),
    "no sensors": ({"rows": []}, Level.NOT_ASSESSED, "no motion sensor"),
    "most are dead": ({"rows": [AGREE] + [DEAD] * 3}, Level.NOT_ASSESSED, "3 of 4 sensors gave no"),
    "blind limit": ({"value": None}, Level.NOT_ASSESSED, "could not be checked"),
    "most disagree": ({"rows": [ABOVE] * 3 + [AGREE]}, Level.UNUSUAL, "3 of 4 assessed"),
    "limit, no alert": ({"value": 2.0, "rows": [CALM]}, Level.UNUSUAL, "is reached"),
    "warnings": (
        {"alerts": [BROKEN, alert("vortex", "V1")]},
        Level.WARNING,
        "Vortex alert on V1: Of vortex. Other open alerts: 1.",
    ),
    "one feed": ({"alerts": [alert("stale", "gnss")]}, Level.WARNING, "Of stale."),
    "alarm": ({"alerts": [BROKEN, ALARM]}, Level.ALARM, "Of exceedance."),
    "nothing": ({"data": 0, "window": 0}, Level.NOT_WATCHED, "No data has arrived yet."),
    "old data": ({"data": NOW - 6 * MINUTE}, Level.NOT_WATCHED, "since 2025-09-20 00:05 UTC"),
    "old results": ({"window": START - 3 * WINDOW}, Level.NOT_WATCHED, "none has been analysed"),
    "future results": ({"window": START + 9 * WINDOW}, Level.NOT_WATCHED, "analysed yet"),
    "dead watch": ({"watch": NOW - 6 * MINUTE}, Level.NOT_WATCHED, "service has not looked"),
    "no service": ({"watch": 0}, Level.NOT_WATCHED, "service has not looked at the bridge yet"),
    "clock ahead": ({"alerts": [alert("stale", "clock")]}, Level.NOT_WATCHED, "Of stale."),
    "blind warning": ({"watch": 0, "alerts": [BROKEN]}, Level.NOT_WATCHED, "yet. Sensor alert"),
    "blind alarm": ({"watch": 0, "alerts": [ALARM]}, Level.ALARM, "Of exceedance. The live"),
}


@pytest.mark.parametrize("case", CASES)
def test_the_level_and_its_reason(status_of, case):
    given, level, reason = CASES[case]
    status = status_of(**given)
    assert status.level == level
    assert reason in status.reason


def test_the_figures_are_the_newest_windows(status_of):
    status = status_of()
    assert (status.figures["speed"], status.figures["results_age"]) == (2, 120)
    assert [one.use for one in status.limits] == [0.5]


def test_old_results_give_no_figures(status_of):
    status = status_of(window=START - 3 * WINDOW)
    assert np.isnan(status.figures["speed"])
    assert [one.use for one in status.limits] == [None]


def test_a_peak_in_the_open_window_counts(status_of, bridge):
    peak = bridge.limits[0].model_dump() | {"start": START + WINDOW, "value": 5, "level": "alarm"}
    assert [one.use for one in status_of(peaks=[peak]).limits] == [2.5]


WELL = Status(NOW, Level.OK, "Well.", True, {"speed": 9.0}, [LimitUse("a", "peak", 0.5)], {})


@pytest.fixture
def written(influxd):
    """Writes statuses by bridge, and gives a client on the last 30 days."""
    database = influxd.new_database()

    def write(**statuses):
        with open_store(database, create=True) as store:
            for bridge, own in statuses.items():
                for status in own:
                    store.write_status(bridge, status)
        return Client(influxd, database, NOW - 4320 * WINDOW, NOW, NOW, {"bridge": "b"})

    return write


def test_an_earlier_status_never_stands_in_for_the_last(written):
    earlier = replace(WELL, time=NOW - MINUTE, limits=[*WELL.limits, LimitUse("gone", "rms", 0.1)])
    blind = Status(NOW, Level.NOT_WATCHED, "Blind.", True, {"speed": None}, [], {})
    future = replace(WELL, time=NOW + 60 * MINUTE)
    client = written(b=[future, earlier, replace(blind, limits=[LimitUse("a", "peak", None)])])
    shown = [client.value(OVERVIEW[one]) for one in ("Status of $bridge now", "Why", "Mean wind")]
    assert shown == [Level.NOT_WATCHED, "Blind.", None]
    limits = OVERVIEW["Use of each limit"]
    assert list(client.shown(limits)) == ["a peak"]
    words = limits["fieldConfig"]["defaults"]["mappings"][0]["options"]
    assert words[str(client.value(limits))]["text"] == "not known"


def firing(client, rule):
    """Whether the rule's condition holds, for each bridge in its answer."""
    query, reduction, threshold = rule["data"]
    assert (reduction["model"]["expression"], reduction["model"]["reducer"]) == ("A", "last")
    assert (threshold["model"]["expression"], threshold["refId"]) == ("B", rule["condition"])
    (evaluator,) = (one["evaluator"] for one in threshold["model"]["conditions"])
    holds = {"lt": np.less, "gt": np.greater}[evaluator["type"]]
    client = replace(client, start=NOW - query["relativeTimeRange"]["from"] * SECOND, variables={})
    return {
        name: holds(list(values.values())[-1], *evaluator["params"])
        for name, values in client.series(query["model"]).items()
    }


def test_a_dead_service_fires_beside_a_living_one(written):
    assert firing(written(), service_rule()) == {}
    assert service_rule()["noDataState"] == service_rule()["execErrState"] == "Alerting"
    client = written(
        living=[replace(WELL, time=NOW - 9 * MINUTE), replace(WELL, time=NOW - MINUTE)],
        alarmed=[replace(WELL, level=Level.ALARM)],
        dead=[replace(WELL, time=NOW - 6 * MINUTE)],
        long_dead=[replace(WELL, time=NOW - 4000 * WINDOW)],
        only_monitor=[replace(WELL, time=NOW - 9 * MINUTE), replace(WELL, watching=False)],
        never_served=[replace(WELL, watching=False)],
        retired=[replace(WELL, time=NOW - 5000 * WINDOW)],
    )
    expected = dict.fromkeys(["living", "alarmed"], False)
    expected |= dict.fromkeys(["dead", "long_dead", "only_monitor"], True)
    assert firing(client, service_rule()) == expected


def test_the_optional_rule_fires_from_a_warning_up(written):
    earlier = replace(WELL, time=NOW - MINUTE, level=Level.ALARM)
    client = written(**{level.name: [earlier, replace(WELL, level=level)] for level in Level})
    states = firing(client, status_rule())
    assert len(states) == len(Level)
    assert {name for name in states if states[name]} == {"WARNING", "NOT_WATCHED", "ALARM"}
