import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from shmflow.views import findings
from tests.views.made_up import change, disagree, healthy, time_of, with_alerts


@pytest.fixture
def results(example_bridge):
    return healthy(example_bridge)


def saying(results, words):
    return [finding for finding in findings(results) if words in finding.text]


def levels(results):
    return {finding.level for finding in findings(results)}


def test_a_healthy_period_gives_its_wind_and_counts(results):
    change(results.wind, ["wind"], [18], speed=31.26, gust=40.0, direction=359.7)
    opening, counts, limits = findings(results)
    assert opening.text == (
        "2025-09-20 00:00 to 06:00 UTC: results for 36 ten-minute windows. The mean wind peaked at "
        "31.3 m/s from the north (0°) at 2025-09-20 03:00 UTC; the highest gust was 40.0 m/s."
    )
    assert "Of 432 sensor-windows, 432 agreed" in counts.text
    assert "No limit was reached" in limits.text
    assert levels(results) == {"info"}


def test_no_results_is_not_healthy(example_bridge):
    (finding,) = findings(healthy(example_bridge, np.arange(0)))
    assert finding.level == "notice"


def test_isolated_windows_are_put_down_to_chance(results):
    disagree(results, ["mid_y", "gnss_y"], [3], cause="sensor")
    disagree(results, ["far_z"], [20], ratio=0.6)
    assert "3 isolated" in saying(results, "expected by chance")[0].text
    assert levels(results) == {"info"}


@pytest.mark.parametrize("ratio", [5.0, 0.1, 0.0])
def test_one_window_far_outside_is_not_chance(results, ratio):
    disagree(results, ["mid_y"], [3], ratio)
    assert [one.level for one in saying(results, "mid_y")] == ["warning"]
    assert not saying(results, "chance")


def test_one_window_with_most_sensors_out_is_not_chance(results):
    disagree(results, list(results.bridge.motion_sensors), [3])
    assert saying(results, "Disagreement")
    assert not saying(results, "chance")


def test_too_many_isolated_windows_are_not_chance(results):
    disagree(results, ["mid_y", "far_z"], range(0, 36, 3))
    assert not saying(results, "expected by chance")
    assert saying(results, "24 isolated")[0].level == "notice"


def test_pure_chance_over_a_month_gives_no_warning(example_bridge):
    results = healthy(example_bridge, range(4320))
    response = results.response
    scores = np.random.default_rng(0).standard_normal(len(response)) / 2.576
    response["measured_rms"] = 0.1 * 1.6**scores
    response["verdict"] = np.select([scores > 1, scores < -1], ["above", "below"], "agree")
    assert saying(results, "expected by chance")
    assert levels(results) == {"info"}


def test_two_windows_running_in_a_short_period_are_noticed(results):
    disagree(results, ["mid_y"], [3, 4])
    assert [one.level for one in saying(results, "mid_y")] == ["notice"]


def test_episodes_are_grouped_by_time_and_cause(results):
    disagree(results, ["mid_z_left", "far_z"], [3, 4, 6], 4, "vortex", "Mode V3 is locked in.")
    disagree(results, ["mid_y"], range(4, 8), 3, "sensor")
    disagree(results, ["flange"], range(4, 8), 3, "sensor")
    disagree(results, ["far_z"], range(20, 24), cause="traffic")
    assert len(saying(results, "Disagreement")) == 4
    assert saying(results, "vortex")[0].text == (
        "Disagreement: mid_z_left and far_z read above the expected range in 3 windows each, "
        "2025-09-20 00:30 to 01:10 UTC, at 4 times the expected RMS. "
        "Probable cause: vortex lock-in. Mode V3 is locked in."
    )
    assert saying(results, "traffic")[0].level == "notice"


@pytest.mark.parametrize(
    ("rule", "target", "cause"),
    [
        ("vortex", "V3", "vortex"),
        ("frequency", "T1", "frequency"),
        ("damping", "V1", "damping"),
        ("sensor", "mid_y", "sensor"),
        ("disagreement", "mid_y", "unknown"),
    ],
)
def test_an_alert_is_not_repeated_and_hides_nothing_else(results, rule, target, cause):
    disagree(results, ["mid_y"], [*range(3, 9), 30, 31, 32], 3, cause)
    disagree(results, ["far_z"], range(3, 6), 3)
    results = with_alerts(results, (rule, target, "warning", 5, 9, "The message."))
    assert "00:50 to 01:30 UTC. The message." in saying(results, "Warning")[0].text
    other, later = sorted(saying(results, "Disagreement:"), key=lambda one: one.text)
    assert other.text.startswith("Disagreement: far_z read")
    assert "05:00 to 05:30" in later.text


def test_sensors_that_disagree_together_share_an_alert(results):
    disagree(results, ["mid_y", "far_z", "flange"], range(3, 9), 3)
    results = with_alerts(results, ("disagreement", "mid_y", "warning", 3, 9, ""))
    assert not saying(results, "Disagreement:")
    disagree(results, ["gnss_y"], [5], 10)
    disagree(results, ["mid_y"], [8], 3, "vortex")
    assert len(saying(results, "Disagreement:")) == 2


def test_ringing_down_belongs_to_the_vortex_alert(results):
    disagree(results, ["far_z"], range(3, 10), 3, "vortex")
    results = with_alerts(results, ("vortex", "V3", "warning", 3, 9, ""))
    assert not saying(results, "Disagreement:")
    disagree(results, ["far_z"], [10], 3, "vortex")
    assert saying(results, "Disagreement:")


def test_a_mode_that_stays_out_while_the_sensors_agree_is_noticed(results):
    mode = results.modes["mode"].iloc[0]
    change(results.modes, [mode], [3, 4], verdict="above", measured_rms=0.3)
    assert levels(results) == {"info"}
    change(results.modes, [mode], [5], verdict="above", measured_rms=0.3)
    assert "at 3 times the expected" in saying(results, f"{mode} moved above")[0].text
    assert not saying(with_alerts(results, ("damping", mode, "warning", 3, 6, "")), "Mode by mode")


def test_a_sensor_out_of_line_is_noticed_although_it_agrees(results):
    change(results.response, ["mid_y"], [3, 4], out_of_line=True, relative_gain=1.4)
    assert saying(results, "mid_y (1.40 times), for 2 windows")[0].level == "notice"
    assert not saying(with_alerts(results, ("sensor", "mid_y", "warning", 3, 5, "")), "Out of line")


@pytest.mark.parametrize(
    ("doubt", "words"),
    [
        ({"in_wake": True}, "wake"),
        ({"assumed": "w"}, "assumed"),
        ({"stationary": False}, "not stat"),
    ],
)
def test_doubtful_wind_is_told_only_if_it_was_used(results, doubt, words):
    change(results.wind, ["wind"], [3, 4], **doubt)
    change(results.wind, ["wind"], [4], selected=False)
    assert "for 1 window, 2025-09-20 00:30" in saying(results, words)[0].text


def test_the_baseline_is_named_with_what_it_leaves_out(results):
    covered = [name for name in results.bridge.motion_sensors if name != "flange"]
    change(results.response, covered, range(30), baseline=2.0)
    assert saying(results, "Baseline")[0].text == (
        "Baseline 2 was used in 30 windows, and the model alone in 6. It does not cover flange."
    )


def test_every_flag_has_words_and_lost_data_is_counted(results):
    flags = "gap range stuck spikes jump clipped jitter rate"
    change(results.quality, ["mid_y"], [2], flags=flags, problem="Bad.")
    change(results.quality, ["far_z"], [3], problem="Too slow.")
    assert len(saying(results, "1 sensor-window of these could not be used")) == 8
    assert not saying(results, "the flag")
    assert saying(results, "far_z: Too slow.")


def test_the_most_serious_comes_first(results):
    change(results.quality, ["mid_y"], [1], flags="gap")
    results = with_alerts(
        results,
        ("vortex", "V3", "warning", 1, 5, ""),
        ("exceedance", "wind:gust", "alarm", 30, None, ""),
    )
    found = findings(results)[1:]
    assert [one.level for one in found] == ["alarm", "warning", "notice", "info", "info"]
    assert "since 2025-09-20 05:00 UTC and still open" in found[0].text


def test_a_limit_is_reported_once_with_or_without_its_alert(results):
    change(results.limits, ["wind"], [7], level="alarm")
    assert findings(results)[1].level == "alarm"
    results = with_alerts(results, ("exceedance", "wind:gust", "alarm", 7, 8, ""))
    assert len(saying(results, "Alarm")) == 1
    assert not saying(results, "No limit was reached")


def test_an_unchecked_limit_is_not_called_unreached(results):
    change(results.limits, ["wind"], [7], level="unknown", value=np.nan)
    assert saying(results, "could not be checked in 1 window")[0].level == "notice"
    assert not saying(results, "No limit was reached")


def test_unassessed_windows_are_counted_with_their_reasons(results):
    unassessed = {"verdict": "unassessed", "cause": "wind"}
    change(results.response, ["mid_y"], [0], **unassessed, evidence="Only 3.1 m/s.")
    change(results.response, ["mid_y"], [1], **unassessed, evidence="Only 4.2 m/s.")
    change(results.response, ["far_z"], range(36), verdict="unassessed", evidence="No data.")
    (finding,) = saying(results, "38 went unassessed")
    assert finding.level == "notice"
    assert '36 with "No data"; 2 such as "Only 3.1 m/s". Never assessed: far_z.' in finding.text


def test_each_flag_is_named_even_a_new_one(results):
    change(results.quality, ["mid_y"], [2, 3], flags="spikes hum")
    assert saying(results, "spikes in mid_y, for 2 windows, 2025-09-20 00:20 to 00:40")
    assert saying(results, '"hum"')


def test_missing_windows_are_counted_to_the_end_of_the_period_asked_for(example_bridge):
    results = healthy(example_bridge, [0, 1, 4])
    assert saying(results, "2 windows without results (2025-09-20 00:20 to 00:40 UTC)")
    results = replace(results, end=time_of(12).value, unanalysed=(time_of(5).value,))
    (finding,) = saying(results, "9 windows without results")
    assert "00:50 to 02:00" in finding.text
    assert "Samples of 1 are waiting" in finding.text


def test_results_of_another_model_are_out_of_date(results):
    results = replace(results, bridge=replace(results.bridge, fingerprint="newer"))
    assert "36 windows" in saying(results, "another model")[0].text


def test_months_of_trouble_stay_short_and_keep_the_alarm(example_bridge):
    results = healthy(example_bridge, range(13_000))
    disagree(results, ["mid_y"], [one for one in range(13_000) if one % 100 < 4], 3)
    warnings = [("vortex", "V3", "warning", one, one + 2, "") for one in range(50, 13_000, 100)]
    found = findings(with_alerts(results, ("exceedance", "mid_y", "alarm", 1, 2, ""), *warnings))
    assert len(found) <= 25
    assert found[1].level == "alarm"
    assert any("121 more alerts" in one.text for one in found)


def test_findings_do_not_load_plotly():
    code = "import sys, shmflow.views; sys.exit('plotly' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
