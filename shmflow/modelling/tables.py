"""Write a set of modes as the tables that a bridge file names."""

from pathlib import Path

import pandas as pd

from shmflow.bridge import write_modal_tables
from shmflow.structure.mode_set import ModeSet

__all__ = ["write_tables"]


def write_tables(modes: ModeSet, folder: Path) -> list[Path]:
    """Write modes.csv, shapes.csv and, if there are any, stresses.csv, over any that are there."""
    folder.mkdir(parents=True, exist_ok=True)
    written = [folder / "modes.csv", folder / "shapes.csv"]
    write_modal_tables(modes.structure, *written)
    if modes.stresses:
        rows = [
            (point, mode, stress + 0.0)
            for point, stresses in modes.stresses.items()
            for mode, stress in zip(modes.structure.names, stresses, strict=True)
        ]
        written.append(folder / "stresses.csv")
        pd.DataFrame(rows, columns=["point", "mode", "stress"]).to_csv(
            written[-1], index=False, float_format="%.8g"
        )
    return written
