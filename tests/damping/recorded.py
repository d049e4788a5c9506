"""Estimates from the shared records. Only `monitored` uses the product's readers and filters."""

import io
import subprocess
import sys
from dataclasses import asdict
from fractions import Fraction

import numpy as np
import pandas as pd
from scipy import signal

from shmflow.bridge import load_bridge
from shmflow.damping import Observation, identify_modes

RATE = 3.2  # Hz
WINDOW = round(600 * RATE)
# Each file's sample rate, and its unit in SI.
FILES = {"accelerometers": ("12.8", 1.0), "gnss": ("5", 1e-3), "strain": ("12.8", 1e-6)}
# Published, but for T1, which this record's spectrum places lower.
HARDANGER = {
    "L1": 0.052,
    "L3": 0.183,
    "V2": 0.142,
    "V5": 0.276,
    "V7": 0.401,
    "V9": 0.547,
    "T1": 0.368,
}


def _identify(bridge, signals, rate):
    """With the still-air model, so that nothing of the truth reaches the estimator."""
    gains = bridge.readout.displacement_gain, bridge.readout.acceleration_gain
    modes = bridge.structure
    estimates = identify_modes(Observation(signals, rate, *gains), modes.frequency, modes.damping)
    return dict(zip(modes.names, estimates, strict=True))


def hardanger(records):
    """Each mode's estimate from the first 30 minutes."""
    bridge = load_bridge(records / "hardanger/bridge.yaml")
    table = pd.read_csv(records / "hardanger/records/acceleration.txt")
    names = list(bridge.motion_sensors)
    return _identify(bridge, table[names].to_numpy().T[:, :3600], 2.0)


def storm_signals(folder, bridge):
    columns = {}
    for file, (rate, unit) in FILES.items():
        table = pd.read_csv(folder / f"records/{file}.csv.gz", index_col="time")
        ratio = Fraction(str(RATE)) / Fraction(rate)
        for name, values in table.items():
            slow = signal.resample_poly(values, *ratio.as_integer_ratio(), padtype="line")
            columns[name] = unit * slow
    return np.array([columns[name] for name in bridge.motion_sensors])


def storm(folder):
    """A row per window and mode: the estimate over the hour so far, and that hour's truth."""
    bridge = load_bridge(folder / "bridge.yaml")
    signals = storm_signals(folder, bridge)
    truth = dict(list(pd.read_csv(folder / "truth/modes.csv").groupby("mode")))
    rows = []
    for window in range(signals.shape[1] // WINDOW):
        first = max(window - 5, 0)
        hour = signals[:, first * WINDOW : (window + 1) * WINDOW]
        for mode, estimate in _identify(bridge, hour, RATE).items():
            true = truth[mode].iloc[first : window + 1]
            rows.append(
                {"window": window, "mode": mode, **asdict(estimate)}
                | {"true_frequency": true.frequency.mean(), "true_damping": true.damping.mean()}
            )
    return pd.DataFrame(rows)


def _shmflow(*arguments):
    command = [sys.executable, "-m", "shmflow", *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def monitored(folder, store):
    """The modes table after the first hour, as a user gets it, with two readings of the truth."""
    _shmflow("run", folder / "bridge.yaml", folder / "records", "--store", store)
    exported = _shmflow("export", folder / "bridge.yaml", "modes", "--store", store)
    modes = pd.read_csv(io.StringIO(exported), parse_dates=["start"]).fillna({"reason": ""})
    modes = modes[modes.start >= modes.start.min() + pd.Timedelta(hours=1)]
    own = pd.read_csv(
        folder / "truth/modes.csv", parse_dates=["start"], index_col=["start", "mode"]
    )
    hourly = own.groupby("mode").transform(lambda column: column.rolling(6).mean())
    return {
        name: modes.join(truth.add_prefix("true_"), on=["start", "mode"])
        for name, truth in (("the hour's mean", hourly), ("the window's own", own))
    }
