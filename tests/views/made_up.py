"""Result tables made by hand: all healthy at first, for each test to spoil."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shmflow.clock import WINDOW, parse_time
from shmflow.store.cells import decode_frame
from shmflow.tables import TABLES
from shmflow.views import Results

START = parse_time("2025-09-20T00:00:00Z")
_FREQUENCIES = np.geomspace(0.03, 0.6, 90)


def time_of(window):
    return pd.Timestamp(START + window * WINDOW, tz="UTC")


def table(name, bridge, windows, keys, **values):
    """A row for each window and each of ``keys``, with the types that a store gives."""
    starts = pd.DataFrame({"start": pd.to_datetime(START + np.array(windows) * WINDOW, utc=True)})
    rows = starts.merge(pd.DataFrame(keys), how="cross")
    rows = rows.assign(fingerprint=bridge.fingerprint, **values)
    empty = {"number": np.nan, "text": "", "flag": False, "curve": None}
    columns = TABLES[name].columns
    return rows.assign(**{key: empty[kind] for key, kind in columns.items() if key not in rows})


def healthy(bridge, windows=range(36), spectra=False, modes=None):
    winds, motions = {"sensor": list(bridge.anemometers)}, {"sensor": list(bridge.motion_sensors)}
    wind = {"speed": 20.0, "gust": 27.0, "direction": 135.0, "yaw": 15.0, "inclination": 1.0}
    wind |= {"stationary": True}
    rms = {"measured_rms": 0.11, "expected_rms": 0.1, "low": 0.0625, "high": 0.16}
    # Far from the expected, as with a baseline, so that a ratio to the wrong one shows.
    rms |= {"predicted_rms": 0.05, "baseline": 0.0}
    mode = {"frequency": 0.1, "damping": 0.02, "damping_low": 0.01, "damping_high": 0.03}
    mode |= {"speed": 18.0, "amplitude": 0.04, "verdict": "agree", **rms}
    mode |= {"expected_frequency": 0.101, "model_frequency": 0.11, "predicted_frequency": 0.12}
    mode |= {"expected_damping": 0.021, "model_damping": 0.019, "predicted_damping": 0.03}
    mode |= {"aerodynamic_damping": 0.014, "structural_damping": 0.006}
    mode |= {"structural_damping_low": -0.004, "structural_damping_high": 0.016}
    tracked = {"mode": bridge.structure.names[:2] if modes is None else modes}
    empty = {name: decode_frame(TABLES[name], []) for name in ("spectra", "hilbert", "profiles")}
    curves = (
        {
            "spectra": _spectra(bridge, windows),
            "hilbert": _hilbert(bridge, windows, tracked),
            "profiles": _profiles(bridge, windows),
        }
        if spectra
        else empty
    )
    limit = {"statistic": "gust", "value": 27.0, "warning": 35.0, "level": "ok"}
    return Results(
        bridge,
        wind=table("wind", bridge, windows, winds, selected=True, intensity_u=0.1, **wind),
        response=table("response", bridge, windows, motions, verdict="agree", **rms),
        modes=table("modes", bridge, windows, tracked, **mode),
        quality=table(
            "quality", bridge, windows, {"sensor": list(bridge.sensors)}, availability=1.0
        ),
        limits=table("limits", bridge, windows, winds, **limit),
        read_curves=curves.get,
        alerts=decode_frame(TABLES["alerts"], []),
    )


def _spectra(bridge, windows):
    keys = [
        {"sensor": name, "quantity": quantity}
        for name in bridge.sensors
        for quantity in (
            ("u", "fit_u") if name in bridge.anemometers else ("measured", "predicted")
        )
    ]
    rows = table("spectra", bridge, windows, keys)
    density = 1.2345e-7 / _FREQUENCIES
    return rows.assign(frequency=[_FREQUENCIES] * len(rows), density=[density] * len(rows))


def _hilbert(bridge, windows, modes):
    rows = table("hilbert", bridge, windows, modes)
    time = np.arange(2.0, 600, 10)
    curves = {"time": time, "frequency": 0.1234 + time / 1e5, "amplitude": 1.23e-3 * time}
    return rows.assign(**{name: [curve] * len(rows) for name, curve in curves.items()})


def _profiles(bridge, windows):
    lines = {line.sensors[0]: line.along for line in bridge.sensor_lines}
    rows = table("profiles", bridge, windows, {"sensor": list(lines)})
    along = [lines[name] for name in rows["sensor"]]
    return rows.assign(along=along, rms=[1.2345e-4 * one for one in along])


def change(rows, sensors, windows, **values):
    names = rows["mode" if "mode" in rows else "sensor"]
    chosen = names.isin(sensors) & rows["start"].isin([time_of(one) for one in windows])
    for column, value in values.items():
        rows.loc[chosen, column] = value


def disagree(results, sensors, windows, ratio=1.7, cause="unknown", evidence=""):
    verdict = "above" if ratio > 1 else "below"
    values = {"measured_rms": 0.1 * ratio, "verdict": verdict, "cause": cause, "evidence": evidence}
    change(results.response, sensors, windows, **values)


def with_alerts(results, *alerts):
    """Each is rule, target, level, first window, the window at its end or None, and message."""
    rows = [
        (*what, time_of(start).value, end and time_of(end).value, message, "")
        for *what, start, end, message in alerts
    ]
    names = ("rule", "target", "level", "start", "end", "message", "fingerprint")
    named = [dict(zip(names, row, strict=True)) for row in rows]
    cells = [[row.get(column) for column in TABLES["alerts"].columns] for row in named]
    return replace(results, alerts=decode_frame(TABLES["alerts"], cells))


def with_sensors(bridge, names):
    """The same bridge with these accelerometers, spread along its deck."""
    pattern = next(iter(bridge.motion_sensors.values()))
    _, y, z = pattern.position
    places = np.linspace(100, 1100, len(names)).tolist()
    sensors = {
        name: replace(pattern, name=name, position=(x, y, z))
        for name, x in zip(names, places, strict=True)
    }
    return replace(bridge, motion_sensors=sensors)
