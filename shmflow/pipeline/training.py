"""Train a virtual sensor's regression: in simulated wind, or on a gauge's stored records."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from shmflow.arrays import FloatArray
from shmflow.bridge import Bridge
from shmflow.bridge.virtual import displacement_gain
from shmflow.clock import WINDOW, WINDOW_SECONDS
from shmflow.errors import ShmflowError
from shmflow.monitor.observation import observe_window
from shmflow.monitor.recording import LEAST_AVAILABILITY
from shmflow.monitor.virtual_inputs import Inputs, measure_inputs
from shmflow.pipeline.baselines import chosen_baseline
from shmflow.signals import Series
from shmflow.signals.trace import Period
from shmflow.simulation import Storm, simulate
from shmflow.simulation.logger import LOGGERS, Logger
from shmflow.store import Store
from shmflow.stress.regression import LEAST_R, Misfit, regress
from shmflow.stress.selection import Choice, choose

__all__ = ["Training", "Windows", "simulated_windows", "stored_windows", "train", "virtual_entry"]

Windows = Callable[[], Iterator[Inputs]]
"""They are gone through twice, and may be too many to hold."""

MOST_WINDOWS = 144
_FEWEST_WINDOWS = 3
_MOST_SAMPLES_OF_A_WINDOW = 3000
_LOWEST_SHARE_OF_SPEED = 0.4
_SAMPLES_PER_CYCLE = 5
# A window that moves less than this share of the liveliest has no say in the fit, so its
# participation ratios are not ones that the regression is known to hold for.
_LEAST_SHARE_OF_MOTION = 0.1
_USUAL = (0.05, 0.95)
_LEAST_RATIO_LISTED = 0.03


@dataclass(frozen=True)
class Training:
    choice: Choice
    windows: int
    withheld: Misfit
    """In every second window, of the same terms fitted to the others."""
    participation: Mapping[str, Mapping[str, list[float]]]
    """By input and mode, the usual range."""


@dataclass(frozen=True)
class _Lesson:
    """One window."""

    values: FloatArray
    """The target and then the inputs × samples."""
    participation: Mapping[str, Mapping[str, float]]


def simulated_windows(
    bridge: Bridge, target: str, inputs: Sequence[str], speed: float, hours: float, seed: int = 0
) -> Windows:
    """Normal wind from each side in turn, rising to ``speed``, with a gauge put on the target.

    At one speed from one side, the intercept would take in the mean load and be wrong in any other.
    """
    gauge = replace(
        bridge.responses[target],
        kind="target",
        quantity="strain",
        channels=(target,),
        factor=1.0,
        zero=0.0,
        plausible=(-np.inf, np.inf),
        projection=None,
        fix=None,
        compensation=None,
    )
    sensors = {name: bridge.motion_sensors[name] for name in inputs} | {target: gauge}
    rigged = replace(bridge, motion_sensors=sensors, virtual_sensors={})
    loggers = {
        kind: replace(one, rate=max(one.rate, np.ceil(_SAMPLES_PER_CYCLE * bridge.band[1])))
        for kind, one in {**LOGGERS, "target": Logger(LOGGERS["strain"].rate, 0.0)}.items()
    }
    count = max(round(hours * 3600 / WINDOW_SECONDS / 2), _FEWEST_WINDOWS)
    course = [0, count * WINDOW_SECONDS], [_LOWEST_SHARE_OF_SPEED * speed, speed]
    records = [
        simulate(rigged, Storm(*course, bridge.bearing + turn), 0, (), 2 * seed + side, loggers)
        for side, turn in enumerate((90, 270))
    ]

    def windows() -> Iterator[Inputs]:
        for blocks in records:
            whole = {
                name: Series(block.times, values)
                for block in blocks.values()
                for name, values in block.channels.items()
            }
            for start in range(0, count * WINDOW, WINDOW):
                samples = {name: one.between(start, start + WINDOW) for name, one in whole.items()}
                yield measure_inputs(rigged, list(sensors), samples, Period(start, start + WINDOW))

    return windows


def stored_windows(store: Store, bridge: Bridge, start: int | None, end: int | None) -> Windows:
    """Of a long period, ``MOST_WINDOWS`` evenly spread."""
    starts = list(store.sample_stamps(bridge.name, start, end))
    baseline = chosen_baseline(store, bridge).applied_to(bridge)
    real = replace(bridge, virtual_sensors={})

    def windows() -> Iterator[Inputs]:
        for first in starts[:: max(len(starts) - 1, 0) // MOST_WINDOWS + 1]:
            samples = store.read_samples(real.name, real.channels, first, first + WINDOW)
            seen = observe_window(real, first, samples, baseline)
            yield Inputs(real, seen.recordings, seen.motions, seen.comparison.out_of_line)

    return windows


def train(
    windows: Windows,
    target: str,
    inputs: Sequence[str],
    least_r: float | None = None,
    level: float | None = None,
) -> Training:
    """``least_r`` and ``level`` choose among the inputs as :func:`choose` does."""
    lessons = _lessons(windows, target, inputs)
    choice = choose(*_joined(lessons, inputs), least_r, level)
    if (kept := choice.regression.names) != tuple(inputs):
        # Fewer inputs may share more windows, a faster clock, or their slow parts.
        lessons = _lessons(windows, target, kept)
        choice = replace(choice, regression=regress(*_joined(lessons, kept)))
    if choice.regression.r < LEAST_R:
        raise ShmflowError(
            f"R is only {choice.regression.r:.2f}, so {', '.join(kept)} cannot stand in for "
            f"{target}. Offer sensors that see the modes which move it."
        )
    withheld = regress(*_joined(lessons[::2], kept)).misfit(*_joined(lessons[1::2], kept))
    return Training(choice, len(lessons), withheld, _usual_participation(lessons, kept))


def virtual_entry(
    bridge: Bridge, target: str, training: Training, quantity: str, factor: float = 1.0
) -> dict[str, Any]:
    """For ``virtual_sensors`` in the bridge file. ``factor`` takes the target to ``quantity``."""
    sensor, fit = bridge.responses[target], training.choice.regression
    intercept, *slopes = (_rounded(factor * one) for one in fit.coefficients)
    gains = zip(bridge.structure.names, displacement_gain(sensor, bridge.structure), strict=True)
    whole = all(bridge.motion_sensors[name].zero is not None for name in fit.names)
    entry = {
        "kind": "regression",
        "quantity": quantity,
        "x": sensor.position and _rounded(sensor.position[0]),
        "intercept": intercept if whole else None,
        "terms": dict(zip(fit.names, slopes, strict=True)),
        "per_mode": {mode: _rounded(factor * gain) for mode, gain in gains if gain} or None,
        "participation": training.participation,
    }
    return {key: value for key, value in entry.items() if value is not None}


def _rounded(value: float) -> float:
    return float(f"{value:.7g}")


def _lessons(windows: Windows, target: str, inputs: Sequence[str]) -> list[_Lesson]:
    lessons, faults, names = [], Counter[str](), [target, *inputs]
    for window in windows():
        if found := [f"{name} {fault}" for name in names if (fault := window.fault(name))]:
            faults.update(found)
            continue
        values = np.array([one.values for one in window.displacements(names)])
        complete = np.isfinite(values).all(axis=0)
        if complete.mean() < LEAST_AVAILABILITY:
            faults["the records have gaps"] += 1
            continue
        step = (complete.sum() - 1) // _MOST_SAMPLES_OF_A_WINDOW + 1
        ratios = {name: window.participation(name) for name in inputs}
        lessons.append(_Lesson(values[:, complete][:, ::step].copy(), ratios))
    if len(lessons) < _FEWEST_WINDOWS:
        why = "".join(f"; in {count}, {fault}" for fault, count in faults.most_common(3))
        raise ShmflowError(
            f"training needs {_FEWEST_WINDOWS} windows in which the target and every input are "
            f"sound, and found {len(lessons)}{why}. Choose another period, or other inputs."
        )
    return lessons


def _joined(
    lessons: Sequence[_Lesson], names: Sequence[str]
) -> tuple[FloatArray, dict[str, FloatArray]]:
    target, *columns = np.hstack([one.values for one in lessons])
    return target, dict(zip(names, columns, strict=True))


def _usual_participation(
    lessons: Sequence[_Lesson], names: Sequence[str]
) -> dict[str, dict[str, list[float]]]:
    least = _LEAST_SHARE_OF_MOTION * max(one.values[0].std() for one in lessons)
    lively = [one.participation for one in lessons if one.values[0].std() >= least]
    usual: dict[str, dict[str, list[float]]] = {name: {} for name in names}
    for name in names:
        for mode in lively[0][name]:
            ends = np.quantile([one[name].get(mode, 0.0) for one in lively], _USUAL)
            if ends[1] >= _LEAST_RATIO_LISTED:
                usual[name][mode] = ends.round(2).tolist()
    return usual
