"""Every sensor's verdict in every window, with its cause."""

import numpy as np
import pandas as pd

from shmflow.views.episodes import DISAGREEING
from shmflow.views.report.sensors import by_sensor
from shmflow.views.report.slots import Content, Slots, numbered, rounded
from shmflow.views.results import Results

TITLE = "Verdicts"

# As in VERDICTS of plots.js, where 0 is a slot with no result.
_CODES = {"agree": 1, "unassessed": 2, "below": 3, "above": 4}
_OUT_OF_LINE = 5
_MOST_EVIDENCE_CHARACTERS = 1_000_000


def content(results: Results, slots: Slots) -> Content:
    response = results.response
    notes, phrases = numbered(explanations(response))
    doubted = response["out_of_line"] & (response["verdict"] == "agree")
    codes = verdict_codes(response).mask(doubted, _OUT_OF_LINE)
    sensors = [
        {
            "name": name,
            "codes": slots.spread(rows, rows["code"], 0),
            "notes": slots.spread(rows, rows["note"], 0),
            **_tally(rows, len(results.windows)),
        }
        for name, rows in by_sensor(
            response.assign(code=codes, note=notes), results.bridge.motion_sensors
        )
    ]
    return {"sensors": sensors, "phrases": phrases}


def verdict_codes(table: pd.DataFrame) -> "pd.Series[int]":
    return table["verdict"].map(_CODES).fillna(_CODES["unassessed"]).astype(int)


def explanations(table: pd.DataFrame) -> "pd.Series[str]":
    """If the sentences would swell the page, the latest are kept and the rest give a cause."""
    cause = ("Cause: " + table["cause"] + ". ").where(table["cause"] != "", "")
    evidence = table["evidence"]
    lengths = evidence.str.len().where(~evidence.duplicated(keep="last"), 0)
    kept = evidence[lengths[::-1].cumsum()[::-1] <= _MOST_EVIDENCE_CHARACTERS]
    return cause + evidence.where(evidence.isin(kept), "")


def _tally(rows: pd.DataFrame, windows: int) -> Content:
    agreed, disagreed = rows["verdict"] == "agree", rows["verdict"].isin(DISAGREEING)
    ratios = (rows["measured_rms"] / rows["expected_rms"])[agreed | disagreed].dropna()
    return {
        "agreed": int(agreed.sum()),
        "disagreed": int(disagreed.sum()),
        "unassessed": windows - int((agreed | disagreed).sum()),
        "out_of_line": int(rows["out_of_line"].sum()),
        "ratio": rounded([np.median(ratios)], 3)[0] if len(ratios) else None,
    }
