"""The bridge and the winds that both solvers are given.

It needs only NumPy, so that wawi's environment imports the very same numbers. They are made up,
in the range of a long suspension bridge with a box girder.
"""

from dataclasses import dataclass

import numpy as np

SPAN, HEIGHT, WIDTH = 1200.0, 60.0, 31.0
AIR_DENSITY, DAMPING = 1.225, 0.005
COEFFICIENTS = {
    "drag": 0.08,
    "lift": -0.15,
    "moment": 0.03,
    "drag_slope": 0.1,
    "lift_slope": 4.4,
    "moment_slope": 1.2,
}
INTENSITIES, SCALES = (0.12, 0.10, 0.06), (180.0, 80.0, 30.0)
COHERENCE = ((3.0, 10.0, 10.0), (3.0, 6.5, 6.5), (3.0, 6.5, 3.0))
SPEED, YAW = 30.0, 20.0
BAND = (0.01, 1.5)
FREQUENCY = np.geomspace(*BAND, 400)
NODES, FINE_NODES, MODES = 101, 1001, 45
MOTIONS = slice(1, 4)
"""Of the six freedoms, those compared: lateral, vertical and twist."""

# Lateral, vertical and torsional modes: lowest and highest frequency (Hz), and mass per length.
_FAMILIES = np.array([[0.06, 1.25, 23e3], [0.11, 1.2, 23e3], [0.3, 1.3, 2.5e6]])
# Each mode moves a little in the other two freedoms, so that no modal matrix is sparse.
_COUPLING = np.array([[1.0, 0.05, 0.004], [0.05, 1.0, 0.002], [1.5, 0.8, 1.0]])


@dataclass(frozen=True)
class Deck:
    nodes: np.ndarray
    """Nodes × (x, y, z)."""
    shapes: np.ndarray
    """Nodes × six freedoms × modes."""
    frequency: np.ndarray
    mass: np.ndarray


def make_deck(node_count: int = NODES, mode_count: int = MODES) -> Deck:
    """Sine modes, in equal numbers lateral, vertical and torsional."""
    x = np.linspace(0, SPAN, node_count)
    order, family = np.divmod(np.arange(mode_count), 3)
    lowest, highest, per_length = _FAMILIES[family].T
    frequency = lowest + (highest - lowest) * (order / order.max()) ** 1.2
    wavenumber = (order + 1) * np.pi / SPAN
    phase, amplitude = np.outer(x, wavenumber), _COUPLING[family].T
    shapes = np.zeros((node_count, 6, mode_count))
    shapes[:, MOTIONS] = np.sin(phase)[:, None] * amplitude
    # wawi's beam elements interpolate with the slopes, so these must match the deflections.
    shapes[:, 4] = -wavenumber * np.cos(phase) * amplitude[1]
    shapes[:, 5] = wavenumber * np.cos(phase) * amplitude[0]
    nodes = np.column_stack([x, np.zeros_like(x), np.full_like(x, HEIGHT)])
    return Deck(nodes, shapes, frequency, per_length * SPAN / 2)


def wind_speeds(count: int) -> list[float]:
    """A different one for each solve, so that nothing can be kept from the last."""
    return np.linspace(24.0, 36.0, count).tolist()


def derivative_table() -> tuple[np.ndarray, dict[str, tuple[int, np.ndarray]]]:
    """Values of U/(ωB) and, by name, a power of that and the derivative over that power.

    All 18 are quasi-steady values, faded towards high frequencies as Theodorsen's are.
    """
    reduced = np.geomspace(0.05, 25.0, 24)
    fading = 0.5 + 0.5 * reduced / (reduced + 1.5)
    drag, lift, moment, drag_slope, lift_slope, moment_slope = COEFFICIENTS.values()
    limits = {
        "P": (-2 * drag, 0.02, drag_slope, 0.02, lift - drag_slope, 0.01),
        "H": (-lift_slope - drag, 0.8, lift_slope, 0.5, -2 * lift, 0.02),
        "A": (-moment_slope, -0.25, moment_slope, -0.1, -2 * moment, 0.01),
    }
    return reduced, {
        f"{letter}{number}": (power, limit * fading)
        for letter, row in limits.items()
        for number, (power, limit) in enumerate(zip((1, 1, 2, 0, 1, 0), row, strict=True), 1)
    }
