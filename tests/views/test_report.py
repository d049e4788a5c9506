from dataclasses import replace

import numpy as np
import pytest
import yaml

from shmflow.bridge import load_bridge
from shmflow.errors import ShmflowError
from shmflow.examples import write_example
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
    results.read_curves("hilbert")["mode"] += MARKUP
    results.limits["sensor"] = MARKUP
    change(results.response, ["flange"], [1], out_of_line=True, baseline=2.0)
    change(results.wind, ["wind"], [2], stationary=False)
    change(results.wind, ["wind"], [2, 3], in_wake=True, assumed="w")
    change(results.quality, ["plain"], [0], flags="stuck", problem="It is stuck.")
    change(results.quality, ["plain"], [1], flags="spikes")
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
    results = healthy(bridge, range(432), spectra=True, modes=list("ABCDEFGHIJKLMNOPQRST"))
    for table in (results.response, results.modes):
        table[["measured_rms", "expected_rms", "predicted_rms", "low", "high"]] = 0.0012345678
        table["baseline"] = 1.0
    write_report(results, tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 15e6


def test_every_plot_is_drawn_with_no_complaint_and_no_request(opened, page):
    marks = opened.evaluate(
        """[...document.querySelectorAll('.plot')].map((plot) =>
        [plot.id, plot.querySelectorAll('.trace path, .hm image').length])"""
    )
    assert len(marks) == 23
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


def test_the_expected_is_the_centre_and_the_baseline_is_named(opened):
    select(opened, "response-sensor", 3)
    assert trace(opened, "response-time", "Expected")["y"][0] == 1e5
    assert trace(opened, "response-time", "Model alone")["y"][0] == 5e4
    select(opened, "response-sensor", 2)
    assert trace(opened, "response-time", "Model alone") is None
    assert "Version 2, windows: 1" in opened.evaluate(f"{plot('model-baselines')}.textContent")


def test_modes_stand_beside_their_own_hour(opened):
    def first(name, legend):
        found = trace(opened, name, legend)
        return found["x"][0], found["y"][0]

    assert first("modes-frequency", "Expected")[1] == 0.101
    assert first("modes-damping", "Expected")[1] == 2.1
    assert first("modes-rms", "Expected")[1] == 0.1
    assert first("modes-wind", "Aerodynamic part") == (18, 1.4)
    assert first("modes-amplitude", "Identified") == (0.04, 2)
    assert first("modes-structural-wind", "Remainder") == (18, 0.6)
    assert first("modes-structural-amplitude", "In the bridge file") == (0.04, 0.5)


def test_the_hilbert_spectrum_follows_the_chosen_window_and_mode(opened):
    select(opened, "hilbert-slot", 4)
    select(opened, "hilbert-mode", 2)
    (ridge,) = opened.evaluate(f"{plot('hilbert-plot')}.data")
    assert (ridge["x"][1], ridge["y"][1]) == ("2025-09-20 01:00:12", 0.1235)
    assert 10 ** ridge["marker"]["color"][1] == pytest.approx(0.0148)


def test_doubtful_wind_sensors_and_data_are_marked(opened):
    assert trace(opened, "wind-speed", "Not stationary")["x"] == ["2025-09-20 00:25:00"]
    assert len(trace(opened, "wind-speed", "Vertical turbulence assumed")["x"]) == 2
    assert "wake" in opened.evaluate(f"{plot('verdicts-plot')}.data[0].text[2][3]")
    assert opened.evaluate(f"{plot('verdicts-plot')}.data[0].z[3].slice(0, 2)") == [1, 5]
    quality = opened.evaluate(f"{plot('quality-plot')}.data[0]")
    row = [cells[0].startswith("plain") for cells in quality["text"]].index(True)
    assert quality["z"][row][:3] == [5, 4, 1]
    assert "It is stuck." in quality["text"][row][0]


def test_old_results_say_their_age(opened):
    assert "days ago" in opened.evaluate(f"{plot('freshness')}.textContent")


def test_a_page_with_nothing_assessed_does_not_look_healthy(browser, example_bridge, tmp_path):
    results = healthy(with_sensors(example_bridge, [f"s{number}" for number in range(70)]), [0])
    results.response[["measured_rms", "expected_rms", "low", "high"]] = np.nan
    results.response["verdict"] = "unassessed"
    bare = {name: getattr(results, name).iloc[:0] for name in ("wind", "modes", "limits")}
    write_report(replace(results, **bare), tmp_path / "report.html")
    with browser.another_tab():
        browser.open(tmp_path / "report.html")
        assert "cannot be confirmed" in browser.evaluate(f"{plot('findings')}.textContent")
        assert browser.evaluate(f"{plot('wind-rose')}.textContent") == "No wind was measured."
        assert browser.evaluate(f"{plot('verdicts-page')}.length") == 3
        assert browser.complaints() == []


def test_a_thermometer_and_a_propeller_are_shown_for_what_they_give(browser, tmp_path):
    path = write_example(tmp_path / "bridge")
    spec = yaml.safe_load(path.read_text())
    spec["sensors"] |= {
        "wind": {"kind": "propeller", "x": 600, "unit": "m/s", "channels": ["speed", "vane"]},
        "air": {"kind": "temperature", "unit": "degC"},
    }
    path.write_text(yaml.safe_dump(spec))
    results = healthy(load_bridge(path), [0, 1])
    change(results.wind, ["wind"], [0, 1], inclination=np.nan, assumed="w")
    write_report(results, tmp_path / "report.html")
    with browser.another_tab():
        browser.open(tmp_path / "report.html")
        assert "bridge file: air." in browser.evaluate(f"{plot('elevation')}.textContent")
        assert trace(browser, "wind-angles", "Inclination") is None
        assert trace(browser, "wind-turbulence", "Up (w)") is None
        assert browser.complaints() == []
