"""Identified admittances as a member's entry for the bridge file. That file is never written."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from shmflow.aero import AdmittanceTable
from shmflow.aero.identification import Identification
from shmflow.bridge.document import read_document
from shmflow.errors import ShmflowError

__all__ = ["Entry", "EntryWriter", "require_unused"]

Entry = dict[str, Any]

_ENTRY = "admittance.yaml"


def require_unused(folder: Path) -> None:
    """A bridge file may point to earlier tables, and replacing those would change its model."""
    for taken in (*folder.glob(_ENTRY), *folder.glob("admittance-*.csv")):
        raise ShmflowError(f"{taken} exists already, and may be in use. Give --out a new folder.")


@dataclass(frozen=True)
class EntryWriter:
    """Each entry keeps what the member has for the forces that were not identified."""

    bridge_path: Path
    """The bridge file, or its folder."""
    member: str

    def equivalent(self, found: Identification) -> Entry | None:
        """The log-cubic fits, which need no table. None if there are none."""
        fits = {
            force: {
                "kind": "zhao",
                "coefficients": [round(value, 6) for value in one.fit.coefficients],
                "limits": [float(f"{value:.5g}") for value in one.fit.limits],
            }
            for force, one in found.equivalent.items()
            if one.fit
        }
        kept = {key: one for key, one in self._given().items() if key.split("_")[0] not in fits}
        return kept | fits if fits else None

    def write(self, tables: Mapping[str, AdmittanceTable], folder: Path) -> Entry:
        """Write the tables, by names such as lift_w, and the entry that points to them."""
        require_unused(folder)
        folder.mkdir(parents=True, exist_ok=True)
        entry, paths = self._given(), dict[AdmittanceTable, Path]()
        for name, table in tables.items():
            path = paths.setdefault(table, folder / f"admittance-{name}.csv")
            rows = np.column_stack([table.reduced_frequency, table.real, table.imag])
            np.savetxt(path, rows, "%.7g", ",", header="reduced_frequency,real,imag", comments="")
            place = os.path.relpath(path.resolve(), self._file.parent.resolve())
            entry[name] = {"kind": "table", "table": Path(place).as_posix()}
        (folder / _ENTRY).write_text(self.text(entry) + "\n", encoding="utf-8")
        return entry

    def text(self, entry: Entry) -> str:
        """Indented as in the bridge file, so that it can be pasted."""
        lines = [f"    # In place of the admittance of member {self.member!r}.", "    admittance:"]
        for key, value in entry.items():
            flow = yaml.safe_dump(value, default_flow_style=True, sort_keys=False, width=10**6)
            lines.append(f"      {key}: {flow.strip()}")
        return "\n".join(lines)

    @property
    def _file(self) -> Path:
        return self.bridge_path / "bridge.yaml" if self.bridge_path.is_dir() else self.bridge_path

    def _given(self) -> Entry:
        given = read_document(self._file)[1].members[self.member].admittance
        return {key: one.model_dump(mode="json", exclude_unset=True) for key, one in given.items()}
