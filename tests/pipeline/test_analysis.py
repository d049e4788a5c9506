import numpy as np
import pytest

from shmflow.clock import WINDOW
from shmflow.pipeline import analyse_pending, analysis, pending_windows
from shmflow.signals import Block
from shmflow.simulation import Storm, simulate
from shmflow.store import open_store
from shmflow.tables import TABLES
from tests.support import START, example_bridge

WINDOWS = [START + index * WINDOW for index in range(4)]


@pytest.fixture(scope="module")
def bridge(tmp_path_factory):
    return example_bridge(tmp_path_factory.mktemp("bridge"))


@pytest.fixture(scope="module")
def blocks(bridge):
    storm = Storm([0, 600, 640, 1760, 1800, 2400], [15, 15, 33, 33, 15, 15], 150.0)
    return list(simulate(bridge, storm, START).values())


@pytest.fixture
def store(tmp_path, bridge, blocks):
    with open_store(tmp_path / "store", create=True) as store:
        for block in blocks:
            store.write_samples(bridge.name, block)
        yield store


def part(block, keep):
    return Block(block.times[keep], {name: one[keep] for name, one in block.channels.items()})


def tables(store, bridge):
    return {name: store.read_table(bridge.name, name).to_csv() for name in TABLES}


def test_running_twice_changes_nothing(store, bridge):
    assert analyse_pending(store, bridge) == WINDOWS
    before = tables(store, bridge)
    assert analyse_pending(store, bridge) == []
    assert tables(store, bridge) == before


def test_late_data_gives_the_results_of_timely_data(store, bridge, blocks, tmp_path):
    analyse_pending(store, bridge)
    with open_store(tmp_path / "late", create=True) as late:
        for second_window in (False, True):
            for block in blocks:
                keep = ((block.times - START) // WINDOW == 1) == second_window
                late.write_samples(bridge.name, part(block, keep))
            done = analyse_pending(late, bridge)
        assert done == WINDOWS[1:]
        assert tables(late, bridge) == tables(store, bridge)


def test_each_run_reads_only_its_own_window_and_survives_a_damaged_cache(
    store, bridge, blocks, tmp_path, monkeypatch
):
    analyse_pending(store, bridge)
    monkeypatch.setenv("SHMFLOW_HOME", str(tmp_path / "home"))
    observe, observed = analysis.observe_window, []
    monkeypatch.setattr(
        analysis, "observe_window", lambda *given: observed.append(given[1]) or observe(*given)
    )
    with open_store(tmp_path / "live", create=True) as live:
        for start in WINDOWS:
            for block in blocks:
                live.write_samples(
                    bridge.name, part(block, block.times // WINDOW == start // WINDOW)
                )
            for path in tmp_path.glob("home/hour-*/*") if start == WINDOWS[3] else ():
                path.write_bytes(path.read_bytes()[:-2000])
            analyse_pending(live, bridge)
        assert observed == WINDOWS[:3] + WINDOWS
        assert tables(live, bridge) == tables(store, bridge)


def test_an_interrupted_run_resumes(store, bridge):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analyse_pending(store, bridge, interrupt)
    assert analyse_pending(store, bridge) == WINDOWS[3:]


def test_a_run_killed_after_its_last_window_leaves_no_alert_missing(store, bridge):
    def interrupt(done, total):
        if done == total:
            raise KeyboardInterrupt

    analyse_pending(store, bridge, end=WINDOWS[1])
    with pytest.raises(KeyboardInterrupt):
        analyse_pending(store, bridge, interrupt)
    assert store.read_table(bridge.name, "alerts").empty
    assert analyse_pending(store, bridge) == []
    assert "wind:gust" in store.read_table(bridge.name, "alerts")["target"].tolist()


def test_a_changed_model_is_run_again_and_the_old_results_are_kept(store, bridge, tmp_path):
    analyse_pending(store, bridge)
    denser = example_bridge(tmp_path, lambda content: content.update(air_density=1.3))
    assert pending_windows(store, denser) == WINDOWS
    analyse_pending(store, denser)
    new = store.read_table(bridge.name, "response")
    old = store.read_table(bridge.name, "response", fingerprint=bridge.fingerprint)
    assert set(new["fingerprint"]) == {denser.fingerprint}
    assert np.all(new["predicted_rms"] > old["predicted_rms"])


def test_one_exceedance_is_one_alert(store, bridge):
    analyse_pending(store, bridge)
    (alert,) = store.read_table(bridge.name, "alerts").query("target == 'wind:gust'").itertuples()
    assert (alert.rule, alert.level) == ("exceedance", "warning")
    assert (alert.start.value, alert.raised.value) == (WINDOWS[1], WINDOWS[2])
