"""Virtual sensors in one window. They rest on the real sensors, never on the wind model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from shmflow.bridge import Bridge, VirtualSensor
from shmflow.bridge.virtual_schema import RegressionSpec
from shmflow.clock import WINDOW_SECONDS
from shmflow.monitor.motion import MeasuredMotion, measure_motion, slow_times
from shmflow.monitor.prediction import Prediction
from shmflow.monitor.recording import Recording
from shmflow.monitor.virtual_inputs import Inputs
from shmflow.signals import Band, Trace, resample
from shmflow.stress.expansion import expand
from shmflow.structure import Readout
from shmflow.tables import Row

MOST_UNCERTAINTY = 0.25
"""A modal combination whose expected error is above this share of its RMS gives no number."""

# Crests and stress ranges are then found to about 1 %.
_SAMPLES_PER_CYCLE = 20


@dataclass(frozen=True)
class VirtualReading:
    recording: Recording
    """In SI. It has no traces if the sensor cannot be evaluated or does not apply."""
    motion: MeasuredMotion
    evidence: str
    departure: float = np.nan
    """Of a regression: how far a participation ratio lies outside its trained range, at most."""
    uncertainty: float = np.nan
    """Of a modal combination: its expected error, over its RMS."""

    @property
    def applies(self) -> bool:
        return bool(self.recording.traces)


@dataclass(frozen=True)
class _Estimate:
    trace: Trace | None
    evidence: str
    used: Sequence[str] = ()
    departure: float = np.nan
    uncertainty: float = np.nan


def read_virtual(sensor: VirtualSensor, inputs: Inputs) -> VirtualReading:
    """As with a real sensor, peaks count from any part of a window and an RMS needs most of it."""
    band = inputs.bridge.band
    found = _regress(sensor.regression, inputs) if sensor.regression else _combine(sensor, inputs)
    if found.trace is not None and not found.trace.availability:
        found = _Estimate(None, "Its inputs share no unbroken stretch that is long enough.")
    recording = Recording((), 0.0, ())
    if trace := found.trace:
        if sensor.zero is None or not sensor.regression:
            trace = _finer(trace, band)
        flags = ("gap",) if trace.availability < 1 else tuple[str, ...]()
        if any("range" in inputs.recordings[name].flags for name in found.used):
            flags += ("range",)
        recording = Recording((trace,), trace.availability, flags, rate=trace.rate)
    motion, evidence = measure_motion(sensor, recording, band), found.evidence
    if recording.traces and motion.lines is None:
        evidence += f" Its inputs cover {recording.availability:.0%} of the window."
    return VirtualReading(recording, motion, evidence, found.departure, found.uncertainty)


def virtual_rows(
    bridge: Bridge, readings: Mapping[str, VirtualReading], prediction: Prediction
) -> list[Row]:
    rows: list[Row] = []
    for name, reading in readings.items():
        sensor, motion = bridge.virtual_sensors[name], reading.motion
        row = {
            "sensor": name,
            "rms": motion.rms,
            "mean": motion.mean,
            "peak": motion.peak,
            "dynamic_peak": motion.dynamic_peak,
            "applies": reading.applies,
            "evidence": reading.evidence,
            "quantity": sensor.quantity,
            "availability": reading.recording.availability,
            "departure": reading.departure,
            "uncertainty": reading.uncertainty,
        }
        if prediction.response and prediction.covered:
            predicted = prediction.response.readings(sensor.readout)
            row |= {"predicted_rms": predicted.rms[0], "predicted_mean": predicted.mean[0]}
        rows.append(row)
    return rows


def _regress(spec: RegressionSpec, inputs: Inputs) -> _Estimate:
    names = list(spec.terms)
    if faults := _faults(names, inputs):
        return _Estimate(None, f"It cannot be evaluated: {faults}.")
    departure, furthest = _departure(spec, inputs)
    if departure > spec.tolerance:
        return _Estimate(None, f"The regression does not apply: {furthest}.", departure=departure)
    traces = inputs.displacements(names)
    values = np.array(list(spec.terms.values())) @ [one.values for one in traces] + spec.intercept
    evidence = (
        "The modes take part much as they did in training."
        if furthest
        else "No participation ratios were there to check."
    )
    return _Estimate(replace(traces[0], values=values), evidence, names, departure)


def _departure(spec: RegressionSpec, inputs: Inputs) -> tuple[float, str]:
    """A mode that is not listed for an input was absent from it, or all but."""
    found = []
    for name, trained in spec.participation.items():
        for mode, ratio in inputs.participation(name).items():
            low, high = trained.get(mode, (0.0, 0.0))
            usual = f"{low:.0%} to {high:.0%}" if high else "next to none"
            words = (
                f"the band of mode {mode} holds {ratio:.0%} of the motion of {name}, "
                f"against {usual} in training"
            )
            found.append((max(ratio - high, low - ratio, 0.0), words))
    return max(found, key=lambda one: one[0], default=(np.nan, ""))


def _combine(sensor: VirtualSensor, inputs: Inputs) -> _Estimate:
    faults, names = _faults(sensor.inputs, inputs), _fullest(sensor.inputs, inputs)
    if not names:
        return _Estimate(None, f"It cannot be evaluated: {faults}.")
    trace, uncertainty = _expanded(sensor, names, inputs)
    used, left_out = f"{len(names)} of its {len(sensor.inputs)} inputs", faults and f"; {faults}"
    if uncertainty > MOST_UNCERTAINTY:
        evidence = f"{used} do not show its modes clearly enough{left_out}."
        return _Estimate(None, evidence, uncertainty=uncertainty)
    return _Estimate(trace, f"From {used}{left_out}.", names, uncertainty=uncertainty)


def _fullest(names: Sequence[str], inputs: Inputs) -> list[str]:
    """The sound inputs, less those with holes where most of the others have data."""
    sound = [name for name in names if not inputs.fault(name)]
    present = np.array([inputs.present(name) for name in sound])
    most = 2 * present.sum(axis=0) > len(sound)
    return [name for name, own in zip(sound, present, strict=True) if own[most].all()] or sound


def _expanded(sensor: VirtualSensor, names: Sequence[str], inputs: Inputs) -> tuple[Trace, float]:
    bridge = inputs.bridge
    structure, per_mode = bridge.structure, sensor.readout.displacement_gain[0]
    readouts = [bridge.motion_sensors[name].readout for name in names]
    readout = Readout.stacked(readouts, len(per_mode))
    noise = np.array([inputs.motions[name].noise_density for name in names]) * inputs.slow_rate / 2
    lowest = bridge.band[0] if sensor.zero is None else 0.0
    values, error, total = np.full(len(slow_times(bridge.band)), np.nan), 0.0, 0.0
    for one in inputs.stretches(names):
        inside = (one.frequency >= lowest) & (one.frequency < bridge.band[1])
        lines = np.zeros(len(inside))
        # The mean goes apart, or its size would hide how little is known of the motion about it.
        for part in (inside & (one.frequency == 0), inside & (one.frequency > 0)):
            if part.any():
                seen = one.frequency[part], one.cosines[:, part]
                found = expand(structure, readout, per_mode, *seen, noise)
                lines[part] = found.cosines
        values[one.run] = fft.idct(lines, norm="ortho")
        error, total = error + found.error, total + float(np.sum(found.cosines**2))
    uncertainty = np.sqrt(error / total) if total else np.inf if error else np.nan
    return Trace(values, inputs.slow_rate), float(uncertainty)


def _faults(names: Sequence[str], inputs: Inputs, most_named: int = 3) -> str:
    faults = [f"{name} {fault}" for name in names if (fault := inputs.fault(name))]
    more = [f"{len(faults) - most_named} more are unfit"] if faults[most_named:] else []
    return ", ".join(faults[:most_named] + more)


def _finer(trace: Trace, band: Band) -> Trace:
    count = int(np.ceil(WINDOW_SECONDS * _SAMPLES_PER_CYCLE * band[1]))
    rate = count / WINDOW_SECONDS
    return Trace(resample(trace, np.arange(count) / rate, band[1]), rate)
