"""Habits of particular loggers, programs and countries."""

import numpy as np
import pytest
from scipy.io import savemat

from shmflow.bridge.csv_table import read_csv_table
from shmflow.clock import SECOND, parse_time
from shmflow.errors import BridgeFileError, RecordError
from shmflow.pipeline.ingest import find_files
from shmflow.readers import ReadOptions, open_record
from tests.readers.reading import read_samples
from tests.support import shmflow

T0 = parse_time("2025-09-20T00:00:00Z")
EXPECTED = {"a": {T0: 1.0, T0 + SECOND // 2: 2.0}}
ROWS = "2025-09-20 00:00:00.0,1\n2025-09-20 00:00:00.5,2\n"
TOA5 = 'TOA5,site\nTIMESTAMP,RECORD,a\nTS,RN,g\n,,Smp\n"2025-09-20 00:00:00",1,{}\n'

FORMS = {
    "German seconds": "Zeit [s];a\n0;1\n0,5;2\n",
    "Chinese seconds": "时间(s),a\n0,1\n0.5,2\n",
    "Chinese dates": "时间,a\n2025年9月20日 0:00:00,1\n2025年9月20日 0:00:00.5,2\n",
    "wide brackets": "time,a（g）\n" + ROWS,
    "ts": "ts,a\n1758326400000,1\n1758326400500,2\n",
    "Ts as a temperature": "Ts,a\n20,1\n21,2\n",
    "UnixTimeMs": "UnixTimeMs,a\n1758326400000,1\n1758326400500,2\n",
    "colon before ms": "time,a\n2025-09-20 00:00:00:000,1\n2025-09-20 00:00:00:500,2\n",
    "six columns": "Day,Month,Year,Hour,Min,Sec,a\n20,9,2025,0,0,0,1\n20,9,2025,0,0,0.5,2\n",
    "LabVIEW": "Channels\t1\t\nX_Value\ta\tComment\n0.0\t1\n0.5\t2\n",
    "labelled units": "time,a\nUnit,g\n0,1\n0.5,2\n",
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log"


def read(path, content=None, options=ReadOptions(T0, 2.0)):  # noqa: B008 (it is frozen)
    if content:
        path.write_text(content, "gbk")
    return read_samples(path, ["a"], options)[0]


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_samples(path, form):
    assert read(path, FORMS[form]) == EXPECTED


def test_gps_seconds_are_not_taken_for_unix_time(path):
    with pytest.raises(RecordError, match="may be the time"):
        read(path, "gps_time,a\n1442361618,1\n1442361619,2\n")


@pytest.mark.parametrize("code", ["-9999.9", "-9999.99", "-99999", "9.9E+37", "<NA>", "-1.#IND"])
def test_an_error_code_is_no_sample(path, code):
    assert read(path, f"a\n1\n2\n{code}\n") == EXPECTED


def test_campbell_codes_count_only_in_its_files(path):
    assert read(path, TOA5.format(-7999)) == {"a": {}}
    assert read(path, "a\n-7999\n") == {"a": {T0: -7999}}


@pytest.mark.parametrize(
    ("title", "units"), [(",mg", {"a": "mg"}), ("Unit:,mg", {"a": "mg"}), ("Span,G", {})]
)
def test_units_may_stand_above_the_names(path, title, units):
    assert read(path, f"{title}\ntime,a\n{ROWS}") == EXPECTED
    assert open_record(path, ["a"], ReadOptions()).units == units


@pytest.mark.parametrize(
    "content",
    [
        "Zeit (MESZ),a\n" + ROWS,
        "北京时间,a\n" + ROWS,
        "All times are CEST\ntime,a\n" + ROWS,
        "time,a,offset\n" + ROWS.replace("\n", ",+08:00\n"),
    ],
)
def test_times_that_are_said_to_be_local_are_not_taken_as_utc(path, content):
    with pytest.raises(RecordError, match="--timezone"):
        read(path, content)


def test_matlab_headers_dates_and_zones(path):
    content = {"data": [[0, 1, 7], [0.5, 2, 7]], "t0": "20-Sep-2025 00:00:00", "tz": "UTC"}
    content["colheaders"] = np.array(["time", "a", "b"], object)
    savemat(path, content)
    assert read(path, options=ReadOptions()) == EXPECTED
    savemat(path, content | {"tz": "Asia/Shanghai"})
    with pytest.raises(RecordError, match=r"Asia/Shanghai.*--timezone"):
        read(path)


def test_simulink_signals_go_by_their_labels(path):
    fields = [("values", object), ("label", object)]
    signals = np.array([([1.0, 2.0], "a"), ([7.0, 7.0], "b")], fields)
    savemat(path, {"out": {"time": [0, 0.5], "signals": signals}})
    assert read(path) == EXPECTED


def test_what_the_operating_system_leaves_in_a_folder_is_skipped(tmp_path):
    for name in ("Thumbs.db", "a.csv"):
        (tmp_path / name).touch()
    assert find_files([tmp_path], []) == [tmp_path / "a.csv"]


def test_a_table_may_have_remarks_but_no_other_unknown_column(path):
    path.write_text("x,Remarks\n1.5,from the drawings\n")
    assert read_csv_table(path, ["x"]).columns == {"x": ["1.5"]}
    path.write_text("x,zu\n1.5,2\n")
    with pytest.raises(BridgeFileError, match="unknown column 'zu'"):
        read_csv_table(path, ["x"], ["uz"])


def test_a_count_of_rows_is_not_proposed_as_a_sensor(path):
    path.write_text(TOA5.format(1))
    proposal = shmflow("inspect", path).out.partition("sensors:")[2]
    assert "accelerometer" in proposal
    assert "RECORD" not in proposal
