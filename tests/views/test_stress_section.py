"""The report's section on stress and fatigue."""

import json
from dataclasses import replace

import numpy as np
import pytest

from shmflow.monitor.fatigue_totals import extend_tallies, total_of
from shmflow.views import write_report
from shmflow.views.report.sections import stress
from shmflow.views.report.slots import Slots
from tests.support import example_bridge
from tests.views.made_up import change, healthy, table, with_sensors

MARKUP = '<img src="x" onerror="window.ran=1">%{x}'
FORCE = {"kind": "regression", "quantity": "force", "terms": {"gnss_z": 1e7}}


def bridge_with(folder, names):
    details = {name: {"sensor": "flange", "category": 71} for name in names}
    more = {"fatigue": details, "virtual_sensors": dict.fromkeys(names, FORCE)}
    return example_bridge(folder, lambda content: content.update(more))


def with_fatigue(results, windows):
    """Each window closes 1,000 cycles at the category's own range, and leaves nothing open."""
    bridge = results.bridge
    details, pattern = {"detail": list(bridge.fatigue)}, next(iter(bridge.fatigue.values()))
    figures = {"damage": 5e-4, "closed_damage": 5e-4, "largest_range": 71e6, "counted": 600.0}
    figures |= {"band_damage": 4.321e-4, "band_counted": 600.0, "predicted_damage": 3.21e-4}
    labels = {"basis": pattern.basis, "curve": pattern.curve_name}
    tables = {"fatigue": table("fatigue", bridge, windows, details, **figures, **labels)}
    curves = {"cycles": {"range": 71e6, "count": 1e3}, "residuals": {"stress": 0.0}}
    for name, columns in curves.items():
        rows = table(name, bridge, windows, details)
        tables[name] = rows.assign(**{k: [np.array([v])] * len(rows) for k, v in columns.items()})
    forces = {"rms": 1.234e5, "predicted_rms": 1.321e5, "peak": 4.321e5, "applies": True}
    tables["virtual"] = table("virtual", bridge, windows, {"sensor": details["detail"]}, **forces)
    tallies = extend_tallies(bridge, {}, tables)
    totals = {name: total_of(one, tallies[name]) for name, one in bridge.fatigue.items()}
    return replace(
        results,
        read_curves=lambda name: tables[name] if name in tables else results.read_curves(name),
        fatigue_totals=lambda: totals,
    )


def test_it_shows_totals_gaps_and_virtual_sensors_with_names_as_text(browser, tmp_path):
    windows = [0, 1, 3]
    results = with_fatigue(healthy(bridge_with(tmp_path, [MARKUP]), windows), windows)
    silent = {"applies": False, "rms": np.nan, "peak": np.nan, "evidence": MARKUP}
    change(results.read_curves("virtual"), [MARKUP], [1], **silent)
    write_report(results, tmp_path / "report.html")
    browser.open(tmp_path / "report.html", width=390)
    text = browser.evaluate("document.getElementById('stress').textContent")
    for words in (MARKUP, "at least 1.50e-03", "10 min (25.0 %)", "432.1 kN", "2 of 3 windows"):
        assert words in text
    drawn = browser.evaluate(
        """Object.fromEntries([...document.querySelectorAll('#stress .plot')].map((plot) =>
        [plot.id, plot.data[0].y]))"""
    )
    assert drawn == {
        "stress-range": [71, 71, None, 71],
        "stress-damage": pytest.approx([5e-4, 1e-3, None, 1.5e-3]),
        "stress-spectrum": [71],
        "stress-rms": [123, None, None, 123],
        "stress-peak": [432, None, None, 432],
    }
    assert browser.evaluate("[!!window.ran, document.documentElement.scrollWidth]") == [False, 390]
    assert browser.complaints() == []


def test_it_adds_little_to_72_hours_of_so_many_sensors_that_the_page_is_full(tmp_path):
    bridge = bridge_with(tmp_path, [f"detail_{number}" for number in range(20)])
    bridge = with_sensors(bridge, [f"sensor_{number}" for number in range(300)])
    results = with_fatigue(healthy(bridge, range(432)), range(432))
    content = stress.content(results, Slots.of(results))
    assert len(content["details"]) == len(content["virtual"]) == 20
    assert len(json.dumps(content)) < 60_000
