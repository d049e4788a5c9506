import pytest
from hypothesis import given
from hypothesis import strategies as st

from shmflow.clock import SECOND, WINDOW, format_time, parse_time, parse_timezone, window_start
from shmflow.errors import ShmflowError


@given(st.integers(-(10**15), 4 * 10**15))
def test_a_time_survives_being_written_and_lies_in_its_window(microseconds):
    time = microseconds * 1000
    assert parse_time(format_time(time)) == time
    assert window_start(time) <= time < window_start(time) + WINDOW
    assert format_time(window_start(time)).endswith("0:00Z")


def test_offsets_and_zones():
    assert parse_time("1970-01-01T08:00:01+08:00") == SECOND
    assert parse_time("1970-01-01 01:00:01", parse_timezone("Europe/Oslo")) == SECOND
    assert parse_time("1970-01-01 08:00:01", parse_timezone("+08:00")) == SECOND


@pytest.mark.parametrize("text", ["2025-10-26 02:30", "2025-03-30 02:30", "noon", "0001-01-01"])
def test_a_time_that_is_not_certain_is_refused(text):
    with pytest.raises(ShmflowError, match=text):
        parse_time(text, parse_timezone("Europe/Oslo"))
