"""Write a tapped section as the tables and the entry that a bridge file takes."""

import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from textwrap import wrap
from typing import Any

import yaml

from shmflow.aero.taps import Coherence, Peak, Tap, TappedSection

_GROUPS = {
    "incident": Peak,
    "signature": Peak,
    "incident_span": Coherence,
    "signature_span": Coherence,
}


def entry_paths(folder: Path, member: str) -> list[Path]:
    """The entry, the table of taps, and that of cp by angle."""
    stem = re.sub(r"[^\w-]+", "-", member).strip("-") or "member"
    return [folder / f"{stem}-{name}" for name in ("entry.yaml", "taps.csv", "cp.csv")]


def write_entry(
    section: TappedSection, width: float, member: str, folder: Path, warnings: Sequence[str]
) -> None:
    entry_path, taps_path, cp_path = entry_paths(folder, member)
    folder.mkdir(parents=True, exist_ok=True)
    _write_table(taps_path, [_row(tap) for tap in section.taps])
    names = ("tap", "attack", "cp", "cp_slope")
    rows = [(tap.name, *row) for tap in section.taps for row in tap.by_attack]
    _write_table(cp_path, [dict(zip(names, row, strict=True)) for row in rows])
    taps: dict[str, Any] = {"table": taps_path.name, "by_attack": cp_path.name}
    taps["attack"] = float(section.attack)
    if section.shedding:
        taps["shedding"] = section.shedding
    signed = {tap.plate for tap in section.taps if tap.signature}
    taps["plates"] = {
        name: {
            part: form
            for part, form in asdict(plate).items()
            if part == "incident" or name in signed
        }
        for name, plate in section.plates.items()
    }
    content = _rounded({"members": {member: {"width": width, "taps": taps}}})
    comments = ["From `shmflow pressures`. Keep its two tables beside the bridge file."]
    comments += [f"Warning: {warning}" for warning in warnings]
    printable = ("".join(c if c.isprintable() else " " for c in text) for text in comments)
    heading = "".join(f"# {line}\n" for text in printable for line in wrap(text, 96))
    body = yaml.safe_dump(content, sort_keys=False, default_flow_style=None, allow_unicode=True)
    entry_path.write_text(heading + body, encoding="utf-8")


def _row(tap: Tap) -> dict[str, Any]:
    row = {"tap": tap.name, "plate": tap.plate, "y": tap.y, "z": tap.z, "length": tap.length}
    row |= {"normal_y": tap.normal[0], "normal_z": tap.normal[1]}
    row |= {"cp": tap.cp, "cp_slope": tap.cp_slope}
    for group, kind in _GROUPS.items():
        form = getattr(tap, group)
        row |= {f"{group}_{one.name}": form and getattr(form, one.name) for one in fields(kind)}
    return row


def _write_table(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(map(_rounded, rows))


def _rounded(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _rounded(item) for key, item in value.items()}
    return float(f"{value:.6g}") if isinstance(value, float) else value
