"""What a pressure test gives: the model's taps, and a run for each angle of attack."""

from dataclasses import dataclass

import numpy as np

from shmflow.arrays import BoolArray, FloatArray

__all__ = ["PressureError", "Run", "SectionModel"]


class PressureError(ValueError):
    """The records cannot be analysed. The message holds the remedy."""


@dataclass(frozen=True)
class SectionModel:
    """Every strip has the same taps. Lengths are the model's, in metres."""

    width: float
    depth: float
    taps: tuple[str, ...]
    plates: tuple[str, ...]  # of each tap
    places: FloatArray  # taps x (y, z)
    normals: FloatArray  # taps x (y, z): unit vectors out of the body
    lengths: FloatArray  # of outline, for each tap
    strips: dict[str, float]  # the place of each along the span

    def channel(self, strip: int, tap: int) -> str:
        """The name of a record's column. A lone strip may have no name."""
        name = list(self.strips)[strip]
        return f"{name}_{self.taps[tap]}" if name else self.taps[tap]

    def distances(self) -> FloatArray:
        """Straight, between any two taps."""
        return np.linalg.norm(self.places[:, None] - self.places, axis=-1)

    def stand_in(self, tap: int, usable: BoolArray) -> int:
        """The tap itself if usable, or else the nearest usable one, on its plate if possible."""
        if usable[tap]:
            return tap
        distance = np.linalg.norm(self.places - self.places[tap], axis=1)
        elsewhere = np.array(self.plates) != self.plates[tap]
        return int(np.lexsort((distance, elsewhere, ~usable))[0])


@dataclass(frozen=True)
class Run:
    """Evenly sampled records at one angle of attack."""

    attack: float  # degrees, positive when the wind rises
    rate: float  # Hz
    u: FloatArray  # m/s, mean included
    w: FloatArray
    cp: FloatArray  # strips x taps x samples, on ½ρU²; NaN where a sample is missing

    @property
    def speed(self) -> float:
        return float(self.u.mean())

    @property
    def duration(self) -> float:
        return self.u.size / self.rate
