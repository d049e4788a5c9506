"""wawi, kept running in an environment of its own so that its solves can alternate with ours."""

import json
import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks import deck

_ROOT = Path(__file__).parent.parent
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


@dataclass(frozen=True)
class Wawi:
    process: subprocess.Popen[str]

    def solve(
        self,
        speed: float,
        nodes: int = deck.NODES,
        spectra_node: int | None = None,
        whole_band: bool = False,
    ) -> dict[str, Any]:
        """Its ``seconds``, timed in its own process, its ``rms`` and any ``spectra``."""
        request = {
            "speed": speed,
            "nodes": nodes,
            "spectra_node": spectra_node,
            "whole_band": whole_band,
        }
        print(json.dumps(request), file=self.process.stdin, flush=True)
        reply = self.process.stdout.readline()
        if not reply:
            raise SystemExit("wawi stopped without an answer; its error is above.")
        return json.loads(reply)


@contextmanager
def running_wawi() -> Iterator[Wawi]:
    python = _ROOT / ".venv-wawi" / "bin" / "python"
    if not python.exists():
        raise SystemExit(f"{python} is missing. `make bench` sets it up.")
    with subprocess.Popen(
        [python, "-m", "benchmarks.with_wawi"],
        cwd=_ROOT,
        env=os.environ | _ONE_THREAD,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        yield Wawi(process)
