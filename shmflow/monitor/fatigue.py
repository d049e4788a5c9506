"""Each detail's stress cycles in one window, and the damage that its wind should have done.

Nothing here rests on another window. Cycles that span windows are closed when totals are made.
"""

from collections import defaultdict

import numpy as np

from shmflow.bridge import Bridge
from shmflow.bridge.fatigue_schema import Detail
from shmflow.clock import WINDOW_SECONDS
from shmflow.monitor.motion import MEDIAN_OF_A_SQUARE, TRUSTED_SHARE_OF_RATE, shortest_stretch
from shmflow.monitor.observation import WindowObservation
from shmflow.monitor.stretches import band_passed, join_stretches, low_passed, without_faults
from shmflow.signals import Band, Trace
from shmflow.stress.cycles import Cycles, close_cycles, count_cycles, half_cycles
from shmflow.stress.dirlik import dirlik_damage_rate
from shmflow.tables import Row

# White noise has ranges of up to eight times its RMS, and adds several to each real one.
_MOST_NOISE_OF_CUT_OFF = 0.1
_NOISE_SHARE_OF_LINES, _FEWEST_NOISE_LINES = 0.2, 60


def fatigue_tables(bridge: Bridge, window: WindowObservation) -> dict[str, list[Row]]:
    """``fatigue``, ``cycles`` and ``residuals``; or none of them, for a bridge without details."""
    tables: dict[str, list[Row]] = defaultdict(list)
    for detail in bridge.fatigue.values():
        for table, row in _detail_rows(bridge, window, detail).items():
            tables[table].append({"detail": detail.name, **row})
    return dict(tables)


def _detail_rows(bridge: Bridge, window: WindowObservation, detail: Detail) -> dict[str, Row]:
    recording, (lowest, highest) = window.recordings[detail.sensor], bridge.band
    highest = min(highest, detail.highest_frequency or np.inf)
    if recording.traces:
        highest = min(highest, TRUSTED_SHARE_OF_RATE * recording.traces[0].rate)
    row: Row = {
        "sensor": detail.sensor,
        "basis": detail.basis,
        "curve": detail.curve_name,
        "counted": 0.0,
        "predicted_damage": _predicted_damage(bridge, window, detail, (lowest, highest)),
    }
    trace = without_faults(recording) if recording.traces and recording.sound else None
    if trace is None or not trace.stretches():
        flags = f" ({', '.join(recording.flags)})" if recording.flags else ""
        return {"fatigue": {**row, "problem": f"Not counted: no usable record{flags}."}}
    tables, noise = _counted(detail, trace, recording.jumps), _noise(detail, trace)
    row = {**row, **tables["fatigue"], **_in_band(detail, trace, (lowest, highest)), "noise": noise}
    return tables | {"fatigue": {**row, "problem": _doubt(window, detail, noise)}}


def _counted(detail: Detail, trace: Trace, jumps: tuple[int, ...]) -> dict[str, Row]:
    smooth = low_passed(trace, detail.highest_frequency) if detail.highest_frequency else trace
    stretches = join_stretches(trace, jumps, smooth)
    # Rounded as the store will round the residual, or a crest would differ between two cycles.
    stress = [(detail.to_stress * one).astype(np.float32).astype(float) for one in stretches.pieces]
    parts = [close_cycles(one) for one in stress]
    closed = Cycles.joined(cycles for cycles, _ in parts)
    residual = np.concatenate([np.append(points, np.nan) for _, points in parts])[:-1]
    alone, histogram = Cycles.joined([closed, half_cycles(residual)]), closed.histogram()
    return {
        "fatigue": {
            "counted": WINDOW_SECONDS * trace.availability,
            "damage": detail.curve.damage(alone),
            "closed_damage": detail.curve.damage(closed),
            "largest_range": alone.largest,
            "cut_off": detail.curve.cut_off,
            "knee": detail.curve.knee,
            "first_reach": detail.to_stress * stretches.first_reach,
            "last_reach": detail.to_stress * stretches.last_reach,
        },
        "cycles": {"range": histogram.ranges, "count": histogram.counts},
        "residuals": {"stress": residual},
    }


def _in_band(detail: Detail, trace: Trace, band: Band) -> Row:
    """What the prediction can be held against: the same band, and so no drift or axle."""
    runs = trace.stretches(shortest_stretch(band))
    if not runs or band[0] >= band[1]:
        return {}
    cycles = (count_cycles(detail.to_stress * band_passed(trace, run, band)) for run in runs)
    share = sum(run.stop - run.start for run in runs) / len(trace.values)
    return {
        "band_damage": detail.curve.damage(Cycles.joined(cycles)),
        "band_counted": WINDOW_SECONDS * share,
    }


def _predicted_damage(
    bridge: Bridge, window: WindowObservation, detail: Detail, band: Band
) -> float:
    response = window.prediction.response
    sensor = bridge.virtual_sensors.get(detail.sensor) or bridge.motion_sensors[detail.sensor]
    if response is None or not window.prediction.covered or band[0] >= band[1]:
        return np.nan
    (spectrum,) = response.readings(sensor.readout).within(*band).spectra
    variance = detail.to_stress**2 * spectrum * response.grid.weights
    return WINDOW_SECONDS * dirlik_damage_rate(response.grid.frequency, variance, detail.curve)


def _noise(detail: Detail, trace: Trace) -> float:
    """The RMS, in Pa, of white noise at the level of the record's highest frequencies."""
    lines = trace.cosines(max(trace.stretches(), key=lambda run: run.stop - run.start))
    top = lines[int((1 - _NOISE_SHARE_OF_LINES) * len(lines)) :]
    if len(top) < _FEWEST_NOISE_LINES:
        return np.nan
    passed = min(2 * (detail.highest_frequency or np.inf) / trace.rate, 1.0)
    return detail.to_stress * float(np.sqrt(passed * np.median(top**2) / MEDIAN_OF_A_SQUARE))


def _doubt(window: WindowObservation, detail: Detail, noise: float) -> str:
    """Such a window is still counted: the stress may be real, and to drop it would be unsafe."""
    if gain := window.comparison.out_of_line.get(detail.sensor):
        return f"Doubtful: the gauge reads {gain:.2f} times what the other sensors show."
    if "range" in window.recordings[detail.sensor].flags:
        return "Doubtful: readings out of range were left out, and may have been the crests."
    if noise > _MOST_NOISE_OF_CUT_OFF * detail.curve.cut_off:
        return f"Doubtful: noise of {noise / 1e6:.2g} MPa adds to the ranges."
    return ""
