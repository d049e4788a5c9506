import csv
import io

import numpy as np

from shmflow.store import open_store
from shmflow.tables import TABLES, WindowResult
from shmflow.views import write_csv
from tests.support import START


def exported(folder, table, rows):
    out = io.StringIO()
    with open_store(folder / "store", create=True) as store:
        store.write_window("bridge", WindowResult(START, "model", "stamp", {table: rows}))
        write_csv(TABLES[table], store.read_table("bridge", table), out)
    return list(csv.DictReader(io.StringIO(out.getvalue())))


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    names = ["=1+1", "-edge", "@home", ' =a,"b"', "plain-name"]
    rows = exported(tmp_path, "wind", [{"sensor": name, "yaw": -2.5} for name in names])
    assert [row["sensor"] for row in rows] == [f"'{name}" for name in names[:4]] + names[4:]
    assert [rows[0][name] for name in ("start", "yaw", "speed")] == [
        "2025-09-20T00:00:00Z",
        "-2.5",
        "",
    ]


def test_a_curve_has_a_row_for_each_point(tmp_path):
    curve = {"frequency": np.array([0.25, 0.5]), "density": np.array([4.0, 2.0])}
    rows = exported(tmp_path, "spectra", [{"sensor": "a", "quantity": "u", **curve}])
    assert [(row["frequency"], row["density"]) for row in rows] == [("0.25", "4"), ("0.5", "2")]
