from dataclasses import replace

import numpy as np
import pytest

from shmflow.errors import ShmflowError
from shmflow.views import write_report
from tests.views.made_up import change, disagree, healthy, with_alerts, with_sensors

MARKUP = '</script><img src="x" onerror="window.ran=1"><b>&amp;%{x}'
SHORT_MARKUP = "<b>bold</b>&lt;"


@pytest.fixture(scope="module")
def page(example_bridge, tmp_path_factory):
    """Twelve windows, of which two are missing, and markup in every name."""
    bridge = with_sensors(replace(example_bridge, name=MARKUP), [MARKUP, SHORT_MARKUP, "plain"])
    bridge = replace(bridge, motion_sensors={**bridge.motion_sensors, **_flange(example_bridge)})
    results = healthy(bridge, [0, 1, 2, 3, 6, 7, 8, 9, 10, 11], spectra=True)
    disagree(results, [MARKUP, SHORT_MARKUP], [9, 10, 11], 3, "sensor", SHORT_MARKUP)
    change(results.response, ["plain"], [11], verdict="unassessed")
    change(results.response, ["flange"], [0], measured_rms=12e-6)
    results.modes["mode"] += MARKUP
    results.limits["sensor"] = MARKUP
    path = tmp_path_factory.mktemp("report") / "report.html"
    write_report(with_alerts(results, ("vortex", MARKUP, "warning", 1, None, MARKUP)), path)
    return path


def _flange(bridge):
    return {"flange": bridge.motion_sensors["flange"]}


@pytest.fixture(scope="module")
def opened(browser, page):
    browser.open(page, width=390)
    return browser


def plot(name):
    return f"document.getElementById('{name}')"


def trace(browser, name, legend):
    return browser.evaluate(f"{plot(name)}.data.find((trace) => trace.name === '{legend}')")


def select(browser, name, index):
    browser.evaluate(f"{plot(name)}.selectedIndex = {index}; {plot(name)}.onchange()")


def test_no_results_is_an_error_and_keeps_the_old_page(example_bridge, tmp_path):
    (tmp_path / "report.html").write_text("old")
    with pytest.raises(ShmflowError, match="no results"):
        write_report(healthy(example_bridge, np.arange(0)), tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text() == "old"


def test_a_failed_write_leaves_nothing_behind(example_bridge, tmp_path):
    (tmp_path / "folder.html").mkdir()
    with pytest.raises(ShmflowError, match="cannot write"):
        write_report(healthy(example_bridge, [0]), tmp_path / "folder.html")
    assert [path.name for path in tmp_path.iterdir()] == ["folder.html"]


def test_72_hours_of_200_sensors_are_under_15_megabytes(example_bridge, tmp_path):
    bridge = with_sensors(example_bridge, [f"sensor_{number}" for number in range(200)])
    results = healthy(bridge, range(432), spectra=True)
    results.response[["measured_rms", "predicted_rms", "low", "high"]] = 0.0012345678
    write_report(results, tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 15e6


def test_every_plot_is_drawn_with_no_complaint_and_no_request(opened, page):
    marks = opened.evaluate(
        """[...document.querySelectorAll('.plot')].map((plot) =>
        [plot.id, plot.querySelectorAll('.trace path, .hm image').length])"""
    )
    assert len(marks) == 16
    assert [name for name, count in marks if not count] == []
    assert opened.complaints() == []
    assert opened.requests() == [page.as_uri()]


def test_it_fits_a_phone(opened):
    assert opened.evaluate("document.documentElement.scrollWidth") == 390


def test_names_stay_text(opened):
    def texts(selector):
        return opened.evaluate(
            f"[...document.querySelectorAll('{selector}')].map((node) => node.textContent)"
        )

    assert texts("h1") == [MARKUP]
    assert SHORT_MARKUP in texts("#verdicts-plot .ytick")
    assert SHORT_MARKUP in texts("#elevation-plot .textpoint")
    opened.point_at("#verdicts-plot .nsewdrag", across=23 / 24, down=3 / 8)
    assert texts("#verdicts-plot .hovertext .line") == [
        SHORT_MARKUP,
        "2025-09-20 01:50 to 02:00 UTC",
        "Above",
        f"Cause: sensor. {SHORT_MARKUP}",
    ]
    assert opened.evaluate("[!!window.ran, document.querySelectorAll('img, b').length]") == [0, 0]


def test_lines_and_shading_break_at_missing_windows(opened):
    assert trace(opened, "wind-speed", "Mean")["y"] == [20] * 4 + [None] + [20] * 6
    assert trace(opened, "response-time", "99 % range")["y"].count(None) == 2
    assert opened.evaluate(f"{plot('verdicts-plot')}.data[0].z[2]") == [1] * 4 + [0] + [1] * 5 + [2]


def test_a_chosen_sensor_is_shown_in_its_own_unit_and_in_utc(opened):
    select(opened, "response-sensor", 3)
    agreeing = trace(opened, "response-time", "Agrees")
    assert (agreeing["x"][0], agreeing["y"][0]) == ("2025-09-20 00:05:00", 12)
    assert "µm/m" in opened.evaluate(f"{plot('response-time')}.layout.yaxis.title.text")
    assert trace(opened, "modes-damping", "Identified")["y"][0] == 2


def test_old_results_say_their_age(opened):
    assert "days ago" in opened.evaluate(f"{plot('freshness')}.textContent")


def test_a_page_with_nothing_assessed_does_not_look_healthy(browser, example_bridge, tmp_path):
    results = healthy(with_sensors(example_bridge, [f"s{number}" for number in range(70)]), [0])
    results.response[["measured_rms", "predicted_rms", "low", "high"]] = np.nan
    results.response["verdict"] = "unassessed"
    bare = {name: getattr(results, name).iloc[:0] for name in ("wind", "modes", "limits")}
    write_report(replace(results, **bare), tmp_path / "report.html")
    with browser.another_tab():
        browser.open(tmp_path / "report.html")
        assert "cannot be confirmed" in browser.evaluate(f"{plot('findings')}.textContent")
        assert browser.evaluate(f"{plot('wind-rose')}.textContent") == "No wind was measured."
        assert browser.evaluate(f"{plot('verdicts-page')}.length") == 3
        assert browser.complaints() == []
