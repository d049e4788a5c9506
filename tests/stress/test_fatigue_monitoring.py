"""Fatigue through the real pipeline, against the rainflow library on the whole record."""

import json
from dataclasses import replace

import numpy as np
import pytest
import rainflow

from shmflow.bridge import load_bridge
from shmflow.clock import SECOND, WINDOW, format_time
from shmflow.errors import BridgeFileError
from shmflow.monitor.fatigue_ledger import Ledger
from shmflow.pipeline import analyse_pending, fatigue_totals
from shmflow.signals.series import Block
from shmflow.store import open_store
from shmflow.stress.cycles import Cycles
from shmflow.stress.endurance import FatigueCurve
from shmflow.views import load_results
from tests.support import START, edited_example, gaussian_record, shmflow

RATE, WINDOWS = 5, 6
EACH = 600 * RATE
DAY = 144 * WINDOW
WELD = {"sensor": "flange", "category": 71}
CURVE = FatigueCurve(71e6)


def bridge_file(folder, detail=WELD, **more):
    def edit(content):
        content["sensors"] = {name: content["sensors"][name] for name in ("flange", "gnss_z")}
        content["analysis"]["tracked_modes"] = []
        content |= {"limits": [], "fatigue": {"weld": detail} if detail else {}, **more}

    return edited_example(folder, edit)


def microstrain(seed=0):
    """Vibration on a slow swing, whose large cycles close in no window."""
    random, seconds = np.random.default_rng(seed), np.arange(WINDOWS * EACH) / RATE
    vibration = gaussian_record(
        lambda f: 4e3 * ((f > 0.05) & (f < 0.5)), len(seconds) / 5, 5, random
    )
    return 900 + vibration + 400 * np.sin(seconds / 210)


def whole(*records, curve=CURVE):
    counts = [pair for one in records for pair in rainflow.count_cycles(0.21e6 * one)]
    return curve.damage(Cycles(*np.array(counts).T))


def exactly(damage):
    """Stresses are counted in the single precision in which the store keeps a residual."""
    return pytest.approx(damage, rel=1e-6, abs=0)


def feed(store, bridge, values, chosen=slice(None), start=START, channel="flange"):
    times = start + np.arange(len(values)) * (SECOND // RATE)
    store.write_samples(bridge.name, Block(times[chosen], {channel: values[chosen]}))
    return analyse_pending(store, bridge)


def total(store, bridge, *period):
    return fatigue_totals(store, bridge, *period)["weld"]


@pytest.fixture
def store(tmp_path):
    with open_store(tmp_path / "store", create=True) as opened:
        yield opened


@pytest.fixture(scope="module")
def bridge(tmp_path_factory):
    return load_bridge(bridge_file(tmp_path_factory.mktemp("bridge")))


def test_window_by_window_is_the_whole_in_any_order_and_after_late_data(store, bridge):
    values, index = microstrain(), np.arange(WINDOWS * EACH)
    late = (index >= 2.5 * EACH) & (index < 4 * EACH)
    feed(store, bridge, values, index >= 4 * EACH)
    feed(store, bridge, values, index < 2.5 * EACH)
    partial = total(store, bridge)
    assert partial.damage == exactly(whole(values[: 5 * EACH // 2], values[4 * EACH :]))
    assert partial.uncounted == pytest.approx(900, abs=0.5)
    feed(store, bridge, values, late)
    found, rows = total(store, bridge), store.read_table(bridge.name, "fatigue")
    assert (found.damage, found.uncounted) == (exactly(whole(values)), 0)
    assert found.largest_range == exactly(0.21e6 * np.ptp(values))
    assert rows["damage"].tolist() == exactly([*map(whole, np.split(values, WINDOWS))])
    assert rows["damage"].sum() < 0.95 * found.damage
    part = total(store, bridge, START + WINDOW, START + 9 * WINDOW)
    assert (part.damage, part.uncounted) == (exactly(whole(values[EACH:])), 1800)


def test_reprocessing_counts_nothing_twice_and_gives_each_event_its_total(store, tmp_path):
    storm = {"name": "Gale", "start": format_time(START), "end": format_time(START + 3 * WINDOW)}
    values, place = microstrain(1), ("--store", tmp_path / "store")
    feed(store, load_bridge(bridge_file(tmp_path / "first")), values)
    path = bridge_file(tmp_path / "second", air_density=1.3, events={"named": [storm]})
    for _ in range(2):
        outcome = shmflow("reprocess", path, *place, "--event", "Gale", "--reports", tmp_path)
        assert outcome.status == 0, outcome.err
    answer = json.loads(shmflow("fatigue", path, *place, "--events", "--json").out)
    in_storm = exactly(whole(values[: 3 * EACH]))
    assert answer["details"]["weld"]["damage"] == exactly(whole(values))
    assert answer["details"]["weld"]["outdated"] == 1800
    assert answer["events"]["Gale"]["weld"]["damage"] == in_storm
    event = shmflow("export", path, "events", *place).table().query("current").iloc[0]
    assert (event.fatigue_detail, event.fatigue_damage) == ("weld", in_storm)
    assert f"{event.fatigue_damage:.2e}" in shmflow("fatigue", path, *place, "--event", "Gale").out
    cycles = shmflow("export", path, "cycles", *place).table()
    closed = shmflow("export", path, "fatigue", *place).table()["closed_damage"].sum()
    histogram = Cycles(cycles["range"].to_numpy(), cycles["count"].to_numpy())
    assert CURVE.damage(histogram) == pytest.approx(closed, rel=0.02)


@pytest.mark.parametrize("place", [EACH + 700, 2 * EACH - 1, 2 * EACH, 2 * EACH + 1])
def test_a_jump_is_no_cycle_even_on_the_border_of_two_windows(store, bridge, place):
    values = microstrain(2)[: 3 * EACH]
    expected = whole(values[:place], values[place:])
    values[place:] += 3000
    feed(store, bridge, values)
    assert total(store, bridge).damage == pytest.approx(expected, rel=0.02)


def test_spikes_and_a_new_zero_in_a_hole_are_no_cycles_and_a_dropout_cuts_none(store, bridge):
    values = microstrain(3)[: 3 * EACH]
    kept = np.ones(len(values), bool)
    kept[EACH - 4 : EACH + 4] = kept[2000:2010] = kept[7000:7010] = False
    expected = whole(values[:7000][kept[:7000]], values[7010:])
    values[7010:] -= 3000
    values[[500, 4000, 2 * EACH]] += 2500
    feed(store, bridge, values, kept)
    found = total(store, bridge)
    assert found.damage == pytest.approx(expected, rel=0.002)
    # A hole at the border of a window is known only to the nearest sample.
    assert found.uncounted == pytest.approx(29 / RATE, abs=0.3)


def test_a_clipped_gauge_is_not_counted_and_has_no_damage_to_show(store, bridge):
    feed(store, bridge, np.minimum(microstrain()[:EACH], 1200))
    found = total(store, bridge)
    assert np.isnan(found.damage)
    assert found.uncounted == 600
    assert "clipped" in store.read_table(bridge.name, "fatigue")["problem"][0]


def test_noise_is_doubted_and_a_filter_takes_it_out(store, bridge, tmp_path):
    values = 100 * np.sin(np.arange(2 * EACH) / RATE * 0.3)
    noisy = values + np.random.default_rng(4).normal(0, 20, len(values))
    feed(store, bridge, noisy)
    assert total(store, bridge).doubtful == 1200
    assert total(store, bridge).damage > 3 * whole(values)
    filtered = load_bridge(bridge_file(tmp_path / "filtered", WELD | {"highest_frequency": 0.06}))
    assert total(store, filtered).uncounted == 1200
    analyse_pending(store, filtered)
    assert total(store, filtered).doubtful == 0
    assert total(store, filtered).damage == pytest.approx(whole(values), rel=0.1)


def test_a_changed_category_rescores_old_windows_until_they_are_redone(store, bridge, tmp_path):
    feed(store, bridge, values := microstrain(5))
    weaker = load_bridge(bridge_file(tmp_path / "weaker", WELD | {"category": 40}))
    expected = whole(values, curve=FatigueCurve(40e6))
    assert total(store, weaker).damage == pytest.approx(expected, rel=0.01)
    assert total(store, weaker).outdated == 3600
    analyse_pending(store, weaker)
    assert (total(store, weaker).damage, total(store, weaker).outdated) == (exactly(expected), 0)


def test_a_virtual_force_is_counted_like_a_gauge(store, tmp_path):
    force = {"kind": "regression", "quantity": "force", "terms": {"gnss_z": 1e7}}
    detail = {"sensor": "hanger", "category": 71, "stress_per_unit": 21}
    bridge = load_bridge(bridge_file(tmp_path, detail, virtual_sensors={"hanger": force}))
    feed(store, bridge, values := microstrain(6)[: 3 * EACH], channel="gnss_z")
    assert total(store, bridge).damage == exactly(whole(values))


class Watched:
    """A store that notes the earliest fatigue row that is read."""

    def __init__(self, store):
        self.store, self.earliest = store, np.inf

    def __getattr__(self, name):
        return getattr(self.store, name)

    def read_table(self, bridge, table, start=None, end=None):
        if table == "residuals":
            self.earliest = min(self.earliest, start)
        return self.store.read_table(bridge, table, start, end)


def test_to_date_reads_no_old_window_unless_one_has_changed(store, bridge):
    def to_date(source):
        return load_results(source, bridge, START + 41 * DAY).fatigue_to_date()["weld"]

    old, new = microstrain(7)[: 2 * EACH], microstrain(8)[:EACH]
    # One of the checkpoints falls on this midnight, where the residual is still open.
    feed(store, bridge, old, start=START + 39 * DAY - WINDOW)
    feed(store, bridge, new, start=START + 40 * DAY)
    watched = Watched(store)
    assert to_date(watched).damage == exactly(whole(old, new))
    feed(watched, bridge, new, start=START + 41 * DAY)
    assert to_date(watched).damage == exactly(whole(old, new, new))
    assert watched.earliest == START + 39 * DAY
    feed(store, bridge, new, start=START)
    feed(store, bridge, new, start=START + 42 * DAY)
    plain = Ledger(bridge, store.read_table, store.analysed_windows).totals()["weld"]
    assert [to_date(store).damage, plain.damage] == exactly([whole(old, *[new] * 4)] * 2)
    assert to_date(store).histogram.counts.tolist() == plain.histogram.counts.tolist()
    # Behind the back of the checkpoints, which the command checks before it trusts them.
    feed(store, replace(bridge, fatigue={}, fingerprint="other"), new, start=START + DAY)
    assert total(store, bridge).counted == 0


def test_without_details_nothing_is_stored_and_the_command_says_what_to_add(store, tmp_path):
    path = bridge_file(tmp_path / "plain", None)
    feed(store, plain := load_bridge(path), microstrain()[:EACH])
    assert store.read_table(plain.name, "fatigue").empty
    assert store.read_documents(plain.name, "fatigue") == {}
    assert "names no detail" in shmflow("fatigue", path, "--store", tmp_path / "store").err


@pytest.mark.parametrize(
    ("detail", "remedy"),
    [
        ({"sensor": "flang"}, "flange"),
        ({"sensor": "gnss_z"}, "no strain gauge or virtual sensor"),
        ({"category": 71e6}, "in MPa"),
        ({"modulus": 210_000}, "in Pa"),
        ({"stress_per_unit": 2}, "Give modulus instead"),
        ({"sensor": "hanger"}, "Add stress_per_unit"),
        ({"categroy": 71}, "categroy"),
    ],
)
def test_a_wrong_detail_is_refused_with_its_remedy(tmp_path, detail, remedy):
    force = {"kind": "regression", "quantity": "force", "terms": {"gnss_z": 1e7}}
    with pytest.raises(BridgeFileError, match=remedy) as refusal:
        load_bridge(bridge_file(tmp_path, WELD | detail, virtual_sensors={"hanger": force}))
    assert "fatigue.weld" in str(refusal.value)
