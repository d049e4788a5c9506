"""A new folder with an updated model, its tables, and a bridge file that uses them."""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path

import yaml

from shmflow.bridge import load_bridge
from shmflow.bridge.document import read_document
from shmflow.errors import ShmflowError
from shmflow.modelling.frame import StructuralModel
from shmflow.modelling.tables import write_tables
from shmflow.structure.mode_set import ModeSet
from shmflow.structure.pairing import Pairing
from shmflow.text.encoding import choose_encoding

__all__ = ["entries_to_renew", "write_revision"]

_TABLE_KEYS = ("table", "by_attack", "shapes")
# Such shapes differ by 3 %. Strain follows curvature, which changes by more.
_SAME_SHAPE = 0.999


def write_revision(
    folder: Path, model: StructuralModel, modes: ModeSet, bridge_path: Path | None = None
) -> None:
    """All of it or nothing. The folder must not exist."""
    folder.mkdir(parents=True)
    try:
        model.save(folder / "model.yaml")
        write_tables(modes, folder)
        if bridge_path:
            _copy_bridge(bridge_path, folder)
            load_bridge(folder / "bridge.yaml")
    except BaseException:
        shutil.rmtree(folder)
        raise


def entries_to_renew(bridge_path: Path, pairing: Pairing) -> dict[str, str]:
    """The bridge file's entries that were worked out from the old modes, each with the reason."""
    spec = read_document(bridge_path)[1]
    assurance = dict(zip(pairing.reference.names, pairing.assurance, strict=True))
    found = {}
    for name, sensor in (*spec.sensors.items(), *spec.virtual_sensors.items()):
        gains = getattr(sensor, "per_mode", None) or {}
        changed = [mode for mode, gain in gains.items() if gain and assurance[mode] < _SAME_SHAPE]
        if gains and getattr(sensor, "quantity", None) in ("stress", "force", "moment"):
            found[name] = "it is proportional to a stiffness, which may have changed"
        elif changed:
            found[name] = f"the shape of {', '.join(changed)} has changed"
    reshaped = [mode for mode, one in assurance.items() if one < _SAME_SHAPE]
    for name, member in spec.members.items():
        if reshaped and member.taps and member.taps.shapes:
            found[f"{name}'s taps"] = f"the shape of {', '.join(reshaped)} has changed"
    return found


def _copy_bridge(path: Path, folder: Path) -> None:
    """With its comments. Its other tables are copied too, so that later edits leave it alone."""
    content = path.read_bytes()
    text = content.decode(choose_encoding(content))
    root = yaml.compose(text, yaml.SafeLoader)
    assert root is not None
    top = {key.value: value for key, value in root.value}
    edits = {top["modes"]: "modes.csv", top["shapes"]: "shapes.csv"}
    for node in dict.fromkeys(_table_nodes(top.get("members"))):
        source = path.parent / node.value
        name = source.name
        while (folder / name).exists() and (folder / name).read_bytes() != source.read_bytes():
            name = f"_{name}"
        shutil.copyfile(source, folder / name)
        edits[node] = name
    for node in sorted(edits, key=lambda one: -one.start_mark.index):
        start, end = node.start_mark.index, node.end_mark.index
        if node.value == edits[node]:
            continue
        if text[start] == "&":
            raise ShmflowError(f"{path}: {node.value} has an anchor, so cannot move. Write it out.")
        text = text[:start] + json.dumps(edits[node], ensure_ascii=False) + text[end:]
    (folder / "bridge.yaml").write_text(text, encoding="utf-8", newline="")


def _table_nodes(node: yaml.Node | None) -> Iterator[yaml.Node]:
    if isinstance(node, yaml.SequenceNode):
        for child in node.value:
            yield from _table_nodes(child)
    elif isinstance(node, yaml.MappingNode):
        for key, child in node.value:
            if key.value in _TABLE_KEYS and child.tag.endswith(":str"):
                yield child
            yield from _table_nodes(child)
