"""The files of a pressure test: the table of taps, and a record for each angle."""

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv
from scipy import signal

from shmflow.aero.pressures import Run, SectionModel
from shmflow.aero.taps import ONE_PLATE
from shmflow.arrays import FloatArray
from shmflow.bridge.csv_table import read_csv_table
from shmflow.errors import ShmflowError
from shmflow.simulation import tapped_model
from shmflow.text.numbers import MISSING_NUMBER

_GEOMETRY = ("y", "z", "length", "normal_y", "normal_z")
_WIND = ("time", "u", "w")
# No mean pressure exceeds the stagnation pressure, and a body in wind has some that is well off 0.
_HIGHEST_CP, _LOWEST_CP, _LEAST_CP = 1.5, -15.0, 0.05
_EXAMPLE_SAMPLES = {-3: 2000, 0: 16000, 3: 2000}


def read_model(path: Path, width: float, depth: float, strips: dict[str, float]) -> SectionModel:
    table = read_csv_table(path, ("tap", *_GEOMETRY), ("plate",))
    names = table.names("tap")
    folded = [name.lower() for name in names]
    first = np.array([folded.index(name) == row for row, name in enumerate(folded)])
    table.require(first, "tap", "is given twice. Rename one")
    table.require(~np.isin(folded, _WIND), "tap", "is a column of the wind. Rename the tap")
    y, z, lengths, *normal = map(table.numbers, _GEOMETRY)
    table.require(lengths > 0, "length", "is not above 0. Give the metres of outline")
    for name, values in (("y", y), ("z", z), ("length", lengths)):
        problem = f"is too large for a model {width:g} m wide. Give metres, from its axis"
        table.require(np.abs(values) <= max(width, depth), name, problem)
    if max(np.ptp(y), lengths.max()) < width / 4 or np.ptp(y) > 1.05 * width:
        raise ShmflowError(
            f"{path}: the taps spread over {np.ptp(y):g} m, but --width is {width:g}. "
            "Give both in metres, at the model's scale."
        )
    size = np.hypot(*normal)
    table.require(np.abs(size - 1) < 0.05, "normal_y", "and normal_z are no unit vector. Mend them")
    places, normals = np.column_stack([y, z]), np.transpose(normal) / size[:, None]
    # By the divergence theorem this is twice the section's area.
    if np.sum((places - places.mean(axis=0)) * normals * lengths[:, None]) < -1e-9:
        raise ShmflowError(f"{path}: the normals point into the body. Change their signs.")
    plates = table.names("plate") if "plate" in table.columns else [ONE_PLATE] * len(names)
    return SectionModel(width, depth, tuple(names), tuple(plates), places, normals, lengths, strips)


def read_run(path: Path, attack: float, model: SectionModel, density: float | None) -> Run:
    """Without a density, the record holds pressure coefficients."""
    shape = len(model.strips), len(model.taps)
    values = _read_columns(path, [*_WIND, *(model.channel(*one) for one in np.ndindex(shape))])
    for name, column in zip(_WIND, values, strict=False):
        if not np.isfinite(column).all():
            row = np.argmin(np.isfinite(column)) + 1
            raise ShmflowError(f"{path}: {name} has no value in row {row}. Keep an unbroken part.")
    time, u, w = values[:3].copy()
    rate = _rate(path, time)
    if u.mean() <= max(u.std(), 0.1):
        raise ShmflowError(f"{path}: u has a mean of {u.mean():.2g} m/s. Give it with its mean.")
    cp = values[3:].reshape(*shape, -1)
    cp /= density * u.mean() ** 2 / 2 if density else 1.0
    _check_scale(path, cp.mean(axis=-1))
    return Run(attack, rate, u, w, cp)


def _read_columns(path: Path, names: Sequence[str]) -> FloatArray:
    """NaN where a value is missing.

    A record has millions of cells, so plain CSV is read directly. The general reader takes every
    other layout, and says what is wrong.
    """
    try:
        plain = csv.read_csv(path, csv.ReadOptions(use_threads=False))
        values = np.array([plain[name].cast(pa.float64()).to_numpy() for name in names])
    except (pa.ArrowException, OSError, KeyError, UnicodeError):
        table = read_csv_table(path, names, others=True)
        return np.array([table.sparse_numbers(name) for name in names])
    values[~(np.abs(values) < 1e30) | (values == MISSING_NUMBER)] = np.nan
    return values


def _rate(path: Path, time: FloatArray) -> float:
    if time.size < 2 or time[-1] <= time[0]:
        raise ShmflowError(f"{path} is too short, or its time does not rise. Give it in seconds.")
    step = (time[-1] - time[0]) / (time.size - 1)
    # Times may be rounded, so a step can be off by half; a lost sample is off by a whole one.
    errors = np.abs(np.diff(time) / step - 1)
    drift = np.abs(time - time[0] - step * np.arange(time.size)) / step
    if errors.max() > 0.75 or drift.max() > 1:
        place = time[np.argmax(errors if errors.max() > 0.75 else drift)]
        raise ShmflowError(
            f"{path}: the samples are not evenly spaced near {place:g} s. "
            "Keep an unbroken part, or write the times with more digits."
        )
    return float(1 / step)


def _check_scale(path: Path, means: FloatArray) -> None:
    known = means[np.isfinite(means)]
    if not known.size:
        return
    low, high = np.quantile(known, [0.1, 0.9])
    if high > _HIGHEST_CP or low < _LOWEST_CP or 0 < np.abs(known).max() < _LEAST_CP:
        raise ShmflowError(
            f"{path}: most mean pressure coefficients come to between {low:.2g} and {high:.2g}, "
            "which no wind gives. Give pascals above the static pressure, or use --unit cp."
        )


def protect(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    for path in {one.resolve() for one in inputs} & {one.resolve() for one in outputs}:
        raise ShmflowError(f"--out would overwrite the input {path}. Choose another folder.")


def write_model(path: Path, model: SectionModel) -> None:
    geometry = np.column_stack([model.places, model.lengths, model.normals]).T
    columns = {
        "tap": model.taps,
        "plate": model.plates,
        **dict(zip(_GEOMETRY, geometry, strict=True)),
    }
    pd.DataFrame(columns).to_csv(path, index=False, float_format="%.6g")


def write_run(path: Path, run: Run, model: SectionModel, density: float = 1.225) -> None:
    pascals = run.cp * density * run.speed**2 / 2
    columns = {"time": np.arange(run.u.size) / run.rate, "u": run.u, "w": run.w}
    columns |= {model.channel(*one): pascals[one] for one in np.ndindex(pascals.shape[:2])}
    csv.write_csv(pa.table({name: one.round(4) for name, one in columns.items()}), path)


def write_example(folder: Path) -> str:
    """Gives the command that analyses it."""
    model, taps = tapped_model.twin_box(), folder / "taps.csv"
    records = {angle: folder / f"attack{angle:+}.csv" for angle in _EXAMPLE_SAMPLES}
    for path in (path for path in (taps, *records.values()) if path.exists()):
        raise ShmflowError(f"{path} exists already. Give --example another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    write_model(taps, model)
    words = ["shmflow", "pressures", str(taps), f"--width={model.width}", f"--depth={model.depth}"]
    words.append("--strips=" + ",".join(f"{name}={x:g}" for name, x in model.strips.items()))
    for angle, path in records.items():
        run = tapped_model.simulate_run(model, angle, _EXAMPLE_SAMPLES[angle], seed=0)
        write_run(path, _with_blocked_tap(run), model)
        words.append(f"--record={angle}={path}")
    words += [f"--plot={folder / 'pressures.html'}", f"--out={folder}", "--full-width=31"]
    return shlex.join(words)


def _with_blocked_tap(run: Run) -> Run:
    cp, mean = run.cp.copy(), run.cp[1, 5].mean()
    cp[1, 5] = mean + signal.lfilter([0.01], [1, -0.99], cp[1, 5] - mean)
    return replace(run, cp=cp)
