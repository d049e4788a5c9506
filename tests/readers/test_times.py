from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from shmflow.clock import SECOND, parse_time
from shmflow.errors import RecordError
from shmflow.readers import ReadOptions, delimited
from tests.readers.reading import read_samples

OSLO = ReadOptions(timezone=ZoneInfo("Europe/Oslo"))


@pytest.fixture
def times_of(tmp_path):
    """The time that each cell is given, in the file's order."""

    def times_of(cells, options=ReadOptions()):  # noqa: B008 (it is frozen)
        path = tmp_path / "log.csv"
        path.write_text("time;a\n" + "".join(f"{cell};{row}\n" for row, cell in enumerate(cells)))
        samples = read_samples(path, ["a"], options)[0]["a"]
        return sorted(samples, key=samples.get)

    return times_of


@pytest.mark.parametrize(
    ("cell", "order", "expected"),
    [
        ("01/02/2025 00:00", "dmy", "2025-02-01T00:00"),
        ("01/02/2025 00:00", "mdy", "2025-01-02T00:00"),
        ("01/02/03 00:00", "ymd", "2001-02-03T00:00"),
        ("2025/01/02 00:00", "dmy", "2025-01-02T00:00"),
        ("2 Jan 2025 00:00", "mdy", "2025-01-02T00:00"),
        ("05/05/2025 00:00", None, "2025-05-05T00:00"),
        ("9/20/2025 12:30:00 AM", None, "2025-09-20T00:30"),
        ("Sep 20, 2025 12:30 pm", None, "2025-09-20T12:30"),
        ("2025-09-20 24:00:00", None, "2025-09-21T00:00"),
        ("2025-09-20 08:00:00 UTC-3:30", None, "2025-09-20T11:30"),
        ("202509200810", None, "2025-09-20T08:10"),
        ("1.7583264005e9", None, "2025-09-20T00:00:00.5"),
    ],
)
def test_a_date_is_read_in_the_order_that_is_certain_or_given(times_of, cell, order, expected):
    assert times_of([cell], ReadOptions(date_order=order)) == [parse_time(expected)]


def test_a_late_date_settles_the_order_of_the_first(times_of, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 100)
    cells = [f"02/{1 + hour // 24:02}/2025 {hour % 24}:00" for hour in range(13 * 24)]
    assert times_of(cells)[0] == parse_time("2025-02-01")
    with pytest.raises(RecordError, match=r"line 2,.*ambiguous"):
        times_of(cells[: 12 * 24])


@pytest.mark.parametrize(
    ("cells", "order", "message"),
    [
        (["20/09/25 00:00"], None, "line 2.*--date-order dmy or --date-order ymd"),
        (["20/09/2025 00:00"], "mdy", "line 2.*in the order mdy"),
        (["20/09/2025 00:00", "09/21/2025 00:00"], None, "line 3.*in the order dmy"),
        (["20/09/2025 00:00", "20/09/2025 13:00 PM"], None, "line 3.*not a date and time"),
        (["20/09/2025 00:00", "20/09/2025 00:61"], None, "line 3.*not a date and time"),
        (["12:00:00", "12:00:01"], None, "not a whole date and time"),
    ],
)
def test_a_doubtful_date_is_refused(times_of, cells, order, message):
    with pytest.raises(RecordError, match=message):
        times_of(cells, ReadOptions(date_order=order))


@pytest.mark.parametrize("block", [150, 1 << 20])
@pytest.mark.parametrize(
    ("zone", "change"),
    [
        ("Europe/Oslo", "2025-10-26T01:00"),
        ("America/Santiago", "2025-04-06T03:00"),
        ("Australia/Lord_Howe", "2025-04-05T15:00"),
    ],
)
@pytest.mark.parametrize(
    "minutes",
    [range(-90, 90, 5), range(-20, 20, 5), range(-90, -10, 5), range(10, 90, 5)],
    ids=["across", "within", "ends in the first pass", "starts in the second"],
)
def test_the_order_of_rows_settles_a_repeated_hour(
    times_of, monkeypatch, zone, change, minutes, block
):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", block)
    moment = datetime.fromisoformat(change).replace(tzinfo=UTC)
    local = [(moment + timedelta(minutes=n)).astimezone(ZoneInfo(zone)) for n in minutes]
    found = times_of([f"{time:%F %T}" for time in local], replace(OSLO, timezone=ZoneInfo(zone)))
    assert found == [parse_time(change) + 60 * n * SECOND for n in minutes]


def test_hourly_rows_pass_through_the_repeated_hour(times_of):
    found = times_of([f"2025-10-26 0{hour}:00" for hour in (0, 1, 2, 2, 3)], OSLO)
    assert found == [parse_time("2025-10-25T22:00") + 3600 * n * SECOND for n in range(5)]


@pytest.mark.parametrize(
    "minutes",
    [
        range(130, 150),
        range(110, 190),
        [*range(110, 140), *range(130, 150)],
        [*range(110, 180), *range(120, 150), *range(140, 190)],
    ],
    ids=["in one pass", "a clock that never changes", "rows sent again", "two steps back"],
)
def test_a_repeated_hour_that_the_order_does_not_settle_is_refused(times_of, minutes):
    with pytest.raises(RecordError, match="clocks change"):
        times_of([f"2025-10-26 {n // 60:02}:{n % 60:02}" for n in minutes], OSLO)
