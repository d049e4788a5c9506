"""The pipeline's steps, in memory."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from shmflow.bridge import Bridge
from shmflow.clock import WINDOW, parse_time
from shmflow.monitor import Baseline, WindowObservation, assess_window, find_alerts, observe_window
from shmflow.monitor.alerts import SOURCES
from shmflow.monitor.baseline import NO_BASELINE
from shmflow.monitor.comparison import compare
from shmflow.monitor.identification import WINDOWS_PER_IDENTIFICATION
from shmflow.signals import Block, Series
from shmflow.store.cells import decode_frame, encode_rows
from shmflow.tables import ALERTS, TABLES, Row, Table

START = parse_time("2025-01-01T00:00:00Z")

Tables = dict[str, pd.DataFrame]


def judge(
    bridge: Bridge,
    blocks: Mapping[str, Block],
    baseline: Baseline = NO_BASELINE,
    *,
    skip: int = 0,
    strictly: bool = False,
) -> Tables:
    """The result tables and alerts of some records, without their first ``skip`` windows.

    ``strictly`` adds the table ``strict``: the verdicts with no model uncertainty.
    """
    rows: dict[str, list[Row]] = {name: [] for name in ("wind", *SOURCES)}
    hour: list[WindowObservation] = []
    strict: list[Row] = []
    for index, (start, samples) in enumerate(_windows(blocks)):
        window = observe_window(bridge, start, samples, baseline)
        hour = [*hour, window][-WINDOWS_PER_IDENTIFICATION:]
        if index >= skip:
            found, label = assess_window(bridge, hour), {"start": start, "fingerprint": "study"}
            for name, kept in rows.items():
                kept += [{**row, **label} for row in found[name]]
            strict += _strict_rows(bridge, window) if strictly else []
    tables = {name: _frame(TABLES[name], kept) for name, kept in rows.items()}
    alerts = _frame(ALERTS, find_alerts(bridge, tables))
    return tables | {"alerts": alerts, "strict": pd.DataFrame(strict)}


def joined(storms: Sequence[Tables]) -> Tables:
    return {name: pd.concat([one[name] for one in storms], ignore_index=True) for name in storms[0]}


def _windows(blocks: Mapping[str, Block]) -> Iterator[tuple[int, dict[str, Series]]]:
    times = next(iter(blocks.values())).times
    for start in range(int(times[0]), int(times[-1]), WINDOW):
        samples = {}
        for block in blocks.values():
            inside = slice(*np.searchsorted(block.times, [start, start + WINDOW]))
            for name, values in block.channels.items():
                samples[name] = Series(block.times[inside], values[inside])
        yield start, samples


def _frame(table: Table, rows: Iterable[Row]) -> pd.DataFrame:
    """Typed as a store would return it."""
    encoded = [encode_rows(table, [row])[0] for row in rows]
    return decode_frame(table, [[row.get(name) for name in table.columns] for row in encoded])


def _strict_rows(bridge: Bridge, window: WindowObservation) -> list[Row]:
    if window.prediction.doubt:
        return []
    exact = replace(bridge, analysis=bridge.analysis.model_copy(update={"model_uncertainty": 0.0}))
    found = compare(exact, window.motions, window.exposure, window.prediction.response, NO_BASELINE)
    readings = [
        ("sensor", name, window.motions[name].rms, one) for name, one in found.sensors.items()
    ] + [
        ("mode", bridge.structure.names[mode], found.motions[mode].rms, one)
        for mode, one in found.modes.items()
    ]
    return [
        {"start": window.start, "kind": kind, "name": name, "verdict": one.verdict(rms)}
        | {"ratio": rms / one.expected, "degrees": one.degrees, "wind_error": one.wind_error}
        for kind, name, rms, one in readings
    ]
