"""How much of each sensor's data arrived, and what was wrong with it."""

import numpy as np

from shmflow.views.report.sensors import by_sensor
from shmflow.views.report.slots import Content, Slots, numbered
from shmflow.views.results import Results

TITLE = "Data quality"


def content(results: Results, slots: Slots) -> Content:
    # One list of pairs costs the page half as much as a list of each.
    pairs = results.quality["flags"].str.replace(" ", ", ") + "|" + results.quality["problem"]
    flags, phrases = numbered(pairs)
    # Rounded down, so that only a whole window reads 100.
    percent = np.floor(100 * results.quality["availability"].fillna(0) + 1e-9)
    quality = results.quality.assign(flag=flags, percent=percent)
    sensors = [
        {
            "name": name,
            "percent": slots.spread(rows, rows["percent"], -1),
            "flags": slots.spread(rows, rows["flag"], 0),
        }
        for name, rows in by_sensor(quality, results.bridge.real_sensors)
    ]
    return {"sensors": sensors, "phrases": [phrase.partition("|")[::2] for phrase in phrases]}
