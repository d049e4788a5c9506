import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shmflow.clock import SECOND, WINDOW
from shmflow.signals import Series, Trace, bridge_dropouts, regularise


def logged(rate, phase=0.0, rounded_to=1):
    seconds = np.arange(-5, 605 * rate) / rate + phase / rate
    times = np.rint(seconds * SECOND / rounded_to).astype(np.int64) * rounded_to
    return Series(times, seconds)


@given(
    st.sampled_from([1, 2.56, 3, 12.8, 20, 51.2]), st.floats(0, 0.99), st.sampled_from([1, 10**6])
)
def test_a_whole_record_is_whole_at_any_rate_and_phase(rate, phase, rounded_to):
    trace = regularise(logged(rate, phase, rounded_to), 0, WINDOW)
    assert trace.availability == 1
    assert trace.rate == pytest.approx(rate, rel=1e-5)
    assert trace.times == pytest.approx(trace.values, abs=1e-3)


@pytest.mark.parametrize("hole", [slice(0, 1205), slice(2000, 3200), slice(4805, None)])
def test_missing_samples_become_holes_in_their_place(hole):
    series = logged(10)
    trace = regularise(
        Series(np.delete(series.times, hole), np.delete(series.values, hole)), 0, WINDOW
    )
    assert trace.availability == pytest.approx(0.8, abs=1e-3)
    present = np.isfinite(trace.values)
    assert trace.times[present] == pytest.approx(trace.values[present], abs=1e-6)


def test_a_burst_of_samples_gives_no_trace():
    assert regularise(Series(np.arange(20), np.ones(20)), 0, WINDOW) is None


def test_only_short_dropouts_are_bridged():
    values = np.arange(30.0)
    values[[0, 5, 6, 15, 16, 17]] = np.nan
    filled = bridge_dropouts(Trace(values, 10.0), longest=0.2).values
    assert filled[5:7].tolist() == [5, 6]
    assert np.flatnonzero(np.isnan(filled)).tolist() == [0, 15, 16, 17]
