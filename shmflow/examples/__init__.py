"""Ready-made bridges to start from."""

from collections.abc import Callable, Mapping
from importlib import resources
from pathlib import Path

import pandas as pd

from shmflow.bridge import write_modal_tables
from shmflow.errors import ShmflowError
from shmflow.examples.flat_plate import flat_plate_modes
from shmflow.examples.suspension import suspension_modes
from shmflow.examples.towers import tower_and_cable_modes
from shmflow.examples.tunnel import assumed_tunnel_tables
from shmflow.examples.twin_box import twin_box_modes, twin_box_tables
from shmflow.structure import ModalModel

__all__ = ["EXAMPLES", "write_example"]

_MODELS: Mapping[str, tuple[Callable[[], ModalModel], Callable[[], Mapping[str, pd.DataFrame]]]] = {
    "suspension": (suspension_modes, dict),
    "typhoon-sam": (tower_and_cable_modes, assumed_tunnel_tables),
    "flat-plate": (flat_plate_modes, dict),
    "twin-box": (twin_box_modes, twin_box_tables),
}
EXAMPLES = tuple(_MODELS)


def write_example(path: Path, name: str = "suspension") -> Path:
    """Write a bridge file and its tables, and return the file. ``path`` is that file or a folder.

    Nothing is overwritten.
    """
    if name not in _MODELS:
        raise ShmflowError(f"there is no example {name!r}. Use one of: {', '.join(EXAMPLES)}.")
    path = path if path.suffix.lower() in (".yaml", ".yml") else path / "bridge.yaml"
    structure, more = _MODELS[name][0](), _MODELS[name][1]()
    modes, shapes = path.with_name("modes.csv"), path.with_name("shapes.csv")
    for taken in filter(Path.exists, (path, modes, shapes, *map(path.with_name, more))):
        raise ShmflowError(f"{taken} exists already. Name another folder, or move that file.")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(resources.files(__name__).joinpath(f"{name}.yaml").read_bytes())
    write_modal_tables(structure, modes, shapes)
    for file, table in more.items():
        table.to_csv(path.with_name(file), index=False, float_format="%.5g")
    return path
