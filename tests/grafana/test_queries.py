"""Every query, on a real InfluxDB that holds the storm with faults, against the store's tables."""

import html
import itertools
import re
from dataclasses import replace

import pandas as pd
import pytest

from shmflow.clock import SECOND, WINDOW
from shmflow.store.influx.display import BLANK
from shmflow.store.influx.syntax import encode_name
from shmflow.store.status import Level
from tests.grafana.client import BOARDS, MILLISECOND, panels
from tests.grafana.storm import BRIDGE, DETAIL, END, NOW, OVERVIEW, SENSOR, VIRTUAL, load_storm
from tests.support import START

STEP = 3 * WINDOW


@pytest.fixture(scope="module")
def storm(influxd, records, tmp_path_factory):
    return load_storm(influxd, records, tmp_path_factory.mktemp("storm"))


def variable(board, name):
    return next(one for one in BOARDS[board]["templating"]["list"] if one["name"] == name)


CHOICES = {
    "wind": ("sensor", "wind"),
    "response": ("sensor", "response"),
    "modes": ("mode", "modes"),
    "sensors": ("sensor", "quality"),
    "stress": ("sensor", "virtual"),
}


def choosing_all(storm, board):
    variables = BOARDS[board]["templating"]["list"][1:]
    return storm.client.choosing(**{one["name"]: storm.client.options(one) for one in variables})


@pytest.mark.parametrize("board", BOARDS)
def test_variables_list_what_has_results(storm, board):
    expected = {"bridge": [encode_name(BRIDGE)]}
    if board in CHOICES:
        key, table = CHOICES[board]
        expected[key] = storm.names(table, key)
    if board == "stress":
        expected["detail"] = storm.names("fatigue", "detail")
    variables = BOARDS[board]["templating"]["list"]
    assert {one["name"]: storm.client.options(one) for one in variables} == expected


def _mode_curves(name):
    columns = {"low": f"{name}_low", "high": f"{name}_high", "identified": name}
    return columns | {"predicted": f"predicted_{name}", "expected": f"expected_{name}"}


_RMS = {"measured": "measured_rms", "expected": "expected_rms"}
CURVES = {
    ("wind", "Speed and gust"): {"mean": "speed", "gust": "gust"},
    ("wind", "Direction"): {"from": "direction"},
    ("wind", "Yaw and inclination"): {"yaw": "yaw", "inclination": "inclination"},
    ("wind", "Turbulence intensity"): {
        "along": "intensity_u",
        "across": "intensity_v",
        "vertical": "intensity_w",
    },
    ("response", "RMS of $sensor"): {"low": "low", "high": "high", **_RMS},
    ("response", "$sensor against wind speed"): _RMS,
    ("modes", "Frequency of $mode"): _mode_curves("frequency"),
    ("modes", "Damping of $mode"): _mode_curves("damping"),
    ("modes", "Damping of $mode against wind speed"): {
        "wind speed": "speed",
        "identified": "damping",
        "model": "model_damping",
    },
    ("stress", "RMS of $sensor"): {"rms": "rms", "predicted": "predicted_rms"},
    ("stress", "Peak and mean of $sensor"): {"peak": "peak", "mean": "mean"},
}


def unit_of(sensor):
    return {"gps": "lengthm", "str": "si:ε"}.get(sensor[:3], "suffix: m/s²")


@pytest.mark.parametrize(("board", "title"), CURVES)
def test_curves_are_the_stores_columns(storm, board, title):
    panel, (key, table) = panels(BOARDS[board])[title], CHOICES[board]
    assert panel["repeated"] == key
    drawn = set()
    for name in storm.names(table, key):
        columns = CURVES[board, title].items()
        expected = {alias: storm.column(table, one, **{key: name}) for alias, one in columns}
        if board == "response":
            expected["unit"] = {0: unit_of(name)}
        if (board, panel["type"]) == ("response", "xychart"):
            expected["wind speed"] = storm.column("wind", "speed", selected=True)
        if (board, panel["type"]) == ("modes", "xychart"):
            whole = set.intersection(*map(set, expected.values()))
            expected = {alias: {t: one[t] for t in whole} for alias, one in expected.items()}
        expected = {alias: values for alias, values in expected.items() if values}
        assert storm.client.choosing(**{key: name}).shown(panel) == expected
        drawn |= set(expected)
    assert drawn >= set(CURVES[board, title])


def expected_fatigue(storm, detail):
    def column(name, **chosen):
        return storm.column("fatigue", name, detail=detail, **chosen)

    damage, predicted = column("damage"), column("predicted_damage", band_counted=600)
    running = dict(zip(damage, itertools.accumulate(damage.values()), strict=True))
    return {
        "Largest stress range of $detail": {
            "largest range": column("largest_range"),
            "fatigue limit": column("knee"),
            "cut-off": column("cut_off"),
        },
        "Damage of $detail, window by window": {
            "window alone": damage,
            "running sum, not the total": pytest.approx(running, rel=1e-12, abs=0),
        },
        "Damage of $detail within the band": {
            "counted": {time: column("band_damage")[time] for time in predicted},
            "predicted": predicted,
        },
    }


def test_fatigue_curves_are_the_stores_columns(storm):
    for title, expected in expected_fatigue(storm, DETAIL).items():
        panel = panels(BOARDS["stress"])[title]
        assert panel["repeated"] == "detail"
        shown = storm.client.choosing(detail=DETAIL).shown(panel)
        assert shown == expected
        assert all(max(values.values()) > 0 for values in shown.values())
        assert storm.client.choosing(detail="blind").shown(panel) == {}


def disagrees(row):
    return row["verdict"] in ("above", "below")


TIMELINES = {
    ("overview", "Limits, window by window"): ("limits", "level", bool),
    ("response", "Verdicts"): ("response", "verdict", bool),
    ("response", "Causes of disagreement"): ("response", "cause", disagrees),
    ("modes", "Changes found"): ("modes", "cause", lambda row: row["cause"]),
    ("sensors", "Availability"): ("quality", "availability", bool),
    ("sensors", "Flags"): ("quality", "flags", bool),
}


@pytest.mark.parametrize(("board", "title"), TIMELINES)
def test_timelines_have_each_windows_state_and_a_null_for_none(storm, board, title):
    panel, (table, column, wanted) = panels(BOARDS[board])[title], TIMELINES[board, title]
    expected = {}
    for row in (row for row in storm.rows(table) if wanted(row) and pd.notna(row[column])):
        name = " ".join(row[key] for key in ("sensor", "mode", "statistic") if key in row)
        expected.setdefault(name, dict.fromkeys(range(START, NOW, WINDOW)))
        expected[name][row["start"]] = row[column]
    (target,) = panel["targets"]
    assert choosing_all(storm, board).series(target) == expected != {}
    if column in ("level", "verdict", "cause"):
        words = panel["fieldConfig"]["defaults"]["mappings"][0]["options"]
        assert {one for values in expected.values() for one in values.values()} <= {*words, None}


def _capitalised(names):
    return {name.capitalize(): name for name in names.split()}


_ALERT = _capitalised("level rule target message")
_EVENT = {"Event": "name", "Use of limits": "limit_use", **_capitalised("assessed flagged alerts")}
_PEAKS = {"End": "end", "Peak mean wind": "peak_speed", "Peak gust": "peak_gust"}
LISTS = {
    ("overview", "Open alerts"): ("alerts", _ALERT, lambda row: row["end"] is None),
    ("response", "Evidence"): (
        "response",
        _capitalised("sensor verdict cause evidence"),
        disagrees,
    ),
    ("events", "Wind events"): (
        "events",
        _EVENT | _PEAKS | {"From": "direction"},
        lambda row: row["current"],
    ),
    ("events", "Revisions"): (
        "events",
        _EVENT | {"Model": "fingerprint"} | _capitalised("current baseline report"),
        bool,
    ),
    ("events", "Alerts"): ("alerts", _ALERT | {"End": "end"}, bool),
    ("stress", "Fatigue in each wind event"): (
        "events",
        {"Event": "name", "End": "end", "Detail": "fatigue_detail", "Damage": "fatigue_damage"}
        | {"Not counted": "fatigue_uncounted"},
        lambda row: row["current"],
    ),
    ("stress", "Windows not counted, or doubtful"): (
        "fatigue",
        _capitalised("detail problem"),
        lambda row: row["problem"],
    ),
    ("stress", "Virtual sensors that did not apply"): (
        "virtual",
        _capitalised("sensor evidence"),
        lambda row: not row["applies"],
    ),
    ("sensors", "Records that could not be used"): (
        "quality",
        _capitalised("sensor flags problem"),
        lambda row: not row["usable"],
    ),
}


def cell(row, column):
    value = row[column]
    if pd.isna(value):
        return None
    if column == "baseline":
        return f"{value:g}"
    return value // MILLISECOND if column == "end" else value


def overrides(panel, name):
    own = [one for one in panel["fieldConfig"]["overrides"] if one["matcher"]["options"] == name]
    return {setting["id"]: setting["value"] for one in own for setting in one["properties"]}


def assert_same_rows(found, expected):
    assert expected
    assert len(found) == len(expected)
    assert all(row in found for row in expected)


@pytest.mark.parametrize(("board", "title"), LISTS)
def test_tables_are_the_stores_rows(storm, board, title):
    panel, (table, columns, wanted) = panels(BOARDS[board])[title], LISTS[board, title]
    (target,) = panel["targets"]
    found = choosing_all(storm, board).rows(target)
    # One empty cell must not hide a row, so a table maps the blank to a dash instead.
    for row, name in [(one, key) for one in found for key in one if one[key] == BLANK]:
        assert overrides(panel, name)["mappings"][0]["options"][str(BLANK)]["text"] == "–"
        row[name] = None
    expected = [
        {"Time": row["start"]} | {name: cell(row, column) for name, column in columns.items()}
        for row in filter(wanted, storm.rows(table))
    ]
    assert_same_rows(found, expected)
    assert [row["Time"] for row in found] == sorted((row["Time"] for row in found), reverse=True)


def expected_status(storm):
    (wind,) = storm.rows("wind", start=END - WINDOW, selected=True)
    alerts = storm.rows("alerts", end=None)
    (alarm,) = (one for one in alerts if one["level"] == "alarm")
    return {
        "Status of $bridge now": Level.ALARM,
        "Why": f"{alarm['message']} Other open alerts: {len(alerts) - 1}.",
        "Mean wind": wind["speed"],
        "Gust": wind["gust"],
        "Wind from": wind["direction"],
        "Age of data": pytest.approx(30.1, abs=0.1),
        "Age of results": 30,
        "Last check": NOW // MILLISECOND,
    }


def expected_uses(storm):
    levels = {f"{SENSOR} peak": 0.02, "acc1_y rms": 1, "wind gust": 70}
    rows = {f"{r['sensor']} {r['statistic']}": r for r in storm.rows("limits", start=END - WINDOW)}
    return {name: [rows[name]["value"] / level] for name, level in levels.items()}


@pytest.mark.parametrize("period", [(START, NOW), (START, START + WINDOW), (0, WINDOW)])
def test_the_present_is_shown_whatever_the_time_range(storm, period):
    client, expected = replace(storm.client, start=period[0], end=period[1]), expected_status(storm)
    assert {title: client.value(OVERVIEW[title]) for title in expected} == expected
    assert SENSOR in expected["Why"]
    uses = client.shown(OVERVIEW["Use of each limit"])
    assert {name: list(one.values()) for name, one in uses.items()} == expected_uses(storm)
    assert len(client.rows(OVERVIEW["Open alerts"]["targets"][0])) == len(
        storm.rows("alerts", end=None)
    )


def test_a_status_is_not_shown_once_the_service_has_stopped(storm):
    later = replace(storm.client, now=NOW + 301 * SECOND)
    for title in [*expected_status(storm), "Use of each limit"]:
        assert later.shown(OVERVIEW[title]) == {}


def test_a_plain_run_leaves_a_status_that_calls_old_data_old(storm):
    shown = storm.after_run
    assert shown["Status of $bridge now"] == Level.ALARM
    assert shown["Why"].endswith("No data has arrived since 2025-09-20 05:59 UTC.")
    assert shown["Age of results"] == pytest.approx(shown["Last check"] / 1000 - END / SECOND)
    assert [shown[title] for title in ("Mean wind", "Gust", "Wind from")] == [None] * 3


def expected_steps(storm):
    def strongest(column):
        values = pd.Series(storm.column("wind", column, selected=True))
        return values.groupby(values.index // STEP * STEP).max().to_dict()

    return {
        ("overview", "Status as it was"): {"status": {END: Level.ALARM}},
        ("events", "Strongest wind"): {"mean": strongest("speed"), "gust": strongest("gust")},
        ("sensors", "Lag of data and results"): {
            "data": {END: pytest.approx(30.1, abs=0.1)},
            "results": {END: 30},
        },
        ("sensors", "Time since the service ran"): {"watch": {END: 0}, "monitor": {END: 570}},
    }


def test_steps_of_time_show_their_highest_value(storm):
    for (board, title), expected in expected_steps(storm).items():
        assert storm.client.shown(panels(BOARDS[board])[title]) == expected


def test_no_panel_is_left_unchecked(storm):
    present = [("overview", title) for title in [*expected_status(storm), "Use of each limit"]]
    checked = {*CURVES, *TIMELINES, *LISTS, *expected_steps(storm), *present}
    checked |= {("stress", title) for title in expected_fatigue(storm, DETAIL)}
    assert checked == {(name, title) for name, board in BOARDS.items() for title in panels(board)}


@pytest.mark.parametrize("board", BOARDS)
def test_annotations_are_the_events_and_alerts_with_their_text_escaped(storm, board):
    def alert(row):
        return (
            row["start"],
            cell(row, "end"),
            row["rule"],
            html.escape(row["message"]),
            row["target"],
        )

    expected = {
        "Wind events": [
            (row["start"], cell(row, "end"), html.escape(row["name"]), row["fingerprint"], None)
            for row in storm.rows("events", current=True)
        ],
        "Open alerts": [alert(row) for row in storm.rows("alerts", end=None)],
        "Ended alerts": [alert(row) for row in storm.rows("alerts") if row["end"]],
    }
    annotations = BOARDS[board]["annotations"]["list"]
    assert [one["name"] for one in annotations] == list(expected)
    for one, prefixed in itertools.product(annotations, (False, True)):
        found = storm.client.annotations(one["target"], prefixed=prefixed)
        assert_same_rows(found, expected[one["name"]])
        assert not any("<" in title + text for _, _, title, text, _ in found)


def names_used(panel):
    """By overrides, bands, axes, reducers, links and transformations."""
    for override in panel["fieldConfig"]["overrides"]:
        assert override["matcher"]["id"] == "byName"
        yield override["matcher"]["options"]
        for one in override["properties"]:
            if one["id"] == "custom.fillBelowTo":
                yield one["value"]
            if one["id"] == "links":
                yield from re.findall(r"__data\.fields\.(\w+)", one["value"][0]["url"])
    for series in panel["options"].get("series", []):
        yield from (series[axis]["matcher"]["options"] for axis in "xy")
    if fields := panel["options"].get("reduceOptions", {}).get("fields"):
        yield fields.strip("/^$")
    for options in (one["options"] for one in panel.get("transformations", [])):
        yield from (one["fieldName"] for one in options.get("mappings", []))
        yield options.get("byField", "Time")


@pytest.mark.parametrize("board", BOARDS)
def test_every_name_that_a_panel_uses_is_one_of_its_series(storm, board):
    for title, panel in panels(BOARDS[board]).items():
        client = choosing_all(storm, board)
        if key := panel["repeated"]:
            one = {"wind": "wind", "modes": "T1", "stress": VIRTUAL}.get(board, SENSOR)
            client = client.choosing(**{key: DETAIL if key == "detail" else one})
        names = {*client.shown(panel), "Time", overrides(panel, "Time").get("displayName")}
        assert set(names_used(panel)) <= names, title
        for step in panel.get("transformations", []):
            if step["id"] == "configFromData":
                assert step["options"]["configRefId"] in [one["refId"] for one in panel["targets"]]
                pattern = step["options"]["applyTo"]["options"].strip("/")
                motions = names - {"Time", "unit", "wind speed", None}
                assert {name for name in names if name and re.match(pattern, name)} == motions
