"""Other programs run in environments of their own, which `make bench` sets up."""

import os
from pathlib import Path
from typing import Any

_ROOT = Path(__file__).parent.parent
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def launch(name: str) -> dict[str, Any]:
    """What ``subprocess`` needs to run ``benchmarks.with_NAME`` in ``.venv-NAME``."""
    python = _ROOT / f".venv-{name}" / "bin" / "python"
    if not python.exists():
        raise SystemExit(f"{python} is missing. `make bench` sets it up.")
    return {
        "args": [python, "-m", f"benchmarks.with_{name}"],
        "cwd": _ROOT,
        # Progress bars would be timed along with the work.
        "env": os.environ | _ONE_THREAD | {"TQDM_DISABLE": "1"},
    }
