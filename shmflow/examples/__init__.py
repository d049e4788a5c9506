"""Ready-made bridges to start from."""

from importlib import resources
from pathlib import Path

from shmflow.bridge import write_modal_tables
from shmflow.errors import ShmflowError
from shmflow.examples.suspension import suspension_modes

__all__ = ["EXAMPLES", "write_example"]

_MODELS = {"suspension": suspension_modes}
EXAMPLES = tuple(_MODELS)


def write_example(path: Path, name: str = "suspension") -> Path:
    """Write a bridge file and its tables, and return the file. ``path`` is that file or a folder.

    Nothing is overwritten.
    """
    if name not in _MODELS:
        raise ShmflowError(f"there is no example {name!r}. Use one of: {', '.join(EXAMPLES)}.")
    path = path if path.suffix.lower() in (".yaml", ".yml") else path / "bridge.yaml"
    modes, shapes = path.with_name("modes.csv"), path.with_name("shapes.csv")
    for taken in filter(Path.exists, (path, modes, shapes)):
        raise ShmflowError(f"{taken} exists already. Name another folder, or move that file.")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(resources.files(__name__).joinpath(f"{name}.yaml").read_bytes())
    write_modal_tables(_MODELS[name](), modes, shapes)
    return path
