"""An alert that stays open for long must not make every run read all of its history."""

import pandas as pd
import pytest

from shmflow.clock import WINDOW
from shmflow.monitor import assess_window, observe_window
from shmflow.pipeline.alerting import update_alerts
from shmflow.tables import WindowResult
from tests.service.squall import feed
from tests.support import START

DAYS = 4 * 144


@pytest.mark.parametrize(
    ("windows", "mended"),
    [
        (range(DAYS), DAYS),
        (range(DAYS), DAYS - 10),
        (range(DAYS), DAYS - 50),
        ([*range(10), *range(DAYS - 10, DAYS)], DAYS - 10),
    ],
    ids=["still dead", "just mended", "mended earlier", "nothing known between"],
)
def test_a_dead_sensors_alert_is_kept_up_from_recent_results(
    store, bridge, blocks, monkeypatch, windows, mended
):
    feed(store, bridge, blocks, end=START + WINDOW)
    samples = store.read_samples(bridge.name, bridge.channels, START, START + WINDOW)
    sound, dead = (
        {"quality": assess_window(bridge, [observe_window(bridge, START, one)])["quality"]}
        for one in (samples, {**samples, "gnss_y": samples["gnss_y"].between(0, 1)})
    )
    changed, reads, read = START + (DAYS - 10) * WINDOW, [], store.read_table
    for index in windows:
        if (start := START + index * WINDOW) == changed:
            update_alerts(store, bridge)
        rows = dead if index < mended else sound
        store.write_window(bridge.name, WindowResult(start, bridge.fingerprint, "stamp", rows))
    with monkeypatch.context() as patch:
        patch.setattr(store, "read_table", lambda *given: reads.append(given[2]) or read(*given))
        update_alerts(store, bridge, changed)
    kept = store.read_table(bridge.name, "alerts")
    update_alerts(store, bridge)
    assert kept["start"].tolist() == [pd.Timestamp(START, tz="UTC")]
    pd.testing.assert_frame_equal(kept, store.read_table(bridge.name, "alerts"))
    assert (min(reads) > START + 144 * WINDOW) == (len(windows) == DAYS)
