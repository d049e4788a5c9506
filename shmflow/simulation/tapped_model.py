"""A made-up pressure test of a twin-box model, with known admittances and coherences.

Pressures are Gaussian, drawn line by line from their cross-spectra. Nothing here is shared with
the analysis, so the two check each other. The wind probe stands too far away to see the same gusts.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from shmflow.aero.pressures import Run, SectionModel
from shmflow.arrays import ComplexArray, FloatArray

__all__ = ["PLATES", "SPEED", "PlantedPlate", "planted_cp", "simulate_run", "twin_box"]

WIDTH, DEPTH, SPEED, RATE = 0.6, 0.05, 12.0, 200.0
BOX = 0.4 * WIDTH
INTENSITY = {"u": 0.07, "w": 0.06}
LENGTH_SCALE = {"u": 0.33, "w": 0.17}
NOISE = 2e-4
"""Of each sample of cp."""


@dataclass(frozen=True)
class PlantedPlate:
    """Peaks are height, sharpness and centre. Coherences are peak and decay."""

    start: float  # y of its windward edge
    side: int  # 1 on top, -1 below
    cp: float
    slope: float
    incident: tuple[float, float, float]
    incident_span: tuple[float, float]
    incident_chord: tuple[float, float]
    signature: tuple[float, float, float] = (0.0, 0.0, 0.0)
    signature_span: tuple[float, float] = (0.0, 0.0)
    signature_chord: tuple[float, float] = (0.0, 0.0)


PLATES = {
    "windward-top": PlantedPlate(-0.3, 1, -0.5, -6, (0.8, 9, 0.35), (0.95, 6), (0.9, 9)),
    "windward-bottom": PlantedPlate(-0.3, -1, -0.4, 4, (0.7, 6, 0.4), (0.9, 7), (0.9, 8)),
    "leeward-top": PlantedPlate(
        0.06, 1, -0.25, -2, (1.6, 10, 0.35), (0.9, 9), (0.85, 10),
        (12, 70, 2.6), (0.75, 10), (0.8, 14),
    ),
    "leeward-bottom": PlantedPlate(
        0.06, -1, -0.3, 1.5, (2.0, 8, 0.4), (0.85, 10), (0.8, 11),
        (20, 90, 2.6), (0.7, 12), (0.75, 12),
    ),
}  # fmt: skip


def twin_box(per_plate: int = 4, strips: int = 4) -> SectionModel:
    """Two boxes, each of lens shape. The strips lie ever further apart."""
    names, plates, middles, normals, lengths = [], [], [], [], []
    along = np.linspace(0, 1, per_plate + 1)
    for number, (name, plate) in enumerate(PLATES.items(), 1):
        outline = [plate.start + BOX * along, plate.side * DEPTH / 2 * np.sin(np.pi * along)]
        corners = np.transpose(outline)
        edges = np.diff(corners, axis=0)
        names += [f"{number}{tap + 1:02}" for tap in range(per_plate)]
        plates += [name] * per_plate
        middles.append(corners[:-1] + edges / 2)
        lengths.append(np.hypot(*edges.T))
        normals.append(plate.side * edges[:, ::-1] * [-1, 1] / lengths[-1][:, None])
    places = {chr(ord("A") + strip): 0.03 * (2**strip - 1) for strip in range(strips)}
    geometry = np.vstack(middles), np.vstack(normals), np.hstack(lengths)
    return SectionModel(WIDTH, DEPTH, tuple(names), tuple(plates), *geometry, places)


def planted_cp(model: SectionModel) -> tuple[FloatArray, FloatArray]:
    """Each tap's cp at 0°, and its slope. The windward end of a box is pressed, its lee sucked."""
    start, cp, slope = np.transpose(
        [(p.start, p.cp, p.slope) for p in map(PLATES.__getitem__, model.plates)]
    )
    fading = 1.5 - (model.places[:, 0] - start) / BOX
    return cp - 0.8 * model.normals[:, 0], slope * fading


def simulate_run(model: SectionModel, attack: float, samples: int, seed: int) -> Run:
    random = np.random.default_rng([seed, round(10 * attack) % 3600])
    frequency = fft.rfftfreq(samples, 1 / RATE)
    reduced, wind = frequency * WIDTH / SPEED, _wind_spectra(frequency)

    def record(lines: ComplexArray) -> FloatArray:
        """From lines, on the last axis, whose mean squared modulus is the spectrum per Hz."""
        return fft.irfft(lines * (frequency > 0), samples) * np.sqrt(samples * RATE / 2)

    at_zero, slope = planted_cp(model)
    mean = at_zero + slope * np.radians(attack)
    of_u, of_w = np.outer(2 * mean, np.sqrt(wind["u"])), np.outer(slope, np.sqrt(wind["w"]))
    cp = mean[:, None] + random.normal(0, NOISE, (len(model.strips), mean.size, samples))
    strips = np.array(list(model.strips.values()))[:, None]
    for name, plate in PLATES.items():
        on = np.array(model.plates) == name
        incident = plate.incident, plate.incident_span, plate.incident_chord, 0.0
        sources = [(of_u[on], *incident), (of_w[on], *incident)]
        if plate.signature[0]:
            signature = plate.signature, plate.signature_span, plate.signature_chord
            sources.append((np.hypot(of_u, of_w)[on], *signature, plate.signature[2]))
        for amplitude, (height, sharpness, centre), span, chord, shedding in sources:
            per_metre = np.abs(reduced - shedding) / WIDTH
            noise = _noise(random, (frequency.size, len(strips), int(on.sum())))
            field = _mixing(strips, span, per_metre) @ noise
            field = field @ _mixing(model.places[on], chord, per_metre).swapaxes(1, 2)
            gain = np.sqrt(height / (1 + sharpness * (reduced - centre) ** 2))
            cp[:, on] += record(field.transpose(1, 2, 0) * amplitude * gain)
    u, w = (SPEED * record(np.sqrt(one) * _noise(random, one.shape)) for one in wind.values())
    return Run(attack, RATE, SPEED + u, w, cp)


def _wind_spectra(frequency: FloatArray) -> dict[str, FloatArray]:
    """Von Kármán's, of u/U and w/U."""
    time = {name: length / SPEED for name, length in LENGTH_SCALE.items()}
    u, w = (frequency * time["u"]) ** 2, (frequency * time["w"]) ** 2
    shapes = {"u": (1 + 70.8 * u) ** (-5 / 6), "w": (1 + 755 * w) * (1 + 283 * w) ** (-11 / 6)}
    return {name: 4 * INTENSITY[name] ** 2 * time[name] * one for name, one in shapes.items()}


def _noise(random: np.random.Generator, shape: tuple[int, ...]) -> ComplexArray:
    return (random.normal(size=shape) + 1j * random.normal(size=shape)) / np.sqrt(2)


def _mixing(
    places: FloatArray, coherence: tuple[float, float], per_metre: FloatArray
) -> FloatArray:
    """Lines x places x places: it gives unrelated noises this coherence."""
    peak, decay = coherence
    apart = np.linalg.norm(places[:, None] - places, axis=-1)
    root = peak * np.exp(-decay * per_metre[:, None, None] * apart)
    return np.linalg.cholesky(root + (1 - peak) * np.eye(len(places)))
