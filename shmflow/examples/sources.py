"""A commented source file of each kind that `shmflow modes` takes, ready to run."""

import tempfile
from collections.abc import Callable, Mapping
from importlib import resources
from pathlib import Path

from shmflow.errors import ShmflowError
from shmflow.examples.cable_stayed import write_deck_segment
from shmflow.examples.girder import write_girder_matrices, write_girder_universal

__all__ = ["SOURCES", "write_source_example"]

_SOURCES: Mapping[str, tuple[str, Callable[[Path], None] | None]] = {
    "suspension": ("source-suspension.yaml", None),
    "frame": ("cable-stayed-model.yaml", write_deck_segment),
    "universal": ("source-universal.yaml", write_girder_universal),
    "matrices": ("source-matrices.yaml", write_girder_matrices),
}
SOURCES = tuple(_SOURCES)


def write_source_example(folder: Path, kind: str) -> Path:
    """Write model.yaml and the files that it names, and return it. Nothing is overwritten."""
    if kind not in _SOURCES:
        raise ShmflowError(f"there is no example {kind!r}. Use one of: {', '.join(SOURCES)}.")
    name, write_data = _SOURCES[kind]
    files = {"model.yaml": resources.files(__package__).joinpath(name).read_bytes()}
    if write_data:
        with tempfile.TemporaryDirectory() as staging:
            write_data(Path(staging))
            files |= {path.name: path.read_bytes() for path in Path(staging).iterdir()}
    for taken in filter(Path.exists, map(folder.joinpath, files)):
        raise ShmflowError(f"{taken} exists already. Name another folder, or move that file.")
    folder.mkdir(parents=True, exist_ok=True)
    for file, content in files.items():
        (folder / file).write_bytes(content)
    return folder / "model.yaml"
