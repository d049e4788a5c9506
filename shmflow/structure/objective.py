"""How far a model is from measured frequencies and influence lines: Zhu (2014), eqs. 6.12 to 6.16.

The objective is written as a sum of squares. One minus the assurance criterion is already the
square of the angle between two lines, so eq. 6.13 rightly squares the amplitude's error alone.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from shmflow.arrays import FloatArray

__all__ = ["MeasuredLine", "Misfit", "Objective"]


@dataclass(frozen=True)
class MeasuredLine:
    kind: Literal["displacement", "strain"]
    """A stress or force counts as a strain."""
    values: FloatArray

    def amplitude_error(self, line: FloatArray) -> float:
        """From the whole lines' sizes, which for like shapes are as their peaks.

        The peaks themselves would not do: removing the axle pattern rounds off a strain's cusp by
        a few percent, and a ratio of largest values is blind to a wrong sign.
        """
        ratio = np.linalg.norm(line) / np.linalg.norm(self.values)
        return float(1 - np.copysign(ratio, line @ self.values))

    def shape_error(self, line: FloatArray) -> FloatArray:
        """A vector whose squared length is one minus the assurance criterion."""
        measured = self.values / np.linalg.norm(self.values)
        size = np.linalg.norm(line)
        return (line - (line @ measured) * measured) / size if size else measured


@dataclass(frozen=True)
class Misfit:
    frequency: Mapping[str, float]
    """Eq. 6.12: one minus the model's over the measured."""
    shape: Mapping[str, float]
    """One minus the assurance criterion."""
    amplitude: Mapping[str, float]
    total: float
    """Eq. 6.14."""

    def beyond(self, tolerance: float) -> list[str]:
        """What breaks eq. 6.16, with each index as a relative error, whatever its sign."""
        lines = {name: np.sqrt(one + self.amplitude[name] ** 2) for name, one in self.shape.items()}
        errors = [*self.frequency.items(), *lines.items()]
        return [name for name, error in errors if abs(error) > tolerance]


@dataclass(frozen=True)
class Objective:
    """A model's outputs are one vector: these frequencies, and then each of these lines."""

    frequencies: Mapping[str, float]
    lines: Mapping[str, MeasuredLine] = field(default_factory=dict)
    weights: tuple[float, float, float] = (0.3, 0.4, 0.3)
    """Of frequencies, displacement lines and strain lines. The defaults are the thesis's."""

    @cached_property
    def shares(self) -> dict[str, float]:
        """The weights of the kinds that were measured, summing to 1."""
        kinds = {line.kind for line in self.lines.values()}
        present = (bool(self.frequencies), "displacement" in kinds, "strain" in kinds)
        weights = np.array(self.weights) * present
        names = ("frequency", "displacement", "strain")
        return dict(zip(names, weights / weights.sum(), strict=True))

    @cached_property
    def total_weight(self) -> float:
        """Summed over the frequencies and lines."""
        lines = sum(self.shares[line.kind] for line in self.lines.values())
        return lines + self.shares["frequency"] * len(self.frequencies)

    @property
    def count(self) -> int:
        return len(self.frequencies) + len(self.lines)

    def split(self, outputs: FloatArray) -> tuple[FloatArray, list[FloatArray]]:
        sizes = [len(self.frequencies), *(len(line.values) for line in self.lines.values())]
        frequencies, *lines = np.split(outputs, np.cumsum(sizes)[:-1])
        return frequencies, lines

    def residuals(self, outputs: FloatArray) -> FloatArray:
        """Their squares sum to eq. 6.14."""
        frequencies, lines = self.split(outputs)
        parts = [np.sqrt(self.shares["frequency"]) * self._frequency_errors(frequencies)]
        for measured, line in zip(self.lines.values(), lines, strict=True):
            errors = np.append(measured.shape_error(line), measured.amplitude_error(line))
            parts.append(np.sqrt(self.shares[measured.kind]) * errors)
        return np.concatenate(parts)

    def misfit(self, outputs: FloatArray) -> Misfit:
        frequencies, lines = self.split(outputs)
        pairs = list(zip(self.lines.items(), lines, strict=True))
        return Misfit(
            dict(zip(self.frequencies, self._frequency_errors(frequencies).tolist(), strict=True)),
            {name: float(np.sum(one.shape_error(line) ** 2)) for (name, one), line in pairs},
            {name: one.amplitude_error(line) for (name, one), line in pairs},
            float(np.sum(self.residuals(outputs) ** 2)),
        )

    def difference(self, outputs: FloatArray, others: FloatArray) -> float:
        """The largest relative difference of any frequency, or of any line as a whole."""
        (frequencies, lines), (changes, line_changes) = map(self.split, (outputs, others - outputs))
        shares = [
            np.linalg.norm(change) / (np.linalg.norm(line) or np.inf)
            for line, change in zip(lines, line_changes, strict=True)
        ]
        return float(max([*np.abs(changes / frequencies), *shares]))

    def _frequency_errors(self, frequencies: FloatArray) -> FloatArray:
        return 1 - frequencies / np.array(list(self.frequencies.values()))
