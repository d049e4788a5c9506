"""One window's motion against its prediction: sensor by sensor, and mode by mode."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge import Bridge
from shmflow.buffeting import Readings, Response
from shmflow.clock import WINDOW_SECONDS
from shmflow.monitor.bands import ModeBands, mode_bands
from shmflow.monitor.baseline import Baseline
from shmflow.monitor.consistency import consistency
from shmflow.monitor.expectation import Expectation, expectations
from shmflow.monitor.field import Exposure
from shmflow.monitor.modal_motion import ModalMotion, modal_motions
from shmflow.monitor.motion import MeasuredMotion
from shmflow.monitor.vortex import LockIn, find_lock_in
from shmflow.structure import Readout

# The factor by which a sensor may differ from the others. Without a baseline it must allow for
# wrong mode shapes; with one it is this many of the scatters seen, and no less than the least.
_GAIN_TOLERANCE, _GAIN_SCATTERS, _LEAST_GAIN_TOLERANCE = 1.5, 6.0, 1.1


@dataclass(frozen=True)
class Comparison:
    """Empty when there is no prediction."""

    readings: Readings | None = None
    bands: ModeBands | None = None
    sensors: Mapping[str, Expectation] = field(default_factory=dict)
    gains: Mapping[str, float] = field(default_factory=dict)
    """Each sensor's reading over what the others imply."""
    out_of_line: Mapping[str, float] = field(default_factory=dict)
    """For those that are: that gain over its healthy value."""
    motions: Mapping[int, ModalMotion] = field(default_factory=dict)
    modes: Mapping[int, Expectation] = field(default_factory=dict)
    lock_in: Mapping[int, LockIn] = field(default_factory=dict)


def compare(
    bridge: Bridge,
    motions: Mapping[str, MeasuredMotion],
    exposure: Exposure | None,
    response: Response | None,
    baseline: Baseline,
) -> Comparison:
    if exposure is None or response is None or not motions:
        return Comparison()
    measured = list(motions.values())
    highest = np.array([motion.band[1] for motion in measured])
    readings = response.readings(bridge.readout).within(0.0, highest)
    bands = mode_bands(bridge, measured, response, readings)
    usual, tolerance = _gain_limits(bridge, baseline)
    checked = consistency(bands, usual, tolerance)
    trusted = np.array([one.lines is not None for one in measured]) & ~checked.out_of_line
    modal = modal_motions(bridge, motions, response, bands.edges, trusted)
    modes = _expect_modes(bridge, modal, exposure, response, baseline)
    errors = zip(motions, checked.gain / usual, checked.out_of_line, strict=True)
    return Comparison(
        readings=readings,
        bands=bands,
        sensors=_expect_sensors(bridge, motions, exposure, readings, baseline),
        gains=dict(zip(motions, checked.gain.tolist(), strict=True)),
        out_of_line={name: float(error) for name, error, out in errors if out},
        motions=modal,
        modes=modes,
        lock_in=find_lock_in(bridge, exposure.selected.statistics.speed, modal, modes),
    )


def _gain_limits(bridge: Bridge, baseline: Baseline) -> tuple[FloatArray, FloatArray]:
    limits = []
    for name in bridge.motion_sensors:
        known = baseline.sensors.get(name)
        if known and known.gain_scatter is not None:
            tolerance = max(np.exp(_GAIN_SCATTERS * known.gain_scatter), _LEAST_GAIN_TOLERANCE)
            limits.append((known.relative_gain, tolerance))
        else:
            limits.append((1.0, _GAIN_TOLERANCE))
    usual, tolerance = np.array(limits).T
    return usual, tolerance


def _expect_sensors(
    bridge: Bridge,
    motions: Mapping[str, MeasuredMotion],
    exposure: Exposure,
    readings: Readings,
    baseline: Baseline,
) -> dict[str, Expectation]:
    found = expectations(
        readings,
        exposure,
        np.array([one.lines.duration if one.lines else WINDOW_SECONDS for one in motions.values()]),
        np.array([one.noise for one in motions.values()]),
        [known.level if (known := baseline.sensors.get(name)) else None for name in motions],
        bridge.analysis.model_uncertainty,
    )
    return dict(zip(motions, found, strict=True))


def _expect_modes(
    bridge: Bridge,
    motions: Mapping[int, ModalMotion],
    exposure: Exposure,
    response: Response,
    baseline: Baseline,
) -> dict[int, Expectation]:
    if not motions:
        return {}
    names = bridge.structure.names
    readout = Readout.stacked([motion.readout for motion in motions.values()], len(names))
    lowest, highest = np.array([motion.band for motion in motions.values()]).T
    found = expectations(
        response.readings(readout).within(lowest, highest),
        exposure,
        np.array([motion.duration for motion in motions.values()]),
        np.array([motion.noise for motion in motions.values()]),
        [baseline.mode(names[mode]).level for mode in motions],
        bridge.analysis.model_uncertainty,
    )
    return dict(zip(motions, found, strict=True))
