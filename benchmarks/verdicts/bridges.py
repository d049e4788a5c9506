"""The bridges of the study: as they are, and as a mistaken engineer would have modelled them."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import yaml

from shmflow.bridge import Bridge, load_bridge, write_modal_tables
from shmflow.examples import write_example
from shmflow.structure import FREEDOMS, Member, ModalModel

_SPAN, _HEIGHT = 450.0, 45.0
_MASS_PER_LENGTH = {"uy": 14_000.0, "uz": 14_000.0, "rx": 6.5e5}
# Name: frequency, damping, freedom, half-waves.
_MODES = {
    "V1": (0.29, 0.006, "uz", 1),
    "L1": (0.41, 0.008, "uy", 1),
    "V2": (0.43, 0.006, "uz", 2),
    "V3": (0.63, 0.005, "uz", 3),
    "T1": (0.69, 0.007, "rx", 1),
}
# Factors on the truth. Those of the modes repeat if there are more modes.
_WRONG_COEFFICIENTS = {"drag": 1.3, "lift": 1.4, "lift_slope": 0.7, "moment_slope": 1.3}
_WRONG_MODES = {
    "frequency": (1.02, 0.97, 1.01, 0.98, 1.03, 0.99),
    "damping": (1.5, 0.7, 1.3, 0.6),
    "mass": (0.9, 1.15, 1.2, 0.9, 1.1),
}


def true_bridge(name: str, thermometer: bool = False) -> Bridge:
    """``name`` is that of an example, or ``cable-stayed``."""
    return _built(name, thermometer, lambda content, folder: None)


def mistaken_bridge(name: str, thermometer: bool = False) -> Bridge:
    """With wrong coefficients, masses, frequencies, damping and coherence."""
    return _built(name, thermometer, _mistake)


def _built(name: str, thermometer: bool, edit: Callable[[dict[str, Any], Path], None]) -> Bridge:
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        path = (
            _write_cable_stayed(folder) if name == "cable-stayed" else write_example(folder, name)
        )
        content = yaml.safe_load(path.read_text())
        # A strong storm passes a limit rightly, which says nothing of false alarms.
        content.pop("limits", None)
        if thermometer:
            content["sensors"]["air"] = {"kind": "temperature", "unit": "degC"}
        edit(content, folder)
        path.write_text(yaml.safe_dump(content, sort_keys=False))
        return load_bridge(path)


def _mistake(content: dict[str, Any], folder: Path) -> None:
    for name, factor in _WRONG_COEFFICIENTS.items():
        content["members"]["deck"]["coefficients"][name] *= factor
    content["wind"] = {"coherence": {"u": [3, 8, 10], "w": [3, 8, 3]}}
    modes = pd.read_csv(folder / "modes.csv")
    for column, factors in _WRONG_MODES.items():
        modes[column] *= np.resize(factors, len(modes))
    modes.to_csv(folder / "modes.csv", index=False)


def _write_cable_stayed(folder: Path) -> Path:
    x = np.linspace(0, _SPAN, 31)
    shapes = np.zeros((len(x), len(FREEDOMS), len(_MODES)))
    for index, (_, _, freedom, waves) in enumerate(_MODES.values()):
        shapes[:, FREEDOMS.index(freedom), index] = np.sin(waves * np.pi * x / _SPAN)
    mass = np.array([_MASS_PER_LENGTH[mode[2]] * _SPAN / 2 for mode in _MODES.values()])
    frequency, damping = np.array([mode[:2] for mode in _MODES.values()]).T
    deck = Member(np.column_stack([x, np.zeros_like(x), np.full_like(x, _HEIGHT)]), shapes)
    structure = ModalModel(tuple(_MODES), frequency, damping, mass, {"deck": deck})
    write_modal_tables(structure, folder / "modes.csv", folder / "shapes.csv")
    path = folder / "bridge.yaml"
    path.write_bytes(Path(__file__).with_name("cable-stayed.yaml").read_bytes())
    return path
