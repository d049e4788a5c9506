import json

import pandas as pd
import pytest
import yaml

from shmflow.bridge import load_bridge
from shmflow.errors import BridgeFileError
from tests.readers.binary.writers import Sample, tdms_scaled
from tests.support import edited_example, shmflow


def test_channels_rates_span_and_gaps(tmp_path):
    tdms_scaled(path := tmp_path / "log", sample := Sample.random(0, 10, 200, gap=30))
    (file,) = json.loads(shmflow("inspect", path, "--json").out)["files"]
    assert file["channels"][1] == {
        "name": "HNZ",
        "unit": "g",
        "samples": 200,
        "rate": 10,
        "first": "2025-09-20T00:09:58Z",
        "last": "2025-09-20T00:10:20.900000Z",
        "seconds": 22.9,
        "gap_count": 1,
        "gaps": [{"after": "2025-09-20T00:10:07.900000Z", "after_seconds": 9.9, "seconds": 3.1}],
        "minimum": sample.values[1].min(),
        "mean": sample.values[1].mean(),
        "maximum": sample.values[1].max(),
    }
    assert "Gap of 3.1 s after 2025-09-20T00:10:07.9" in shmflow("inspect", path).out


def test_proposals_are_yaml_that_loads_only_once_the_unknowns_are_filled_in(tmp_path):
    names = ["Ux [m/s]", "Uy [m/s]", "Uz [m/s]", "no: #1 [m/s^2]", "rain [mm]"]
    times = pd.date_range("2025-09-20", periods=5, freq="100ms", tz="UTC")
    pd.DataFrame(1.0, times, names).to_parquet(tmp_path / "log")
    out = shmflow("inspect", tmp_path / "log").out
    sensors = yaml.safe_load(out[out.index("# Fill in") :])["sensors"]
    assert sensors.pop("rain")["kind"] is None
    unknown = {"x": None, "y": None, "rate": 10}
    assert sensors == {
        "Ux": {"kind": "sonic", "channels": ["Ux", "Uy", "Uz"], "unit": "m/s", "bearing": None}
        | unknown,
        "no: #1": {"kind": "accelerometer", "unit": "m/s2", "axis": None} | unknown,
    }

    def add(content):
        content["sensors"] |= sensors

    with pytest.raises(BridgeFileError, match="Ux"):
        load_bridge(edited_example(tmp_path / "as-proposed", add))
    sensors["Ux"] |= {"x": 100, "y": 0, "bearing": 0}
    sensors["no: #1"] |= {"x": 100, "y": 0, "axis": "z"}
    assert {"Uz", "no: #1"} <= set(load_bridge(edited_example(tmp_path / "filled", add)).channels)


@pytest.mark.parametrize(
    ("text", "needs", "rate"),
    [("time,a\n0,1\n0.5,3\n1,2\n", ["--start"], 2), ("a\n1\n3\n2\n", ["--start", "--rate"], None)],
)
def test_an_undated_file_shows_no_invented_time(tmp_path, text, needs, rate):
    (path := tmp_path / "log.csv").write_text(text)
    outcome = shmflow("inspect", path, "--json")
    (file,) = json.loads(outcome.out)["files"]
    assert (outcome.status, file["needs"], file["notes"]) == (0, needs, [])
    assert [file["channels"][0][key] for key in ("first", "rate", "mean")] == [None, rate, 2]


def test_a_bad_file_is_named_and_the_others_are_shown(tmp_path):
    tdms_scaled(tmp_path / "good", Sample.random(0))
    (tmp_path / "bad").write_bytes(b"\x89HDF\r\n\x1a\n")
    outcome = shmflow("inspect", tmp_path)
    assert (outcome.status, "HNZ" in outcome.out) == (1, True)
    assert "bad: this is an HDF5 file, but damaged" in outcome.err
