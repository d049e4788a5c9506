from dataclasses import replace

from shmflow.clock import WINDOW
from shmflow.store import open_store
from shmflow.tables import WindowResult
from shmflow.views import findings, load_results
from tests.views.made_up import START, healthy


def test_curves_are_read_only_when_wanted_and_once(example_bridge, tmp_path, monkeypatch):
    curves = {"time": [1.0], "frequency": [0.1], "amplitude": [0.2]}
    tables = {"quality": [{"sensor": "wind"}], "hilbert": [{"mode": "V1", **curves}]}
    with open_store(str(tmp_path / "store"), create=True) as store:
        store.write_window(example_bridge.name, WindowResult(START, "model", "stamp", tables))
        read, names = store.read_table, []

        def noting(bridge, name, **period):
            names.append(name)
            return read(bridge, name, **period)

        monkeypatch.setattr(store, "read_table", noting)
        results = load_results(store, example_bridge)
        findings(results)
        assert not {"spectra", "hilbert"} & set(names)
        later = WindowResult(START + WINDOW, "model", "stamp", tables)
        store.write_window(example_bridge.name, later)
        assert len(results.hilbert) == len(results.hilbert) == names.count("hilbert") == 1


def test_curves_of_another_model_are_left_out(example_bridge):
    newer = healthy(replace(example_bridge, fingerprint="newer"), [0], spectra=True)
    assert replace(healthy(example_bridge, [0]), read_curves=newer.read_curves).spectra.empty
