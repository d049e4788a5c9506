"""Builders and runners that several test files share."""

import contextlib
import io
from dataclasses import dataclass

import numpy as np
import pandas as pd
import yaml

from shmflow.bridge import load_bridge
from shmflow.cli import main
from shmflow.clock import WINDOW, parse_time
from shmflow.examples import write_example
from shmflow.signals import Series
from shmflow.structure import FREEDOMS, Member, ModalModel
from shmflow.wind import Station, WindField, von_karman_spectra, wind_axes

START = parse_time("2025-09-20T00:00:00Z")
FULL_COHERENCE = ((0.0, 0.0, 0.0),) * 3


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def table(self):
        assert self.status == 0, self.err
        return pd.read_csv(io.StringIO(self.out))


def shmflow(*arguments):
    """Run the command line in this process. An exception that escapes it fails the test."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            return Outcome(stop.code or 0, out.getvalue(), err.getvalue())
    raise AssertionError("the command did not exit")


def edited_example(folder, edit=None, name="suspension"):
    """The path of an example bridge file, after ``edit`` has changed its content."""
    path = write_example(folder, name)
    if edit:
        content = yaml.safe_load(path.read_text())
        edit(content)
        path.write_text(yaml.safe_dump(content, sort_keys=False))
    return path


def example_bridge(folder, edit=None, name="suspension"):
    return load_bridge(edited_example(folder, edit, name))


def sine_deck(modes, span=1000.0, nodes=41, height=60.0):
    """``modes`` holds (freedom, half-waves, frequency, damping, mass per length) for each."""
    x = np.linspace(0, span, nodes)
    shapes = np.zeros((nodes, 6, len(modes)))
    for index, (freedom, waves, *_) in enumerate(modes):
        shapes[:, FREEDOMS.index(freedom), index] = np.sin(waves * np.pi * x / span) if waves else 1
    deck = Member(np.column_stack([x, 0 * x, 0 * x + height]), shapes)
    waves, frequency, damping, mass = np.array([mode[1:] for mode in modes], float).T
    names = tuple(f"M{index + 1}" for index in range(len(modes)))
    modal_mass = mass * span * np.where(waves > 0, 0.5, 1.0)
    return ModalModel(names, frequency, damping, modal_mass, {"deck": deck})


def plain_wind(
    speed, yaw=0.0, inclination=0.0, intensities=(0.12, 0.1, 0.06), scales=(180, 80, 30), **more
):
    """A wind that blows towards +y, turned by ``yaw`` towards +x."""
    station = Station(speed, von_karman_spectra(speed, intensities, scales), 0.0, 60.0)
    return WindField(wind_axes(90 + yaw, inclination, 0.0), [station], **more)


def gaussian_record(spectrum, seconds, rate, random):
    """A Gaussian record with a one-sided spectrum, cut from a longer one so as not to repeat."""
    count = round(4 * seconds * rate)
    frequency = np.fft.rfftfreq(count, 1 / rate)[1:]
    lines = random.normal(size=len(frequency)) + 1j * random.normal(size=len(frequency))
    lines *= np.sqrt(spectrum(frequency) * frequency[0]) * count / 2
    return np.fft.irfft(np.append(0, lines), count)[: count // 4]


def window_samples(blocks, index):
    """The samples of one window of simulated records, by channel."""
    start, samples = START + index * WINDOW, {}
    for block in blocks.values():
        inside = slice(*np.searchsorted(block.times, [start, start + WINDOW]))
        for name, values in block.channels.items():
            present = np.isfinite(values[inside])
            samples[name] = Series(block.times[inside][present], values[inside][present])
    return samples
