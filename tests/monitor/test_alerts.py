"""The rules, on tables made up window by window."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shmflow.bridge import Persistence
from shmflow.clock import WINDOW
from shmflow.monitor import find_alerts
from shmflow.monitor.alerts import SOURCES
from shmflow.monitor.incidents import State, find_incidents
from shmflow.store.cells import decode_frame, encode_rows
from shmflow.tables import TABLES
from tests.support import example_bridge

LETTERS = {"?": State.UNKNOWN, ".": State.GOOD, "~": State.HOLDING, "X": State.BAD}
RULE = Persistence(raise_after=2, within=3, clear_after=2)


def incidents(course):
    found = find_incidents([(i * WINDOW, LETTERS[one]) for i, one in enumerate(course)], RULE)
    return [(one.start // WINDOW, one.end and one.end // WINDOW) for one in found]


@pytest.mark.parametrize(
    ("course", "expected"),
    [
        ("X..X..X", []),
        ("~~~~X~~", []),
        (".X.X..", [(1, 4)]),
        ("XX.X.X.X..", [(0, 8)]),
        ("XX~~~~..", [(0, 6)]),
        ("XX??????", [(0, None)]),
        ("X???X.?.", [(0, 5)]),
        ("X" + "?" * 40 + "X", []),
        ("XX..XX", [(0, 2), (4, None)]),
    ],
)
def test_persistence_and_hysteresis(course, expected):
    assert incidents(course) == expected


@given(st.text("?.~X", max_size=40), st.text("?.~X", max_size=10))
def test_later_windows_never_change_an_alerts_start_or_reopen_it(past, future):
    before, after = incidents(past), incidents(past + future)
    assert [start for start, _ in after[: len(before)]] == [start for start, _ in before]
    assert {one for one in before if one[1]} <= set(after)


@pytest.fixture(scope="module")
def bridge(tmp_path_factory):
    return example_bridge(tmp_path_factory.mktemp("bridge"))


def alerts(bridge, **courses):
    """Each keyword is a table, with a list of rows for each window."""
    tables = {}
    for name in SOURCES:
        windows = enumerate(courses.get(name, []))
        rows = [[{"start": index * WINDOW, **row} for row in some] for index, some in windows]
        cells = [tuple(row.values()) for some in rows for row in encode_rows(TABLES[name], some)]
        tables[name] = decode_frame(TABLES[name], cells)
    return [
        (
            one["rule"],
            one["target"],
            one["level"],
            one["start"] // WINDOW,
            one["end"] and one["end"] // WINDOW,
        )
        for one in find_alerts(bridge, tables)
    ]


def test_a_value_that_hovers_at_its_limit_is_one_alert_at_its_worst_level(bridge):
    def row(value):
        level = (
            "unknown"
            if np.isnan(value)
            else "alarm"
            if value >= 50
            else "warning"
            if value >= 35
            else "ok"
        )
        return [
            {
                "sensor": "wind",
                "statistic": "gust",
                "warning": 35,
                "alarm": 50,
                "value": value,
                "level": level,
            }
        ]

    course = [20, 36, 34, 33, 34, 34, np.nan, np.nan, np.nan, 51, 33, 20, 20, 20]
    assert alerts(bridge, limits=map(row, course)) == [("exceedance", "wind:gust", "alarm", 1, 11)]


def response(sensor, cause, verdict="above"):
    measured = {"above": 3.0, "agree": 1.0}[verdict]
    interval = {"low": 0.6, "expected_rms": 1.0, "high": 1.6}
    return {
        "sensor": sensor,
        "verdict": verdict,
        "cause": cause,
        "measured_rms": measured,
        **interval,
    }


def test_sensors_that_disagree_together_share_an_alert(bridge):
    course = [
        [
            response(name, "unknown") if first <= index < last else response(name, "", "agree")
            for name, first, last in (("mid_y", 3, 12), ("far_z", 1, 7))
        ]
        for index in range(20)
    ]
    assert alerts(bridge, response=course) == [("disagreement", "far_z", "warning", 1, 12)]


@pytest.mark.parametrize("cause", ["traffic", "vortex", "frequency"])
def test_a_disagreement_with_a_rule_of_its_own_or_from_traffic_is_not_repeated(bridge, cause):
    assert alerts(bridge, response=[[response("far_z", cause)]] * 12) == []


def test_only_a_loss_of_damping_alerts_but_a_frequency_may_move_either_way(bridge):
    course = [
        [
            {"mode": "T1", "damping_score": -2},
            {"mode": "T2", "damping_score": 2, "frequency_score": 2},
        ]
    ]
    found = alerts(bridge, modes=course * 8)
    assert sorted(one[:2] for one in found) == [("damping", "T1"), ("frequency", "T2")]


def test_a_wrong_gain_does_not_mend_in_calm(bridge):
    wrong = response("far_z", "sensor") | {"out_of_line": True, "relative_gain": 3.0}
    calm = {"sensor": "far_z", "verdict": "unassessed", "cause": "wind"}
    quality = [[{"sensor": "far_z", "usable": True}]] * 30
    found = alerts(bridge, response=[[wrong]] * 4 + [[calm]] * 26, quality=quality)
    assert found == [("sensor", "far_z", "warning", 0, None)]
